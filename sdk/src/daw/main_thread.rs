//! What a DAW's main thread asks of one instance, and the values that it shares with the audio thread.

use std::cell::Cell;
use std::ffi::{CStr, CString};
use std::fmt::{self, Write as _};
use std::io::Write as _;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use clack_extensions::latency::{HostLatency, PluginLatencyImpl};
use clack_extensions::log::{HostLog, LogSeverity};
use clack_extensions::params::{
    HostParams, ParamDisplayWriter, ParamInfoWriter, ParamRescanFlags, PluginMainThreadParams,
};
use clack_extensions::state::PluginStateImpl;
use clack_plugin::prelude::*;
use clack_plugin::stream::{InputStream, OutputStream};

use super::controls::Controls;
use super::ports::Layout;
use super::{Product, fit, state};
use crate::fault::unpadded;
use crate::params::text::{text_to_value, value_to_text};
use crate::{Fault, take_fault};

/// Either thread may use this at any time.
pub(super) struct Shared<'a> {
    pub product: &'a Product,
    /// The bits of each control's plain value.
    values: Vec<AtomicU32>,
    /// Raised after a whole state is stored, so that the audio thread takes its values together.
    was_loaded: AtomicBool,
}

impl<'a> Shared<'a> {
    pub fn new(product: &'a Product) -> Self {
        let values = product.controls.defaults().into_iter().map(|value| value.to_bits().into()).collect();
        Self { product, values, was_loaded: AtomicBool::new(false) }
    }

    pub fn values(&self) -> impl Iterator<Item = f32> {
        (0..self.values.len()).map(|index| self.value(index))
    }

    fn value(&self, index: usize) -> f32 {
        f32::from_bits(self.values[index].load(Ordering::Relaxed))
    }

    pub fn set(&self, index: usize, value: f32) {
        self.values[index].store(value.to_bits(), Ordering::Relaxed);
    }

    /// Whether a state was loaded since the last call.
    pub fn take_loaded(&self) -> bool {
        self.was_loaded.swap(false, Ordering::Acquire)
    }
}

impl<'a> PluginShared<'a> for Shared<'a> {}

pub(super) struct MainThread<'a> {
    host: HostMainThreadHandle<'a>,
    pub shared: &'a Shared<'a>,
    pub layout: Cell<Layout>,
    latency: Cell<u32>,
}

impl<'a> MainThread<'a> {
    pub fn new(host: HostMainThreadHandle<'a>, shared: &'a Shared<'a>) -> Self {
        Self { host, shared, layout: Cell::new(Layout::STEREO), latency: 0.into() }
    }

    fn controls(&self) -> &Controls {
        &self.shared.product.controls
    }

    /// Only during activation may the latency change.
    pub fn set_latency(&self, latency: u32) {
        if self.latency.replace(latency) != latency
            && let Some(host) = self.host.get_extension::<HostLatency>()
        {
            host.changed(&self.host);
        }
    }

    /// Puts each caught panic in the host's log.
    pub fn report_faults(&self) {
        while let Some(Fault { file, line, column, message, .. }) = take_fault() {
            let (name, file, message) =
                (self.shared.product.plugin.about().name, unpadded(&file), unpadded(&message));
            let text = format!("{name} panicked at {file}:{line}:{column}, and is silent: {message}");
            match (self.host.get_extension::<HostLog>(), CString::new(&*text)) {
                (Some(log), Ok(text)) => log.log(&self.host, LogSeverity::Error, &text),
                _ => drop(writeln!(std::io::stderr(), "{text}")),
            }
        }
    }
}

impl<'a> PluginMainThread<'a, Shared<'a>> for MainThread<'a> {
    fn on_main_thread(&self) {
        self.report_faults();
    }
}

impl PluginLatencyImpl for MainThread<'_> {
    fn get(&self) -> u32 {
        self.latency.get()
    }
}

impl PluginMainThreadParams for MainThread<'_> {
    fn count(&self) -> u32 {
        self.controls().list.len() as u32
    }

    fn get_info(&self, index: u32, writer: &mut ParamInfoWriter) {
        if let Some(control) = self.controls().list.get(index as usize) {
            control.describe(writer);
        }
    }

    fn get_value(&self, id: ClapId) -> Option<f64> {
        self.controls().find(id).map(|(index, control)| control.to_host(self.shared.value(index)))
    }

    fn value_to_text(&self, id: ClapId, value: f64, writer: &mut ParamDisplayWriter) -> fmt::Result {
        let (_, control) = self.controls().find(id).ok_or(fmt::Error)?;
        let text = value_to_text(&control.info, control.to_plain(value).ok_or(fmt::Error)?);
        writer.write_str(&fit(&text, writer.len() + 1))
    }

    fn text_to_value(&self, id: ClapId, text: &CStr) -> Option<f64> {
        let (_, control) = self.controls().find(id)?;
        Some(control.to_host(text_to_value(&control.info, text.to_str().ok()?)?))
    }

    fn flush(&self, events: &InputEvents, _: &mut OutputEvents) {
        for (index, value) in events.iter().filter_map(|event| self.controls().change(event.as_event()?)) {
            self.shared.set(index, value);
        }
    }
}

impl PluginStateImpl for MainThread<'_> {
    fn save(&self, output: &mut OutputStream) -> Result<(), PluginError> {
        Ok(output.write_all(&state::write(self.controls(), self.shared.values()))?)
    }

    fn load(&self, input: &mut InputStream) -> Result<(), PluginError> {
        let values = state::read(self.controls(), input).map_err(PluginError::Message)?;
        let is_change = !self.shared.values().eq(values.iter().copied());
        values.into_iter().enumerate().for_each(|(index, value)| self.shared.set(index, value));
        self.shared.was_loaded.store(true, Ordering::Release);
        if is_change && let Some(host) = self.host.get_extension::<HostParams>() {
            host.rescan(&self.host, ParamRescanFlags::VALUES);
        }
        Ok(())
    }
}
