//! The cells that shared backups hold in one epoch of a link, and against which risks.
//!
//! The search for a backup goes through all of a link's shares, so they lie in one list, without pointers.

use std::ops::Range;

use crate::{
    engine::{Risks, bits},
    network::SpatialChannel,
};

/// What one shared backup holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Share {
    pub spatial_channel: SpatialChannel,
    first_slot: u16,
    end_slot: u16,
    /// These two are of the risks that it shares under.
    pub has_exact_signature: bool,
    pub signature: u64,
}

impl Share {
    pub(super) fn new(spatial_channel: usize, slots: Range<usize>, risks: &Risks) -> Self {
        Self {
            spatial_channel: spatial_channel as SpatialChannel,
            first_slot: slots.start as u16,
            end_slot: slots.end as u16,
            has_exact_signature: risks.has_exact_signature(),
            signature: risks.signature(),
        }
    }

    #[inline(always)]
    pub fn slots(&self) -> Range<usize> {
        self.first_slot.into()..self.end_slot.into()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shares {
    sorted: Vec<Share>,
    /// The slots that they hold in each spatial channel, one set after another. Empty while there are none.
    slots: Vec<u64>,
}

impl Shares {
    #[inline(always)]
    pub fn all(&self) -> &[Share] {
        &self.sorted
    }

    /// For each spatial channel, or for none if nothing is shared. `W` must be the ledger's number of words.
    #[inline(always)]
    pub fn slots<const W: usize>(&self) -> &[[u64; W]] {
        let (sets, _) = self.slots.as_chunks();
        sets
    }

    pub(super) fn insert(&mut self, share: Share, spatial_channels: usize, words: usize) {
        let place = self.sorted.partition_point(|other| *other < share);
        self.sorted.insert(place, share);
        self.slots.resize(spatial_channels * words, 0);
        let set = &mut self.slots[usize::from(share.spatial_channel) * words..];
        bits::set(set, share.slots());
    }

    /// `remaining` are the slots of the other shares that it overlaps.
    pub(super) fn remove(
        &mut self,
        share: Share,
        remaining: impl Iterator<Item = Range<usize>>,
        words: usize,
    ) {
        if let Ok(place) = self.sorted.binary_search(&share) {
            self.sorted.remove(place);
        }
        if self.sorted.is_empty() {
            self.slots.clear();
            return;
        }

        let set = &mut self.slots[usize::from(share.spatial_channel) * words..];
        bits::clear(set, share.slots());
        for slots in remaining {
            bits::set(set, slots);
        }
    }
}
