//! Why a request is blocked: for each route, the search is repeated with the rules added one by one.

use std::sync::Arc;

use super::{
    Channel, Engine, Interval, Job, Ranking, Route, StartRange,
    ledger::Conflict,
    place::{PathToPlace, Placer, RoutesAtStarts, unavoidable},
    search::{ChannelRequest, Checks, RouteAtStart},
};
use crate::network::DirectedLink;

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
        directed_link: DirectedLink,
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
    pub fn explain(&mut self, job: Job, start_range: StartRange) -> Blocked {
        let limited = self.limited();
        let mut placer = self.begin(job);
        let working = placer.working_routes();
        let routes = working
            .list
            .iter()
            .map(|route| {
                (
                    route.clone(),
                    placer.obstacle(PathToPlace::Working, route, start_range),
                )
            })
            .collect();
        self.mark_limited(limited);
        Blocked { routes, limited }
    }

    /// To be called right after `place_backup` has failed.
    pub fn explain_backup(
        &mut self,
        job: Job,
        working: &Arc<Route>,
        interval: Interval,
    ) -> Blocked {
        let limited = self.limited();
        let obstacle = self.begin(job).backup_obstacle(working, interval);
        self.mark_limited(limited);
        Blocked {
            routes: vec![(working.clone(), obstacle)],
            limited,
        }
    }
}

impl Placer<'_> {
    fn obstacle(
        &mut self,
        path: PathToPlace,
        route: &Arc<Route>,
        start_range: StartRange,
    ) -> Obstacle {
        if matches!(path, PathToPlace::Working) && self.wants_backup {
            self.wants_backup = false;
            let alone = self.first_or_best(path, std::slice::from_ref(route), start_range, false);
            self.wants_backup = true;
            if let Some(alone) = alone {
                let obstacle = self.backup_obstacle(route, alone.interval);
                self.job.ledger.remove_all(alone.channels());
                return obstacle;
            }
        }
        self.path_obstacle(path, route, start_range)
            .err()
            .unwrap_or(Obstacle::NotTogether)
    }

    fn path_obstacle(
        &mut self,
        path: PathToPlace,
        route: &Route,
        start_range: StartRange,
    ) -> Result<(), Obstacle> {
        if let Some(route_at_start) = unavoidable(route, start_range) {
            let (channel, _) = self.attempt(path, self.forward_request(path), &[route_at_start])?;
            self.job.ledger.remove(&channel);
        }
        let mut routes_at_starts = RoutesAtStarts::new();
        self.push_starts(&mut routes_at_starts, 0, route, start_range);
        let (forward, interval) =
            self.attempt(path, self.forward_request(path), &routes_at_starts)?;
        let back = RouteAtStart {
            route: 0,
            start: 0,
            directed_links: &route.reverse_links,
            length: route.length,
            interval,
        };
        let reverse = self
            .reverse_request(path, Some(&forward))
            .map(|request| self.attempt(path, request, &[back]))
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

    fn backup_obstacle(&mut self, working: &Route, interval: Interval) -> Obstacle {
        let (risks, routes) = self.backup_routes(working);
        let tried = routes.list.iter().rev().map(|route| {
            (
                route,
                self.obstacle(
                    PathToPlace::Backup(&risks),
                    route,
                    StartRange::fixed(interval),
                ),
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
        path: PathToPlace,
        request: ChannelRequest,
        routes_at_starts: &[RouteAtStart],
    ) -> Result<(Arc<Channel>, Interval), Obstacle> {
        let (directed_links, length) = (
            routes_at_starts[0].directed_links,
            routes_at_starts[0].length,
        );
        let width = request
            .feasible_formats(self.network(), length)
            .next()
            .ok_or(Obstacle::OutOfReach)?
            .width;
        let request = ChannelRequest {
            ranking: if request.ranking == Ranking::Unaware {
                request.ranking
            } else {
                Ranking::FirstFit
            },
            ..request
        };
        let mut conflict = None;
        for checks in [Checks::Spectrum, Checks::OwnCrosstalk, Checks::All] {
            let Some(found) = self.search.best(
                self.job.ledger,
                &ChannelRequest { checks, ..request },
                routes_at_starts,
                &[],
            ) else {
                break;
            };
            let channel = self.channel(path, &found, directed_links);
            match self.job.ledger.admit([&channel]) {
                Ok(()) => return Ok((channel, found.interval)),
                Err(found) => conflict = Some(found),
            }
        }
        if let Some(conflict) = conflict {
            return Err(Obstacle::Conflict(conflict));
        }
        let mut is_full = |directed_links: &[DirectedLink]| {
            let part: RoutesAtStarts = routes_at_starts
                .iter()
                .map(|route_at_start| RouteAtStart {
                    directed_links,
                    ..*route_at_start
                })
                .collect();
            self.search
                .best(
                    self.job.ledger,
                    &ChannelRequest {
                        checks: Checks::Spectrum,
                        ..request
                    },
                    &part,
                    &[],
                )
                .is_none()
        };
        let alone = (0..directed_links.len()).find(|&hop| is_full(&directed_links[hop..=hop]));
        let hop = alone
            .or_else(|| (1..directed_links.len()).find(|&hop| is_full(&directed_links[..=hop])))
            .unwrap_or(0);
        Err(Obstacle::Full {
            directed_link: directed_links[hop],
            width,
            by_itself: alone.is_some(),
            both_ways: request.symmetric,
        })
    }
}
