//! Why a request is blocked: for each route, the search is repeated with the rules added one by one.

use std::sync::Arc;

use super::{
    Channel, Engine, Job, Ranking, Route, Span, Window,
    ledger::{Blocker, Conflict},
    place::{Leg, Placer, Sites, unavoidable},
    search::{Ask, Checks, Site},
    time::{ALWAYS, show},
};
use crate::{
    error::{Error, quoted},
    network::{Network, Way, kilometres, power::to_db},
    proto::v1,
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

    pub fn name(self) -> &'static str {
        match self {
            Self::NoRoute => "no_route",
            Self::OutOfReach => "out_of_reach",
            Self::NoSpectrum => "no_spectrum",
            Self::Crosstalk => "crosstalk",
            Self::HarmsExisting => "harms_existing",
            Self::NoBackup => "no_backup",
            Self::SearchLimit => "search_limit",
        }
    }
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
    fn reason(&self) -> Reason {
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

    /// The message, and the link and the lightpath that it names.
    fn describe(
        &self,
        network: &Network,
        route: &Route,
        name: &dyn Fn(u64) -> String,
    ) -> (String, Option<Way>, Option<String>) {
        let link = |way: Way| quoted(network.link_name(way));
        match *self {
            Self::OutOfReach => (
                format!("no allowed format reaches {} km", kilometres(route.length)),
                None,
                None,
            ),
            Self::Full {
                way,
                width,
                by_itself,
                both_ways,
            } => {
                let (from, to) = (network.link(way).a, network.link(way).b);
                let towards = quoted(network.nodes.name(if way.a_to_b() { to } else { from }));
                let towards = if both_ways {
                    "in both directions".into()
                } else {
                    format!("towards {towards}")
                };
                let also = if by_itself {
                    ""
                } else {
                    " that is also free on the other links"
                };
                (
                    format!(
                        "link {} has no window of {width} slots {towards}{also}",
                        link(way)
                    ),
                    Some(way),
                    None,
                )
            }
            Self::Conflict(Conflict::Taken(hop, blocker)) => {
                let (fiber, core) = hop.fiber_and_core(network);
                let from = |time| {
                    if time == ALWAYS {
                        String::new()
                    } else {
                        format!(" from {}", show(time))
                    }
                };
                let cause = match blocker {
                    Blocker::Closed(slot) => format!("slot {slot} is closed"),
                    Blocker::Held(slot, time) => {
                        format!(
                            "slot {slot} of fibre {fiber}, core {core} is held{}",
                            from(time)
                        )
                    }
                    Blocker::Opposed(time) => format!(
                        "fibre {fiber}, core {core} runs the other way{}",
                        from(time)
                    ),
                };
                (
                    format!("on link {}, {cause}", link(hop.way)),
                    Some(hop.way),
                    None,
                )
            }
            Self::Conflict(Conflict::Noisy {
                way,
                suffers,
                limit,
            }) => {
                let (suffers, limit) = (to_db(suffers), to_db(limit));
                let message = format!(
                    "it would suffer {suffers:.2} dB, over its {limit:.2} dB, most of all on link {}",
                    link(way)
                );
                (message, Some(way), None)
            }
            Self::Conflict(Conflict::Harms {
                way,
                victim,
                suffers,
                limit,
            }) => {
                let (victim, suffers, limit) = (name(victim), to_db(suffers), to_db(limit));
                let (who, place) = (quoted(&victim), link(way));
                let message = format!(
                    "beside it on link {place}, lightpath {who} would suffer {suffers:.2} dB, over its {limit:.2} dB"
                );
                (message, Some(way), Some(victim))
            }
            Self::NoDisjointRoute => ("no allowed route is disjoint from it".into(), None, None),
            Self::Backup(ref backup, ref obstacle) => {
                let (message, way, victim) = obstacle.describe(network, backup, name);
                (
                    format!(
                        "no backup fits: on {}, {message}",
                        route_name(network, backup)
                    ),
                    way,
                    victim,
                )
            }
            Self::NotTogether => (
                "its channels fit one by one, but not together".into(),
                None,
                None,
            ),
        }
    }
}

fn route_name(network: &Network, route: &Route) -> String {
    route
        .nodes
        .iter()
        .map(|&node| network.nodes.name(node))
        .collect::<Vec<_>>()
        .join(" > ")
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

    /// `name` gives the id of the lightpath with an ordinal.
    pub fn to_error(&self, network: &Network, name: &dyn Fn(u64) -> String) -> Error {
        let describe = |(route, obstacle): &(Arc<Route>, Obstacle)| {
            let (message, way, lightpath) = obstacle.describe(network, route, name);
            v1::Obstacle {
                nodes: route
                    .nodes
                    .iter()
                    .map(|&node| network.nodes.name(node).into())
                    .collect(),
                links: route
                    .ways
                    .iter()
                    .map(|&way| network.link_name(way).into())
                    .collect(),
                reason: obstacle.reason().name().into(),
                message,
                link: way.map(|way| network.link_name(way).into()),
                lightpath,
            }
        };
        let routes: Vec<v1::Obstacle> = self.routes.iter().map(describe).collect();
        let mut parts: Vec<String> = routes
            .iter()
            .map(|route| format!("on {}, {}", route.nodes.join(" > "), route.message))
            .collect();
        if self.limited {
            parts.insert(
                0,
                "the search reached its work limit before it found room".into(),
            );
        } else if parts.is_empty() {
            parts.push("no route meets the constraints and avoids what has failed".into());
        }
        let mut error = Error::refused(
            self.reason().name(),
            format!("blocked: {}", parts.join("; ")),
        );
        error.detail.routes = routes;
        error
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
