//! Looks up the nodes, links, SRLGs and formats that a request names.

use crate::{
    error::{Error, Result, at_most, quoted},
    limits,
    network::{Id, Names, Network},
};

/// What to do with a name that the network does not have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UnknownNames {
    Refuse,
    Skip,
}

/// The numbers of the things that one list of a request names.
pub fn find_all<I: Id>(
    known: &Names<I>,
    field: &str,
    names: &[String],
    unknown: UnknownNames,
) -> Result<Vec<I>> {
    at_most("entries", names.len(), limits::CONSTRAINT_ENTRIES)
        .map_err(|error| error.within(field))?;

    match unknown {
        UnknownNames::Refuse => names.iter().map(|name| known.find(field, name)).collect(),
        UnknownNames::Skip => Ok(names.iter().filter_map(|name| known.get(name)).collect()),
    }
}

/// The format's index in `Network::modulations`.
pub fn find_modulation(network: &Network, name: &str) -> Result<usize> {
    let known = || network.modulations.iter().map(|known| known.name.as_str());
    if let Some(index) = known().position(|known| known == name) {
        return Ok(index);
    }

    let known = known().collect::<Vec<_>>().join(", ");
    let cause = format!("unknown format {}; the network has {known}", quoted(name));
    Err(Error::invalid("modulation", cause))
}
