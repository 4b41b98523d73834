//! Turns Ctrl-C and its kin into a cancellation, so that a migration can roll back before it exits.

use std::io;

use crate::build::Cancel;

/// From now on, a request to stop cancels the result instead of ending the process.
pub fn watch() -> io::Result<Cancel> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let cancel = Cancel::default();
    let entered = runtime.enter();
    for mut signal in signals()? {
        let cancel = cancel.clone();
        runtime.spawn(async move {
            signal.recv().await;
            cancel.cancel();
        });
    }
    drop(entered);
    std::thread::spawn(move || runtime.block_on(std::future::pending::<()>()));
    Ok(cancel)
}

#[cfg(unix)]
fn signals() -> io::Result<Vec<tokio::signal::unix::Signal>> {
    use tokio::signal::unix::{SignalKind, signal};
    [SignalKind::interrupt(), SignalKind::terminate(), SignalKind::hangup()].into_iter().map(signal).collect()
}

#[cfg(windows)]
fn signals() -> io::Result<Vec<tokio::signal::windows::CtrlC>> {
    Ok(vec![tokio::signal::windows::ctrl_c()?])
}
