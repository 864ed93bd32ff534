//! The last resort for a lightpath whose own channels are in each other's way: conflict-based search
//! (Sharon, Stern, Felner and Sturtevant, 2015).
//!
//! The placer gives each window of the forward channel its best cores, and those may be just the ones that
//! the reverse channel or the backup needs. Two channels of a lightpath can clash in only two ways: they
//! take one core in opposite directions, or together they harm a neighbour. So the channels are placed
//! apart, each as if it were alone. If they clash, every answer lacks at least one of the cells involved,
//! and the search branches on which to ban. No answer is lost, and each branch bans something new.

use std::{slice, sync::Arc};

use super::placer::{PathToPlace, Placed, Placer, RETRY_WORK, RoutesAtStarts};
use crate::{
    engine::{Blocker, Channel, Conflict, Hop, Interval, Route, StartRange, search::Ban},
    network::Network,
};

/// What one set of bans costs, in steps.
const BRANCH_WORK: u64 = 10 * RETRY_WORK;

impl Placer<'_> {
    /// As `place_transparent`, but it fails only if no choice of cores leaves room for all the channels.
    pub fn place_in_one_piece(
        &mut self,
        path: PathToPlace,
        routes: &[Arc<Route>],
        start_range: StartRange,
    ) -> Option<Placed> {
        self.place_transparent(path, routes, start_range)
            .or_else(|| self.untangle(path, routes, start_range))
    }

    /// To be called when `place_transparent` has failed. `Unaware` has no choice of cores.
    pub fn untangle(
        &mut self,
        path: PathToPlace,
        routes: &[Arc<Route>],
        start_range: StartRange,
    ) -> Option<Placed> {
        if !self.may_be_tangled || self.apart.is_some() || !self.job.demand.chooses_cores() {
            return None;
        }

        for route in routes {
            if !self.may_fit_at_some_start(path, route, start_range) {
                continue;
            }
            let mut starts = RoutesAtStarts::new();
            self.push_starts(&mut starts, 0, route, start_range);
            for start in starts {
                if self.search.work.limited {
                    return None;
                }
                if let Some(placed) = self.untangle_on(path, route, start.interval) {
                    return Some(placed);
                }
            }
        }
        None
    }

    fn untangle_on(
        &mut self,
        path: PathToPlace,
        route: &Arc<Route>,
        interval: Interval,
    ) -> Option<Placed> {
        let routes = slice::from_ref(route);
        let start_range = StartRange::fixed(interval);

        let mut branches: Vec<Vec<Ban>> = vec![Vec::new()];
        while let Some(bans) = branches.pop() {
            let Some(placed) = self
                .apart(&bans)
                .place_transparent(path, routes, start_range)
            else {
                continue;
            };
            let Err(conflict) = self
                .job
                .ledger
                .admit_reusing(placed.channels(), self.reusable)
            else {
                return Some(placed);
            };

            if !self.search.work.spend(BRANCH_WORK) {
                break;
            }
            for ban in ways_out(self.network(), &placed, &conflict) {
                branches.push([&bans[..], &[ban]].concat());
            }
        }
        None
    }
}

/// Bans of which every admissible placement keeps at least one, and `placed` none.
fn ways_out(network: &Network, placed: &Placed, conflict: &Conflict) -> Vec<Ban> {
    match *conflict {
        Conflict::Taken(hop, Blocker::Opposed(_)) => {
            let opposite = Hop {
                directed_link: hop.directed_link.opposite(),
                ..hop
            };
            let whole_core = |hop| Ban {
                hop,
                slots: 0..network.slots,
            };
            vec![whole_core(opposite), whole_core(hop)]
        }
        Conflict::Harms {
            ref victim, slot, ..
        } => placed
            .channels()
            .filter(|channel| channel.slots.contains(&slot))
            .flat_map(|channel| &channel.hops)
            .filter(|&&hop| leaks_into(network, hop, victim))
            .map(|&hop| Ban {
                hop,
                slots: slot..slot + 1,
            })
            .collect(),
        // Each channel has its cells and is quiet enough, and no two share a directed link. No other
        // cores would need fewer regenerators.
        Conflict::Taken(..) | Conflict::Noisy { .. } | Conflict::NoRegenerator(_) => Vec::new(),
    }
}

fn leaks_into(network: &Network, hop: Hop, victim: &Channel) -> bool {
    let mut neighbors = network
        .link(hop.directed_link)
        .neighbors(hop.spatial_channel);
    neighbors.any(|(spatial_channel, _)| {
        victim.hops.contains(&Hop {
            spatial_channel,
            ..hop
        })
    })
}
