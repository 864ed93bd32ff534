//! Places all the channels of one request: working and backup, forward and reverse.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{
    Channel, Demand, Hop, Ledger, Path, PathConstraints, Placement, Protection, Ranking, Reverse,
    Risks, Route, Span, Time, Window,
    routing::{RouteQuery, Router, Routes},
    search::{Ask, Candidate, Checks, Position, Search, Site, Work},
};
use crate::network::{Network, Way};

/// Steps that one request may take.
const WORK_LIMIT: u64 = 10_000_000;
/// What it costs, in steps, to try another window because the rest of the lightpath did not fit.
const RETRY_WORK: u64 = 1_000;

/// The route cache and the search's buffers. One thread uses one engine, on any ledgers.
#[derive(Default)]
pub struct Engine {
    network: Option<Arc<Network>>,
    router: Router,
    search: Search,
}

/// One request on one ledger.
pub struct Job<'a> {
    pub ledger: &'a mut Ledger,
    pub demand: &'a Demand,
    /// What has failed.
    pub outage: &'a Risks,
    pub owner: u64,
    pub now: Time,
}

/// Which path is being placed.
#[derive(Clone, Copy)]
pub(super) enum Leg<'a> {
    Working,
    /// With the risks of its working path.
    Backup(&'a Arc<Risks>),
}

pub(super) type Sites<'a> = SmallVec<[Site<'a>; 5]>;

pub(super) struct Placer<'a> {
    pub job: Job<'a>,
    pub search: &'a mut Search,
    router: &'a mut Router,
    /// Cleared to find out whether the working path fits by itself.
    pub wants_backup: bool,
    spares_carriers: bool,
}

impl Engine {
    pub(super) fn begin<'a>(&'a mut self, job: Job<'a>) -> Placer<'a> {
        if !self
            .network
            .as_ref()
            .is_some_and(|known| Arc::ptr_eq(known, job.ledger.network()))
        {
            (self.network, self.router) = (Some(job.ledger.network().clone()), Router::default());
        }
        self.search.work = Work::new(WORK_LIMIT);
        let wants_backup = job.demand.is_protected();
        Placer {
            job,
            search: &mut self.search,
            router: &mut self.router,
            wants_backup,
            spares_carriers: false,
        }
    }

    /// Whether a work limit cut the last search short.
    pub fn limited(&self) -> bool {
        self.search.work.limited
    }

    pub fn mark_limited(&mut self, limited: bool) {
        self.search.work.limited = limited;
    }

    /// Finds the request's place and reserves it in the ledger.
    pub fn place(&mut self, job: Job, window: Window) -> Option<Placement> {
        self.begin(job).place(window)
    }

    /// Finds and reserves a backup for a working route that is already placed.
    pub fn place_backup(&mut self, job: Job, working: &Route, span: Span) -> Option<Path> {
        self.begin(job).backup(working, span)
    }

    /// The request's working routes, each with its backup routes.
    pub fn candidate_routes(&mut self, job: Job) -> Vec<(Arc<Route>, Vec<Arc<Route>>)> {
        let mut placer = self.begin(job);
        let protected = placer.job.demand.is_protected();
        let working = placer.working_routes();
        let backups = |route: &Arc<Route>| {
            if protected {
                placer.backup_routes(route).1.list.clone()
            } else {
                Vec::new()
            }
        };
        working
            .list
            .iter()
            .cloned()
            .zip(working.list.iter().map(backups))
            .collect()
    }

