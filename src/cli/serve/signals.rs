//! The signals that the service handles.

use std::{io, sync::Arc};

#[cfg(unix)]
use tokio::signal::unix::{SignalKind, signal};

use crate::service::Service;

/// Begins the service's shutdown on Ctrl-C, or when the system asks the process to end.
pub fn stop_on_signal(service: Arc<Service>) -> io::Result<()> {
    #[cfg(unix)]
    survive_file_size_limit()?;

    #[cfg(unix)]
    let mut terminate = signal(SignalKind::terminate())?;
    #[cfg(windows)]
    let mut terminate = tokio::signal::windows::ctrl_close()?;

    tokio::spawn(async move {
        tokio::select! {
            _ = tokio::signal::ctrl_c() => {}
            _ = terminate.recv() => {}
        }
        tracing::info!("finishing the calls in flight");
        service.begin_shutdown();
    });
    Ok(())
}

/// With a handler, passing a limit on file size is an error to report, like a full disk, and no death.
#[cfg(unix)]
fn survive_file_size_limit() -> io::Result<()> {
    const SIGXFSZ: i32 = 25;
    // The handler stays for the life of the process, even with no listener.
    drop(signal(SignalKind::from_raw(SIGXFSZ))?);
    Ok(())
}
