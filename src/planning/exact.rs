//! The exact method.
//!
//! The plan is an integer linear program in two parts. The first has only routes and capacities; a
//! branch-and-bound LP solver gets a lower bound from it. The second adds slots, cores, times and crosstalk;
//! a clause-learning solver looks in it for a plan better than the best so far, until it finds that there
//! is none. Every plan that it finds goes through the engine's strict check.

use super::model::{
    crosstalk,
    placement::Model,
    program::{Expr, TooLarge},
    routing::Routing,
    solvers::{self, Answer, Satisfier},
    stacking,
};
use super::{
    bound,
    candidates::{self, Candidates},
    control::Allowance,
    outcome::{Outcome, Proof},
    problem::Problem,
    search,
    solution::Solution,
};
use crate::{
    error::{Error, Result},
    proto::v1::Objective,
};

/// Steps of the search that gives the first plan, unless the caller says otherwise.
const FIRST_STEPS: u32 = 20_000;
/// The crosstalk counts as the least possible if no plan has less by more than one part in this.
const CROSSTALK_TOLERANCE: i64 = 1_000;
const TOO_LARGE: &str = "the exact model would be too large";
const TOO_MANY_ROUTES: &str = "some demands have too many routes to list for the exact model";

fn all_candidates(problem: &Problem) -> Option<Vec<Candidates>> {
    let candidates = candidates::list(problem);
    candidates
        .iter()
        .all(|each| each.complete)
        .then_some(candidates)
}

pub fn lp_file(problem: &Problem, served: usize) -> Result<String> {
    let candidates = all_candidates(problem).ok_or_else(|| Error::malformed(TOO_MANY_ROUTES))?;
    let model = Model::new(problem, &candidates, served, true)
        .map_err(|TooLarge| Error::malformed(TOO_LARGE))?;
    Ok(model
        .routing
        .program
        .to_lp(&model.routing.objective, problem.in_public_units(1)))
}

pub(super) fn solve(problem: &Problem, steps: Option<u32>, allowance: Allowance) -> Outcome {
    let Outcome {
        best, iterations, ..
    } = search::improve(problem, steps.or(Some(FIRST_STEPS)), allowance.part(0.1));
    let Some(candidates) = all_candidates(problem) else {
        let warnings = vec![format!(
            "{TOO_MANY_ROUTES}, so this is the plan that the search found"
        )];
        return Outcome {
            best,
            iterations,
            proof: Some(Proof {
                warnings,
                ..Proof::default()
            }),
        };
    };
    let mut exact = Exact {
        problem,
        candidates,
        best,
        proof: Proof::default(),
        allowance,
    };
    let stages = exact
        .serve_most()
        .and_then(|()| exact.least_value())
        .and_then(|()| exact.least_crosstalk());
    let (score, mut proof) = (exact.best.score(problem), exact.proof);
    if stages.is_err() {
        proof.warnings.push(format!(
            "{TOO_LARGE}, so this is the plan that the search found"
        ));
    } else if !proof.serves_most {
        proof
            .warnings
            .push("time ran out before it was proved that no more demands can be served".into());
    } else if proof.lower_bound >= score.value && !proof.least_crosstalk {
        proof
            .warnings
            .push("the leading term is proved to be the least, but the crosstalk is not".into());
    }
    Outcome {
        best: exact.best,
        iterations,
        proof: Some(proof),
    }
}

struct Exact<'a> {
    problem: &'a Problem<'a>,
    candidates: Vec<Candidates>,
    best: Solution,
    proof: Proof,
    allowance: Allowance<'a>,
}

