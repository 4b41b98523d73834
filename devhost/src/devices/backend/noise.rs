//! What drivers print unasked.

/// Keeps libasound from printing to stderr about every card that it fails to find.
pub fn hide_driver_noise() {
    #[cfg(target_os = "linux")]
    {
        extern "C" fn ignore() {}
        unsafe extern "C" {
            fn snd_lib_error_set_handler(handler: extern "C" fn()) -> libc::c_int;
        }
        // SAFETY: the handler is variadic, which Rust cannot define. On Linux the caller removes the arguments,
        // so a function that reads none can stand in.
        unsafe { snd_lib_error_set_handler(ignore) };
    }
}
