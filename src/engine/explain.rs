//! Why a request is blocked: for each route, the search is repeated with the rules added one by one.

use std::sync::Arc;

use super::{
    Channel, Engine, Job, Ranking, Route, Span, Window,
    ledger::Conflict,
    place::{Leg, Placer, Sites, unavoidable},
    search::{Ask, Checks, Site},
};
use crate::network::Way;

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

pub enum Obstacle {
    OutOfReach,
    /// The link has no window of this width at all, or none that is also free on the links before it.
    Full {
        way: Way,
        width: usize,
        by_itself: bool,
        both_ways: bool,
    },
    Conflict(Conflict),
    NoDisjointRoute,
    /// What stands in the way on the backup route that got furthest.
    Backup(Arc<Route>, Box<Obstacle>),
    /// Each channel fits by itself.
    NotTogether,
}

pub struct Blocked {
    pub routes: Vec<(Arc<Route>, Obstacle)>,
    pub limited: bool,
}

impl Obstacle {
    pub fn reason(&self) -> Reason {
        match self {
            Self::OutOfReach => Reason::OutOfReach,
            Self::Full { .. } | Self::Conflict(Conflict::Taken(..)) | Self::NotTogether => {
                Reason::NoSpectrum
            }
            Self::Conflict(Conflict::Noisy { .. }) => Reason::Crosstalk,
            Self::Conflict(Conflict::Harms { .. }) => Reason::HarmsExisting,
            Self::NoDisjointRoute | Self::Backup(..) => Reason::NoBackup,
        }
    }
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
        let furthest = self
            .routes
            .iter()
            .map(|(_, obstacle)| obstacle.reason())
            .max()
            .unwrap_or(Reason::NoRoute);
        if self.limited {
            Reason::SearchLimit
        } else {
            furthest
        }
    }
}

impl Engine {
    /// To be called right after `place` has failed.
    pub fn explain(&mut self, job: Job, window: Window) -> Blocked {
        let limited = self.limited();
        let mut placer = self.begin(job);
        let working = placer.working_routes();
        let routes = working
            .list
            .iter()
            .map(|route| (route.clone(), placer.obstacle(Leg::Working, route, window)))
            .collect();
        self.mark_limited(limited);
        Blocked { routes, limited }
    }

    /// To be called right after `place_backup` has failed.
    pub fn explain_backup(&mut self, job: Job, working: &Arc<Route>, span: Span) -> Blocked {
        let limited = self.limited();
        let obstacle = self.begin(job).backup_obstacle(working, span);
        self.mark_limited(limited);
        Blocked {
            routes: vec![(working.clone(), obstacle)],
            limited,
        }
    }
}

impl Placer<'_> {
    fn obstacle(&mut self, leg: Leg, route: &Arc<Route>, window: Window) -> Obstacle {
        if matches!(leg, Leg::Working) && self.wants_backup {
            self.wants_backup = false;
            let alone = self.first_or_best(leg, std::slice::from_ref(route), window, false);
            self.wants_backup = true;
            if let Some(alone) = alone {
                let obstacle = self.backup_obstacle(route, alone.span);
                self.job.ledger.remove_all(alone.channels());
                return obstacle;
            }
        }
        self.path_obstacle(leg, route, window)
            .err()
            .unwrap_or(Obstacle::NotTogether)
    }

    fn path_obstacle(&mut self, leg: Leg, route: &Route, window: Window) -> Result<(), Obstacle> {
        if let Some(site) = unavoidable(route, window) {
            let (channel, _) = self.attempt(leg, self.forward_ask(leg), &[site])?;
            self.job.ledger.remove(&channel);
        }
        let mut sites = Sites::new();
        self.push_sites(&mut sites, 0, route, window);
        let (forward, span) = self.attempt(leg, self.forward_ask(leg), &sites)?;
        let back = Site {
            route: 0,
            start: 0,
            ways: &route.back,
            length: route.length,
            span,
        };
        let reverse = self
            .reverse_ask(leg, Some(&forward))
            .map(|ask| self.attempt(leg, ask, &[back]))
            .transpose();
        self.job.ledger.remove_all(
            reverse
                .iter()
                .flatten()
                .map(|found| &found.0)
                .chain([&forward]),
        );
        reverse.map(drop)
    }

    fn backup_obstacle(&mut self, working: &Route, span: Span) -> Obstacle {
        let (risks, routes) = self.backup_routes(working);
        let tried = routes.list.iter().rev().map(|route| {
            (
                route,
                self.obstacle(Leg::Backup(&risks), route, Window::fixed(span)),
            )
        });
        let furthest = tried.max_by_key(|(_, obstacle)| obstacle.reason());
        furthest.map_or(Obstacle::NoDisjointRoute, |(route, obstacle)| {
            Obstacle::Backup(route.clone(), Box::new(obstacle))
        })
    }

    /// Reserves one channel, or finds the first rule that leaves it no room.
    fn attempt(
        &mut self,
        leg: Leg,
        ask: Ask,
        sites: &[Site],
    ) -> Result<(Arc<Channel>, Span), Obstacle> {
        let (ways, length) = (sites[0].ways, sites[0].length);
        let width = ask
            .shapes(self.network(), length)
            .next()
            .ok_or(Obstacle::OutOfReach)?
            .width;
        let ask = Ask {
            ranking: if ask.ranking == Ranking::Unaware {
                ask.ranking
            } else {
                Ranking::FirstFit
            },
            ..ask
        };
        let mut conflict = None;
        for checks in [Checks::Spectrum, Checks::OwnCrosstalk, Checks::All] {
            let Some(found) = self
                .search
                .best(self.job.ledger, &Ask { checks, ..ask }, sites, &[])
            else {
                break;
            };
            let channel = self.channel(leg, &found, ways);
            match self.job.ledger.admit([&channel]) {
                Ok(()) => return Ok((channel, found.span)),
                Err(found) => conflict = Some(found),
            }
        }
        if let Some(conflict) = conflict {
            return Err(Obstacle::Conflict(conflict));
        }
        let mut is_full = |ways: &[Way]| {
            let part: Sites = sites.iter().map(|site| Site { ways, ..*site }).collect();
            self.search
                .best(
                    self.job.ledger,
                    &Ask {
                        checks: Checks::Spectrum,
                        ..ask
                    },
                    &part,
                    &[],
                )
                .is_none()
        };
        let alone = (0..ways.len()).find(|&hop| is_full(&ways[hop..=hop]));
        let hop = alone
            .or_else(|| (1..ways.len()).find(|&hop| is_full(&ways[..=hop])))
            .unwrap_or(0);
        Err(Obstacle::Full {
            way: ways[hop],
            width,
            by_itself: alone.is_some(),
            both_ways: ask.symmetric,
        })
    }
}
