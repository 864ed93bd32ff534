//! A lightpath request, checked and in the engine's terms.

use std::{borrow::Cow, mem, sync::Arc};

use smallvec::SmallVec;

use super::{
    FeasibleFormat, FormatRequest, Modulations, PathRole, Placement, Ranking, Risk, Risks, Route,
    RouteQuery, Size, band::Band, maintenance::Maintenance, time::Time,
};
use crate::network::{Crosstalk, Network, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protection {
    None,
    /// The backup has its cells to itself.
    Dedicated,
    /// Shared backup path protection (SBPP).
    Shared,
}

/// The channel from the destination back to the source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reverse {
    None,
    /// On the forward channel's slots.
    Symmetric,
    /// With a size of its own, on any slots.
    Own(Size),
}

/// A constraint that leaves a path few places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pin {
    Route,
    IncludedNodes,
    IncludedLinks,
    FirstSlot,
    Core,
    LowestFrequency,
    HighestFrequency,
    Grid,
}

impl Pin {
    /// These hold only for the path that they were given for.
    pub const OF_ONE_PATH: [Self; 5] = [
        Self::Route,
        Self::IncludedNodes,
        Self::IncludedLinks,
        Self::FirstSlot,
        Self::Core,
    ];
    pub const OF_FREQUENCY: [Self; 3] = [Self::LowestFrequency, Self::HighestFrequency, Self::Grid];
}

/// Where one path may go.
#[derive(Clone, Debug, PartialEq)]
pub struct PathConstraints {
    pub routes: RouteQuery,
    /// The limit on the routes' length was given as a latency.
    pub limits_latency: bool,
    pub band: Band,
    pub first_slot: Option<usize>,
    pub core: Option<usize>,
}

impl PathConstraints {
    /// The core that a path's reverse channel must take. One core cannot run both ways.
    pub fn reverse_core(&self, network: &Network) -> Option<usize> {
        if network.counter_propagating {
            None
        } else {
            self.core
        }
    }

    /// Only the exclusions and limits, which hold for every path.
    pub fn general(&self) -> Self {
        let mut general = self.clone();
        for pin in Pin::OF_ONE_PATH {
            general.drop(pin);
        }
        general
    }

    /// Gives whether it had that pin.
    pub fn drop(&mut self, pin: Pin) -> bool {
        match pin {
            Pin::Route => !mem::take(&mut self.routes.pinned).is_empty(),
            Pin::IncludedNodes => !mem::take(&mut self.routes.include).is_empty(),
            Pin::IncludedLinks => !mem::take(&mut self.routes.include_links).is_empty(),
            Pin::FirstSlot => self.first_slot.take().is_some(),
            Pin::Core => self.core.take().is_some(),
            Pin::LowestFrequency => mem::replace(&mut self.band.lowest, i32::MIN) != i32::MIN,
            Pin::HighestFrequency => mem::replace(&mut self.band.highest, i32::MAX) != i32::MAX,
            Pin::Grid => mem::replace(&mut self.band.spacing, 1) != 1,
        }
    }
}

