//! What a lightpath reserves.

use std::{ops::Range, sync::Arc};

use smallvec::SmallVec;

use super::{Interval, Risks, Route};
use crate::network::{Crosstalk, DirectedLink, Network, SpatialChannel};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Hop {
    pub directed_link: DirectedLink,
    pub spatial_channel: SpatialChannel,
}

impl Hop {
    pub fn fiber_and_core(self, network: &Network) -> (usize, usize) {
        let link = network.link(self.directed_link);
        (
            link.fiber_of(self.directed_link, self.spatial_channel),
            link.core_of(self.spatial_channel),
        )
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    /// The ordinal of its lightpath.
    pub owner: u64,
    pub hops: SmallVec<[Hop; 6]>,
    pub modulation: usize,
    pub slots: Range<usize>,
    pub interval: Interval,
    pub threshold: Crosstalk,
    /// For a shared backup, the risks of its working path.
    pub shares: Option<Arc<Risks>>,
}

impl Channel {
    pub fn may_share(&self, other: &Self) -> bool {
        matches!((&self.shares, &other.shares), (Some(one), Some(other)) if one.common(other).is_none())
    }

    pub fn cells(&self) -> usize {
        self.slots.len() * self.hops.len()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub route: Arc<Route>,
    pub forward: Arc<Channel>,
    pub reverse: Option<Arc<Channel>>,
}

impl Path {
    pub fn channels(&self) -> impl Iterator<Item = &Arc<Channel>> {
        [&self.forward].into_iter().chain(&self.reverse)
    }

    /// The same path with each channel edited.
    pub fn map(&self, edit: impl Fn(&mut Channel)) -> Self {
        let edited = |channel: &Arc<Channel>| {
            let mut channel = Channel::clone(channel);
            edit(&mut channel);
            Arc::new(channel)
        };
        Self {
            route: self.route.clone(),
            forward: edited(&self.forward),
            reverse: self.reverse.as_ref().map(edited),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    /// The true interval. The channels of a lightpath that has begun start at `ALWAYS` instead.
    pub interval: Interval,
    pub working: Path,
    pub backup: Option<Path>,
    pub restoration: Option<Path>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathRole {
    Working,
    Backup,
    Restoration,
}

impl Placement {
    pub fn paths(&self) -> impl Iterator<Item = (PathRole, &Path)> {
        let backup = self.backup.iter().map(|path| (PathRole::Backup, path));
        let restoration = self
            .restoration
            .iter()
            .map(|path| (PathRole::Restoration, path));
        [(PathRole::Working, &self.working)]
            .into_iter()
            .chain(backup)
            .chain(restoration)
    }

    pub fn channels(&self) -> impl Iterator<Item = &Arc<Channel>> {
        self.paths().flat_map(|(_, path)| path.channels())
    }

    pub fn map(&self, edit: impl Fn(&mut Channel)) -> Self {
        let path = |path: &Path| path.map(&edit);
        let (backup, restoration) = (
            self.backup.as_ref().map(path),
            self.restoration.as_ref().map(path),
        );
        Self {
            interval: self.interval,
            working: path(&self.working),
            backup,
            restoration,
        }
    }
}
