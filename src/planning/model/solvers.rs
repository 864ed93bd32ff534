//! The two solvers, each behind the few calls that the exact method needs.

use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, ResumeOptions, SolveOptions};
use pumpkin_conflict_resolvers::resolvers::ResolutionResolver;
use pumpkin_core::{
    Solver,
    branching::{
        branchers::{
            autonomous_search::AutonomousSearch,
            independent_variable_value_brancher::IndependentVariableValueBrancher,
        },
        value_selection::InDomainMin,
        variable_selection::InputOrder,
    },
    predicates::PredicateConstructor,
    proof::ConstraintTag,
    results::{ProblemSolution, SatisfactionResult},
    termination::TerminationCondition,
    variables::{DomainId, TransformableVariable},
};

use super::program::{Expr, Program, Variable};
use crate::planning::control::Allowance;

/// The LP solver runs this long at a time, so that it can be cancelled.
const SLICE: Duration = Duration::from_millis(250);

/// Variables that are whole numbers once the choices are, so that branching on them would be wasted.
const SUMS: [&str; 4] = ["cells", "backup_cells", "spare", "filled_cores"];

#[derive(Default)]
pub struct Relaxed {
    pub bound: u64,
    pub values: Option<Vec<i64>>,
}

/// Minimises by branch and bound, within a number of nodes or a time.
pub(in crate::planning) fn relax(
    program: &Program,
    objective: &Expr,
    nodes: Option<u64>,
    allowance: Option<Allowance>,
) -> Relaxed {
    let mut costs = vec![0.0; program.variables.len()];
    objective
        .terms
        .iter()
        .for_each(|&(variable, factor)| costs[variable] += factor as f64);
    let mut problem = microlp::Problem::new(OptimizationDirection::Minimize);
    let add = |(&cost, &(name, greatest)): (&f64, &(&str, i64))| match SUMS.contains(&name) {
        true => problem.add_var(cost, (0.0, greatest as f64)),
        false => problem.add_integer_var(cost, (0, greatest as i32)),
    };
    let variables: Vec<_> = costs.iter().zip(&program.variables).map(add).collect();
    for row in &program.rows {
        let terms: Vec<_> = row
            .terms
            .iter()
            .map(|&(variable, factor)| (variables[variable], factor as f64))
            .collect();
        problem.add_constraint(
            terms,
            if row.equal {
                ComparisonOp::Eq
            } else {
                ComparisonOp::Le
            },
            row.bound as f64,
        );
    }
    let mut options = SolveOptions::default();
    (options.node_limit, options.time_limit) = (nodes, allowance.map(|_| SLICE));
    let (mut relaxed, mut solved) = (Relaxed::default(), problem.solve_with(options));
    while let Ok(outcome) = solved {
        let solution = outcome.solution();
        let bound = solution
            .filter(|_| outcome.is_optimal())
            .map(|best| best.objective())
            .or(outcome.stats().best_bound);
        // The objective is a whole number, so a bound rounds up, less the solver's tolerance.
        let bound = bound
            .filter(|bound| bound.is_finite())
            .map_or(0.0, |bound| {
                (bound + objective.constant as f64 - 1e-4).ceil()
            });
        relaxed.bound = relaxed.bound.max(bound as u64);
        relaxed.values = solution.map(|best| {
            variables
                .iter()
                .map(|&variable| best.var_value(variable).round() as i64)
                .collect()
        });
        let closed = relaxed
            .values
            .as_ref()
            .is_some_and(|values| objective.value(values) <= relaxed.bound as i64);
        if closed || outcome.is_optimal() || allowance.is_none_or(|allowance| allowance.is_spent())
        {
            break;
        }
        let mut options = ResumeOptions::default();
        options.time_limit = Some(SLICE);
        solved = outcome.resume_with(options);
    }
    relaxed
}

pub enum Answer {
    Found(Vec<i64>),
    None,
    Unknown,
}

