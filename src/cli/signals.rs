//! The signals that commands handle.
//!
//! The first process of a container gets no default handling: a signal that it has no handler for is lost.

use std::{io, process, thread};

#[cfg(unix)]
use tokio::signal::unix::{Signal, SignalKind, signal};

/// A shell reports a process that a signal ended as this plus the signal's number.
const EXIT_SIGNALLED: i32 = 128;
const SIGINT: i32 = 2;
const SIGTERM: i32 = 15;

/// Ctrl-C, and the system's request to end. Those that come between two calls of `next` are kept.
pub struct Stops {
    #[cfg(unix)]
    interrupt: Signal,
    #[cfg(unix)]
    terminate: Signal,
    #[cfg(windows)]
    interrupt: tokio::signal::windows::CtrlC,
    #[cfg(windows)]
    terminate: tokio::signal::windows::CtrlClose,
}

impl Stops {
    #[cfg(unix)]
    pub fn listen() -> io::Result<Self> {
        Ok(Self {
            interrupt: signal(SignalKind::interrupt())?,
            terminate: signal(SignalKind::terminate())?,
        })
    }

    #[cfg(windows)]
    pub fn listen() -> io::Result<Self> {
        Ok(Self {
            interrupt: tokio::signal::windows::ctrl_c()?,
            terminate: tokio::signal::windows::ctrl_close()?,
        })
    }

    /// Gives the signal's number.
    pub async fn next(&mut self) -> i32 {
        tokio::select! {
            _ = self.interrupt.recv() => SIGINT,
            _ = self.terminate.recv() => SIGTERM,
        }
    }
}

/// Requests to read the configuration again: SIGHUP, where there is one.
pub struct Reloads {
    #[cfg(unix)]
    hangup: Signal,
}

impl Reloads {
    pub fn listen() -> io::Result<Self> {
        Ok(Self {
            #[cfg(unix)]
            hangup: signal(SignalKind::hangup())?,
        })
    }

    pub async fn next(&mut self) {
        #[cfg(unix)]
        self.hangup.recv().await;
        #[cfg(not(unix))]
        std::future::pending::<()>().await;
    }
}

/// With a handler, passing a limit on file size is an error to report, like a full disk, and no death.
pub fn survive_file_size_limit() -> io::Result<()> {
    #[cfg(unix)]
    {
        const SIGXFSZ: i32 = 25;
        // The handler stays for the life of the process, even with no listener.
        drop(signal(SignalKind::from_raw(SIGXFSZ))?);
    }
    Ok(())
}

/// Makes the first process of a container end on a signal, as any other would. A command that handles
/// Ctrl-C itself replaces this handler of it with its own.
pub fn end_on_signal_if_first_process() -> io::Result<()> {
    if process::id() != 1 {
        return Ok(());
    }

    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_io()
        .build()?;
    let mut stops = runtime.block_on(async { Stops::listen() })?;
    thread::Builder::new().spawn(move || {
        let signal = runtime.block_on(stops.next());
        process::exit(EXIT_SIGNALLED + signal)
    })?;
    Ok(())
}
