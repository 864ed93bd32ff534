//! A progress bar and Ctrl-C, for work that reports to a `Control`.

use std::{
    sync::{Arc, mpsc},
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};

use super::output::{FAILED, Failure};
use crate::planning::Control;

/// The first Ctrl-C asks the work to finish; a second ends the process.
pub fn cancel_on_interrupt() -> Arc<Control> {
    const INTERRUPTED: i32 = 130;
    let control = Arc::new(Control::default());
    let watched = control.clone();
    // Without a handler, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(move || {
        if watched.is_cancelled() {
            std::process::exit(INTERRUPTED)
        } else {
            watched.cancel()
        }
    });
    control
}

/// The bar is drawn on standard error, and only if that is a terminal.
pub fn with_bar<T>(control: &Control, work: impl FnOnce() -> T) -> T {
    let style = ProgressStyle::with_template("{bar:40} {percent:>3}%  {elapsed}  {msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let (bar, (running, ended)) = (
        ProgressBar::new(1_000).with_style(style),
        mpsc::channel::<()>(),
    );
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_millis(100))
                == Err(mpsc::RecvTimeoutError::Timeout)
            {
                let (position, best) = control.progress();
                bar.set_position(position);
                bar.set_message(if best > 0.0 {
                    format!("best so far: {best} (Ctrl-C keeps it)")
                } else {
                    String::new()
                });
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work()
    })
}

pub fn interrupted() -> Failure {
    Failure::new(FAILED, "interrupted")
}
