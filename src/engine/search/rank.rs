//! Costs, and the order in which each strategy puts candidates.

use std::ops::{Add, AddAssign};

use super::{Ranking, Weights};

/// Compared field by field. Sums over time are weighted by seconds, which all candidates of a request have
/// equally many of, so they order as the means do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    /// New fibres, then new cores; or, under `Weights`, their weighted sum with the cells.
    pub price: u64,
    pub lit: u64,
    pub crosstalk: u128,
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

impl AddAssign for Cost {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

const FIBER_SHIFT: u32 = 32;

/// Route, format, start and first slot in one number, in the order that breaks ties.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(u64);

impl Position {
    #[inline(always)]
    pub fn new(route: usize, modulation: usize, start: usize, slot: usize) -> Self {
        Self((route as u64) << 56 | (modulation as u64) << 48 | (start as u64) << 16 | slot as u64)
    }

    pub fn route(self) -> usize {
        (self.0 >> 56) as usize
    }

    #[inline(always)]
    pub fn slot(self) -> usize {
        usize::from(self.0 as u16)
    }

    #[inline(always)]
    pub fn with_slot(self, slot: usize) -> Self {
        Self(self.0 & !0xffff | slot as u64)
    }
}

/// The least key wins. A key never falls when the cost or the slot rises, which is what lets bounds prune.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    lead: (u64, u64),
    pub cost: Cost,
    pub position: Position,
}

impl Ranking {
    #[inline(always)]
    pub fn weights(self) -> Weights {
        match self {
            Self::Weighted(weights) => weights,
            Self::LeastBlocking => Weights {
                fiber: 0,
                core: 0,
                cell: 0,
                slot: super::blocking_price::SLOT,
            },
            _ => Weights {
                fiber: 1 << FIBER_SHIFT,
                core: 1,
                cell: 0,
                slot: 0,
            },
        }
    }

    /// Whether the slot outranks the cost, so that the first admissible window is usually the answer.
    #[inline(always)]
    pub fn is_positional(self) -> bool {
        matches!(self, Self::FirstFit | Self::LowestSlot | Self::Unaware)
    }

    #[inline(always)]
    pub fn key(self, position: Position, width: usize, cost: Cost) -> Key {
        let end = (position.slot() + width) as u64;
        let lead = match self {
            Self::LeastCost => (0, 0),
            Self::FirstFit => (cost.price >> FIBER_SHIFT, position.0),
            Self::LowestSlot => (0, end),
            Self::Unaware => (0, position.0),
            Self::LeastBlocking | Self::Weighted(_) => (0, cost.price + self.weights().slot * end),
        };
        Key {
            lead,
            cost,
            position,
        }
    }
}
