//! What the search is given, and what it answers.

use std::{ops::Range, sync::Arc};

use super::{
    cost::{Cost, Key, Position},
    edges::Assignment,
};
use crate::{
    engine::{
        Band, Channel, FeasibleFormat, FormatRequest, Hop, Interval, Modulations, Ranking, Risks,
        Route, Size, Thresholds,
    },
    network::{Crosstalk, DirectedLink, Network},
};

/// How much of the rules a search applies. Less than all serves to tell why a request is blocked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Checks {
    /// The cells are free.
    Spectrum,
    /// Also, the channel is within its own threshold.
    OwnCrosstalk,
    /// Also, its neighbours stay within theirs.
    All,
}

/// Cells that a search must leave alone, although they are free.
#[derive(Clone, Debug)]
pub struct Ban {
    pub hop: Hop,
    pub slots: Range<usize>,
}

/// The channel that is wanted.
#[derive(Clone, Copy)]
pub struct ChannelRequest<'a> {
    pub size: Size,
    /// The request's own, which can only tighten the modulation's.
    pub threshold: Crosstalk,
    pub band: Band,
    pub modulations: Modulations,
    /// These two are pinned if they are given.
    pub first_slot: Option<usize>,
    pub core: Option<usize>,
    /// For a shared backup, the risks of its working path.
    pub shared_under: Option<&'a Risks>,
    /// A shared backup keeps off the cells that carry traffic now.
    pub avoid_active_backups: bool,
    /// A reverse channel will need the same slots.
    pub symmetric: bool,
    pub ranking: Ranking,
    pub checks: Checks,
    pub bans: &'a [Ban],
    /// For a restoration path, the other channels of its lightpath.
    pub reusable: &'a [Arc<Channel>],
}

impl ChannelRequest<'_> {
    #[inline]
    pub fn feasible_formats(
        &self,
        network: &Network,
        thresholds: Thresholds,
    ) -> impl Iterator<Item = FeasibleFormat> + use<> {
        FeasibleFormat::all(network, self.format(), thresholds).into_iter()
    }

    #[inline(always)]
    pub(super) fn format(&self) -> FormatRequest {
        FormatRequest {
            size: self.size,
            threshold: self.threshold,
            modulations: self.modulations,
            symmetric: self.symmetric,
        }
    }

    /// Whether the channel may take cells that are lit already.
    #[inline(always)]
    pub(super) fn may_share(&self) -> bool {
        self.shared_under.is_some() || !self.reusable.is_empty()
    }

    /// Whether it is under `LeastBlocking`, and pays for all its cells.
    #[inline(always)]
    pub(super) fn pays_blocking_price(&self) -> bool {
        self.ranking == Ranking::LeastBlocking && !self.may_share()
    }

    /// What so many cells cost at the least.
    #[inline(always)]
    pub(super) fn cells_floor(&self, interval: Interval, cells: usize) -> Cost {
        let newly_lit = if self.may_share() { 0 } else { cells as u64 };
        Cost {
            price: newly_lit * self.ranking.weights().cell,
            lit: newly_lit * interval.weight(interval),
            crosstalk: 0,
        }
    }
}

/// One direction of a route, over the interval that one start gives.
#[derive(Clone, Copy)]
pub struct RouteAtStart<'a> {
    /// The place of the route among those that are tried.
    pub route_index: usize,
    /// The place of the start among those that are tried on this route.
    pub start_index: usize,
    pub directed_links: &'a [DirectedLink],
    pub thresholds: Thresholds<'a>,
    pub interval: Interval,
}

impl<'a> RouteAtStart<'a> {
    pub fn forward(route: &'a Route, interval: Interval) -> Self {
        Self {
            route_index: 0,
            start_index: 0,
            directed_links: &route.directed_links,
            thresholds: route.thresholds(),
            interval,
        }
    }

    pub fn reverse(route: &'a Route, interval: Interval) -> Self {
        Self {
            directed_links: &route.reverse_links,
            thresholds: route.thresholds().reversed(),
            ..Self::forward(route, interval)
        }
    }

    /// The position of a format's lowest window here.
    #[inline(always)]
    pub(super) fn origin(&self, format: &FeasibleFormat) -> Position {
        Position::new(self.route_index, format.rank, self.start_index, 0)
    }
}

/// An admissible place for a channel.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub key: Key,
    pub format: FeasibleFormat,
    pub interval: Interval,
    pub assignment: Assignment,
}

impl Candidate {
    pub fn position(&self) -> Position {
        self.key.position
    }

    pub fn slots(&self) -> Range<usize> {
        let first_slot = self.position().slot();
        first_slot..first_slot + self.format.width
    }
}
