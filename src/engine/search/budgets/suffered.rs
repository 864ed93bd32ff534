//! What neighbours suffer already. One window after another meets the same neighbours.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{
    engine::{Channel, Interval, Ledger, Time},
    network::Crosstalk,
};

/// What neighbours suffer is forgotten when it is known for this many slots.
const MAX_CACHED_SLOTS: usize = 1 << 16;

#[derive(Default)]
pub struct SufferedCache {
    /// By a channel's address and a piece's start and end: where its slots begin in `by_slot`.
    starts: FxHashMap<(usize, Time, Time), usize>,
    by_slot: Vec<Crosstalk>,
}

impl SufferedCache {
    #[inline(always)]
    pub fn clear(&mut self) {
        if !self.by_slot.is_empty() {
            self.starts.clear();
            self.by_slot.clear();
        }
    }

    pub fn has(&self, channel: &Arc<Channel>, piece: Interval) -> bool {
        self.starts.contains_key(&Self::key(channel, piece))
    }

    fn key(channel: &Arc<Channel>, piece: Interval) -> (usize, Time, Time) {
        (Arc::as_ptr(channel).addr(), piece.start, piece.end)
    }

    /// What a channel suffers on each of its slots, at the worst instant of `piece`.
    pub fn of(&mut self, ledger: &Ledger, channel: &Arc<Channel>, piece: Interval) -> &[Crosstalk] {
        let key = Self::key(channel, piece);
        if self.by_slot.len() > MAX_CACHED_SLOTS {
            self.clear();
        }
        let start = *self.starts.entry(key).or_insert_with(|| {
            let start = self.by_slot.len();
            ledger.suffered(channel, piece, &mut self.by_slot);
            start
        });
        &self.by_slot[start..]
    }
}
