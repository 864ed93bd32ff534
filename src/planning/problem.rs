//! A set of demands, checked, and what is to be minimised.

use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, OnceLock},
};

use prost::Message;

use crate::{
    engine::{Channel, Demand, Interval, PathRole, StartRange, Time},
    error::{Error, Result, at_most, in_range, quoted},
    limits,
    network::{Network, check_id},
    proto::v1::{self, Objective, PlanMethod, RouteChoice, Strategy},
    state::{State, defaults, request, schedule},
};

const MAX_SLOT_WEIGHT: f64 = 1_000.0;
/// How far from a whole number a scaled weight may be, as decimals are not exact in binary.
const WEIGHT_TOLERANCE: f64 = 1e-9;

/// One demand of the set. Everything in planning refers to it by its index in `Problem::items`.
pub struct Item {
    /// With its id and defaults filled in.
    pub request: v1::Lightpath,
    pub demand: Demand,
    pub start_range: StartRange,
    /// The index of the first item whose request is the same but for its id, its labels and its size.
    pub kind: usize,
    /// The request leaves the strategy to the planner.
    pub any_strategy: bool,
    /// It leaves the backup's too.
    pub any_backup_strategy: bool,
    /// The request leaves it to the planner whether routes compete.
    pub any_route_choice: bool,
    /// It leaves the routes themselves to the planner, and nothing ties its routes to others.
    pub any_routes: bool,
    /// The earlier items that it must be disjoint from.
    pub avoids: Vec<usize>,
    /// The later items that must be disjoint from it.
    pub avoided_by: Vec<usize>,
}

impl Item {
    /// Whether it is lit at this instant wherever it starts.
    pub fn is_surely_lit(&self, time: Time) -> bool {
        self.start_range.unavoidable().contains(time)
    }

    /// Whether it must be disjoint from another item.
    pub fn is_tied(&self) -> bool {
        !self.avoids.is_empty() || !self.avoided_by.is_empty()
    }

    pub fn pins_a_core(&self) -> bool {
        self.demand.working.core.is_some() || self.demand.backup.core.is_some()
    }
}

/// A plan serves as many demands as it can, then minimises the objective's *leading term* (cores,
/// fibres, the highest slot or spare capacity), then for some objectives the crosstalk.
pub struct Problem<'a> {
    /// The network, with the lightpaths in service that the plan must go round.
    pub state: &'a State,
    pub items: Vec<Item>,
    pub objective: Objective,
    pub method: PlanMethod,
    pub seed: u64,
    pub spare_costs: SpareCosts,
    pub known_bounds: KnownBounds,
}

/// Lower bounds for plans that serve every demand. Each takes a linear program, so it is worked out once.
#[derive(Default)]
pub struct KnownBounds {
    pub over_candidates: OnceLock<u64>,
    pub over_any_route: OnceLock<u64>,
}

impl<'a> Problem<'a> {
    pub fn new(
        state: &'a State,
        demands: Vec<v1::Lightpath>,
        options: &v1::PlanOptions,
    ) -> Result<Self> {
        at_most("demands", demands.len(), limits::LIST_ENTRIES)?;
        let objective = match options.objective() {
            Objective::Unspecified => Objective::Cores,
            given => given,
        };
        let method = match options.method() {
            PlanMethod::Unspecified => PlanMethod::Search,
            given => given,
        };
        if options.slot_weight.is_some() && objective != Objective::Spare {
            return Err(Error::invalid(
                "slot_weight",
                "belongs to the spare objective",
            ));
        }

        let mut problem = Self {
            state,
            items: Vec::new(),
            objective,
            method,
            seed: options.seed,
            spare_costs: SpareCosts::new(options.slot_weight.unwrap_or(1.0))?,
            known_bounds: KnownBounds::default(),
        };
        problem.add_items(demands)?;
        Ok(problem)
    }

    fn add_items(&mut self, mut requests: Vec<v1::Lightpath>) -> Result<()> {
        make_up_ids(self.state, &mut requests);

        let mut by_id = HashMap::new();
        let mut kinds = HashMap::new();
        for (index, request) in requests.into_iter().enumerate() {
            let mut item = self
                .item(request, &by_id)
                .map_err(|error| error.within(format!("demands[{index}]")))?;
            // Defaults have been filled in, which hides whether the planner may add routes.
            let kind = (without_size(&item.request), item.any_routes);
            item.kind = *kinds.entry(kind).or_insert(index);
            for &avoided in &item.avoids {
                self.items[avoided].avoided_by.push(index);
                self.items[avoided].any_routes = false;
            }
            by_id.insert(item.request.id.clone(), index);
            self.items.push(item);
        }
        Ok(())
    }

