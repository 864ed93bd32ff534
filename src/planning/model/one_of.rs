//! A property that takes one of several values, with an indicator for each.

use super::{
    expr::Expr,
    program::{Kind, Program, TooLarge},
};

#[derive(Clone)]
pub struct Alternative<T> {
    pub value: T,
    /// 1 if this is the value, and otherwise 0.
    pub taken: Expr,
}

/// At most one of the alternatives is taken.
#[derive(Clone)]
pub struct OneOf<T>(Vec<Alternative<T>>);

impl<T> OneOf<T> {
    pub fn none() -> Self {
        Self(Vec::new())
    }

    pub fn certain(value: T) -> Self {
        Self(vec![Alternative {
            value,
            taken: Expr::from(1),
        }])
    }

    pub fn push(&mut self, value: T, taken: Expr) {
        self.0.push(Alternative { value, taken });
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Alternative<T>> {
        self.0.iter()
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.iter().map(|alternative| &alternative.value)
    }

    pub fn indicators(&self) -> impl Iterator<Item = &Expr> {
        self.iter().map(|alternative| &alternative.taken)
    }

    /// 1 if the value that is taken passes the test.
    pub fn is(&self, test: impl Fn(&T) -> bool) -> Expr {
        let passing = self.iter().filter(|alternative| test(&alternative.value));
        passing.map(|alternative| &alternative.taken).sum()
    }

    /// The value that a solution takes.
    pub fn taken_in(&self, solution: &[i64]) -> Option<&T> {
        let found = self.iter().find(|each| each.taken.holds(solution))?;
        Some(&found.value)
    }

    /// Something that is 1 if the values taken here and in `other` are related. It is a constant
    /// if every pair of values gives the same answer, and otherwise a new variable.
    pub fn related_to(
        &self,
        other: &Self,
        program: &mut Program,
        kind: Kind,
        related: fn(&T, &T) -> bool,
    ) -> Result<Expr, TooLarge> {
        let answers = || {
            self.values()
                .flat_map(|mine| other.values().map(|theirs| related(mine, theirs)))
        };
        if !answers().any(|is_related| is_related) {
            return Ok(Expr::from(0));
        }
        if answers().all(|is_related| is_related) {
            return Ok(Expr::from(1));
        }

        let holds = program.binary(kind);
        for mine in self.iter() {
            let theirs_is_related = other.is(|theirs| related(&mine.value, theirs));
            program.implies(&[&mine.taken, &theirs_is_related], &holds)?;
        }
        Ok(holds)
    }
}
