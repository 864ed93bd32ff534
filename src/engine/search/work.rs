//! The limit on the work that one call of the engine may cause.

/// What a call may still spend, in steps. A step is a layer of a branch-and-bound node, or an epoch.
#[derive(Default)]
pub struct Work {
    left: u64,
    /// Something was skipped for lack of steps, so the answer may not be the best.
    pub limited: bool,
}

impl Work {
    pub fn new(steps: u64) -> Self {
        Self {
            left: steps,
            limited: false,
        }
    }

    /// Takes the steps, and gives whether the search may go on.
    #[inline]
    pub fn spend(&mut self, steps: u64) -> bool {
        self.limited |= self.left < steps;
        self.left = self.left.saturating_sub(steps);
        self.left > 0 || !self.limited
    }

    /// Pays for going through a route's epochs. With one epoch on each hop that is free, and succeeds even
    /// when the steps have run out.
    #[inline]
    pub fn spend_on_boundaries(&mut self, epoch_boundaries: u64) -> bool {
        epoch_boundaries == 0 || self.spend(epoch_boundaries)
    }
}
