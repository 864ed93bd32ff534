//! The price of an edge under `least_blocking`: an estimate of the room that it takes from later requests.
//!
//! It is a congestion price, as in online admission control: a cell costs steeply more as its link fills.
//! To that come surcharges for fragmenting the spectrum and for spoiling the cores beside it. The weights
//! come from a coordinate search on the blocking benchmark's networks, with other random traffic.

use std::ops::Range;

use crate::{
    engine::bits::{self, WORD_BITS},
    network::{Crosstalk, Link, SpatialChannel},
};

/// The price of one cell on an empty link.
const CELL: f64 = 1_024.0;
/// The price of each slot between the band's start and the window's end, which keeps the top of the band quiet.
pub const SLOT: u64 = 450;
/// On a full link a cell costs this many times more. The surcharge goes with the fifth power of the load.
const CONGESTION: f64 = 90.0;
/// In cells: an end of the window with a free slot beside it.
const LOOSE_END: u64 = 3;
/// In cells, if one neighbour on this link would use up a channel's whole tolerance: each slot of a
/// neighbouring core.
const NEIGHBOR: f64 = 0.2;
/// Besides, each such slot that is held.
const HELD_NEIGHBOR: f64 = 0.2;
/// Besides, each such slot that is quiet: free, and with no held neighbour until now.
const QUIET_NEIGHBOR: f64 = 0.1;
/// How much of a free cell is lost beside such a neighbour.
const SPOILAGE: f64 = 0.6;

/// What the cells of a link cost in one direction.
#[derive(Clone, Copy, Default)]
pub struct BlockingPrice {
    /// No newly lit cell costs less.
    pub cell: u64,
    neighbor: u64,
    held_neighbor: u64,
    quiet_neighbor: u64,
}

impl BlockingPrice {
    /// `free` has each spatial channel's free slots. Appends its quiet slots to `quiet`.
    #[inline(always)]
    pub fn of<const W: usize>(
        link: &Link,
        free: &[[u64; W]],
        tolerated: Crosstalk,
        quiet: &mut Vec<u64>,
    ) -> Self {
        let strongest = link.strongest_leak();
        let before = quiet.len();
        push_quiet_slots(link, strongest, free, quiet);

        // Where neighbours leak much, a free cell beside a held one is of less use.
        let spoilt = SPOILAGE * strongest.units() as f64 / tolerated.units().max(1) as f64;
        let spoilt = spoilt.min(1.0);
        let usable = cells(free.as_flattened()) * (1.0 - spoilt) + cells(&quiet[before..]) * spoilt;
        let capacity = free.len() as f64 * cells(&link.open);
        let load = 1.0 - usable / capacity.max(1.0);

        let cell = CELL * (1.0 + CONGESTION * load * load * load * load * load);
        let beside = |weight: f64| (cell * weight * spoilt / SPOILAGE) as u64;
        Self {
            cell: cell as u64,
            neighbor: beside(NEIGHBOR),
            held_neighbor: beside(HELD_NEIGHBOR),
            quiet_neighbor: beside(QUIET_NEIGHBOR),
        }
    }

    /// The price of `slots` in a spatial channel, were all of them newly lit.
    #[inline(always)]
    pub fn of_window<const W: usize>(
        &self,
        link: &Link,
        spatial_channel: SpatialChannel,
        slots: &Range<usize>,
        free: &[[u64; W]],
        quiet: &[[u64; W]],
    ) -> u64 {
        let width = slots.len() as u64;
        let own = &free[usize::from(spatial_channel)];
        let is_loose_below = slots.start > 0 && bits::test(own, slots.start - 1);
        let is_loose_above = slots.end < W * WORD_BITS && bits::test(own, slots.end);
        let loose_ends = u64::from(is_loose_below) + u64::from(is_loose_above);
        let mut price = self.cell * (width + LOOSE_END * loose_ends);

        for (neighbor, _) in link.neighbors(spatial_channel) {
            let free_slots = bits::count(&free[usize::from(neighbor)], slots.clone());
            let quiet_slots = bits::count(&quiet[usize::from(neighbor)], slots.clone());
            price += self.neighbor * width;
            price += self.held_neighbor * (width - u64::from(free_slots));
            price += self.quiet_neighbor * u64::from(quiet_slots);
        }
        price
    }
}

/// Only the nearest neighbours count: those that leak over half as much as the strongest.
#[inline(always)]
fn push_quiet_slots<const W: usize>(
    link: &Link,
    strongest: Crosstalk,
    free: &[[u64; W]],
    quiet: &mut Vec<u64>,
) {
    for (spatial_channel, &own) in (0..).zip(free) {
        let mut slots = own;
        for (neighbor, leak) in link.neighbors(spatial_channel) {
            if leak * 2 > strongest {
                slots = bits::and(slots, free[usize::from(neighbor)]);
            }
        }
        quiet.extend(slots);
    }
}

#[inline(always)]
fn cells(words: &[u64]) -> f64 {
    words.iter().map(|word| f64::from(word.count_ones())).sum()
}
