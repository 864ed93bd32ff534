//! Waiting for what another process does.

use std::{
    thread,
    time::{Duration, Instant},
};

/// The longest that a test waits for anything. It only keeps a broken run from hanging.
pub const PATIENCE: Duration = Duration::from_secs(180);
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Asks until there is an answer.
#[track_caller]
pub fn eventually<T>(mut ask: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(answer) = ask() {
            return answer;
        }
        assert!(Instant::now() < deadline, "it never happened");
        thread::sleep(POLL_INTERVAL);
    }
}

#[track_caller]
pub fn wait_until(mut holds: impl FnMut() -> bool) {
    eventually(|| holds().then_some(()));
}
