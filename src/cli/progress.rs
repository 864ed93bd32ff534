//! A progress bar and Ctrl-C, for work that reports to a `Control`.

use std::{
    process,
    sync::{
        Arc,
        mpsc::{self, Receiver, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};

use crate::planning::Control;

/// 128 + SIGINT, as a shell reports a process that Ctrl-C ended.
const EXIT_INTERRUPTED: i32 = 130;
/// `Control` counts progress in thousandths.
const BAR_STEPS: u64 = 1_000;
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

/// The first Ctrl-C asks the work to finish; a second ends the process.
pub fn cancel_on_interrupt() -> Arc<Control> {
    let control = Arc::new(Control::default());
    let watched = control.clone();
    // If no handler can be set, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(move || {
        if watched.is_cancelled() {
            process::exit(EXIT_INTERRUPTED);
        }
        watched.cancel();
    });
    control
}

/// Does `work` under a bar, which is drawn on standard error, and only if that is a terminal.
pub fn with_bar<T>(control: &Control, work: impl FnOnce() -> T) -> T {
    let (running, ended) = mpsc::channel();
    thread::scope(|scope| {
        scope.spawn(move || draw_until(&ended, control));
        // Dropping the sender stops the bar, also if the work panics.
        let _running = running;
        work()
    })
}

fn draw_until(ended: &Receiver<()>, control: &Control) {
    let style = ProgressStyle::with_template("{bar:40} {percent:>3}%  {elapsed}  {msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(BAR_STEPS).with_style(style);

    while ended.recv_timeout(REDRAW_INTERVAL) == Err(RecvTimeoutError::Timeout) {
        let (position, best) = control.progress();
        let message = if best > 0.0 {
            format!("best so far: {best} (Ctrl-C keeps it)")
        } else {
            String::new()
        };
        bar.set_position(position);
        bar.set_message(message);
    }
    bar.finish_and_clear();
}
