//! What cpal leaves to us on Linux. Elsewhere the system's own audio threads have their priority, and are quiet.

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

/// The kernel's id of this thread, or 0 where nothing needs it.
pub(super) fn current_thread() -> i32 {
    #[cfg(target_os = "linux")]
    // SAFETY: it takes nothing and cannot fail.
    return unsafe { libc::syscall(libc::SYS_gettid) } as i32;
    #[cfg(not(target_os = "linux"))]
    0
}

/// Asks for real-time scheduling of a thread that lacks it, and does without if that is denied.
pub(in crate::devices) fn promote_thread(thread: i32) {
    /// Below PulseAudio's own threads, which must run for ours to be called.
    #[cfg(target_os = "linux")]
    const PRIORITY: libc::c_int = 4;
    if thread != 0 {
        #[cfg(target_os = "linux")]
        // SAFETY: all zeros is a valid `sched_param`, and it outlives the call.
        unsafe {
            let mut parameters: libc::sched_param = std::mem::zeroed();
            parameters.sched_priority = PRIORITY;
            if libc::sched_getscheduler(thread) & !libc::SCHED_RESET_ON_FORK == libc::SCHED_OTHER {
                libc::sched_setscheduler(thread, libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK, &parameters);
            }
        }
    }
}