    /// The first start after `window`'s own at which the request would fit. Reserves nothing.
    pub fn earliest_start(&mut self, job: Job, window: Window) -> Option<Time> {
        let mut placer = self.begin(job);
        let last_start = crate::limits::LAST_SECOND - window.duration.unwrap_or(0);
        let later = Window {
            first_start: window.last_start + 1,
            last_start,
            ..window
        };
        let routes = placer.working_routes();
        let mut ways: Vec<Way> = routes
            .list
            .iter()
            .flat_map(|route| placer.relevant_ways(route, later.extent()))
            .collect();
        ways.sort_unstable();
        ways.dedup();
        // Room appears only when a reservation ends.
        let mut starts: Vec<Time> = placer
            .boundaries(
                &ways,
                Span {
                    start: window.last_start,
                    end: last_start,
                },
            )
            .collect();
        starts.sort_unstable();
        starts.dedup();
        for start in starts {
            if let Some(placement) = placer.place(Window::fixed(window.span(start))) {
                placer.job.ledger.remove_all(placement.channels());
                return Some(start);
            }
            if !placer.search.work.spend(RETRY_WORK / 4) {
                break;
            }
        }
        None
    }
}

impl<'a> Placer<'a> {
    pub fn network(&self) -> &Network {
        self.job.ledger.network()
    }

    fn routes(&mut self, query: &RouteQuery) -> Arc<Routes> {
        let network = self.job.ledger.network();
        let found = match self.job.outage.is_empty() {
            true => self.router.routes(network, query),
            false => self
                .router
                .routes(network, &query.avoiding(self.job.outage)),
        };
        self.search.work.limited |= found.limited;
        found
    }

    pub fn working_routes(&mut self) -> Arc<Routes> {
        let demand = self.job.demand;
        let listed = self.routes(&demand.working.routes);
        if !demand.is_protected()
            || listed
                .list
                .iter()
                .any(|route| !self.backup_routes(route).1.list.is_empty())
        {
            return listed;
        }
        let [working, backup] =
            [&demand.working, &demand.backup].map(|path| path.routes.avoiding(self.job.outage));
        let pairable = self.router.pairable(
            self.job.ledger.network(),
            &working,
            &backup,
            demand.node_disjoint,
        );
        self.search.work.limited |= pairable.limited;
        if pairable.list.is_empty() {
            listed
        } else {
            pairable
        }
    }

    pub fn backup_routes(&mut self, working: &Route) -> (Arc<Risks>, Arc<Routes>) {
        let risks = self.job.demand.risks(self.network(), working);
        let routes = self.routes(&self.job.demand.backup.routes.avoiding(&risks));
        (Arc::new(risks), routes)
    }

    fn place(&mut self, window: Window) -> Option<Placement> {
        let routes = self.working_routes();
        self.first_or_best(
            Leg::Working,
            &routes.list,
            window,
            self.job.demand.routes_compete,
        )
    }

    fn backup(&mut self, working: &Route, span: Span) -> Option<Path> {
        let (risks, routes) = self.backup_routes(working);
        let compete =
            self.job.demand.routes_compete || self.job.demand.backup_ranking == Ranking::LeastCost;
        // Cells that carry another's traffic are a last resort, since the backup is unavailable while they do.
        let tries = [true, false]
            .into_iter()
            .skip(usize::from(self.job.ledger.carrying.is_empty()));
        tries.into_iter().find_map(|spares_carriers| {
            self.spares_carriers = spares_carriers;
            let placed = self.first_or_best(
                Leg::Backup(&risks),
                &routes.list,
                Window::fixed(span),
                compete,
            );
            self.spares_carriers = false;
            placed.map(|placed| placed.working)
        })
    }

    pub fn first_or_best(
        &mut self,
        leg: Leg,
        routes: &[Arc<Route>],
        window: Window,
        compete: bool,
    ) -> Option<Placement> {
        let mut sites = Sites::new();
        for (index, route) in routes.iter().enumerate() {
            // If the part that every start covers has no room, none need be tried.
            let ask = || Ask {
                ranking: Ranking::FirstFit,
                ..self.forward_ask(leg)
            };
            let core = unavoidable(route, window).map(|site| (ask(), site));
            if core.is_none_or(|(ask, site)| {
                self.search
                    .best(self.job.ledger, &ask, &[site], &[])
                    .is_some()
            }) {
                self.push_sites(&mut sites, index, route, window);
            }
            if !compete || index + 1 == routes.len() {
                if let Some(placed) = self.best_complete(leg, routes, &mut sites) {
                    return Some(placed);
                }
                sites.clear();
            }
        }
        None
    }

