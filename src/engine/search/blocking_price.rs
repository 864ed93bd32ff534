//! The price of an edge under `least_blocking`: an estimate of the room that it takes from later requests.
//!
//! The weights come from a coordinate search on the blocking benchmark's networks, with other random traffic.

use std::ops::Range;

use crate::{
    engine::bits,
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
/// In cells, if one neighbour on this link would use up a channel's whole tolerance: each slot of a neighbouring
/// core, and besides, each such slot that is held, or that had no held neighbour until now.
const NEIGHBOR: f64 = 0.2;
const HELD_NEIGHBOR: f64 = 0.2;
const QUIET_NEIGHBOR: f64 = 0.1;
/// How much of a free cell is lost beside such a neighbour.
const SPOILAGE: f64 = 0.6;

/// What the cells of a link cost in one direction.
#[derive(Clone, Copy, Default)]
pub struct BlockingPrice {
    pub cell: u64,
    neighbor: u64,
    held_neighbor: u64,
    quiet_neighbor: u64,
}

impl BlockingPrice {
    /// `free` has each lane's free slots. Appends those of them that have no held neighbour to `quiet`.
    #[inline(always)]
    pub fn of<const W: usize>(
        link: &Link,
        free: &[[u64; W]],
        tolerated: Crosstalk,
        quiet: &mut Vec<u64>,
    ) -> Self {
        let ones = |words: &[u64]| {
            words
                .iter()
                .map(|word| f64::from(word.count_ones()))
                .sum::<f64>()
        };
        let (strongest, from) = (link.strongest_leak(), quiet.len());
        for (spatial_channel, &own) in (0..).zip(free) {
            let near = link
                .neighbors(spatial_channel)
                .filter(|near| near.1 * 2 > strongest);
            quiet.extend(near.fold(own, |calm, (other, _)| {
                bits::and(calm, free[usize::from(other)])
            }));
        }
        // Where neighbours leak much, a free cell beside a held one is of less use.
        let spoilt =
            (SPOILAGE * strongest.units() as f64 / tolerated.units().max(1) as f64).min(1.0);
        let usable = ones(free.as_flattened()) * (1.0 - spoilt) + ones(&quiet[from..]) * spoilt;
        let load = 1.0 - usable / (free.len() as f64 * ones(&link.open)).max(1.0);
        let cell = CELL * (1.0 + CONGESTION * load * load * load * load * load);
        let beside = |weight: f64| (cell * weight * spoilt / SPOILAGE) as u64;
        Self {
            cell: cell as u64,
            neighbor: beside(NEIGHBOR),
            held_neighbor: beside(HELD_NEIGHBOR),
            quiet_neighbor: beside(QUIET_NEIGHBOR),
        }
    }

    /// The price of `slots` in a lane, were all of them newly lit.
    #[inline(always)]
    pub fn price<const W: usize>(
        &self,
        link: &Link,
        spatial_channel: SpatialChannel,
        slots: &Range<usize>,
        free: &[[u64; W]],
        quiet: &[[u64; W]],
    ) -> u64 {
        let (own, width) = (&free[usize::from(spatial_channel)], slots.len() as u64);
        let loose_ends = u64::from(slots.start > 0 && bits::test(own, slots.start - 1))
            + u64::from(slots.end < W * 64 && bits::test(own, slots.end));
        let mut price = self.cell * (width + LOOSE_END * loose_ends);
        for (other, _) in link.neighbors(spatial_channel) {
            let count =
                |all: &[[u64; W]]| u64::from(bits::count(&all[usize::from(other)], slots.clone()));
            price += self.neighbor * width
                + self.held_neighbor * (width - count(free))
                + self.quiet_neighbor * count(quiet);
        }
        price
    }
}
