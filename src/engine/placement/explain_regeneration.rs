//! What regenerators have to do with a path that is blocked: whether it lacks them, and whether they would help.

use std::sync::Arc;

use super::{
    Obstacle, Regeneration,
    cutting::{Cutting, UNLIMITED},
    placer::{PathToPlace, Placer},
};
use crate::engine::{Conflict, Interval, Route, StartRange, routing::Sites, search::Checks};

impl Placer<'_> {
    /// `in_one_piece` is what stands in the way without regeneration.
    pub fn obstacle_with_regeneration(
        &mut self,
        path: PathToPlace,
        route: &Arc<Route>,
        start_range: StartRange,
        in_one_piece: Obstacle,
    ) -> Obstacle {
        let regenerates = self.job.demand.regenerate;
        let first = start_range.interval(start_range.first_start);
        if self.may_regenerate()
            && let Some(lack) = self.lack_of_regenerators(path, route, first)
        {
            return Obstacle::Conflict(lack);
        }

        let Obstacle::OutOfReach {
            modulations,
            both_ways,
            ..
        } = in_one_piece
        else {
            return in_one_piece;
        };
        let network = self.network();
        if !regenerates && !network.has_regenerators && network.optics.is_none() {
            return in_one_piece;
        }

        let regeneration = if let Some(cutting) = self.within_reach(route, Sites::WithPools) {
            if regenerates {
                return self.obstacle_of_segments(path, &cutting, start_range);
            }
            Regeneration::AtPools(cutting.sites())
        } else if let Some(cutting) = self.within_reach(route, Sites::Anywhere) {
            if regenerates {
                return Obstacle::NoSites(cutting.sites());
            }
            Regeneration::AtNewSites(cutting.sites())
        } else if self.search.work.limited {
            Regeneration::Unknown
        } else {
            Regeneration::Useless
        };
        Obstacle::OutOfReach {
            modulations,
            both_ways,
            regeneration,
        }
    }

    /// The ways to cut a route if its pools never ran out. None if no way reaches.
    fn within_reach(&mut self, route: &Route, sites: Sites) -> Option<Cutting> {
        let parts = self.parts(route, sites)?;
        let cutting = Cutting::new(self.network(), self.job.demand, parts, |_| UNLIMITED);
        cutting.site_count().is_some().then_some(cutting)
    }

    /// If the path would fit with larger pools, the first that is too small.
    fn lack_of_regenerators(
        &mut self,
        path: PathToPlace,
        route: &Arc<Route>,
        interval: Interval,
    ) -> Option<Conflict> {
        let cutting = self.within_reach(route, Sites::WithPools)?;
        let cut = self.try_all(path, route, cutting, interval)?;

        let ledger = &*self.job.ledger;
        cut.path.segments.iter().skip(1).find_map(|segment| {
            let site = segment.route.nodes[0];
            let is_short = segment.regenerators() > ledger.spare_regenerators(site, interval, None);
            is_short.then_some(Conflict::NoRegenerator(site))
        })
    }

    /// That of the first segment which does not fit by itself.
    fn obstacle_of_segments(
        &mut self,
        path: PathToPlace,
        cutting: &Cutting,
        start_range: StartRange,
    ) -> Obstacle {
        let mut routes = cutting.best().iter().map(|&leg| cutting.route_of(leg));
        let outcome = routes
            .try_for_each(|route| self.try_each_channel(path, route, start_range, Checks::All));
        outcome.err().unwrap_or(Obstacle::NotTogether)
    }
}
