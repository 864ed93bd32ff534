//! Audits a state: each lightpath against its own request, and the reservations against each other.
//!
//! The second part is `engine::audit`. Neither reads the ledger.

use super::{Lightpath, State, describe, given::Given, request, wording};
use crate::{
    engine::{
        Demand,
        audit::{Violation, check_channels, check_directions, check_disjoint},
    },
    error::{Error, Result},
    network::{Crosstalk, Network},
    proto::v1,
};

/// An audit stops listing here: past it, one cause is usually showing many times.
const MAX_VIOLATIONS: usize = 1_000;

pub fn audit(state: &State) -> Vec<v1::Violation> {
    let network = state.network();
    let reservations = state.reservations(&|_| true);

    let of_lightpaths = state.lightpaths().flat_map(|lightpath| {
        let of_request = check_request(state, lightpath);
        let of_channels = check_channels(&reservations, lightpath.holder());
        of_request.into_iter().chain(worded(state, of_channels))
    });

    // Under co-propagation, a fibre's number fixes its direction.
    let two_way_links = network
        .link_names
        .ids()
        .filter(|_| network.counter_propagating);
    let of_links =
        two_way_links.flat_map(|link| worded(state, check_directions(&reservations, link)));

    of_lightpaths.chain(of_links).take(MAX_VIOLATIONS).collect()
}

/// The first way in which a lightpath is not what its request asks for.
fn check_request(state: &State, lightpath: &Lightpath) -> Option<v1::Violation> {
    let network = state.network();
    let demand = match reread(network, lightpath) {
        Ok(demand) => demand,
        Err(error) => return Some(wording::misplaced(lightpath.id(), &error)),
    };

    let violation = state
        .named_by(lightpath)
        .find_map(|named| check_disjoint(network, &demand, lightpath.holder(), named.holder()))?;
    Some(word(state, violation))
}

/// Writes the lightpath out and reads it afresh, as if a caller had given it. That checks all that needs
/// no other lightpath: continuity, reach, widths, a disjoint backup and the request's constraints.
fn reread(network: &Network, lightpath: &Lightpath) -> Result<Demand> {
    let demand = request::admitted_demand(network, &lightpath.request)?;
    let mut written = describe::placed(network, lightpath, &|_| Crosstalk::ZERO);
    let given = Given::take(&mut written);

    let placement = &lightpath.placement;
    let held = placement.working.forward.interval;
    let read = given.placement(
        network,
        &demand,
        lightpath.ordinal,
        placement.interval,
        held,
    )?;
    if read != *placement {
        let cause = "its thresholds or risks are not those of its request";
        return Err(Error::malformed(cause));
    }
    Ok(demand)
}

fn worded(state: &State, violations: Vec<Violation>) -> impl Iterator<Item = v1::Violation> {
    violations
        .into_iter()
        .map(|violation| word(state, violation))
}

fn word(state: &State, violation: Violation) -> v1::Violation {
    let id_of = |ordinal: u64| state.lightpaths[&ordinal].id().to_owned();
    wording::violation(violation, state.network(), &id_of)
}
