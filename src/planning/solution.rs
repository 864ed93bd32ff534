//! A plan in the making: a ledger, and where each demand is in it.

use std::{borrow::Cow, sync::Arc};

use super::{problem::Problem, refusals::Refusals, tally::Tally};
use crate::{
    engine::{
        Channel, Demand, Engine, Job, Ledger, Placement,
        joint::{Group, Member, MemberTie},
    },
    error::Error,
    proto::v1::Objective,
    state::wording,
};

/// How good a plan is. Compared field by field; less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    pub blocked: usize,
    /// The objective's leading term.
    pub value: u64,
    /// 0 under the objectives that do not have it.
    pub crosstalk: u128,
}

/// A score without its crosstalk, which is too slow to sum at every step of a search.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    pub blocked: usize,
    pub value: u64,
}

/// Crosstalk summed over all channels' slots, each as a mean over its interval.
#[derive(Default)]
pub struct TotalCrosstalk {
    pub sum: u128,
    pub slots: u128,
}

/// The placements of some demands, taken out of a solution so that they can be put back.
pub type TakenOut = Vec<(usize, Placement)>;

/// The ledger and the tally always hold what is in service and `placements`, and nothing else.
#[derive(Clone)]
pub struct Solution {
    pub ledger: Ledger,
    /// One for each item.
    pub placements: Vec<Option<Placement>>,
    pub tally: Tally,
    /// The number of items without a placement.
    pub blocked: usize,
    /// A work limit has cut some search short.
    pub limited: bool,
}

impl Solution {
    /// Only what is in service, with every demand blocked.
    pub fn empty(problem: &Problem) -> Self {
        let mut tally = Tally::new(problem.network());
        for (channel, role) in problem.in_service() {
            tally.add_channel(problem.network(), channel, role);
        }
        Self {
            ledger: problem.state.ledger().clone(),
            placements: vec![None; problem.items.len()],
            tally,
            blocked: problem.items.len(),
            limited: false,
        }
    }

    pub fn unplaced(&self) -> impl Iterator<Item = usize> {
        (0..self.placements.len()).filter(|&index| self.placements[index].is_none())
    }

    /// The channels of one demand; none if it is blocked.
    pub fn channels(&self, index: usize) -> impl Iterator<Item = &Arc<Channel>> {
        self.placements[index].iter().flat_map(Placement::channels)
    }

    /// Lets the engine place one demand, and gives whether it fitted. `demand` is that demand,
    /// perhaps with another strategy.
    pub fn place(
        &mut self,
        problem: &Problem,
        engine: &mut Engine,
        index: usize,
        demand: &Demand,
    ) -> bool {
        let demand = self.kept_disjoint(problem, index, demand);
        let start_range = problem.items[index].start_range;
        let placed = engine.place(self.job(problem, index, &demand), start_range);
        self.limited |= engine.limited();

        let Some(placement) = placed else {
            return false;
        };
        self.record(problem, index, placement);
        true
    }

    /// Places a demand as it asks, unless `refusals` rule it out. If it is blocked, the placed demands that
    /// it is tied to may move, so that all fit together.
    pub fn place_with_partners(
        &mut self,
        problem: &Problem,
        engine: &mut Engine,
        refusals: &mut Refusals,
        index: usize,
    ) -> bool {
        let item = &problem.items[index];
        if refusals.rule_out(problem, item) {
            return false;
        }
        if self.place(problem, engine, index, &item.demand) {
            return true;
        }
        if !engine.limited() {
            refusals.note(item);
        }

        let partners = item.avoids.iter().chain(&item.avoided_by).copied();
        let mut group: Vec<usize> = partners
            .filter(|&other| self.placements[other].is_some())
            .collect();
        if group.is_empty() {
            return false;
        }
        group.push(index);
        group.sort_unstable();
        group.dedup();

        let taken_out = self.take_out(problem, &group);
        let Some(placements) = self.place_jointly(problem, engine, &group) else {
            self.restore(problem, &group, taken_out);
            return false;
        };
        for (index, placement) in group.into_iter().zip(placements) {
            self.put_back(problem, index, placement);
        }
        // Those that moved have left room.
        *refusals = Refusals::default();
        true
    }

    /// For a sorted group of which none is placed. Reserves nothing.
    fn place_jointly(
        &mut self,
        problem: &Problem,
        engine: &mut Engine,
        group: &[usize],
    ) -> Option<Vec<Placement>> {
        let mut members = Vec::new();
        let mut ties = Vec::new();
        for (later, &index) in group.iter().enumerate() {
            let item = &problem.items[index];
            members.push(Member {
                demand: self
                    .kept_disjoint(problem, index, &item.demand)
                    .into_owned(),
                start_range: item.start_range,
                owner: problem.owner(index),
            });
            for earlier in item
                .avoids
                .iter()
                .filter_map(|other| group.binary_search(other).ok())
            {
                let by_node = item.demand.node_disjoint;
                ties.push(MemberTie {
                    earlier,
                    later,
                    by_node,
                });
            }
        }

        let mut group = Group {
            ledger: &mut self.ledger,
            outage: problem.state.outage(),
            maintenances: problem.state.maintenances(),
            now: problem.state.now(),
            members: &members,
            ties: &ties,
        };
        group.place_jointly(engine)
    }

