//! `clap_entry`, and the factories behind it.

use std::ffi::{CStr, CString, c_char};
use std::io::Write;
use std::sync::OnceLock;

use clack_extensions::clap_wrapper::vst3::{
    PluginFactoryAsVST3Impl, PluginFactoryAsVST3Wrapper, PluginInfoAsVST3,
};
use clack_plugin::entry::prelude::*;

use super::main_thread::{MainThread, Shared};
use super::{Clap, Manifest, Product};
use crate::Plugin;

/// A type in the author's crate that leads to their plugin.
pub trait Exported {
    /// The plugin, and what its `Cargo.toml` says.
    fn plugin() -> (&'static Plugin, Manifest);
}

/// An entry's functions are not told their plugin. A library has only one, noted when the host starts it.
static EXPORTED: OnceLock<fn() -> (&'static Plugin, Manifest)> = OnceLock::new();

static CLACK: EntryDescriptor = clack_plugin::clack_entry!(Factories);

/// `clap_entry`.
pub const fn entry<E: Exported>() -> EntryDescriptor {
    unsafe extern "C" fn init<E: Exported>(path: *const c_char) -> bool {
        EXPORTED.get_or_init(|| E::plugin);
        let path = if path.is_null() { c"".as_ptr() } else { path };
        // SAFETY: this is the host's own call, passed on.
        CLACK.init.is_some_and(|init| unsafe { init(path) })
    }
    EntryDescriptor { init: Some(init::<E>), ..CLACK }
}

struct Factories {
    clap: PluginFactoryWrapper<Factory>,
    vst3: PluginFactoryAsVST3Wrapper<Vst3>,
}

impl Entry for Factories {
    fn new(_: Option<&CStr>) -> Result<Self, EntryLoadError> {
        static EMAIL: OnceLock<CString> = OnceLock::new();
        let product = Product::new(EXPORTED.get().ok_or(EntryLoadError)?()).map_err(|error| {
            // There is no host to tell yet.
            let _ = writeln!(std::io::stderr(), "error: {error}");
            EntryLoadError
        })?;
        let email = EMAIL.get_or_init(|| CString::new(&*product.identity.email).unwrap_or_default());
        let descriptor = product.identity.descriptor(product.role);
        Ok(Self {
            clap: PluginFactoryWrapper::new(Factory { product, descriptor }),
            vst3: PluginFactoryAsVST3Wrapper::new(None, None, Some(email), Vst3),
        })
    }

    fn declare_factories<'a>(&'a self, factories: &mut EntryFactories<'a>) {
        factories.register_factory(&self.clap).register_factory(&self.vst3);
    }
}

struct Factory {
    product: Product,
    descriptor: PluginDescriptor,
}

impl PluginFactoryImpl for Factory {
    fn plugin_count(&self) -> u32 {
        1
    }

    fn plugin_descriptor(&self, index: u32) -> Option<&PluginDescriptor> {
        (index == 0).then_some(&self.descriptor)
    }

    fn create_plugin<'a>(&'a self, host: HostInfo<'a>, id: &CStr) -> Option<PluginInstance<'a>> {
        (self.descriptor.id() == Some(id)).then(|| {
            PluginInstance::new::<Clap>(
                host,
                &self.descriptor,
                |_| Ok(Shared::new(&self.product)),
                |host, shared| Ok(MainThread::new(host, shared)),
            )
        })
    }
}

/// Leaves the class id to the wrapper, which derives it from the plugin's id, the same on every platform.
struct Vst3;

impl PluginFactoryAsVST3Impl for Vst3 {
    fn get_vst3_info(&self, _: u32) -> Option<&PluginInfoAsVST3<'_>> {
        None
    }
}
