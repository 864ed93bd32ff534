//! The price of an edge under `least_blocking`: an estimate of the room that it takes from later requests.
//!
//! It is a congestion price, as in online admission control: a cell costs steeply more as its link fills,
//! and as the link's free slots fall into more pieces. To that come surcharges for going up the band, for
//! fragmenting the spectrum, for spoiling the cores beside it and for giving a core its direction.
//!
//! The weights were learnt by simulation on NSFNET and COST239, with one core and with seven. Blocking
//! varies little around those for neighbours and direction.

use std::ops::Range;

use crate::{
    engine::bits::{self, WORD_BITS},
    network::{Crosstalk, Link, Network, SpatialChannel},
};

/// The price of one cell at the foot of an empty link. The other weights are multiples of a cell's price.
const CELL: f64 = 65_536.0;
/// For each hop, at the price on an empty link.
const HOP: u64 = (0.9 * CELL) as u64;
/// The surcharge on a full link has a part that rises with the cube of the load.
const CONGESTION: f64 = 6.6;
/// And a part for the last few cells, which rises with its 24th power.
const SCARCITY: f64 = 5.0;
/// With more spatial channels a link runs nearer to full before it blocks, and that part goes with the
/// square of their number. It was tuned up to this many.
const MOST_SCALED_CHANNELS: usize = 7;
/// The surcharge at the top of the band, which is best kept quiet.
const TOP_OF_BAND: f64 = 0.5;
/// For an end of the window with a free slot beside it: for each slot of the window but one.
const LOOSE_END: f64 = 0.3;
/// And besides for each of its slots, at the price on an empty link.
const LOOSE_END_FIXED: f64 = 0.8;

/// The share of a free cell that is lost beside a held one, for each share of a channel's tolerance that
/// one neighbour uses up. The next three weights are for a link on which all of it is lost.
const SPOILAGE: f64 = 2.0;
/// For each slot of a neighbouring core.
const NEIGHBOR: f64 = 0.15;
/// Besides, for each such slot that is held.
const HELD_NEIGHBOR: f64 = 0.05;
/// Besides, for each such slot that is quiet: free, and with no held neighbour until now.
const QUIET_NEIGHBOR: f64 = 0.025;
/// Under counter-propagation, for each slot of an empty core, which the other direction then loses.
const DIRECTION: f64 = 0.1;

/// What the cells of a link cost in one direction.
#[derive(Clone, Copy, Default)]
pub struct BlockingPrice {
    cell: u64,
    /// For each cell, and each slot from the band's start to the window's end.
    rise: u64,
    loose_end: u64,
    loose_end_fixed: u64,
    neighbor: u64,
    held_neighbor: u64,
    quiet_neighbor: u64,
    /// What any cell pays for its neighbours.
    least_for_neighbors: u64,
    /// For taking a core that has no direction yet.
    pub direction: u64,
}

/// The parts of an edge's price that are the same in every spatial channel.
pub struct WindowPrices {
    /// No edge that lights its whole window costs less.
    pub least: u64,
    /// For each slot from the band's start to the window's end.
    pub per_slot: u64,
    pub per_loose_end: u64,
}

impl BlockingPrice {
    /// `free` has each spatial channel's free slots, and `is_opposed` says which run the other way.
    /// Appends two sets for each to `beside`: its slots that are held, and those that are quiet.
    #[inline(always)]
    pub fn of<const W: usize>(
        network: &Network,
        link: &Link,
        free: &[[u64; W]],
        is_opposed: impl Fn(usize) -> bool,
        beside: &mut Vec<u64>,
    ) -> Self {
        let strongest = link.strongest_leak;
        let quiet_cells = push_held_and_quiet(link, strongest, free, is_opposed, beside);

        // Where neighbours leak much, a free cell beside a held one is of less use.
        let harm = strongest.units() as f64 / network.usual_threshold.units().max(1) as f64;
        let spoilt = (SPOILAGE * harm).min(1.0);
        let usable = cells(free.as_flattened()) * (1.0 - spoilt) + quiet_cells * spoilt;
        let capacity = free.len() as f64 * cells(&link.open);
        let load = (1.0 - (usable - free_runs(free)) / capacity.max(1.0)).min(1.0);

        let cube = load * load * load;
        let twelfth = (cube * cube) * (cube * cube);
        let scarcity = SCARCITY * free.len().min(MOST_SCALED_CHANNELS).pow(2) as f64;
        let cell = CELL * (1.0 + CONGESTION * cube + scarcity * twelfth * twelfth);
        let for_neighbor = |weight: f64| (cell * weight * spoilt) as u64;
        let fewest_neighbors = link.cores.iter().map(|core| core.neighbors.len()).min();
        Self {
            cell: cell as u64,
            rise: (cell * TOP_OF_BAND / network.slots as f64) as u64,
            loose_end: (cell * LOOSE_END) as u64,
            loose_end_fixed: (CELL * LOOSE_END_FIXED) as u64,
            neighbor: for_neighbor(NEIGHBOR),
            held_neighbor: for_neighbor(HELD_NEIGHBOR),
            quiet_neighbor: for_neighbor(QUIET_NEIGHBOR),
            least_for_neighbors: for_neighbor(NEIGHBOR) * fewest_neighbors.unwrap_or(0) as u64,
            direction: (cell * DIRECTION * network.slots as f64) as u64,
        }
    }

