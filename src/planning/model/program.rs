//! An integer linear program, apart from any solver.

use super::expr::{Expr, Term};

/// Coefficients in all rows. Past this, building and solving take gigabytes.
const MAX_TERMS: usize = 3_000_000;

/// A model has outgrown what can be built and solved.
#[derive(Debug)]
pub struct TooLarge;

/// What a variable stands for. The models' equations use these names, in snake case.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    // The routing model.
    MaxSlot,
    Route,
    Format,
    Cores,
    Fibers,
    Spare,
    Cells,
    LitCores,
    /// `LitCores`, where the objective does not count them.
    FilledCores,
    BackupCells,

    // The placement and stacking models.
    Start,
    FirstSlot,
    Covers,
    SpatialChannel,
    Core,
    Meet,
    Risk,
    Overlap,
    Used,
    SpareInSlot,
    Lit,
    Crosstalk,
    Holds,
}

/// A variable that takes the whole numbers from 0 to `greatest`.
pub struct Declaration {
    pub kind: Kind,
    pub greatest: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    Equal,
}

/// A constraint on the sum of some terms.
pub struct Row {
    pub terms: Vec<Term>,
    pub relation: Relation,
    pub bound: i64,
}

/// Variables and constraints. The objective is given to a solver apart from them.
#[derive(Default)]
pub struct Program {
    pub variables: Vec<Declaration>,
    pub rows: Vec<Row>,
    /// The work of building it, to be held against `MAX_TERMS`.
    terms: usize,
}

impl Program {
    pub fn integer(&mut self, kind: Kind, greatest: i64) -> Expr {
        self.variables.push(Declaration { kind, greatest });
        Expr::variable(self.variables.len() - 1)
    }

    pub fn binary(&mut self, kind: Kind) -> Expr {
        self.integer(kind, 1)
    }

    pub fn at_most(
        &mut self,
        left: impl Into<Expr>,
        right: impl Into<Expr>,
    ) -> Result<(), TooLarge> {
        self.add_row(left.into() - &right.into(), Relation::AtMost)
    }

    pub fn equal(&mut self, left: Expr, right: &Expr) -> Result<(), TooLarge> {
        self.add_row(left - right, Relation::Equal)
    }

    /// If all of the conditions are 1, so is the consequence. Each of them is 0 or 1.
    ///
    /// The equations write this `a ∧ b ⇒ c`, and the row is `a + b − c ≤ 1`.
    pub fn implies(&mut self, conditions: &[&Expr], consequence: &Expr) -> Result<(), TooLarge> {
        if conditions.iter().any(|condition| condition.is_zero()) {
            return Ok(());
        }
        let met: Expr = conditions.iter().copied().sum();
        self.at_most(met - consequence, conditions.len() as i64 - 1)
    }

    /// Not all of the conditions are 1. The equations write this `¬(a ∧ b)`.
    pub fn forbid(&mut self, conditions: &[&Expr]) -> Result<(), TooLarge> {
        self.implies(conditions, &Expr::from(0))
    }

    /// Counts work that leaves no row towards the limit on the size.
    pub fn charge(&mut self, terms: usize) -> Result<(), TooLarge> {
        self.terms += terms;
        if self.terms + self.variables.len() > MAX_TERMS {
            return Err(TooLarge);
        }
        Ok(())
    }

    /// Relates `excess` to 0, unless the variables' own ranges see to that.
    fn add_row(&mut self, excess: Expr, relation: Relation) -> Result<(), TooLarge> {
        let excess = excess.merged();
        let always_holds = match relation {
            Relation::AtMost => self.greatest(&excess) <= 0,
            Relation::Equal => excess.is_zero(),
        };
        if always_holds {
            return self.charge(1);
        }

        let terms = excess.terms.len();
        self.rows.push(Row {
            terms: excess.terms.into_vec(),
            relation,
            bound: -excess.constant,
        });
        self.charge(terms)
    }

    fn greatest(&self, expr: &Expr) -> i64 {
        let of_term = |term: &Term| term.factor.max(0) * self.variables[term.variable].greatest;
        expr.constant + expr.terms.iter().map(of_term).sum::<i64>()
    }
}
