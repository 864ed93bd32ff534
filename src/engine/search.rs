//! The auxiliary-graph search for one channel.
//!
//! For each (route, start, format), bit masks give the windows in which every hop has a usable core. The
//! sum of each hop's cheapest edge bounds a window. Only a window that could beat the best so far has its
//! crosstalk budgets drawn up, and only if the cheapest edges break one is it searched in depth.

mod blocking_price;
mod budget;
mod descent;
mod graph;
mod rank;
mod scan;
mod window_bounds;

use smallvec::SmallVec;

pub use rank::{Cost, Key, Position};

use super::{FeasibleFormat, Ranking, Weights};

use super::{Interval, Ledger, Risks, Size, bits};
use crate::network::{Crosstalk, DirectedLink, Length, Network, SpatialChannel};

/// How much of the rules a search applies. Less than all serves to tell why a request is blocked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Checks {
    Spectrum,
    OwnCrosstalk,
    All,
}

/// The channel that is wanted.
#[derive(Clone, Copy)]
pub struct ChannelRequest<'a> {
    pub size: Size,
    pub threshold: Crosstalk,
    pub modulation: Option<usize>,
    pub first_slot: Option<usize>,
    pub core: Option<usize>,
    /// For a shared backup, the risks of its working path.
    pub shares: Option<&'a Risks>,
    /// A shared backup keeps off the cells that carry traffic now.
    pub avoid_active_backups: bool,
    /// A reverse channel will need the same slots.
    pub symmetric: bool,
    pub ranking: Ranking,
    pub checks: Checks,
}

/// A route at one start.
#[derive(Clone, Copy)]
pub struct RouteAtStart<'a> {
    pub route: usize,
    /// The place of the start among those tried on this route.
    pub start: usize,
    pub directed_links: &'a [DirectedLink],
    pub length: Length,
    pub interval: Interval,
}

impl ChannelRequest<'_> {
    pub fn feasible_formats(
        &self,
        network: &Network,
        length: Length,
    ) -> impl Iterator<Item = FeasibleFormat> {
        FeasibleFormat::all(network, self.size, self.threshold, self.modulation, length)
    }
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub key: Key,
    pub format: FeasibleFormat,
    pub interval: Interval,
    pub spatial_channels: SmallVec<[SpatialChannel; 12]>,
}

/// What one request may still spend, in steps of the depth-first search and in epochs looked at.
#[derive(Default)]
pub struct Work {
    left: u64,
    pub limited: bool,
}

impl Work {
    pub fn new(steps: u64) -> Self {
        Self {
            left: steps,
            limited: false,
        }
    }

    /// Whether the steps could be afforded.
    #[inline]
    pub fn spend(&mut self, steps: u64) -> bool {
        self.limited |= self.left < steps;
        self.left = self.left.saturating_sub(steps);
        self.left > 0 || !self.limited
    }
}

/// Buffers that one search after another reuses.
#[derive(Default)]
pub struct Search {
    pub work: Work,
    graph: graph::Buffers,
    scan: scan::Buffers,
}

impl Search {
    /// The admissible candidate that ranks first, leaving out the windows in `barred`.
    pub fn best(
        &mut self,
        ledger: &Ledger,
        request: &ChannelRequest,
        routes_at_starts: &[RouteAtStart],
        barred: &[Position],
    ) -> Option<Candidate> {
        match bits::words_for(ledger.network().slots) {
            2 => scan::best::<2>(self, ledger, request, routes_at_starts, barred),
            5 => scan::best::<5>(self, ledger, request, routes_at_starts, barred),
            12 => scan::best::<12>(self, ledger, request, routes_at_starts, barred),
            _ => scan::best::<64>(self, ledger, request, routes_at_starts, barred),
        }
    }
}