    /// Checks one request. `earlier` has the index of each item so far, by its id.
    fn item(&self, mut request: v1::Lightpath, earlier: &HashMap<String, usize>) -> Result<Item> {
        self.check_is_new(&request, earlier)?;

        if request.make_room() > 0 {
            return Err(Error::invalid(
                "make_room",
                "a plan moves nothing that is in service",
            ));
        }

        let any_strategy = request.strategy() == Strategy::Unspecified;
        let any_backup_strategy =
            any_strategy && request.backup_strategy() == Strategy::Unspecified;
        let any_route_choice = request.route_choice() == RouteChoice::Unspecified;
        if self.method == PlanMethod::Exact && !(any_backup_strategy && any_route_choice) {
            return Err(Error::invalid(
                "strategy",
                "the exact method makes every choice itself; leave out strategy, backup_strategy and route_choice",
            ));
        }
        // The default strategy is for single requests. In a plan, the planner chooses.
        let choices = (
            request.strategy,
            request.backup_strategy,
            request.route_choice,
        );
        defaults::apply(self.network(), &mut request);
        (
            request.strategy,
            request.backup_strategy,
            request.route_choice,
        ) = choices;
        let any_routes = any_route_choice
            && request.max_routes.is_none()
            && request.route_metric() == v1::RouteMetric::Unspecified
            && request.constraints.is_none()
            && request.disjoint_from.is_empty()
            && matches!(
                request.protection(),
                v1::Protection::Unspecified | v1::Protection::None
            )
            && self.state.maintenances().is_empty();

        if self.method == PlanMethod::Exact && request.regenerate() {
            return Err(Error::invalid(
                "regenerate",
                "the exact method knows no regenerators; use search",
            ));
        }
        if self.objective == Objective::MaxSlot && any_strategy {
            request.set_strategy(Strategy::LowestSlot);
            if any_route_choice {
                request.set_route_choice(RouteChoice::Best);
            }
        }
        let mut demand = request::demand(self.network(), &mut request)?;

        // Lightpaths in service stay where they are, so their risks can be ruled out once for all.
        let mut avoids = Vec::new();
        let mut in_service = Vec::new();
        for id in &request.disjoint_from {
            match earlier.get(id) {
                Some(&index) => avoids.push(index),
                None => in_service.push(id.clone()),
            }
        }
        self.state.keep_disjoint(&mut demand, &in_service)?;

        let start_range = schedule::start_range(request.schedule.as_ref(), self.state.now())?;
        let demand = demand
            .off_running(self.state.maintenances(), start_range.last_start)
            .into_owned();

        Ok(Item {
            request,
            demand,
            start_range,
            kind: self.items.len(),
            any_strategy,
            any_backup_strategy,
            any_route_choice,
            any_routes,
            avoids,
            avoided_by: Vec::new(),
        })
    }

    /// A demand has an id of its own, and no placement.
    fn check_is_new(
        &self,
        request: &v1::Lightpath,
        earlier: &HashMap<String, usize>,
    ) -> Result<()> {
        check_id("id", &request.id)?;
        if earlier.contains_key(&request.id) || self.state.get(&request.id).is_some() {
            return Err(Error::invalid(
                "id",
                format!("{} is taken", quoted(&request.id)),
            ));
        }

        let has_path =
            request.working.is_some() || request.backup.is_some() || request.restoration.is_some();
        let has_interval = request.start.is_some() || request.end.is_some();
        if has_path || has_interval {
            return Err(Error::malformed(
                "a demand has no placement yet; to fix one, pin it with constraints",
            ));
        }
        Ok(())
    }

