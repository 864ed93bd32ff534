//! Costs, and the order in which each strategy puts candidates.

use std::ops::{Add, AddAssign, Sub};

use crate::engine::{Ranking, Weights};

/// The cost of an edge, or of an assignment as the sum of its edges. Compared field by field.
///
/// Sums over time are weighted by `Interval::weight`: seconds, or just 1 for a lightpath without an end.
/// All candidates of a request weigh the same, so the sums order as the means do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    /// The resources that are taken, at the ranking's [`Weights`].
    pub price: u64,
    /// Newly lit cells, summed over time.
    pub lit: u64,
    /// Crosstalk suffered, summed over slots and time.
    pub crosstalk: u128,
}

impl Cost {
    #[inline(always)]
    pub fn of_price(price: u64) -> Self {
        Self {
            price,
            ..Self::default()
        }
    }
}

impl Add for Cost {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            price: self.price + other.price,
            lit: self.lit + other.lit,
            crosstalk: self.crosstalk + other.crosstalk,
        }
    }
}

/// Takes an edge out of a sum that has it.
impl Sub for Cost {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            price: self.price - other.price,
            lit: self.lit - other.lit,
            crosstalk: self.crosstalk - other.crosstalk,
        }
    }
}

impl AddAssign for Cost {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// A window's route, modulation, start and first slot in one number, in the order that breaks ties.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(u64);

impl Position {
    const ROUTE_SHIFT: u32 = 56;
    const FORMAT_SHIFT: u32 = 48;
    const START_SHIFT: u32 = 16;
    const SLOT_MASK: u64 = (1 << Self::START_SHIFT) - 1;

    #[inline(always)]
    pub fn new(route_index: usize, format_rank: usize, start_index: usize, slot: usize) -> Self {
        let route = (route_index as u64) << Self::ROUTE_SHIFT;
        let modulation = (format_rank as u64) << Self::FORMAT_SHIFT;
        let start = (start_index as u64) << Self::START_SHIFT;
        Self(route | modulation | start | slot as u64)
    }

    /// The same format and slot, on another route and at another start.
    fn moved(self, route_index: usize, start_index: usize) -> Self {
        let format_rank = (self.0 >> Self::FORMAT_SHIFT) as u8;
        Self::new(route_index, format_rank.into(), start_index, self.slot())
    }

    pub fn route_index(self) -> usize {
        (self.0 >> Self::ROUTE_SHIFT) as usize
    }

    #[inline(always)]
    pub fn slot(self) -> usize {
        (self.0 & Self::SLOT_MASK) as usize
    }

    #[inline(always)]
    pub fn with_slot(self, slot: usize) -> Self {
        Self((self.0 & !Self::SLOT_MASK) | slot as u64)
    }
}

/// Compared field by field, and the least wins. A key never falls when the cost or the slot rises, which
/// is what lets bounds prune.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    /// What a first fit avoids opening: new fibres, and under `LitFirst` new cores. Otherwise 0.
    opened: u64,
    /// What else the [`Ranking`] puts ahead of the cost: a position, a last slot or a price.
    pub(super) lead: u64,
    pub cost: Cost,
    pub position: Position,
}

/// In the standard price, new fibres stand above this bit and new cores below it, so that one fibre
/// outweighs any number of cores.
const FIBER_SHIFT: u32 = 32;

const STANDARD_WEIGHTS: Weights = Weights {
    fiber: 1 << FIBER_SHIFT,
    core: 1,
    cell: 0,
    slot: 0,
};

/// Nothing has a fixed weight here: each link prices its own cells.
const BLOCKING_WEIGHTS: Weights = Weights {
    fiber: 0,
    core: 0,
    cell: 0,
    slot: 0,
};

impl Ranking {
    #[inline(always)]
    pub(super) fn weights(self) -> Weights {
        match self {
            Self::LeastCost
            | Self::FirstFit
            | Self::LitFirst
            | Self::LowestSlot
            | Self::Unaware => STANDARD_WEIGHTS,
            Self::LeastBlocking => BLOCKING_WEIGHTS,
            Self::Weighted(weights) => weights,
        }
    }

    /// Whether the slot outranks the cost, so that the first admissible window is usually the answer.
    #[inline(always)]
    pub(super) fn is_positional(self) -> bool {
        matches!(self, Self::FirstFit | Self::LowestSlot | Self::Unaware)
    }

    #[inline(always)]
    pub(super) fn key(self, position: Position, width: usize, cost: Cost) -> Key {
        let end_slot = (position.slot() + width) as u64;
        let opened = match self {
            Self::FirstFit => cost.price >> FIBER_SHIFT,
            Self::LitFirst => cost.price,
            _ => 0,
        };
        let lead = match self {
            Self::LeastCost => 0,
            Self::FirstFit | Self::LitFirst | Self::Unaware => position.0,
            Self::LowestSlot => end_slot,
            Self::LeastBlocking | Self::Weighted(_) => cost.price + self.weights().slot * end_slot,
        };
        Key {
            opened,
            lead,
            cost,
            position,
        }
    }

    /// That of a regenerated path. Its segments' costs add up, and the first gives its format and slot.
    pub fn key_of_segments(self, keys: &[Key], route_index: usize, start_index: usize) -> Key {
        let position = keys[0].position.moved(route_index, start_index);
        let leads = keys.iter().map(|key| key.lead);
        let lead = match self {
            Self::FirstFit | Self::LitFirst | Self::Unaware => position.0,
            Self::LowestSlot => leads.max().unwrap_or(0),
            Self::LeastCost | Self::LeastBlocking | Self::Weighted(_) => leads.sum(),
        };
        Key {
            opened: keys.iter().map(|key| key.opened).sum(),
            lead,
            cost: keys.iter().fold(Cost::default(), |sum, key| sum + key.cost),
            position,
        }
    }
}
