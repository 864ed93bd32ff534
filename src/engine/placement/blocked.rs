//! Why a request is blocked. The state's `wording` puts it in words.

use std::sync::Arc;

use crate::{
    engine::{Conflict, Route},
    network::DirectedLink,
};

/// In the order of how far a request got. The furthest among its routes is the request's reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    NoRoute,
    OutOfReach,
    NoSpectrum,
    Crosstalk,
    HarmsExisting,
    NoBackup,
    SearchLimit,
}

impl Reason {
    pub const ALL: [Self; 7] = [
        Self::NoRoute,
        Self::OutOfReach,
        Self::NoSpectrum,
        Self::Crosstalk,
        Self::HarmsExisting,
        Self::NoBackup,
        Self::SearchLimit,
    ];
}

/// What stands in the way on one route.
pub enum Obstacle {
    /// No allowed modulation reaches its end.
    OutOfReach,
    /// There is no free window on this link.
    Full {
        directed_link: DirectedLink,
        width: usize,
        /// If not, the link has windows, but none that is also free on the links before it.
        by_itself: bool,
        /// The window must be free in both directions.
        both_ways: bool,
    },
    /// There is a free window, but the strict check fails in it.
    Conflict(Conflict),
    NoDisjointRoute,
    /// What stands in the way on the backup route that got furthest.
    Backup(Arc<Route>, Box<Obstacle>),
    /// Each channel fits by itself.
    NotTogether,
}

impl Obstacle {
    pub fn reason(&self) -> Reason {
        match self {
            Self::OutOfReach => Reason::OutOfReach,
            Self::Full { .. } | Self::NotTogether => Reason::NoSpectrum,
            Self::Conflict(Conflict::Taken(..)) => Reason::NoSpectrum,
            Self::Conflict(Conflict::Noisy { .. }) => Reason::Crosstalk,
            Self::Conflict(Conflict::Harms { .. }) => Reason::HarmsExisting,
            Self::NoDisjointRoute | Self::Backup(..) => Reason::NoBackup,
        }
    }
}

pub struct Blocked {
    /// Each working route that was tried.
    pub routes: Vec<(Arc<Route>, Obstacle)>,
    /// A work limit cut the search short, so there may be room after all.
    pub limited: bool,
}

impl Blocked {
    /// A placement that was given, and failed the strict check.
    pub fn by(route: &Arc<Route>, conflict: Conflict) -> Self {
        Self {
            routes: vec![(route.clone(), Obstacle::Conflict(conflict))],
            limited: false,
        }
    }

    pub fn reason(&self) -> Reason {
        if self.limited {
            return Reason::SearchLimit;
        }
        let reasons = self.routes.iter().map(|(_, obstacle)| obstacle.reason());
        reasons.max().unwrap_or(Reason::NoRoute)
    }
}
