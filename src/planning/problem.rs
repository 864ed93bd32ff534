//! A set of demands, checked, and what is to be minimised.

use std::{collections::HashMap, sync::Arc};

use crate::{
    engine::{Channel, Demand, Engine, Job, PathRole, Route, StartRange},
    error::{Error, Result, at_most, in_range, quoted},
    limits,
    network::{Network, check_id},
    proto::v1::{self, Objective, PlanMethod, RouteChoice, Strategy},
    state::{State, request, schedule},
};

/// Demands that must be disjoint from each other are given every route, if there are at most this many.
const ALL_ROUTES: usize = 12;

pub struct Item {
    /// With its id and defaults filled in.
    pub request: v1::Lightpath,
    pub demand: Demand,
    pub start_range: StartRange,
    /// The request leaves these to the planner.
    pub any_strategy: bool,
    pub any_route_choice: bool,
    /// The demands that it must be disjoint from, and those that must be disjoint from it.
    pub names: Vec<usize>,
    pub named_by: Vec<usize>,
}

/// A working route, and the routes that its backup may take.
pub type Candidates = Vec<(Arc<Route>, Vec<Arc<Route>>)>;

pub struct Problem<'a> {
    pub state: &'a State,
    pub items: Vec<Item>,
    pub objective: Objective,
    pub method: PlanMethod,
    pub seed: u64,
    /// For the spare objective, what a cell and a slot of `max_slot` cost, as whole numbers.
    pub cell_cost: u64,
    pub slot_cost: u64,
}

impl<'a> Problem<'a> {
    pub fn new(
        state: &'a State,
        demands: Vec<v1::Lightpath>,
        options: &v1::PlanOptions,
    ) -> Result<Self> {
        at_most("demands", demands.len(), limits::LIST_ENTRIES)?;
        let objective = options.objective().max(Objective::Cores);
        let method = if options.method() == PlanMethod::Unspecified {
            PlanMethod::Search
        } else {
            options.method()
        };
        if options.slot_weight.is_some() && objective != Objective::Spare {
            return Err(Error::invalid(
                "slot_weight",
                "belongs to the spare objective",
            ));
        }
        let weight = in_range(
            "slot_weight",
            options.slot_weight.unwrap_or(1.0),
            0.0,
            1_000.0,
        )?;
        let whole = |scale: &f64| (weight * scale - (weight * scale).round()).abs() < 1e-9;
        let scale = [1.0, 10.0, 100.0]
            .into_iter()
            .find(whole)
            .ok_or_else(|| Error::invalid("slot_weight", "may have two decimals"))?;
        let (cell_cost, slot_cost) = (scale as u64, (weight * scale).round() as u64);
        let mut problem = Self {
            state,
            items: Vec::new(),
            objective,
            method,
            seed: options.seed,
            cell_cost,
            slot_cost,
        };
        let given: std::collections::HashSet<String> =
            demands.iter().map(|demand| demand.id.clone()).collect();
        // Ids that are made up differ from one set to the next, so that both plans can be applied.
        let tag = crc32fast::hash(
            &demands
                .iter()
                .flat_map(prost::Message::encode_to_vec)
                .collect::<Vec<u8>>(),
        ) as u16;
        let mut by_id = HashMap::new();
        for (index, mut request) in demands.into_iter().enumerate() {
            if request.id.is_empty() {
                let mut free = (0..)
                    .map(|round: u16| format!("d{}-{:04x}", index + 1, tag.wrapping_add(round)));
                request.id = free
                    .find(|id| !given.contains(id) && state.get(id).is_none())
                    .unwrap_or_default();
            }
            let item = problem
                .item(request, &by_id)
                .map_err(|error| error.within(format!("demands[{index}]")))?;
            item.names
                .iter()
                .for_each(|&named| problem.items[named].named_by.push(index));
            by_id.insert(item.request.id.clone(), index);
            problem.items.push(item);
        }
        Ok(problem)
    }

