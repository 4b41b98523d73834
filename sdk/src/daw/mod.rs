//! The plugin as DAWs load it: CLAP, and VST3 through a wrapper around that.
//!
//! It runs the same [`Instance`](crate::Instance) as the dev exports. Only `cargo wavecraft bundle` compiles it.

mod audio;
mod controls;
mod entry;
mod identity;
mod main_thread;
mod notes;
mod ports;
mod scale;
mod state;

use clack_extensions::audio_ports::PluginAudioPorts;
use clack_extensions::audio_ports_config::{PluginAudioPortsConfig, PluginAudioPortsConfigInfo};
use clack_extensions::latency::PluginLatency;
use clack_extensions::note_ports::PluginNotePorts;
use clack_extensions::params::PluginParams;
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
pub use clack_plugin::entry::EntryDescriptor;
use clack_plugin::extensions::PluginExtensions;
// Linking it is enough: its entry points find `clap_entry` by name.
#[cfg(feature = "vst3")]
use clap_wrapper as _;
pub use entry::{Exported, entry};
pub use identity::{Manifest, bundle_json};

use self::controls::Controls;
use self::identity::Identity;
use crate::{Plugin, Role};

/// The exports that `wavecraft_plugin!` adds for DAWs. The variables are read while the author's crate compiles.
#[doc(hidden)]
#[macro_export]
macro_rules! __export_daw {
    ($plugin:ident) => {
        const _: () = {
            struct WavecraftExport;

            impl $crate::__private::daw::Exported for WavecraftExport {
                fn plugin() -> (&'static $crate::Plugin, $crate::__private::daw::Manifest) {
                    let manifest = $crate::__private::daw::Manifest {
                        id: ::core::option_env!("WAVECRAFT_PLUGIN_ID"),
                        vendor: ::core::option_env!("WAVECRAFT_PLUGIN_VENDOR"),
                        version: ::core::option_env!("CARGO_PKG_VERSION"),
                        url: ::core::option_env!("CARGO_PKG_HOMEPAGE"),
                        description: ::core::option_env!("CARGO_PKG_DESCRIPTION"),
                    };
                    (&$plugin, manifest)
                }
            }

            #[unsafe(export_name = "clap_entry")]
            static CLAP_ENTRY: $crate::__private::daw::EntryDescriptor =
                $crate::__private::daw::entry::<WavecraftExport>();

            #[unsafe(no_mangle)]
            extern "C" fn wavecraft_get_bundle_json() -> *mut ::core::ffi::c_char {
                $crate::__private::daw::bundle_json(
                    <WavecraftExport as $crate::__private::daw::Exported>::plugin(),
                )
            }
        };
    };
}

/// What all instances have in common.
struct Product {
    plugin: &'static Plugin,
    identity: Identity,
    controls: Controls,
    role: Role,
}

impl Product {
    /// `Err` says why no DAW may load it.
    fn new((plugin, manifest): (&'static Plugin, Manifest)) -> Result<Self, String> {
        let identity = Identity::new(plugin.about(), &manifest)?;
        Ok(Self { plugin, identity, controls: Controls::new(plugin)?, role: plugin.role() })
    }
}

/// Names the type that each of CLAP's threads works with.
struct Clap;

impl clack_plugin::plugin::Plugin for Clap {
    type AudioProcessor<'a> = audio::Audio<'a>;
    type Shared<'a> = main_thread::Shared<'a>;
    type MainThread<'a> = main_thread::MainThread<'a>;

    fn declare_extensions(extensions: &mut PluginExtensions<Self>, _: Option<&Self::Shared<'_>>) {
        extensions
            .register::<PluginAudioPorts>()
            .register::<PluginAudioPortsConfig>()
            .register::<PluginAudioPortsConfigInfo>()
            .register::<PluginLatency>()
            .register::<PluginNotePorts>()
            .register::<PluginParams>()
            .register::<PluginState>()
            .register::<PluginTail>();
    }
}

/// `text` as a C string of `capacity` bytes can hold it: on one line, and cut between characters.
fn fit(text: &str, capacity: usize) -> String {
    let line = text.replace(char::is_control, " ");
    line[..line.floor_char_boundary(capacity.saturating_sub(1))].trim().to_owned()
}
