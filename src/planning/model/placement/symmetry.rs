//! P19 of the placement model: symmetry breaking by value precedence.
//!
//! If nothing tells a pool's cores apart, any plan can be renumbered so that each core is first
//! used after the one before it. The solver then need not refute every other numbering.

use std::collections::BTreeMap;

use super::channel::PlacedChannel;
use crate::{
    network::Network,
    planning::{
        model::{
            expr::Expr,
            pool::Pool,
            program::{Program, TooLarge},
        },
        problem::{Item, Problem},
    },
};

pub fn cores_are_interchangeable(problem: &Problem, channels: &[PlacedChannel]) -> bool {
    let crosstalk_binds = channels.iter().any(|channel| channel.may_exceed_threshold);
    let any_pinned = problem.items.iter().any(Item::pins_a_core);
    let any_in_service = problem.state.count() > 0;
    !(crosstalk_binds || any_pinned || any_in_service || problem.network().core_continuity)
}

/// A channel takes a spatial channel only if an earlier one in its pool has the one before.
pub fn p19_number_cores_by_first_use(
    program: &mut Program,
    network: &Network,
    channels: &[PlacedChannel],
) -> Result<(), TooLarge> {
    // Backups first, so that their numbers do not depend on where working channels go.
    let backups = channels.iter().filter(|channel| channel.is_backup);
    let working = channels.iter().filter(|channel| !channel.is_backup);

    let mut pools: BTreeMap<Pool, Vec<&[Expr]>> = BTreeMap::new();
    for channel in backups.chain(working) {
        for (&directed_link, is_in) in &channel.assignment {
            let earlier = pools.entry(Pool::of(network, directed_link)).or_default();
            for (previous, is_in_next) in is_in.iter().skip(1).enumerate() {
                let users: Expr = earlier.iter().map(|theirs| &theirs[previous]).sum();
                program.at_most(is_in_next, users)?;
            }
            earlier.push(is_in);
        }
    }
    Ok(())
}
