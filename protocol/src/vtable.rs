//! The four exports of a plugin library, and the table that one of them returns.
//!
//! This layout is frozen. New abilities go into [`crate::extension`].

use std::ffi::c_void;

/// The version in slot 0 of [`DevProcessorVTable`].
pub const DEV_PROCESSOR_VTABLE_VERSION: u32 = 2;

/// `DevProcessorVTable (void)`: returns the table by value, and creates no instance.
pub const DEV_PROCESSOR_SYMBOL: &[u8] = b"wavecraft_dev_create_processor\0";

/// `char *(void)`: a UTF-8 JSON array of [`crate::ParameterInfo`], or null.
pub const PARAMS_JSON_SYMBOL: &[u8] = b"wavecraft_get_params_json\0";

/// `char *(void)`: a UTF-8 JSON array of [`crate::ProcessorInfo`] in chain order. Optional.
pub const PROCESSORS_JSON_SYMBOL: &[u8] = b"wavecraft_get_processors_json\0";

/// `void (char *)`: frees a string that the library returned. Accepts null.
pub const FREE_STRING_SYMBOL: &[u8] = b"wavecraft_free_string\0";

/// The signature of [`DevProcessorVTable::process`].
pub type ProcessFn =
    unsafe extern "C" fn(instance: *mut c_void, channels: *mut *mut f32, num_channels: u32, num_samples: u32);

/// How a host creates and runs a plugin.
///
/// An instance may move between threads, but only one call on it runs at a time.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct DevProcessorVTable {
    /// [`DEV_PROCESSOR_VTABLE_VERSION`].
    pub version: u32,
    /// Makes an instance at its default values, or returns null. Not on the audio thread.
    pub create: unsafe extern "C" fn() -> *mut c_void,
    /// Processes planar samples in place. Audio thread. The host owns the buffers.
    pub process: ProcessFn,
    /// Sets plain values (Hz, dB) in the order of the parameters JSON; a short array updates a prefix.
    /// Audio thread. The host owns the array.
    pub apply_plain_values: unsafe extern "C" fn(instance: *mut c_void, values: *const f32, len: usize),
    /// Tells the instance its rate. Not on the audio thread.
    pub set_sample_rate: unsafe extern "C" fn(instance: *mut c_void, sample_rate: f32),
    /// Clears signal state and keeps parameter values. Real-time safe.
    pub reset: unsafe extern "C" fn(instance: *mut c_void),
    /// Frees the instance. Not on the audio thread.
    pub drop: unsafe extern "C" fn(instance: *mut c_void),
}

/// The first table, which cannot carry parameter values. It is not a prefix of [`DevProcessorVTable`],
/// whose slots of the same name have the same meaning.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub struct DevProcessorVTableV1 {
    pub version: u32,
    pub create: unsafe extern "C" fn() -> *mut c_void,
    pub process: ProcessFn,
    pub set_sample_rate: unsafe extern "C" fn(instance: *mut c_void, sample_rate: f32),
    pub reset: unsafe extern "C" fn(instance: *mut c_void),
    pub drop: unsafe extern "C" fn(instance: *mut c_void),
}
