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
        (
            self.progress.load(Ordering::Relaxed),
            f64::from_bits(self.best.load(Ordering::Relaxed)),
        )
    }

    pub fn advance(&self, fraction: f64) {
        self.progress
            .fetch_max((fraction.min(1.0) * 1e3) as u64, Ordering::Relaxed);
    }
}

/// The time that a method has.
#[derive(Clone, Copy)]
pub struct Allowance<'a> {
    pub control: &'a Control,
    pub began: Instant,
    pub limit: Option<Duration>,
}

impl Allowance<'_> {
    pub fn is_spent(&self) -> bool {
        let used = self
            .limit
            .map_or(0.0, |limit| self.began.elapsed().div_duration_f64(limit));
        self.control.advance(used);
        used >= 1.0 || self.control.is_cancelled()
    }

    pub fn left(&self) -> Option<Duration> {
        self.limit
            .map(|limit| limit.saturating_sub(self.began.elapsed()))
    }

    /// A share of the time that is left.
    pub fn part(&self, share: f64) -> Self {
        Self {
            limit: self
                .left()
                .map(|left| self.began.elapsed() + left.mul_f64(share)),
            ..*self
        }
    }

    pub fn found(&self, value: f64) {
        self.control.best.store(value.to_bits(), Ordering::Relaxed);
    }
}