/// Why a demand keeps off something that its own constraints do not exclude.
#[derive(Clone, Debug, PartialEq)]
pub enum Avoidance {
    /// It is tied to the lightpath with this ordinal.
    Tie(u64),
    /// The caller asked for it, for one move.
    Move,
    /// The maintenance with this id takes it.
    Maintenance(Arc<str>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Demand {
    pub size: Size,
    pub reverse: Reverse,
    pub protection: Protection,
    /// The backup also keeps off the working path's inner nodes.
    pub node_disjoint: bool,
    pub ranking: Ranking,
    pub backup_ranking: Ranking,
    /// The best place on any route wins, rather than the best on the first route that has one.
    pub routes_compete: bool,
    /// The request's own threshold, which can only tighten the modulation's.
    pub threshold: Crosstalk,
    /// Those that are allowed.
    pub modulations: Modulations,
    /// Its paths may be cut at nodes that have regenerators.
    pub regenerate: bool,
    pub working: PathConstraints,
    pub backup: PathConstraints,
    /// For the words of a refusal. The constraints have these risks too.
    pub avoidances: Vec<(Risks, Avoidance)>,
}

impl Demand {
    pub fn is_protected(&self) -> bool {
        self.protection != Protection::None
    }

    /// False if some path must take the lowest free cores.
    pub fn chooses_cores(&self) -> bool {
        let backup_chooses = !self.is_protected() || self.backup_ranking != Ranking::Unaware;
        self.ranking != Ranking::Unaware && backup_chooses
    }

    /// Whether all backup routes are compared. Sharing is only found that way, so `LeastCost` always does.
    pub fn backup_routes_compete(&self) -> bool {
        self.routes_compete || self.backup_ranking == Ranking::LeastCost
    }

    /// What a backup must keep off, if the working path takes `route`.
    pub fn risks(&self, network: &Network, route: &Route) -> Risks {
        Risks::of(network, route, self.node_disjoint)
    }

    /// All the formats that reach in one direction of a route and fit in the band, narrowest first.
    pub fn reaching_formats(
        &self,
        network: &Network,
        route: &Route,
        reverse: bool,
    ) -> SmallVec<[FeasibleFormat; 8]> {
        let request = FormatRequest {
            size: self.size_of(reverse),
            threshold: self.threshold,
            modulations: self.modulations,
            symmetric: self.reverse == Reverse::Symmetric,
        };
        let thresholds = if reverse {
            route.thresholds().reversed()
        } else {
            route.thresholds()
        };

        let mut formats = FeasibleFormat::all(network, request, thresholds);
        formats.retain(|format| format.width <= network.slots);
        formats
    }

    /// Of one direction.
    pub fn size_of(&self, reverse: bool) -> Size {
        match self.reverse {
            Reverse::Own(size) if reverse => size,
            _ => self.size,
        }
    }

    /// The formats worth having for one direction on a route, narrowest first: each later one tolerates
    /// more.
    pub fn feasible_formats(
        &self,
        network: &Network,
        route: &Route,
        reverse: bool,
    ) -> Vec<FeasibleFormat> {
        let symmetric = self.reverse == Reverse::Symmetric;
        let thresholds = route.thresholds();

        // The better format may be off the grid, or the worse one on the way back.
        let is_on_a_grid = self.working.band.is_fixed_grid() || self.backup.band.is_fixed_grid();
        let keep_dominated = is_on_a_grid || (symmetric && thresholds.own != thresholds.opposite);
        let mut formats = Vec::new();
        for format in self.reaching_formats(network, route, reverse) {
            if keep_dominated || !format.is_dominated(&formats) {
                formats.push(format);
            }
        }
        formats
    }

    /// The pinned first slot of a path whose band allows no window there, in any format.
    pub fn first_slot_off_band(&self, network: &Network) -> Option<usize> {
        [&self.working, &self.backup].into_iter().find_map(|path| {
            let first = path.first_slot?;
            let mut widths = (0..network.modulations.len())
                .map(|modulation| self.size.width(network, modulation));
            let is_allowed = widths.any(|width| path.band.allows(network, first..first + width));
            (!is_allowed).then_some(first)
        })
    }

    pub fn set_ends(&mut self, source: NodeId, destination: NodeId) {
        for query in [&mut self.working.routes, &mut self.backup.routes] {
            query.source = source;
            query.destination = destination;
        }
    }

    /// Keeps both paths off `risks`.
    pub fn avoid(&mut self, risks: Risks, why: Avoidance) {
        self.backup.routes.avoid = self.backup.routes.avoid.union(&risks);
        self.avoid_when_working(risks, why);
    }

    /// Keeps both paths off what a maintenance takes.
    pub fn avoid_maintenance(&mut self, maintenance: &Maintenance) {
        self.avoid(
            maintenance.risks.clone(),
            Avoidance::Maintenance(maintenance.id.clone()),
        );
    }

    /// The same demand, off those of the maintenances that run now and still do at `start`.
    pub fn off_running(&self, maintenances: &[Maintenance], start: Time) -> Cow<'_, Self> {
        let mut demand = Cow::Borrowed(self);
        for maintenance in maintenances {
            if maintenance.is_running && maintenance.interval.end > start {
                demand.to_mut().avoid_maintenance(maintenance);
            }
        }
        demand
    }

    /// Keeps the working path off `risks`.
    pub fn avoid_when_working(&mut self, risks: Risks, why: Avoidance) {
        self.working.routes.avoid = self.working.routes.avoid.union(&risks);
        self.avoidances.push((risks, why));
    }

    /// Keeps every path off the other's working path, and the working path off every path of the other.
    pub fn keep_disjoint(&mut self, network: &Network, other: &Placement, by_node: bool) {
        for (role, path) in other.paths() {
            let risks = self.avoidable(network, &path.route, by_node);
            let tie = Avoidance::Tie(path.first_channel().owner);
            if role == PathRole::Working {
                self.avoid(risks, tie);
            } else {
                self.avoid_when_working(risks, tie);
            }
        }
    }

    /// The risks of another lightpath's route that this demand can keep off: all but its own ends.
    pub fn avoidable(&self, network: &Network, other: &Route, by_node: bool) -> Risks {
        let query = &self.working.routes;
        let own_ends = [Risk::Node(query.source), Risk::Node(query.destination)];
        let risks = Risks::of(network, other, by_node);
        risks
            .iter()
            .filter(|risk| !own_ends.contains(risk))
            .collect()
    }
}