impl Exact<'_> {
    fn served(&self) -> usize {
        self.problem.items.len() - self.best.blocked
    }

    fn value(&self) -> u64 {
        self.best.value(self.problem)
    }

    fn serve_most(&mut self) -> Result<(), TooLarge> {
        self.proof.serves_most = self.best.blocked == 0;
        if !self.proof.serves_most {
            let model = Model::new(self.problem, &self.candidates, self.served(), true)?;
            let unserved = Expr::from(self.problem.items.len() as i64) - &model.routing.served;
            let allowance = self.allowance.part(0.5);
            let floor = solvers::relax(
                &Routing::new(self.problem, &self.candidates, 0)?.program,
                &unserved,
                None,
                Some(allowance.part(0.3)),
            )
            .bound;
            self.proof.serves_most =
                self.descend(&model, &unserved, floor, &[], allowance, |exact, _| {
                    exact.best.blocked as i64
                });
        }
        Ok(())
    }

    fn least_value(&mut self) -> Result<(), TooLarge> {
        self.proof.lower_bound = bound::lower_bound(self.problem, self.best.blocked);
        if self.proof.lower_bound >= self.value() {
            return Ok(());
        }
        let routing = Routing::new(self.problem, &self.candidates, self.served())?;
        let relaxed = solvers::relax(
            &routing.program,
            &routing.objective,
            None,
            Some(self.allowance.part(0.4)),
        );
        self.proof.lower_bound = self.proof.lower_bound.max(relaxed.bound);
        if self.proof.lower_bound >= self.value() {
            return Ok(());
        }
        let model = Model::new(self.problem, &self.candidates, self.served(), true)?;
        let (objective, floor) = (&model.routing.objective, self.proof.lower_bound);
        // The routes that gave the bound are the likeliest to reach it.
        if let Some(values) = relaxed.values {
            let others: Vec<Expr> = routing
                .choices()
                .filter(|choice| choice.value(&values) == 0)
                .cloned()
                .collect();
            self.descend(
                &model,
                objective,
                floor,
                &others,
                self.allowance.part(0.25),
                |exact, _| exact.value() as i64,
            );
        }
        if self.proof.lower_bound >= self.value() {
            return Ok(());
        }
        let hopeless = self.hopeless_choices(routing);
        if self.problem.objective == Objective::Spare {
            self.bound_by_stacking(&model, &hopeless)?;
        }
        let floor = self.proof.lower_bound;
        if self.descend(
            &model,
            objective,
            floor,
            &hopeless,
            self.allowance,
            |exact, _| exact.value() as i64,
        ) {
            self.proof.lower_bound = self.value();
        }
        Ok(())
    }

    /// Asks the stacking model for routes and slots that could beat the best plan, and tries each in full, until there are none.
    fn bound_by_stacking(&mut self, model: &Model, hopeless: &[Expr]) -> Result<(), TooLarge> {
        let ((stacking, first_slots), allowance) = (
            stacking::model(self.problem, &self.candidates, self.served())?,
            self.allowance.part(0.8),
        );
        let only_spare: Expr = stacking.amounts.values().sum();
        let routing = Routing::new(self.problem, &self.candidates, self.served())?;
        // This caps max_slot, and so the slots that are worth trying.
        let least_spare = solvers::relax(
            &routing.program,
            &only_spare,
            None,
            Some(allowance.part(0.2)),
        )
        .bound;
        let mut satisfier = Satisfier::new(&stacking.program);
        satisfier.at_most(&only_spare * -1, -(least_spare as i64));
        hopeless
            .iter()
            .for_each(|choice| satisfier.at_most(choice.clone(), 0));
        while self.proof.lower_bound < self.value() {
            satisfier.at_most(stacking.objective.clone(), self.value() as i64 - 1);
            let values = match satisfier.solve(allowance) {
                Answer::Found(values) => values,
                Answer::None => {
                    self.proof.lower_bound = self.value();
                    break;
                }
                Answer::Unknown => break,
            };
            // With routes and slots given, the full model has little more than cores left to choose.
            let slots = first_slots
                .iter()
                .flat_map(|(leg, firsts)| firsts.iter().zip(&model.signals[*leg].firsts));
            let decisions = slots
                .map(|(stacked, full)| (&stacked.1, &full.1))
                .chain(stacking.choices().map(|choice| (choice, choice)));
            let (taken, others): (Vec<_>, Vec<_>) =
                decisions.partition(|(stacked, _)| stacked.value(&values) == 1);
            let barred: Vec<Expr> = others.into_iter().map(|(_, full)| full.clone()).collect();
            if !self.descend(
                model,
                &model.routing.objective,
                self.proof.lower_bound,
                &barred,
                allowance,
                |exact, _| exact.value() as i64,
            ) {
                break;
            }
            satisfier.at_most(
                taken.iter().map(|(stacked, _)| *stacked).sum(),
                taken.len() as i64 - 1,
            );
        }
        Ok(())
    }

    /// The choices of routes with which even the first part cannot beat the best plan.
    fn hopeless_choices(&self, mut routing: Routing) -> Vec<Expr> {
        let (allowance, choices): (_, Vec<Expr>) = (
            self.allowance.part(0.4),
            routing.choices().cloned().collect(),
        );
        let (mut hopeless, mut hopeful) = (Vec::new(), vec![false; choices.len()]);
        for (index, choice) in choices.iter().enumerate() {
            if hopeful[index] || allowance.is_spent() {
                continue;
            }
            let rows = routing.program.rows.len();
            let Ok(()) = routing.program.at_most(1.into(), choice.clone()) else {
                break;
            };
            let relaxed = solvers::relax(
                &routing.program,
                &routing.objective,
                None,
                Some(allowance.part(0.1)),
            );
            routing.program.rows.truncate(rows);
            if relaxed.bound >= self.value() {
                hopeless.push(choice.clone());
                let Ok(()) = routing.program.at_most(choice.clone(), 0) else {
                    break;
                };
            } else if let Some(values) = relaxed.values {
                hopeful
                    .iter_mut()
                    .zip(&choices)
                    .for_each(|(hopeful, other)| *hopeful |= other.value(&values) == 1);
            }
        }
        hopeless
    }

    fn least_crosstalk(&mut self) -> Result<(), TooLarge> {
        let before = self.best.score(self.problem).crosstalk;
        self.proof.least_crosstalk = before == 0;
        if before == 0 || self.allowance.is_spent() {
            return Ok(());
        }
        let mut model = Model::new(self.problem, &self.candidates, self.served(), false)?;
        let (value, objective) = (self.value() as i64, model.routing.objective.clone());
        model.routing.program.at_most(objective, value)?;
        let unit = before as f64 / crosstalk::UNITS as f64;
        let total = model.total_crosstalk(unit)?;
        let in_units =
            |exact: &Self| (exact.best.score(exact.problem).crosstalk as f64 / unit) as i64;
        let target = |exact: &Self| in_units(exact) - in_units(exact) / CROSSTALK_TOLERANCE;
        // The model rounds down, so a plan can look better in it than it is. Passing over one voids the proof.
        let passed_over = std::cell::Cell::new(i64::MAX);
        let exhausted = self.descend(&model, &total, 0, &[], self.allowance, |exact, last| {
            passed_over.set(passed_over.get().min(last.unwrap_or(i64::MAX)));
            target(exact).min(passed_over.get())
        });
        self.proof.least_crosstalk = self.best.score(self.problem).crosstalk == 0
            || exhausted && passed_over.get() >= target(self);
        Ok(())
    }

    /// Looks for plans with `objective` below `ceiling`, which is asked again after each, with that plan's
    /// value in the model. Gives whether it ended because there is none.
    fn descend(
        &mut self,
        model: &Model,
        objective: &Expr,
        floor: u64,
        barred: &[Expr],
        allowance: Allowance,
        ceiling: impl Fn(&Self, Option<i64>) -> i64,
    ) -> bool {
        if ceiling(self, None) <= floor as i64 {
            return true;
        }
        let mut satisfier = Satisfier::new(&model.routing.program);
        barred
            .iter()
            .for_each(|choice| satisfier.at_most(choice.clone(), 0));
        let mut last = None;
        while let ceiling = ceiling(self, last)
            && ceiling > floor as i64
        {
            satisfier.at_most(objective.clone(), ceiling - 1);
            let values = match satisfier.solve(allowance) {
                Answer::Found(values) => values,
                Answer::None => return true,
                Answer::Unknown => return false,
            };
            match model.solution(&values) {
                Some(found) => {
                    last = Some(objective.value(&values));
                    self.best = std::cmp::min_by_key(self.best.clone(), found, |solution| {
                        solution.score(self.problem)
                    });
                    allowance.report_best(self.problem.in_public_units(self.value()));
                }
                // Rounding let through a plan that the strict check refuses.
                None => {
                    let chosen = model.decisions(&values);
                    satisfier.at_most(chosen.iter().sum(), chosen.len() as i64 - 1);
                }
            }
        }
        true
    }
}