    pub fn network(&self) -> &'a Network {
        self.state.network()
    }

    /// Whether an item's routes depend on its start, or on whether there is room off a maintenance.
    pub fn may_meet_maintenance(&self, item: &Item) -> bool {
        self.state.maintenances().iter().any(|maintenance| {
            let is_avoided_for_good =
                maintenance.is_running && maintenance.interval.end > item.start_range.last_start;
            !is_avoided_for_good && maintenance.interval.overlaps(item.start_range.extent())
        })
    }

    /// Whether inner nodes count between two tied items. The later one, which names the other, says.
    pub fn is_tied_by_node(&self, one: usize, other: usize) -> bool {
        self.items[one.max(other)].demand.node_disjoint
    }

    /// The channels that are in service, each with the role of its path.
    pub fn in_service(&self) -> impl Iterator<Item = (&'a Arc<Channel>, PathRole)> {
        let lightpaths = self.state.lightpaths();
        let paths = lightpaths.flat_map(|lightpath| lightpath.placement.paths());
        paths.flat_map(|(role, path)| path.channels().map(move |channel| (channel, role)))
    }

    /// The part of an interval that is not in the past.
    pub fn still_to_come(&self, interval: Interval) -> Interval {
        Interval {
            start: interval.start.max(self.state.now()),
            ..interval
        }
    }

    /// The owner of an item's channels: an ordinal that no lightpath in service has.
    pub fn owner(&self, index: usize) -> u64 {
        self.state.sequence() + 1 + index as u64
    }

    /// The id of the item, or of the lightpath in service, that has this ordinal.
    pub fn id_of_owner(&self, owner: u64) -> String {
        if let Some(index) = owner.checked_sub(self.owner(0)) {
            return self.items[index as usize].request.id.clone();
        }
        let lightpath = self.state.lightpaths_after(owner - 1).next();
        lightpath.map(|found| found.id().into()).unwrap_or_default()
    }

    /// Whether any demand may be regenerated.
    pub fn regenerates(&self) -> bool {
        self.items.iter().any(|item| item.demand.regenerate)
    }

    pub fn minimises_crosstalk(&self) -> bool {
        matches!(self.objective, Objective::Cores | Objective::Fibers)
    }

    /// A leading term as the caller counts it, without the scale that made it a whole number.
    pub fn in_public_units(&self, value: u64) -> f64 {
        match self.objective {
            Objective::Spare => value as f64 / self.spare_costs.cell as f64,
            _ => value as f64,
        }
    }
}

/// The weights of the spare objective, scaled to whole numbers so that values compare exactly.
#[derive(Clone, Copy)]
pub struct SpareCosts {
    /// For each cell that backups hold.
    pub cell: u64,
    /// For each slot of `max_slot`.
    pub slot: u64,
}

impl SpareCosts {
    fn new(slot_weight: f64) -> Result<Self> {
        in_range("slot_weight", slot_weight, 0.0, MAX_SLOT_WEIGHT)?;
        for scale in [1.0, 10.0, 100.0] {
            let scaled = slot_weight * scale;
            if (scaled - scaled.round()).abs() < WEIGHT_TOLERANCE {
                return Ok(Self {
                    cell: scale as u64,
                    slot: scaled.round() as u64,
                });
            }
        }
        Err(Error::invalid("slot_weight", "may have two decimals"))
    }

    pub fn total(self, spare_cells: u64, max_slot: u64) -> u64 {
        spare_cells * self.cell + max_slot * self.slot
    }
}

/// What requests of one kind have in common, encoded.
fn without_size(request: &v1::Lightpath) -> Vec<u8> {
    let rest = v1::Lightpath {
        id: String::new(),
        labels: Default::default(),
        gbps: None,
        slots: None,
        ..request.clone()
    };
    rest.encode_to_vec()
}

/// Gives each request without an id one like `d1-3fa0`: its place in the list, and a digest of the
/// list. The digest differs from one set to the next, so that the plans of both can be applied.
fn make_up_ids(state: &State, requests: &mut [v1::Lightpath]) {
    let given: HashSet<String> = requests.iter().map(|request| request.id.clone()).collect();
    let encoded: Vec<u8> = requests.iter().flat_map(Message::encode_to_vec).collect();
    let digest = crc32fast::hash(&encoded) as u16;

    for (index, request) in requests.iter_mut().enumerate() {
        if request.id.is_empty() {
            request.id = (0..)
                .map(|attempt| format!("d{}-{:04x}", index + 1, digest.wrapping_add(attempt)))
                .find(|id| !given.contains(id) && state.get(id).is_none())
                .unwrap_or_default();
        }
    }
}
