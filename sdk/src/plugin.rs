//! What a library exports, apart from any instance of it.

use std::mem::ManuallyDrop;
use std::sync::OnceLock;

use wavecraft_protocol::{ParameterInfo, ProcessorInfo};

use crate::chain::Element;
use crate::params::text;
use crate::{Chain, Role};

/// What the author told [`wavecraft_plugin!`](crate::wavecraft_plugin) about the plugin.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct About {
    /// The display name.
    pub name: &'static str,
    /// What DAWs know it by, in place of the `id` in `Cargo.toml`.
    pub id: Option<&'static str>,
    /// The version that DAWs show, in place of the package's.
    pub version: Option<&'static str>,
    /// Who makes it.
    pub vendor: Option<&'static str>,
    /// Its web page.
    pub url: Option<&'static str>,
    /// Where to write for support.
    pub email: Option<&'static str>,
}

impl About {
    #[doc(hidden)]
    pub const fn named(name: &'static str) -> Self {
        Self { name, id: None, version: None, vendor: None, url: None, email: None }
    }
}

/// A plugin's description. [`wavecraft_plugin!`](crate::wavecraft_plugin) defines one, `WAVECRAFT_PLUGIN`.
pub struct Plugin {
    about: About,
    pub(crate) elements: &'static [Element],
    /// A static is never dropped, yet the author's crate would compile the code to drop it.
    parameters: ManuallyDrop<OnceLock<Vec<ParameterInfo>>>,
}

impl Plugin {
    #[doc(hidden)]
    pub const fn new(about: About, elements: &'static [Element]) -> Self {
        Self { about, elements, parameters: ManuallyDrop::new(OnceLock::new()) }
    }

    /// Its name and maker.
    pub const fn about(&self) -> &About {
        &self.about
    }

    /// What it needs from its host.
    pub fn role(&self) -> Role {
        Element::joint_role(self.elements)
    }

    /// Its processors, in order.
    pub fn processors(&self) -> Vec<ProcessorInfo> {
        self.elements.iter().map(Element::info).collect()
    }

    /// Its parameters, in the order of their values.
    ///
    /// # Panics
    ///
    /// If a hand-written [`ParamSpec`](crate::ParamSpec) has an impossible range.
    pub fn parameters(&self) -> &[ParameterInfo] {
        self.parameters.get_or_init(|| self.elements.iter().flat_map(Element::parameters).collect())
    }

    /// The display text of a plain value, such as `1.20 kHz`. Empty for an unknown index.
    pub fn value_to_text(&self, index: usize, value: f32) -> String {
        self.parameters().get(index).map(|info| text::value_to_text(info, value)).unwrap_or_default()
    }

    /// The value within range that is nearest to what `text` means, if it means anything.
    pub fn text_to_value(&self, index: usize, text: &str) -> Option<f32> {
        text::text_to_value(self.parameters().get(index)?, text)
    }

    /// A new chain of its processors, at their declared defaults: what its tests run.
    pub fn chain(&self) -> Chain {
        let mut chain = Chain::new();
        chain.push_elements(self.elements);
        chain
    }
}
