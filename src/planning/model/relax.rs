//! Lower bounds by LP-based branch and bound, with the solver microlp.
//!
//! Wherever it stops, the least LP value among its open nodes is a bound: every whole solution that
//! is still of interest lies under one of them.

use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, ResumeOptions, SolveOptions};

use super::{
    expr::Expr,
    program::{Kind, Program, Relation},
};
use crate::planning::control::Allowance;

/// The solver runs this long at a time, so that it can be cancelled.
const SLICE: Duration = Duration::from_millis(250);
/// How far above the truth the solver's floating-point bound may be.
const TOLERANCE: f64 = 1e-4;

/// When to stop short of the optimum.
#[derive(Clone, Copy)]
pub enum Effort<'a> {
    /// After this many nodes, which gives the same bound on every machine.
    Nodes(u64),
    Time(Allowance<'a>),
}

#[derive(Default)]
pub struct Relaxed {
    /// No solution has a lower objective.
    pub bound: u64,
    /// The best solution found, if any.
    pub values: Option<Vec<i64>>,
}

pub fn minimise(program: &Program, objective: &Expr, effort: Effort) -> Relaxed {
    let (problem, variables) = translate(program, objective);
    let mut options = SolveOptions::default();
    match effort {
        Effort::Nodes(nodes) => options.node_limit = Some(nodes),
        Effort::Time(_) => options.time_limit = Some(SLICE),
    }

    let mut relaxed = Relaxed::default();
    let mut solved = problem.solve_with(options);
    while let Ok(outcome) = solved {
        let solution = outcome.solution();
        let bound = match solution {
            Some(best) if outcome.is_optimal() => Some(best.objective()),
            _ => outcome.stats().best_bound,
        };
        relaxed.bound = relaxed.bound.max(whole_bound(bound, objective));
        relaxed.values = solution.map(|best| {
            let value = |&variable| best.var_value(variable).round() as i64;
            variables.iter().map(value).collect()
        });

        let meets_bound = |values: &[i64]| objective.value(values) <= relaxed.bound as i64;
        let is_solved = relaxed.values.as_deref().is_some_and(meets_bound) || outcome.is_optimal();
        let has_time = matches!(effort, Effort::Time(allowance) if !allowance.is_spent());
        if is_solved || !has_time {
            break;
        }

        let mut options = ResumeOptions::default();
        options.time_limit = Some(SLICE);
        solved = outcome.resume_with(options);
    }
    relaxed
}

/// The program in the solver's own terms, and the solver's handle for each variable.
fn translate(program: &Program, objective: &Expr) -> (microlp::Problem, Vec<microlp::Variable>) {
    let mut costs = vec![0.0; program.variables.len()];
    for term in &objective.terms {
        costs[term.variable] += term.factor as f64;
    }

    let mut problem = microlp::Problem::new(OptimizationDirection::Minimize);
    let mut variables = Vec::new();
    for (declared, cost) in program.variables.iter().zip(costs) {
        variables.push(if is_worth_branching_on(declared.kind) {
            problem.add_integer_var(cost, (0, declared.greatest as i32))
        } else {
            problem.add_var(cost, (0.0, declared.greatest as f64))
        });
    }

    for row in &program.rows {
        let terms: Vec<_> = row
            .terms
            .iter()
            .map(|term| (variables[term.variable], term.factor as f64))
            .collect();
        let comparison = match row.relation {
            Relation::AtMost => ComparisonOp::Le,
            Relation::Equal => ComparisonOp::Eq,
        };
        problem.add_constraint(terms, comparison, row.bound as f64);
    }
    (problem, variables)
}

/// These totals can be whole numbers once the choices are, so branching on them would be wasted.
fn is_worth_branching_on(kind: Kind) -> bool {
    !matches!(
        kind,
        Kind::Cells | Kind::BackupCells | Kind::Spare | Kind::FilledCores
    )
}

/// The objective is a whole number, so the solver's bound on its terms rounds up.
fn whole_bound(bound: Option<f64>, objective: &Expr) -> u64 {
    match bound {
        Some(bound) if bound.is_finite() => {
            (bound + objective.constant as f64 - TOLERANCE).ceil() as u64
        }
        _ => 0,
    }
}
