//! An integer linear program, apart from any solver.

use std::{
    fmt::Write,
    iter::Sum,
    ops::{Add, Mul, Sub},
};

use smallvec::SmallVec;

/// Coefficients in all rows. Past this, building and solving take gigabytes.
const MAX_TERMS: usize = 3_000_000;

#[derive(Debug)]
pub struct TooLarge;

pub type Variable = usize;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Expr {
    pub terms: SmallVec<[(Variable, i64); 1]>,
    pub constant: i64,
}

impl Expr {
    pub fn value(&self, values: &[i64]) -> i64 {
        self.constant
            + self
                .terms
                .iter()
                .map(|&(variable, factor)| factor * values[variable])
                .sum::<i64>()
    }

    pub fn is_constant(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is_zero(&self) -> bool {
        self.is_constant() && self.constant == 0
    }

    /// Each variable once, and none with a factor of 0.
    pub fn merged(mut self) -> Self {
        self.terms.sort_unstable();
        let sums = self
            .terms
            .chunk_by(|one, other| one.0 == other.0)
            .map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
        Self {
            terms: sums.filter(|term| term.1 != 0).collect(),
            constant: self.constant,
        }
    }
}

impl From<i64> for Expr {
    fn from(constant: i64) -> Self {
        Self {
            terms: SmallVec::new(),
            constant,
        }
    }
}

impl From<bool> for Expr {
    fn from(holds: bool) -> Self {
        i64::from(holds).into()
    }
}

impl Add<&Expr> for Expr {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self.terms.extend_from_slice(&other.terms);
        Self {
            constant: self.constant + other.constant,
            ..self
        }
    }
}

impl Sub<&Expr> for Expr {
    type Output = Self;

    fn sub(self, other: &Self) -> Self {
        self.add(&(other * -1))
    }
}

impl Mul<i64> for &Expr {
    type Output = Expr;

    fn mul(self, by: i64) -> Expr {
        Expr {
            terms: self
                .terms
                .iter()
                .map(|&(variable, factor)| (variable, factor * by))
                .collect(),
            constant: self.constant * by,
        }
    }
}

impl<E: std::borrow::Borrow<Expr>> Sum<E> for Expr {
    fn sum<I: Iterator<Item = E>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| sum + part.borrow())
    }
}

/// The terms add up to at most the bound, or exactly to it.
#[derive(PartialEq)]
pub struct Row {
    pub terms: Vec<(Variable, i64)>,
    pub bound: i64,
    pub equal: bool,
}

#[derive(Default)]
pub struct Program {
    /// Each variable's name in an LP file, without its number, and its greatest value. The least is 0.
    pub variables: Vec<(&'static str, i64)>,
    pub rows: Vec<Row>,
    terms: usize,
}

impl Program {
    pub fn integer(&mut self, name: &'static str, greatest: i64) -> Expr {
        self.variables.push((name, greatest));
        Expr {
            terms: [(self.variables.len() - 1, 1)].into(),
            constant: 0,
        }
    }

    pub fn binary(&mut self, name: &'static str) -> Expr {
        self.integer(name, 1)
    }

    pub fn at_most(&mut self, left: Expr, right: impl Into<Expr>) -> Result<(), TooLarge> {
        self.add_row(left - &right.into(), false)
    }

    pub fn equal(&mut self, left: Expr, right: &Expr) -> Result<(), TooLarge> {
        self.add_row(left - right, true)
    }

    /// If all of the conditions are 1, so is the consequence. Each of them is 0 or 1.
    pub fn implies(&mut self, conditions: &[&Expr], consequence: &Expr) -> Result<(), TooLarge> {
        if conditions.iter().any(|condition| condition.is_zero()) {
            return Ok(());
        }
        self.at_most(
            conditions.iter().copied().sum::<Expr>() - consequence,
            conditions.len() as i64 - 1,
        )
    }

    fn add_row(&mut self, excess: Expr, equal: bool) -> Result<(), TooLarge> {
        let Expr { terms, constant } = excess.merged();
        let greatest: i64 = terms
            .iter()
            .map(|&(variable, factor)| factor.max(0) * self.variables[variable].1)
            .sum();
        let always_holds = if equal {
            terms.is_empty() && constant == 0
        } else {
            greatest + constant <= 0
        };
        // Work counts even when it leaves no row.
        self.terms += if always_holds { 1 } else { terms.len() };
        if !always_holds {
            self.rows.push(Row {
                terms: terms.into_vec(),
                bound: -constant,
                equal,
            });
        }
        if self.terms + self.variables.len() > MAX_TERMS {
            Err(TooLarge)
        } else {
            Ok(())
        }
    }

    /// In CPLEX LP format, with the objective multiplied by `scale`.
    pub fn to_lp(&self, objective: &Expr, scale: f64) -> String {
        let name = |variable: Variable| format!("{}_{variable}", self.variables[variable].0);
        let sum = |terms: &[(Variable, i64)], scale: f64| {
            let term = |&(variable, factor): &(Variable, i64)| {
                format!(" {:+} {}", factor as f64 * scale, name(variable))
            };
            let lines: Vec<String> = terms
                .chunks(8)
                .map(|line| line.iter().map(term).collect())
                .collect();
            if lines.is_empty() {
                format!(" 0 {}", name(0))
            } else {
                lines.join("\n ")
            }
        };
        let mut text = format!(
            "Minimize\n value:{}\nSubject To\n",
            sum(&objective.clone().merged().terms, scale)
        );
        for (index, row) in self.rows.iter().enumerate() {
            let _ = writeln!(
                text,
                " c{index}:{} {} {}",
                sum(&row.terms, 1.0),
                if row.equal { "=" } else { "<=" },
                row.bound
            );
        }
        text += "Bounds\n";
        text.extend(
            self.variables
                .iter()
                .enumerate()
                .map(|(variable, (_, greatest))| {
                    format!(" 0 <= {} <= {greatest}\n", name(variable))
                }),
        );
        text += "General\n";
        text.extend((0..self.variables.len()).map(|variable| format!(" {}\n", name(variable))));
        text + "End\n"
    }
}
