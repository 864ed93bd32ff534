//! Places all the channels of one request: working and backup, forward and reverse.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{
    Channel, Demand, Hop, Interval, Ledger, Path, PathConstraints, Placement, Protection, Ranking,
    Reverse, Risks, Route, RouteQuery, StartRange, Time,
    routing::{PairQuery, Router, Routes},
    search::{Candidate, ChannelRequest, Checks, Position, RouteAtStart, Search, Work},
};
use crate::network::{DirectedLink, Id, Network};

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
pub(super) enum PathToPlace<'a> {
    Working,
    /// With the risks of its working path.
    Backup(&'a Arc<Risks>),
}

pub(super) type RoutesAtStarts<'a> = SmallVec<[RouteAtStart<'a>; 5]>;

pub(super) struct Placer<'a> {
    pub job: Job<'a>,
    pub search: &'a mut Search,
    router: &'a mut Router,
    /// Cleared to find out whether the working path fits by itself.
    pub wants_backup: bool,
    avoid_active_backups: bool,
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
            avoid_active_backups: false,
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
    pub fn place(&mut self, job: Job, start_range: StartRange) -> Option<Placement> {
        self.begin(job).place(start_range)
    }

    /// Finds and reserves a backup for a working route that is already placed.
    pub fn place_backup(&mut self, job: Job, working: &Route, interval: Interval) -> Option<Path> {
        self.begin(job).backup(working, interval)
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

    /// The first start after `start_range`'s own at which the request would fit. Reserves nothing.
    pub fn earliest_start(&mut self, job: Job, start_range: StartRange) -> Option<Time> {
        let mut placer = self.begin(job);
        let last_start = crate::limits::LAST_SECOND - start_range.duration.unwrap_or(0);
        let later = StartRange {
            first_start: start_range.last_start + 1,
            last_start,
            ..start_range
        };
        let routes = placer.working_routes();
        let mut directed_links: Vec<DirectedLink> = routes
            .list
            .iter()
            .flat_map(|route| placer.relevant_links(route, later.extent()))
            .collect();
        directed_links.sort_unstable();
        directed_links.dedup();
        // Room appears only when a reservation ends.
        let mut starts: Vec<Time> = placer
            .boundaries(
                &directed_links,
                Interval {
                    start: start_range.last_start,
                    end: last_start,
                },
            )
            .collect();
        starts.sort_unstable();
        starts.dedup();
        for start in starts {
            if let Some(placement) = placer.place(StartRange::fixed(start_range.interval(start))) {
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
            PairQuery {
                working,
                backup,
                node_disjoint: demand.node_disjoint,
            },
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

    fn place(&mut self, start_range: StartRange) -> Option<Placement> {
        let routes = self.working_routes();
        self.first_or_best(
            PathToPlace::Working,
            &routes.list,
            start_range,
            self.job.demand.routes_compete,
        )
    }

    fn backup(&mut self, working: &Route, interval: Interval) -> Option<Path> {
        let (risks, routes) = self.backup_routes(working);
        let compete =
            self.job.demand.routes_compete || self.job.demand.backup_ranking == Ranking::LeastCost;
        // Cells that carry another's traffic are a last resort, since the backup is unavailable while they do.
        let tries = [true, false]
            .into_iter()
            .skip(usize::from(self.job.ledger.active_backups.is_empty()));
        tries.into_iter().find_map(|avoid_active_backups| {
            self.avoid_active_backups = avoid_active_backups;
            let placed = self.first_or_best(
                PathToPlace::Backup(&risks),
                &routes.list,
                StartRange::fixed(interval),
                compete,
            );
            self.avoid_active_backups = false;
            placed.map(|placed| placed.working)
        })
    }

    pub fn first_or_best(
        &mut self,
        path: PathToPlace,
        routes: &[Arc<Route>],
        start_range: StartRange,
        compete: bool,
    ) -> Option<Placement> {
        let mut routes_at_starts = RoutesAtStarts::new();
        for (index, route) in routes.iter().enumerate() {
            // If the part that every start covers has no room, none need be tried.
            let request = || ChannelRequest {
                ranking: Ranking::FirstFit,
                ..self.forward_request(path)
            };
            let core =
                unavoidable(route, start_range).map(|route_at_start| (request(), route_at_start));
            if core.is_none_or(|(request, route_at_start)| {
                self.search
                    .best(self.job.ledger, &request, &[route_at_start], &[])
                    .is_some()
            }) {
                self.push_starts(&mut routes_at_starts, index, route, start_range);
            }
            if !compete || index + 1 == routes.len() {
                if let Some(placed) = self.best_complete(path, routes, &mut routes_at_starts) {
                    return Some(placed);
                }
                routes_at_starts.clear();
            }
        }
        None
    }

    /// Adds a route at each start that can be best: the window's edges, and where the lightpath's start or
    /// end meets that of a reservation which bears on it.
    pub fn push_starts<'r>(
        &mut self,
        routes_at_starts: &mut RoutesAtStarts<'r>,
        index: usize,
        route: &'r Route,
        start_range: StartRange,
    ) {
        let mut starts: SmallVec<[Time; 2]> = smallvec![start_range.first_start];
        if start_range.last_start > start_range.first_start {
            let directed_links = self.relevant_links(route, start_range.extent());
            let meeting = self
                .boundaries(&directed_links, start_range.extent())
                .flat_map(|time| [time, time - start_range.duration.unwrap_or(0)]);
            starts.extend(
                meeting.filter(|start| {
                    (start_range.first_start..start_range.last_start).contains(start)
                }),
            );
            starts.push(start_range.last_start);
            starts.sort_unstable();
            starts.dedup();
        }
        let route_at_start = |(start, time)| RouteAtStart {
            route: index,
            start,
            directed_links: &route.directed_links,
            length: route.length,
            interval: start_range.interval(time),
        };
        routes_at_starts.extend(starts.into_iter().enumerate().map(route_at_start));
    }

    fn boundaries(
        &self,
        directed_links: &[DirectedLink],
        within: Interval,
    ) -> impl Iterator<Item = Time> {
        directed_links
            .iter()
            .flat_map(move |&directed_link| {
                &self.job.ledger.timeline(directed_link).during(within)[1..]
            })
            .map(|epoch| epoch.start)
    }

    /// The ways whose changes can alter what fits on `route`: its own, its backups', and those of the
    /// neighbours that it could harm, whose headroom depends on their other hops.
    fn relevant_links(&mut self, route: &Route, within: Interval) -> Vec<DirectedLink> {
        let mut directed_links = route.directed_links.clone();
        if self.job.demand.is_protected() {
            directed_links.extend(
                self.backup_routes(route)
                    .1
                    .list
                    .iter()
                    .flat_map(|backup| &backup.directed_links),
            );
        }
        if self.job.demand.reverse != Reverse::None || self.network().counter {
            directed_links = directed_links
                .into_iter()
                .flat_map(|directed_link| [directed_link, directed_link.opposite()])
                .collect();
        }
        let mut seen = vec![false; self.network().links.len() * 2];
        directed_links
            .retain(|directed_link| !std::mem::replace(&mut seen[directed_link.index()], true));
        for directed_link in directed_links.clone() {
            for epoch in self
                .job
                .ledger
                .timeline(directed_link)
                .during(within)
                .iter()
                .filter(|epoch| epoch.fragile_holds > 0)
            {
                let holds = (0..self
                    .network()
                    .link(directed_link)
                    .spatial_channels(directed_link) as u16)
                    .flat_map(|spatial_channel| epoch.holds(spatial_channel));
                let theirs = holds
                    .filter(|hold| hold.fragile)
                    .flat_map(|hold| &hold.channel.hops)
                    .map(|hop| hop.directed_link);
                directed_links.extend(theirs.filter(|directed_link| {
                    !std::mem::replace(&mut seen[directed_link.index()], true)
                }));
            }
        }
        directed_links
    }

    /// Takes forward channels in their order until one leaves room for the rest of the lightpath.
    fn best_complete(
        &mut self,
        path: PathToPlace,
        routes: &[Arc<Route>],
        routes_at_starts: &mut RoutesAtStarts,
    ) -> Option<Placement> {
        let request = self.forward_request(path);
        let mut barred: Vec<Position> = Vec::new();
        loop {
            let found = self
                .search
                .best(self.job.ledger, &request, routes_at_starts, &barred)?;
            let route = &routes[found.key.position.route()];
            let forward = self.channel(path, &found, &route.directed_links);
            self.job.ledger.insert(&forward);
            if let Some((reverse, backup)) = self.rest(path, route, found.interval, Some(&forward))
            {
                let working = Path {
                    route: route.clone(),
                    forward,
                    reverse,
                };
                return Some(Placement {
                    interval: found.interval,
                    working,
                    backup,
                    restoration: None,
                });
            }
            self.job.ledger.remove(&forward);
            if barred.is_empty() {
                // Mostly the rest does not fit at all, whatever the forward channel does.
                routes_at_starts.retain(|route_at_start| {
                    let Some((reverse, backup)) = self.rest(
                        path,
                        &routes[route_at_start.route],
                        route_at_start.interval,
                        None,
                    ) else {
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
        path: PathToPlace,
        route: &Route,
        interval: Interval,
        forward: Option<&Channel>,
    ) -> Option<(Option<Arc<Channel>>, Option<Path>)> {
        let mut reverse = None;
        if let Some(request) = self.reverse_request(path, forward) {
            let route_at_start = RouteAtStart {
                route: 0,
                start: 0,
                directed_links: &route.reverse_links,
                length: route.length,
                interval,
            };
            let found = self
                .search
                .best(self.job.ledger, &request, &[route_at_start], &[])?;
            reverse = Some(self.channel(path, &found, &route.reverse_links));
            self.job.ledger.insert_all(&reverse);
        }
        if matches!(path, PathToPlace::Backup(_)) || !self.wants_backup {
            return Some((reverse, None));
        }
        let Some(backup) = self.backup(route, interval) else {
            self.job.ledger.remove_all(&reverse);
            return None;
        };
        Some((reverse, Some(backup)))
    }

    fn constraints(&self, path: PathToPlace) -> &'a PathConstraints {
        if matches!(path, PathToPlace::Working) {
            &self.job.demand.working
        } else {
            &self.job.demand.backup
        }
    }

    fn shares<'l>(&self, path: PathToPlace<'l>) -> Option<&'l Arc<Risks>> {
        match path {
            PathToPlace::Backup(risks) if self.job.demand.protection == Protection::Shared => {
                Some(risks)
            }
            _ => None,
        }
    }

    pub fn forward_request<'l>(&self, path: PathToPlace<'l>) -> ChannelRequest<'l> {
        let (demand, pins) = (self.job.demand, self.constraints(path));
        ChannelRequest {
            size: demand.size,
            threshold: demand.threshold,
            modulation: demand.modulation,
            first_slot: pins.first_slot,
            core: pins.core,
            shares: self.shares(path).map(|risks| &**risks),
            avoid_active_backups: self.avoid_active_backups,
            symmetric: demand.reverse == Reverse::Symmetric,
            ranking: if matches!(path, PathToPlace::Working) {
                demand.ranking
            } else {
                demand.backup_ranking
            },
            checks: Checks::All,
        }
    }

    pub fn reverse_request<'l>(
        &self,
        path: PathToPlace<'l>,
        forward: Option<&Channel>,
    ) -> Option<ChannelRequest<'l>> {
        let request = || ChannelRequest {
            core: self.constraints(path).reverse_core(self.network()),
            symmetric: false,
            ..self.forward_request(path)
        };
        match (self.job.demand.reverse, forward) {
            (Reverse::None, _) => None,
            (Reverse::Own(size), _) => Some(ChannelRequest { size, ..request() }),
            (Reverse::Symmetric, Some(forward)) => Some(ChannelRequest {
                modulation: Some(forward.modulation),
                first_slot: Some(forward.slots.start),
                ..request()
            }),
            (Reverse::Symmetric, None) => Some(request()),
        }
    }

    pub fn channel(
        &self,
        path: PathToPlace,
        found: &Candidate,
        directed_links: &[DirectedLink],
    ) -> Arc<Channel> {
        let first = found.key.position.slot();
        Arc::new(Channel {
            owner: self.job.owner,
            hops: directed_links
                .iter()
                .zip(&found.spatial_channels)
                .map(|(&directed_link, &spatial_channel)| Hop {
                    directed_link,
                    spatial_channel,
                })
                .collect(),
            modulation: found.format.modulation,
            slots: first..first + found.format.width,
            interval: found.interval.held(self.job.now),
            threshold: found.format.threshold,
            shares: self.shares(path).cloned(),
        })
    }
}

/// The route over the part of a sliding window that the lightpath covers wherever it starts, if there is one.
pub(super) fn unavoidable(route: &Route, start_range: StartRange) -> Option<RouteAtStart<'_>> {
    let interval = start_range.unavoidable();
    let route_at_start = RouteAtStart {
        route: 0,
        start: 0,
        directed_links: &route.directed_links,
        length: route.length,
        interval,
    };
    (start_range.last_start > start_range.first_start && interval.start < interval.end)
        .then_some(route_at_start)
}
