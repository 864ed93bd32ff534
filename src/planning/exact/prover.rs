//! What the stages of the exact method share: the best plan, the proof so far, and the descent.
//!
//! The descent is the linear SAT–UNSAT search of pseudo-Boolean optimisation: ask for any plan that
//! beats the best, and ask again until the solver shows that there is none.

use crate::planning::{
    candidates::Candidates,
    control::Allowance,
    model::{
        Expr, TooLarge,
        placement::{PlacementModel, Symmetry},
        routing::Routing,
        satisfy::{Answer, Satisfier},
    },
    outcome::Proof,
    problem::Problem,
    solution::Solution,
};

/// The crosstalk counts as the least possible if no plan has less by more than one part in this.
const CROSSTALK_TOLERANCE: i64 = 1_000;

/// The term of the score that a descent lowers.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// No plan has fewer blocked demands than `floor`.
    FewestBlocked { blocked: &'a Expr, floor: u64 },
    /// The model's own objective, down to the proof's lower bound.
    LeastValue,
    /// `total` is in multiples of `unit`.
    LeastCrosstalk { total: &'a Expr, unit: f64 },
}

pub struct Prover<'a> {
    pub problem: &'a Problem<'a>,
    pub candidates: Vec<Candidates>,
    /// The incumbent: the best plan so far.
    pub best: Solution,
    pub proof: Proof,
    pub allowance: Allowance<'a>,
}

impl<'a> Prover<'a> {
    pub fn served(&self) -> usize {
        self.problem.items.len() - self.best.blocked
    }

    pub fn value(&self) -> u64 {
        self.best.value(self.problem)
    }

    pub fn crosstalk(&self) -> u128 {
        self.best.score(self.problem).crosstalk
    }

    /// Whether the leading term is proved to be the least.
    pub fn meets_bound(&self) -> bool {
        self.proof.lower_bound >= self.value()
    }

    /// Of the plans that serve as many demands as the best.
    pub fn routing_model(&self) -> Result<Routing, TooLarge> {
        Routing::new(self.problem, &self.candidates, self.served())
    }

    /// Of the plans that serve as many demands as the best.
    pub fn placement_model(&self, symmetry: Symmetry) -> Result<PlacementModel<'a>, TooLarge> {
        PlacementModel::new(self.problem, &self.candidates, self.served(), symmetry)
    }

    /// Improves the best plan with those that take none of the `barred` decisions. Gives whether it
    /// has proved that no such plan is better.
    pub fn descend(
        &mut self,
        model: &PlacementModel,
        goal: Goal,
        barred: &[Expr],
        allowance: Allowance,
    ) -> bool {
        let objective = match goal {
            Goal::FewestBlocked { blocked, .. } => blocked,
            Goal::LeastValue => &model.routing.objective,
            Goal::LeastCrosstalk { total, .. } => total,
        };
        let floor = self.floor(goal);
        let mut ceiling = self.to_beat(goal);
        if ceiling <= floor {
            return true;
        }

        let mut satisfier = Satisfier::new(&model.routing.program);
        satisfier.bar_each(barred);
        while ceiling > floor {
            satisfier.at_most(objective, ceiling - 1);
            let values = match satisfier.solve(allowance) {
                Answer::Found(values) => values,
                Answer::Infeasible => break,
                Answer::OutOfTime => return false,
            };
            let Some(found) = model.solution(&values) else {
                // Rounding let through a plan that the strict check refuses.
                satisfier.bar_combination(&model.decisions_taken(&values));
                continue;
            };

            self.keep_if_better(found);
            ceiling = self.to_beat(goal);
            if let Goal::LeastCrosstalk { .. } = goal {
                // The model rounds down, so a plan can look better in it than it is. The ceiling
                // must pass that plan, or the solver would find it again.
                ceiling = ceiling.min(objective.value(&values));
            }
        }

        // A ceiling below the best plan has passed over plans that might have beaten it.
        ceiling >= self.to_beat(goal)
    }

    /// No plan goes below this.
    fn floor(&self, goal: Goal) -> i64 {
        match goal {
            Goal::FewestBlocked { floor, .. } => floor as i64,
            Goal::LeastValue => self.proof.lower_bound as i64,
            Goal::LeastCrosstalk { .. } => 0,
        }
    }

    /// A plan must go below this to count as better than the best.
    fn to_beat(&self, goal: Goal) -> i64 {
        match goal {
            Goal::FewestBlocked { .. } => self.best.blocked as i64,
            Goal::LeastValue => self.value() as i64,
            Goal::LeastCrosstalk { unit, .. } => {
                let units = (self.crosstalk() as f64 / unit) as i64;
                units - units / CROSSTALK_TOLERANCE
            }
        }
    }

    fn keep_if_better(&mut self, found: Solution) {
        if found.score(self.problem) < self.best.score(self.problem) {
            self.best = found;
        }
        let value = self.problem.in_public_units(self.value());
        self.allowance.report_best(value);
    }
}