    /// The price on a link of which nothing is known, and so no more than on any.
    pub fn of_any_link() -> Self {
        Self {
            cell: CELL as u64,
            ..Self::default()
        }
    }

    #[inline(always)]
    pub fn at_width(&self, width: usize) -> WindowPrices {
        let width = width as u64;
        WindowPrices {
            least: HOP + (self.cell + self.least_for_neighbors) * width,
            per_slot: self.rise * width,
            per_loose_end: self.loose_end * (width - 1) + self.loose_end_fixed * width,
        }
    }

    /// The price of lighting `slots`. `beside` is what [`Self::of`] appended.
    #[inline(always)]
    pub fn of_window<const W: usize>(
        &self,
        link: &Link,
        spatial_channel: SpatialChannel,
        slots: &Range<usize>,
        free: &[[u64; W]],
        beside: &[[u64; W]],
    ) -> u64 {
        let width = slots.len() as u64;
        let own = &free[usize::from(spatial_channel)];
        let is_loose_below = slots.start > 0 && bits::test(own, slots.start - 1);
        let is_loose_above = slots.end < W * WORD_BITS && bits::test(own, slots.end);
        let loose_ends = u64::from(is_loose_below) + u64::from(is_loose_above);

        let prices = self.at_width(slots.len());
        let mut price = HOP
            + self.cell * width
            + prices.per_slot * slots.end as u64
            + prices.per_loose_end * loose_ends;
        for (neighbor, _) in link.neighbors(spatial_channel) {
            let held = &beside[2 * usize::from(neighbor)];
            let quiet = &beside[2 * usize::from(neighbor) + 1];
            price += self.neighbor * width;
            price += self.held_neighbor * u64::from(bits::count(held, slots.clone()));
            price += self.quiet_neighbor * u64::from(bits::count(quiet, slots.clone()));
        }
        price
    }
}

/// Gives the number of quiet cells. Only the nearest neighbours count: those that leak over half as much
/// as the strongest. A core that runs the other way leaks nothing, so none of it counts as held.
#[inline(always)]
fn push_held_and_quiet<const W: usize>(
    link: &Link,
    strongest: Crosstalk,
    free: &[[u64; W]],
    is_opposed: impl Fn(usize) -> bool,
    beside: &mut Vec<u64>,
) -> f64 {
    let before = beside.len();
    beside.resize(before + 2 * W * free.len(), 0);
    let (sets, _) = beside[before..].as_chunks_mut::<W>();
    for (index, &own) in free.iter().enumerate() {
        if !is_opposed(index) {
            sets[2 * index] = bits::without([u64::MAX; W], own);
        }
    }

    let mut quiet_cells = 0;
    for (spatial_channel, &own) in (0..).zip(free) {
        let mut quiet = own;
        for (neighbor, leak) in link.neighbors(spatial_channel) {
            if leak * 2 > strongest {
                quiet = bits::without(quiet, sets[2 * usize::from(neighbor)]);
            }
        }
        sets[2 * usize::from(spatial_channel) + 1] = quiet;
        quiet_cells += quiet.iter().map(|word| word.count_ones()).sum::<u32>();
    }
    quiet_cells.into()
}

/// In how many pieces the free slots are, over all spatial channels.
#[inline(always)]
fn free_runs<const W: usize>(free: &[[u64; W]]) -> f64 {
    let mut runs = 0;
    for &slots in free {
        let starts = bits::without(slots, bits::one_higher(slots));
        runs += starts.iter().map(|word| word.count_ones()).sum::<u32>();
    }
    runs.into()
}

#[inline(always)]
fn cells(words: &[u64]) -> f64 {
    words
        .iter()
        .map(|word| word.count_ones())
        .sum::<u32>()
        .into()
}