    /// Places whichever of the blocked demands fit now. Gives whether any did.
    pub fn fill(
        &mut self,
        problem: &Problem,
        engine: &mut Engine,
        refusals: &mut Refusals,
    ) -> bool {
        let blocked: Vec<usize> = self.unplaced().collect();
        let mut any_placed = false;
        for index in blocked {
            any_placed |= self.place_with_partners(problem, engine, refusals, index);
        }
        any_placed
    }

    /// Takes a placement if it passes the strict check, and gives whether it did.
    pub fn admit(&mut self, problem: &Problem, index: usize, placement: Placement) -> bool {
        let fits = self.ledger.admit(placement.channels()).is_ok();
        if fits {
            self.record(problem, index, placement);
        }
        fits
    }

    /// Takes a placement that is known to fit.
    pub fn put_back(&mut self, problem: &Problem, index: usize, placement: Placement) {
        self.ledger.insert_all(placement.channels());
        self.record(problem, index, placement);
    }

    pub fn remove(&mut self, problem: &Problem, index: usize) -> Option<Placement> {
        let placement = self.placements[index].take()?;
        self.ledger.remove_all(placement.channels());
        self.tally.remove(problem.network(), &placement);
        self.blocked += 1;
        Some(placement)
    }

    /// Removes those of a group of demands that are placed.
    pub fn take_out(&mut self, problem: &Problem, group: &[usize]) -> TakenOut {
        group
            .iter()
            .filter_map(|&index| Some((index, self.remove(problem, index)?)))
            .collect()
    }

    /// Undoes `take_out`, wherever the group has been placed since.
    pub fn restore(&mut self, problem: &Problem, group: &[usize], taken_out: TakenOut) {
        for &index in group {
            self.remove(problem, index);
        }
        for (index, placement) in taken_out {
            self.put_back(problem, index, placement);
        }
    }

    /// The objective's leading term.
    pub fn value(&self, problem: &Problem) -> u64 {
        let usage = self.tally.usage();
        match problem.objective {
            Objective::Cores | Objective::Unspecified => usage.cores.into(),
            Objective::Fibers => usage.fibers.into(),
            Objective::MaxSlot => usage.max_slot.into(),
            Objective::Spare => problem
                .spare_costs
                .total(usage.spare_cells, usage.max_slot.into()),
        }
    }

    /// Of the planned channels and those in service alike.
    pub fn crosstalk(&self, problem: &Problem) -> TotalCrosstalk {
        let planned = self
            .placements
            .iter()
            .flatten()
            .flat_map(Placement::channels);
        let in_service = problem.in_service().map(|(channel, _)| channel);

        let mut total = TotalCrosstalk::default();
        for channel in planned.chain(in_service) {
            let interval = problem.still_to_come(channel.interval);
            total.sum += self.ledger.mean_crosstalk(channel, interval);
            total.slots += channel.slots.len() as u128;
        }
        total
    }

    pub fn rank(&self, problem: &Problem) -> Rank {
        Rank {
            blocked: self.blocked,
            value: self.value(problem),
        }
    }

    pub fn score(&self, problem: &Problem) -> Score {
        let crosstalk = if problem.minimises_crosstalk() {
            self.crosstalk(problem).sum
        } else {
            0
        };
        Score {
            blocked: self.blocked,
            value: self.value(problem),
            crosstalk,
        }
    }

    /// The refusal that a demand which is not served would get; nothing if it would fit.
    pub fn why_blocked(
        &mut self,
        problem: &Problem,
        engine: &mut Engine,
        refusals: &Refusals,
        index: usize,
    ) -> Option<Error> {
        let item = &problem.items[index];
        let demand = self.kept_disjoint(problem, index, &item.demand);
        if refusals.rule_out(problem, item) {
            engine.mark_limited(false);
        } else if let Some(placement) =
            engine.place(self.job(problem, index, &demand), item.start_range)
        {
            self.ledger.remove_all(placement.channels());
            return None;
        }

        let blocked = engine.explain(self.job(problem, index, &demand), item.start_range);
        let name = |owner: u64| problem.id_of_owner(owner);
        Some(wording::refusal(&blocked, problem.network(), &name))
    }

    /// `demand`, kept clear of the placed demands that it avoids or that avoid it.
    fn kept_disjoint<'d>(
        &self,
        problem: &Problem,
        index: usize,
        demand: &'d Demand,
    ) -> Cow<'d, Demand> {
        let network = problem.network();
        let item = &problem.items[index];
        let mut demand = Cow::Borrowed(demand);

        for &other in item.avoids.iter().chain(&item.avoided_by) {
            if let Some(placement) = &self.placements[other] {
                let by_node = problem.is_tied_by_node(index, other);
                demand.to_mut().keep_disjoint(network, placement, by_node);
            }
        }
        demand
    }

    fn job<'j>(&'j mut self, problem: &'j Problem, index: usize, demand: &'j Demand) -> Job<'j> {
        Job {
            ledger: &mut self.ledger,
            demand,
            outage: problem.state.outage(),
            maintenances: problem.state.maintenances(),
            owner: problem.owner(index),
            now: problem.state.now(),
        }
    }

    /// Takes note of a placement whose channels are already in the ledger.
    fn record(&mut self, problem: &Problem, index: usize, placement: Placement) {
        self.tally.add(problem.network(), &placement);
        self.placements[index] = Some(placement);
        self.blocked -= 1;
    }
}
