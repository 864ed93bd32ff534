//! A plan in the making: a ledger, and where each demand is in it.

use std::borrow::Cow;

use super::{problem::Problem, tally::Tally};
use crate::{
    engine::{Channel, Demand, Engine, Interval, Job, Ledger, PathRole, Placement},
    proto::v1::Objective,
    state::wording,
};

/// Compared field by field; less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    pub blocked: usize,
    pub value: u64,
    /// 0 under the objectives that do not have it.
    pub crosstalk: u128,
}

#[derive(Clone)]
pub struct Solution {
    pub ledger: Ledger,
    pub placements: Vec<Option<Placement>>,
    pub tally: Tally,
    pub blocked: usize,
    /// A work limit has cut some search short.
    pub limited: bool,
}

impl Solution {
    pub fn empty(problem: &Problem) -> Self {
        let mut tally = Tally::new(problem.network());
        problem
            .existing()
            .for_each(|(channel, is_backup)| tally.count(problem.network(), channel, is_backup, 1));
        let blocked = problem.items.len();
        Self {
            ledger: problem.state.ledger().clone(),
            placements: vec![None; blocked],
            tally,
            blocked,
            limited: false,
        }
    }

    pub fn unplaced(&self) -> impl Iterator<Item = usize> {
        (0..self.placements.len()).filter(|&index| self.placements[index].is_none())
    }

    /// `demand`, kept clear of the placed demands that it must be disjoint from.
    fn in_context<'d>(
        &self,
        problem: &Problem,
        index: usize,
        demand: &'d Demand,
    ) -> Cow<'d, Demand> {
        let (mut demand, item, network) = (
            Cow::Borrowed(demand),
            &problem.items[index],
            problem.network(),
        );
        for other in item
            .names
            .iter()
            .filter_map(|&other| self.placements[other].as_ref())
        {
            let risks = demand.avoidable(network, &other.working.route, demand.node_disjoint);
            demand.to_mut().avoid(&risks);
        }
        for &other in &item.named_by {
            if let Some(placement) = &self.placements[other] {
                demand.to_mut().keep_working_off(
                    network,
                    placement,
                    problem.items[other].demand.node_disjoint,
                );
            }
        }
        demand
    }

    fn job<'j>(&'j mut self, problem: &'j Problem, index: usize, demand: &'j Demand) -> Job<'j> {
        Job {
            ledger: &mut self.ledger,
            demand,
            outage: problem.state.outage(),
            owner: problem.owner(index),
            now: problem.state.now(),
        }
    }

    /// Lets the engine place one demand. `demand` is that demand, perhaps with another strategy.
    pub fn place(
        &mut self,
        problem: &Problem,
        engine: &mut Engine,
        index: usize,
        demand: &Demand,
    ) -> bool {
        let demand = self.in_context(problem, index, demand);
        let placed = engine.place(
            self.job(problem, index, &demand),
            problem.items[index].start_range,
        );
        self.limited |= engine.limited();
        placed
            .map(|placement| self.file(problem, index, placement))
            .is_some()
    }

    /// Places whichever of the blocked demands fit now. Gives whether any did.
    pub fn fill(&mut self, problem: &Problem, engine: &mut Engine) -> bool {
        let blocked: Vec<usize> = self.unplaced().collect();
        blocked
            .into_iter()
            .filter(|&index| self.place(problem, engine, index, &problem.items[index].demand))
            .count()
            > 0
    }

    pub fn remove(&mut self, problem: &Problem, index: usize) -> Option<Placement> {
        let placement = self.placements[index].take()?;
        self.ledger.remove_all(placement.channels());
        self.count(problem, &placement, -1);
        self.blocked += 1;
        Some(placement)
    }

    /// Takes a placement that is known to fit.
    pub fn put_back(&mut self, problem: &Problem, index: usize, placement: Placement) {
        self.ledger.insert_all(placement.channels());
        self.file(problem, index, placement);
    }

    /// Takes a placement if it passes the strict check.
    pub fn admit(&mut self, problem: &Problem, index: usize, placement: Placement) -> bool {
        let fits = self.ledger.admit(placement.channels()).is_ok();
        fits.then(|| self.file(problem, index, placement)).is_some()
    }

    fn file(&mut self, problem: &Problem, index: usize, placement: Placement) {
        self.count(problem, &placement, 1);
        self.placements[index] = Some(placement);
        self.blocked -= 1;
    }

    fn count(&mut self, problem: &Problem, placement: &Placement, sign: i32) {
        for (role, path) in placement.paths() {
            path.channels().for_each(|channel| {
                self.tally
                    .count(problem.network(), channel, role == PathRole::Backup, sign)
            });
        }
    }

    /// The objective's leading term.
    pub fn value(&self, problem: &Problem) -> u64 {
        let metrics = self.tally.metrics();
        match problem.objective {
            Objective::Cores | Objective::Unspecified => metrics.cores.into(),
            Objective::Fibers => metrics.fibers.into(),
            Objective::MaxSlot => metrics.max_slot.into(),
            Objective::Spare => {
                metrics.spare_slots * problem.cell_cost
                    + u64::from(metrics.max_slot) * problem.slot_cost
            }
        }
    }

    /// Crosstalk summed over all channels' slots, each as a mean over its interval; and the number of those slots.
    pub fn crosstalk(&self, problem: &Problem) -> (u128, u128) {
        let planned = self
            .placements
            .iter()
            .flatten()
            .flat_map(Placement::channels);
        let channels = planned.chain(problem.existing().map(|(channel, _)| channel));
        let to_come = |channel: &Channel| Interval {
            start: channel.interval.start.max(problem.state.now()),
            ..channel.interval
        };
        channels.fold((0, 0), |(sum, slots), channel| {
            (
                sum + self.ledger.mean_crosstalk(channel, to_come(channel)),
                slots + channel.slots.len() as u128,
            )
        })
    }

    pub fn score(&self, problem: &Problem) -> Score {
        let crosstalk = if problem.minimises_crosstalk() {
            self.crosstalk(problem).0
        } else {
            0
        };
        Score {
            blocked: self.blocked,
            value: self.value(problem),
            crosstalk,
        }
    }

    /// The reason and the message for a demand that is not served; nothing if it would fit.
    pub fn why_blocked(
        &mut self,
        problem: &Problem,
        engine: &mut Engine,
        index: usize,
    ) -> Option<(String, String)> {
        let (item, first) = (&problem.items[index], problem.owner(0));
        let demand = self.in_context(problem, index, &item.demand);
        if let Some(placement) = engine.place(self.job(problem, index, &demand), item.start_range) {
            self.ledger.remove_all(placement.channels());
            return None;
        }
        let blocked = engine.explain(self.job(problem, index, &demand), item.start_range);
        let name = |owner: u64| match owner.checked_sub(first) {
            Some(index) => problem.items[index as usize].request.id.clone(),
            None => problem
                .state
                .lightpaths_after(owner - 1)
                .next()
                .map(|lightpath| lightpath.id().into())
                .unwrap_or_default(),
        };
        let error = wording::refusal(&blocked, problem.network(), &name);
        Some((error.reason().into(), error.to_string()))
    }
}