    /// Adds a route at each start that can be best: the window's edges, and where the lightpath's start or
    /// end meets that of a reservation which bears on it.
    pub fn push_sites<'r>(
        &mut self,
        sites: &mut Sites<'r>,
        index: usize,
        route: &'r Route,
        window: Window,
    ) {
        let mut starts: SmallVec<[Time; 2]> = smallvec![window.first_start];
        if window.last_start > window.first_start {
            let ways = self.relevant_ways(route, window.extent());
            let meeting = self
                .boundaries(&ways, window.extent())
                .flat_map(|time| [time, time - window.duration.unwrap_or(0)]);
            starts.extend(
                meeting.filter(|start| (window.first_start..window.last_start).contains(start)),
            );
            starts.push(window.last_start);
            starts.sort_unstable();
            starts.dedup();
        }
        let site = |(start, time)| Site {
            route: index,
            start,
            ways: &route.ways,
            length: route.length,
            span: window.span(time),
        };
        sites.extend(starts.into_iter().enumerate().map(site));
    }

    fn boundaries(&self, ways: &[Way], within: Span) -> impl Iterator<Item = Time> {
        ways.iter()
            .flat_map(move |&way| &self.job.ledger.timeline(way).during(within)[1..])
            .map(|epoch| epoch.start)
    }

    /// The ways whose changes can alter what fits on `route`: its own, its backups', and those of the
    /// neighbours that it could harm, whose headroom depends on their other hops.
    fn relevant_ways(&mut self, route: &Route, within: Span) -> Vec<Way> {
        let mut ways = route.ways.clone();
        if self.job.demand.is_protected() {
            ways.extend(
                self.backup_routes(route)
                    .1
                    .list
                    .iter()
                    .flat_map(|backup| &backup.ways),
            );
        }
        if self.job.demand.reverse != Reverse::None || self.network().counter {
            ways = ways
                .into_iter()
                .flat_map(|way| [way, way.opposite()])
                .collect();
        }
        let mut seen = vec![false; self.network().links.len() * 2];
        ways.retain(|way| !std::mem::replace(&mut seen[way.index()], true));
        for way in ways.clone() {
            for epoch in self
                .job
                .ledger
                .timeline(way)
                .during(within)
                .iter()
                .filter(|epoch| epoch.fragile_holds > 0)
            {
                let holds = (0..self.network().link(way).lanes(way) as u16)
                    .flat_map(|lane| epoch.holds(lane));
                let theirs = holds
                    .filter(|hold| hold.fragile)
                    .flat_map(|hold| &hold.channel.hops)
                    .map(|hop| hop.way);
                ways.extend(theirs.filter(|way| !std::mem::replace(&mut seen[way.index()], true)));
            }
        }
        ways
    }

    /// Takes forward channels in their order until one leaves room for the rest of the lightpath.
    fn best_complete(
        &mut self,
        leg: Leg,
        routes: &[Arc<Route>],
        sites: &mut Sites,
    ) -> Option<Placement> {
        let ask = self.forward_ask(leg);
        let mut barred: Vec<Position> = Vec::new();
        loop {
            let found = self.search.best(self.job.ledger, &ask, sites, &barred)?;
            let route = &routes[found.key.position.route()];
            let forward = self.channel(leg, &found, &route.ways);
            self.job.ledger.insert(&forward);
            if let Some((reverse, backup)) = self.rest(leg, route, found.span, Some(&forward)) {
                let working = Path {
                    route: route.clone(),
                    forward,
                    reverse,
                };
                return Some(Placement {
                    span: found.span,
                    working,
                    backup,
                    restoration: None,
                });
            }
            self.job.ledger.remove(&forward);
            if barred.is_empty() {
                // Mostly the rest does not fit at all, whatever the forward channel does.
                sites.retain(|site| {
                    let Some((reverse, backup)) =
                        self.rest(leg, &routes[site.route], site.span, None)
                    else {
                        return false;
                    };
                    self.job
                        .ledger
                        .remove_all(reverse.iter().chain(backup.iter().flat_map(Path::channels)));
                    true
                });
            }
            barred.push(found.key.position);
            if !self.search.work.spend(RETRY_WORK) {
                return None;
            }
        }
    }

    /// Reserves the reverse channel and the backup, as far as they are wanted, or neither.
    fn rest(
        &mut self,
        leg: Leg,
        route: &Route,
        span: Span,
        forward: Option<&Channel>,
    ) -> Option<(Option<Arc<Channel>>, Option<Path>)> {
        let mut reverse = None;
        if let Some(ask) = self.reverse_ask(leg, forward) {
            let site = Site {
                route: 0,
                start: 0,
                ways: &route.back,
                length: route.length,
                span,
            };
            let found = self.search.best(self.job.ledger, &ask, &[site], &[])?;
            reverse = Some(self.channel(leg, &found, &route.back));
            self.job.ledger.insert_all(&reverse);
        }
        if matches!(leg, Leg::Backup(_)) || !self.wants_backup {
            return Some((reverse, None));
        }
        let Some(backup) = self.backup(route, span) else {
            self.job.ledger.remove_all(&reverse);
            return None;
        };
        Some((reverse, Some(backup)))
    }

    fn constraints(&self, leg: Leg) -> &'a PathConstraints {
        if matches!(leg, Leg::Working) {
            &self.job.demand.working
        } else {
            &self.job.demand.backup
        }
    }

    fn shares<'l>(&self, leg: Leg<'l>) -> Option<&'l Arc<Risks>> {
        match leg {
            Leg::Backup(risks) if self.job.demand.protection == Protection::Shared => Some(risks),
            _ => None,
        }
    }

    pub fn forward_ask<'l>(&self, leg: Leg<'l>) -> Ask<'l> {
        let (demand, pins) = (self.job.demand, self.constraints(leg));
        Ask {
            size: demand.size,
            limit: demand.limit,
            format: demand.format,
            first_slot: pins.first_slot,
            core: pins.core,
            shares: self.shares(leg).map(|risks| &**risks),
            spares_carriers: self.spares_carriers,
            symmetric: demand.reverse == Reverse::Symmetric,
            ranking: if matches!(leg, Leg::Working) {
                demand.ranking
            } else {
                demand.backup_ranking
            },
            checks: Checks::All,
        }
    }

    pub fn reverse_ask<'l>(&self, leg: Leg<'l>, forward: Option<&Channel>) -> Option<Ask<'l>> {
        let ask = || Ask {
            core: self.constraints(leg).reverse_core(self.network()),
            symmetric: false,
            ..self.forward_ask(leg)
        };
        match (self.job.demand.reverse, forward) {
            (Reverse::None, _) => None,
            (Reverse::Own(size), _) => Some(Ask { size, ..ask() }),
            (Reverse::Symmetric, Some(forward)) => Some(Ask {
                format: Some(forward.format),
                first_slot: Some(forward.slots.start),
                ..ask()
            }),
            (Reverse::Symmetric, None) => Some(ask()),
        }
    }

    pub fn channel(&self, leg: Leg, found: &Candidate, ways: &[Way]) -> Arc<Channel> {
        let first = found.key.position.slot();
        Arc::new(Channel {
            owner: self.job.owner,
            hops: ways
                .iter()
                .zip(&found.lanes)
                .map(|(&way, &lane)| Hop { way, lane })
                .collect(),
            format: found.shape.format,
            slots: first..first + found.shape.width,
            span: found.span.held(self.job.now),
            limit: found.shape.limit,
            shares: self.shares(leg).cloned(),
        })
    }
}

/// The route over the part of a sliding window that the lightpath covers wherever it starts, if there is one.
pub(super) fn unavoidable(route: &Route, window: Window) -> Option<Site<'_>> {
    let span = window.unavoidable();
    let site = Site {
        route: 0,
        start: 0,
        ways: &route.ways,
        length: route.length,
        span,
    };
    (window.last_start > window.first_start && span.start < span.end).then_some(site)
}
