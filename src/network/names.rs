//! Users' ids, and the dense numbers that the engine knows them by.

use std::collections::HashMap;

use super::Id;
use crate::{
    error::{Code, Error, Result, quoted, suggestion},
    limits::ID_BYTES,
};

/// An id may be any short text that can stand in a URL path, a log line and a table.
pub fn check_id(field: &str, id: &str) -> Result<()> {
    let cause = if id.is_empty() {
        "is required".into()
    } else if id.len() > ID_BYTES {
        format!("is {} bytes long, over the limit of {ID_BYTES}", id.len())
    } else if id.chars().any(char::is_control) {
        format!("{} has a control character", quoted(id))
    } else if id.trim() != id {
        format!("{} starts or ends with a space", quoted(id))
    } else if id == "." || id == ".." {
        format!("{} cannot stand in a URL", quoted(id))
    } else {
        return Ok(());
    };
    Err(Error::invalid(field, cause))
}

/// The names of one kind of thing, numbered in the order in which they were added.
#[derive(Debug)]
pub struct Names<I> {
    /// What messages call such a thing.
    kind: &'static str,
    names: Vec<String>,
    numbers: HashMap<String, I>,
}

impl<I: Id> Names<I> {
    pub fn new(kind: &'static str) -> Self {
        Self {
            kind,
            names: Vec::new(),
            numbers: HashMap::new(),
        }
    }

    /// Adds a name that must be new.
    pub fn add(&mut self, field: &str, name: &str) -> Result<I> {
        if self.get(name).is_some() {
            let cause = format!("duplicate {} id {}", self.kind, quoted(name));
            return Err(Error::invalid(field, cause));
        }
        self.intern(field, name)
    }

    /// The number of a name, which is added if it is new.
    pub fn intern(&mut self, field: &str, name: &str) -> Result<I> {
        if let Some(number) = self.get(name) {
            return Ok(number);
        }
        check_id(field, name)?;

        let number = I::from_index(self.names.len());
        self.numbers.insert(name.into(), number);
        self.names.push(name.into());
        Ok(number)
    }

    pub fn get(&self, name: &str) -> Option<I> {
        self.numbers.get(name).copied()
    }

    /// Looks up a name that a request's field gives.
    pub fn find(&self, field: &str, name: &str) -> Result<I> {
        self.get(name).ok_or_else(|| match name {
            "" => Error::invalid(field, "is required"),
            _ => Error::invalid(field, self.unknown(name)),
        })
    }

    /// Looks up the resource that a call is about.
    pub fn resource(&self, name: &str) -> Result<I> {
        self.get(name)
            .ok_or_else(|| Error::new(Code::NotFound, "not_found", self.unknown(name)))
    }

    fn unknown(&self, name: &str) -> String {
        let hint = suggestion(name, self.iter());
        format!("unknown {} {}{hint}", self.kind, quoted(name))
    }

    pub fn name(&self, number: I) -> &str {
        &self.names[number.index()]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// Every number, rising.
    pub fn ids(&self) -> impl Iterator<Item = I> + use<I> {
        (0..self.names.len()).map(I::from_index)
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }
}
