//! The optional table. Each function's `SAFETY` rests on what [`DevExtension`] asks of a host.

use std::ffi::{CString, c_char, c_void};
use std::sync::OnceLock;

use wavecraft_protocol::{DevExtension, Fault, MidiEvent, TransportInfo};

use super::{EXPORTED, pointers};
use crate::fault::guard;
use crate::{Instance, MidiEvents, Plugin, Role, Transport};

/// `wavecraft_dev_extension`.
pub fn extension(plugin: &'static Plugin) -> *const DevExtension {
    static TABLE: OnceLock<DevExtension> = OnceLock::new();
    EXPORTED.get_or_init(|| plugin);
    TABLE.get_or_init(|| DevExtension {
        size: size_of::<DevExtension>() as u32,
        flags: match ask(Plugin::role) {
            Role::Effect => 0,
            Role::EffectWithMidi => DevExtension::ACCEPTS_MIDI,
            Role::Instrument => DevExtension::ACCEPTS_MIDI | DevExtension::INSTRUMENT,
        },
        name: Some(name),
        parameter_count: Some(parameter_count),
        order_checksum: Some(order_checksum),
        take_fault: Some(take_fault),
        value_to_text: Some(value_to_text),
        text_to_value: Some(text_to_value),
        prepare: Some(prepare),
        release: Some(release),
        process_events: Some(process_events),
        latency: Some(latency),
        processor_latency: Some(processor_latency),
        get_parameter: Some(get_parameter),
        set_parameter: Some(set_parameter),
        parameter_text: Some(parameter_text),
        is_bypassed: Some(is_bypassed),
        set_bypass: Some(set_bypass),
    })
}

/// The exported plugin's answer, or an empty one if it panics.
fn ask<T: Default>(question: impl FnOnce(&Plugin) -> T) -> T {
    EXPORTED.get().and_then(|plugin| guard(|| question(plugin))).unwrap_or_default()
}

/// The answer of `instance` about `id`, or an empty one if either is null.
///
/// # Safety
///
/// As for [`pointers::instance`] and [`pointers::read_text`].
unsafe fn ask_by_name<T: Default>(
    instance: *mut c_void,
    id: *const c_char,
    question: impl FnOnce(&mut Instance, &str) -> T,
) -> T {
    // SAFETY: promised by the caller.
    let arguments = unsafe { pointers::instance(instance).zip(pointers::read_text(id)) };
    arguments.and_then(|(instance, id)| guard(|| question(instance, id))).unwrap_or_default()
}

extern "C" fn name() -> *const c_char {
    static NAME: OnceLock<CString> = OnceLock::new();
    NAME.get_or_init(|| ask(|plugin| CString::new(plugin.about().name.replace('\0', "")).unwrap_or_default()))
        .as_ptr()
}

extern "C" fn parameter_count() -> u32 {
    ask(|plugin| plugin.parameters().len() as u32)
}

extern "C" fn order_checksum() -> u64 {
    ask(|plugin| wavecraft_protocol::order_checksum(plugin.parameters().iter().map(|info| &info.id)))
}

unsafe extern "C" fn take_fault(target: *mut Fault) -> bool {
    // SAFETY: the host passes room for one record.
    !target.is_null() && crate::take_fault().map(|fault| unsafe { target.write(fault) }).is_some()
}

unsafe extern "C" fn value_to_text(index: u32, value: f32, target: *mut c_char, capacity: u32) -> u32 {
    let text = ask(|plugin| plugin.value_to_text(index as usize, value));
    // SAFETY: the host passes room for `capacity` bytes.
    unsafe { pointers::write_text(&text, target, capacity) }
}

unsafe extern "C" fn text_to_value(index: u32, text: *const c_char, target: *mut f32) -> bool {
    // SAFETY: the host passes text that ends in a NUL.
    let text = unsafe { pointers::read_text(text) };
    let value = ask(|plugin| plugin.text_to_value(index as usize, text?));
    // SAFETY: the host passes room for one value.
    !target.is_null() && value.map(|value| unsafe { target.write(value) }).is_some()
}

pub(super) unsafe extern "C" fn prepare(instance: *mut c_void, sample_rate: f32, max_block: u32) {
    // SAFETY: the host passes its instance.
    if let Some(instance) = unsafe { pointers::instance(instance) } {
        instance.prepare(sample_rate, max_block as usize);
    }
}

unsafe extern "C" fn release(instance: *mut c_void) {
    // SAFETY: the host passes its instance.
    if let Some(instance) = unsafe { pointers::instance(instance) } {
        instance.release();
    }
}

pub(super) unsafe extern "C" fn process_events(
    instance: *mut c_void,
    channels: *mut *mut f32,
    channel_count: u32,
    frames: u32,
    transport: *const TransportInfo,
    events: *const MidiEvent,
    event_count: u32,
) {
    // SAFETY: the host passes its instance, and arrays of these lengths that are ours during the call.
    unsafe {
        let Some(instance) = pointers::instance(instance) else { return };
        let transport = transport.as_ref().map_or_else(Transport::default, |info| Transport {
            tempo: (info.tempo > 0.0).then_some(info.tempo),
            pos_samples: info.pos_samples,
            playing: info.playing,
        });
        let channels = pointers::items(channels, channel_count as usize);
        let events = MidiEvents::new(pointers::items(events, event_count as usize));
        pointers::process(instance, channels, frames as usize, &transport, events);
    }
}

unsafe extern "C" fn latency(instance: *mut c_void) -> u32 {
    // SAFETY: the host passes its instance.
    unsafe { pointers::instance(instance) }.map_or(0, |instance| instance.chain().latency())
}

unsafe extern "C" fn processor_latency(instance: *mut c_void, index: u32) -> u32 {
    // SAFETY: the host passes its instance.
    let chain = unsafe { pointers::instance(instance) }.map(|instance| instance.chain());
    chain.and_then(|chain| chain.latency_of(chain.handles().nth(index as usize)?)).unwrap_or(0)
}

unsafe extern "C" fn get_parameter(instance: *mut c_void, id: *const c_char) -> f32 {
    // SAFETY: the host passes its instance and an id.
    unsafe { ask_by_name(instance, id, |instance, id| instance.chain().get_parameter(id)) }
}

unsafe extern "C" fn set_parameter(instance: *mut c_void, id: *const c_char, value: f32) -> bool {
    // SAFETY: the host passes its instance and an id.
    unsafe { ask_by_name(instance, id, |instance, id| instance.set_parameter(id, value)) }
}

unsafe extern "C" fn parameter_text(
    instance: *mut c_void,
    id: *const c_char,
    target: *mut c_char,
    capacity: u32,
) -> u32 {
    // SAFETY: the host passes its instance, an id, and room for `capacity` bytes.
    unsafe {
        let text = ask_by_name(instance, id, |instance, id| instance.chain().parameter_text(id));
        pointers::write_text(&text, target, capacity)
    }
}

unsafe extern "C" fn is_bypassed(instance: *mut c_void, id: *const c_char) -> bool {
    // SAFETY: the host passes its instance and an id.
    unsafe { ask_by_name(instance, id, |instance, id| instance.chain().is_bypassed(id)) }
}

unsafe extern "C" fn set_bypass(instance: *mut c_void, id: *const c_char, bypassed: bool) -> bool {
    // SAFETY: the host passes its instance and an id.
    unsafe { ask_by_name(instance, id, |instance, id| instance.set_bypass(id, bypassed)) }
}