type Brancher =
    AutonomousSearch<IndependentVariableValueBrancher<DomainId, InputOrder<DomainId>, InDomainMin>>;

/// Finds values that satisfy a program, and keeps what it has learnt as rows are added.
pub struct Satisfier {
    solver: Solver,
    variables: Vec<DomainId>,
    binary: Vec<bool>,
    brancher: Brancher,
    resolver: ResolutionResolver,
    tag: ConstraintTag,
    contradictory: bool,
}

impl TerminationCondition for Allowance<'_> {
    fn should_stop(&mut self) -> bool {
        self.is_spent()
    }
}

impl Satisfier {
    pub fn new(program: &Program) -> Self {
        let mut solver = Solver::default();
        let variables: Vec<DomainId> = program
            .variables
            .iter()
            .map(|range| solver.new_bounded_integer(0, range.1 as i32))
            .collect();
        let binary: Vec<bool> = program.variables.iter().map(|range| range.1 == 1).collect();
        // Totals are fixed last, when the choices have shown how high they must be.
        let mut order: Vec<usize> = (0..variables.len()).collect();
        order.sort_by_key(|&variable| {
            !["route", "format", "start", "first_slot", "lane"]
                .contains(&program.variables[variable].0)
        });
        let order: Vec<DomainId> = order
            .into_iter()
            .map(|variable| variables[variable])
            .collect();
        let brancher = AutonomousSearch::new(IndependentVariableValueBrancher::new(
            InputOrder::new(&order),
            InDomainMin,
        ));
        let tag = solver.new_constraint_tag();
        let mut satisfier = Self {
            solver,
            variables,
            binary,
            brancher,
            resolver: ResolutionResolver::default(),
            tag,
            contradictory: false,
        };
        for row in &program.rows {
            satisfier.post(&row.terms, row.bound);
            if row.equal {
                satisfier.post(
                    &row.terms
                        .iter()
                        .map(|&(variable, factor)| (variable, -factor))
                        .collect::<Vec<_>>(),
                    -row.bound,
                );
            }
        }
        satisfier
    }

    pub fn at_most(&mut self, left: Expr, right: i64) {
        let left = left.merged();
        self.post(&left.terms, right - left.constant);
    }

    fn post(&mut self, terms: &[(Variable, i64)], bound: i64) {
        self.contradictory |= terms.is_empty() && bound < 0 || self.solver.is_inconsistent();
        if self.contradictory || terms.is_empty() {
            return;
        }
        let positive = terms.iter().filter(|term| term.1 == 1).count() as i64;
        if bound == positive - 1
            && terms
                .iter()
                .all(|&(variable, factor)| self.binary[variable] && factor.abs() == 1)
        {
            let literals = terms.iter().map(|&(variable, factor)| match factor {
                1 => self.variables[variable].upper_bound_predicate(0),
                _ => self.variables[variable].lower_bound_predicate(1),
            });
            self.solver.add_clause(literals, self.tag);
        } else {
            let scaled: Vec<_> = terms
                .iter()
                .map(|&(variable, factor)| self.variables[variable].scaled(factor as i32))
                .collect();
            self.solver
                .add_constraint(pumpkin_constraints::less_than_or_equals(
                    scaled,
                    bound as i32,
                    self.tag,
                ))
                .post();
        }
    }

    pub(in crate::planning) fn solve(&mut self, mut allowance: Allowance) -> Answer {
        if self.contradictory || self.solver.is_inconsistent() {
            return Answer::None;
        }
        match self
            .solver
            .satisfy(&mut self.brancher, &mut allowance, &mut self.resolver)
        {
            SatisfactionResult::Satisfiable(found) => {
                let solution = found.solution();
                Answer::Found(
                    self.variables
                        .iter()
                        .map(|&variable| solution.get_integer_value(variable).into())
                        .collect(),
                )
            }
            SatisfactionResult::Unsatisfiable(..) => Answer::None,
            SatisfactionResult::Unknown(..) => Answer::Unknown,
        }
    }
}