    fn item(&self, mut request: v1::Lightpath, earlier: &HashMap<String, usize>) -> Result<Item> {
        check_id("id", &request.id)?;
        if earlier.contains_key(&request.id) || self.state.get(&request.id).is_some() {
            return Err(Error::invalid(
                "id",
                format!("{} is taken", quoted(&request.id)),
            ));
        }
        if request.working.is_some()
            || request.backup.is_some()
            || request.restoration.is_some()
            || request.start.or(request.end).is_some()
        {
            return Err(Error::malformed(
                "a demand has no placement yet; to fix one, pin it with constraints",
            ));
        }
        let (any_strategy, any_route_choice) = (
            request.strategy() == Strategy::Unspecified,
            request.route_choice() == RouteChoice::Unspecified,
        );
        if self.method == PlanMethod::Exact && !(any_strategy && any_route_choice) {
            return Err(Error::invalid(
                "strategy",
                "the exact method makes every choice itself; leave out strategy and route_choice",
            ));
        }
        if self.objective == Objective::MaxSlot && any_strategy {
            request.set_strategy(Strategy::LowestSlot);
            if any_route_choice {
                request.set_route_choice(RouteChoice::Best);
            }
        }
        let mut demand = request::demand(self.network(), &mut request)?;
        let in_service: Vec<String> = request
            .disjoint_from
            .iter()
            .filter(|id| !earlier.contains_key(*id))
            .cloned()
            .collect();
        self.state.keep_disjoint(&mut demand, &in_service)?;
        let names = request
            .disjoint_from
            .iter()
            .filter_map(|id| earlier.get(id).copied())
            .collect();
        let start_range = schedule::start_range(request.schedule.as_ref(), self.state.now())?;
        Ok(Item {
            request,
            demand,
            start_range,
            any_strategy,
            any_route_choice,
            names,
            named_by: Vec::new(),
        })
    }

    pub fn network(&self) -> &'a Network {
        self.state.network()
    }

    /// The channels that are in service, each with whether it is a backup's.
    pub fn existing(&self) -> impl Iterator<Item = (&'a Arc<Channel>, bool)> {
        let paths = self
            .state
            .lightpaths()
            .flat_map(|lightpath| lightpath.placement.paths());
        paths.flat_map(|(role, path)| {
            path.channels()
                .map(move |channel| (channel, role == PathRole::Backup))
        })
    }

    /// The owner of a demand's channels: an ordinal that no lightpath in service has.
    pub fn owner(&self, index: usize) -> u64 {
        self.state.sequence() + 1 + index as u64
    }

    pub fn minimises_crosstalk(&self) -> bool {
        matches!(self.objective, Objective::Cores | Objective::Fibers)
    }

    pub fn in_public_units(&self, value: u64) -> f64 {
        value as f64
            / if self.objective == Objective::Spare {
                self.cell_cost as f64
            } else {
                1.0
            }
    }

    /// Each demand's candidate routes, and whether they are surely all that a plan can use.
    pub fn candidates(&self) -> (Vec<Candidates>, Vec<bool>) {
        let (mut engine, mut ledger) = (Engine::default(), self.state.ledger().clone());
        let of_item = |item: &Item| {
            // How far down the list a demand goes to keep clear of another depends on where that one lies.
            let (mut demand, related) = (
                item.demand.clone(),
                !(item.names.is_empty() && item.named_by.is_empty()),
            );
            if related {
                (demand.working.routes.count, demand.backup.routes.count) =
                    (ALL_ROUTES + 1, ALL_ROUTES + 1);
            }
            let job = Job {
                ledger: &mut ledger,
                demand: &demand,
                outage: self.state.outage(),
                owner: 0,
                now: self.state.now(),
            };
            let mut all = engine.candidate_routes(job);
            let too_many = related
                && (all.len() > ALL_ROUTES
                    || all.iter().any(|(_, backups)| backups.len() > ALL_ROUTES));
            all.retain(|(_, backups)| !demand.is_protected() || !backups.is_empty());
            (all, !too_many && !engine.limited())
        };
        self.items.iter().map(of_item).unzip()
    }
}
