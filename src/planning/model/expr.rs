//! Linear expressions with whole coefficients.

use std::{
    borrow::Borrow,
    iter::Sum,
    ops::{Add, AddAssign, Mul, Sub},
};

use smallvec::SmallVec;

/// The index of a variable in its program, and in a list of values.
pub type Variable = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    pub variable: Variable,
    pub factor: i64,
}

impl Term {
    pub fn times(self, by: i64) -> Self {
        Self {
            factor: self.factor * by,
            ..self
        }
    }
}

/// A sum of terms and a constant; by default 0. Models hold their variables in this form too, so
/// that a constant can stand wherever a variable can.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Expr {
    pub terms: SmallVec<[Term; 1]>,
    pub constant: i64,
}

impl Expr {
    pub fn variable(variable: Variable) -> Self {
        Self {
            terms: [Term {
                variable,
                factor: 1,
            }]
            .into(),
            constant: 0,
        }
    }

    pub fn value(&self, values: &[i64]) -> i64 {
        let terms = self.terms.iter();
        let sum: i64 = terms.map(|term| term.factor * values[term.variable]).sum();
        self.constant + sum
    }

    /// Whether an expression that is 0 or 1 is 1 under these values.
    pub fn holds(&self, values: &[i64]) -> bool {
        self.value(values) == 1
    }

    /// Whether it is the constant 0.
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.constant == 0
    }

    /// Each variable once and in order, and none with a factor of 0.
    pub fn merged(mut self) -> Self {
        self.terms.sort_unstable();
        let mut terms = SmallVec::new();
        for alike in self
            .terms
            .chunk_by(|one, other| one.variable == other.variable)
        {
            let factor = alike.iter().map(|term| term.factor).sum();
            if factor != 0 {
                terms.push(Term { factor, ..alike[0] });
            }
        }
        Self {
            terms,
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

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

impl AddAssign<&Expr> for Expr {
    fn add_assign(&mut self, other: &Self) {
        self.terms.extend_from_slice(&other.terms);
        self.constant += other.constant;
    }
}

impl Add<&Expr> for Expr {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self += other;
        self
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
            terms: self.terms.iter().map(|term| term.times(by)).collect(),
            constant: self.constant * by,
        }
    }
}

impl<E: Borrow<Expr>> Sum<E> for Expr {
    fn sum<I: Iterator<Item = E>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| sum + part.borrow())
    }
}
