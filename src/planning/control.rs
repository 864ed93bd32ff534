//! Watching and stopping a planner, and the time that it has.

use std::{
    sync::atomic::{AtomicBool, AtomicU64, Ordering},
    time::{Duration, Instant},
};

/// Lets another thread watch the work and end it early.
#[derive(Default)]
pub struct Control {
    cancelled: AtomicBool,
    /// In thousandths.
    progress: AtomicU64,
    /// The best leading term so far, as the bits of a float.
    best: AtomicU64,
}

impl Control {
    /// The planner then gives the best plan that it has.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// How far the work is, in thousandths, and the best value so far.
    pub fn progress(&self) -> (u64, f64) {
        let thousandths = self.progress.load(Ordering::Relaxed);
        let best = f64::from_bits(self.best.load(Ordering::Relaxed));
        (thousandths, best)
    }

    /// Says that this fraction of the work is done. Progress never goes back.
    pub fn advance(&self, fraction: f64) {
        let thousandths = (fraction.min(1.0) * 1e3) as u64;
        self.progress.fetch_max(thousandths, Ordering::Relaxed);
    }
}

/// The time that a method, or a stage of one, has.
#[derive(Clone, Copy)]
pub struct Allowance<'a> {
    pub control: &'a Control,
    began: Instant,
    /// Counted from `began`.
    limit: Option<Duration>,
}

impl<'a> Allowance<'a> {
    pub fn starting_now(control: &'a Control, limit: Option<Duration>) -> Self {
        Self {
            control,
            began: Instant::now(),
            limit,
        }
    }

    /// Whether the time is up or the work is cancelled. Asking also reports the progress.
    pub fn is_spent(&self) -> bool {
        let used = match self.limit {
            Some(limit) => self.began.elapsed().div_duration_f64(limit),
            None => 0.0,
        };
        self.control.advance(used);
        used >= 1.0 || self.control.is_cancelled()
    }

    /// A share of the time that is left.
    pub fn part(&self, share: f64) -> Self {
        let elapsed = self.began.elapsed();
        let left = self.limit.map(|limit| limit.saturating_sub(elapsed));
        Self {
            limit: left.map(|left| elapsed + left.mul_f64(share)),
            ..*self
        }
    }

    /// Shows the best leading term so far to whoever is watching.
    pub fn report_best(&self, value: f64) {
        self.control.best.store(value.to_bits(), Ordering::Relaxed);
    }
}
