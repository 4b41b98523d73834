//! Starts the host's threads.

use std::thread::{Builder, JoinHandle};

/// As large as a main thread's, since plugin code that builds its delay lines on the stack runs on several.
const STACK_BYTES: usize = 8 << 20;

/// Starts a thread with a name that shows in debuggers and crash reports.
pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    run: impl FnOnce() -> T + Send + 'static,
) -> JoinHandle<T> {
    Builder::new()
        .name(name.into())
        .stack_size(STACK_BYTES)
        .spawn(run)
        .expect("the system has room for a thread")
}
