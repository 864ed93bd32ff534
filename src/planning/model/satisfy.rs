//! Finds values that satisfy a program, or proves that there are none, by lazy clause generation
//! with the solver Pumpkin.

use pumpkin_conflict_resolvers::resolvers::ResolutionResolver;
use pumpkin_constraints::less_than_or_equals;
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

use super::{
    expr::{Expr, Term},
    program::{Kind, Program, Relation},
};
use crate::planning::control::Allowance;

pub enum Answer {
    /// A value for each variable.
    Found(Vec<i64>),
    Infeasible,
    OutOfTime,
}

/// Follows recent conflicts, and otherwise gives the next variable in a fixed order its least
/// value.
type Brancher =
    AutonomousSearch<IndependentVariableValueBrancher<DomainId, InputOrder<DomainId>, InDomainMin>>;

/// A solver that keeps what it has learnt as rows are added.
pub struct Satisfier {
    solver: Solver,
    /// The solver's handle for each variable.
    domains: Vec<DomainId>,
    is_binary: Vec<bool>,
    brancher: Brancher,
    resolver: ResolutionResolver,
    tag: ConstraintTag,
    /// The rows so far have no solution, and the solver takes no more.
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
        let mut domains = Vec::new();
        let mut is_binary = Vec::new();
        for declared in &program.variables {
            domains.push(solver.new_bounded_integer(0, declared.greatest as i32));
            is_binary.push(declared.greatest == 1);
        }

        let mut satisfier = Self {
            brancher: brancher(program, &domains),
            tag: solver.new_constraint_tag(),
            solver,
            domains,
            is_binary,
            resolver: ResolutionResolver::default(),
            contradictory: false,
        };
        for row in &program.rows {
            satisfier.post(&row.terms, row.bound);
            if row.relation == Relation::Equal {
                let negated: Vec<Term> = row.terms.iter().map(|term| term.times(-1)).collect();
                satisfier.post(&negated, -row.bound);
            }
        }
        satisfier
    }

    pub fn at_most(&mut self, left: &Expr, right: i64) {
        let left = left.clone().merged();
        self.post(&left.terms, right - left.constant);
    }

    pub fn at_least(&mut self, left: &Expr, right: i64) {
        self.at_most(&(left * -1), -right);
    }

    /// None of these decisions may be taken.
    pub fn bar_each(&mut self, decisions: &[Expr]) {
        for decision in decisions {
            self.at_most(decision, 0);
        }
    }

    /// Not all of these decisions may be taken together: a no-good cut.
    pub fn bar_combination(&mut self, decisions: &[Expr]) {
        self.at_most(&decisions.iter().sum(), decisions.len() as i64 - 1);
    }

    pub fn solve(&mut self, mut allowance: Allowance) -> Answer {
        if self.contradictory || self.solver.is_inconsistent() {
            return Answer::Infeasible;
        }

        match self
            .solver
            .satisfy(&mut self.brancher, &mut allowance, &mut self.resolver)
        {
            SatisfactionResult::Satisfiable(found) => {
                let solution = found.solution();
                let value = |&domain: &DomainId| i64::from(solution.get_integer_value(domain));
                Answer::Found(self.domains.iter().map(value).collect())
            }
            SatisfactionResult::Unsatisfiable(..) => Answer::Infeasible,
            SatisfactionResult::Unknown(..) => Answer::OutOfTime,
        }
    }

    /// The terms add up to at most `bound`.
    fn post(&mut self, terms: &[Term], bound: i64) {
        let never_holds = terms.is_empty() && bound < 0;
        self.contradictory |= never_holds || self.solver.is_inconsistent();
        if self.contradictory || terms.is_empty() {
            return;
        }

        if self.is_clause(terms, bound) {
            let literals = terms.iter().map(|term| match term.factor {
                1 => self.domains[term.variable].upper_bound_predicate(0),
                _ => self.domains[term.variable].lower_bound_predicate(1),
            });
            self.solver.add_clause(literals, self.tag);
        } else {
            let scaled: Vec<_> = terms
                .iter()
                .map(|term| self.domains[term.variable].scaled(term.factor as i32))
                .collect();
            let constraint = less_than_or_equals(scaled, bound as i32, self.tag);
            self.solver.add_constraint(constraint).post();
        }
    }

    /// Whether a row only says that some added variable is 0 or some subtracted one is 1. The
    /// solver propagates such a clause more cheaply than a sum.
    fn is_clause(&self, terms: &[Term], bound: i64) -> bool {
        let added = terms.iter().filter(|term| term.factor == 1).count() as i64;
        let is_literal = |term: &Term| self.is_binary[term.variable] && term.factor.abs() == 1;
        bound == added - 1 && terms.iter().all(is_literal)
    }
}

/// Decisions are fixed first, and totals last, when the decisions have shown how high they must be.
fn brancher(program: &Program, domains: &[DomainId]) -> Brancher {
    let mut decisions = Vec::new();
    let mut consequences = Vec::new();
    for (declared, &domain) in program.variables.iter().zip(domains) {
        match declared.kind {
            Kind::Route | Kind::Format | Kind::Start | Kind::FirstSlot | Kind::SpatialChannel => {
                decisions.push(domain)
            }
            _ => consequences.push(domain),
        }
    }

    let order = InputOrder::new(&[decisions, consequences].concat());
    AutonomousSearch::new(IndependentVariableValueBrancher::new(order, InDomainMin))
}
