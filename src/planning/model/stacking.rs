//! A model between the two parts, for the spare objective: backups get slots, but no cores.
//!
//! The first part lets shared backups overlap perfectly on every link, which their having the same slots on all
//! hops may forbid. Here each slot of a link needs a cell for each of the backups on it that clash. It shows most of what
//! the full model would, and is many times smaller.

use std::collections::BTreeMap;

use super::{
    placement::add_slots,
    program::{Expr, TooLarge},
    routing::{Choice, Routing, chosen, clashing_groups, pool},
};
use crate::{
    network::DirectedLink,
    planning::{candidates::Candidates, instants::instants, problem::Problem},
};

/// The variables for the first slots of some legs, by the leg's place.
pub type FirstSlots = Vec<(usize, Vec<(usize, Expr)>)>;

pub fn model(
    problem: &Problem,
    candidates: &[Candidates],
    served: usize,
) -> Result<(Routing, FirstSlots), TooLarge> {
    let (mut routing, network) = (
        Routing::new(problem, candidates, served)?,
        problem.network(),
    );
    let (program, time) = (
        &mut routing.program,
        instants(problem, 1).pop().unwrap_or_default(),
    );
    let (mut covers, mut first_slots) = (Vec::new(), Vec::new());
    let mut users: BTreeMap<DirectedLink, Vec<(usize, &Choice)>> = BTreeMap::new();
    for (index, leg) in routing.legs.iter().enumerate().filter(|(_, leg)| {
        leg.is_backup
            && problem.items[leg.item]
                .start_range
                .unavoidable()
                .contains(time)
    }) {
        for (directed_link, choices) in leg.by_directed_link() {
            users
                .entry(directed_link)
                .or_default()
                .extend(choices.into_iter().map(|choice| (covers.len(), choice)));
        }
        let (firsts, covered) = add_slots(problem, program, leg, &routing.max_slot)?;
        first_slots.push((index, firsts));
        covers.push(covered);
    }
    let mut cells: BTreeMap<_, Expr> = BTreeMap::new();
    for (directed_link, users) in users {
        let counts: Vec<Expr> = (0..network.slots)
            .map(|_| program.integer("spare_in_slot", covers.len() as i64))
            .collect();
        for group in clashing_groups(&users.iter().map(|user| user.1).collect::<Vec<_>>()) {
            let mut called = vec![Expr::default(); network.slots];
            for of_leg in group.chunk_by(|&one, &other| users[one].0 == users[other].0) {
                let is_here = chosen(of_leg.iter().map(|&user| users[user].1));
                for (sum, covered) in called.iter_mut().zip(&covers[users[of_leg[0]].0]) {
                    let holds = program.binary("holds");
                    program.implies(&[&is_here, covered], &holds)?;
                    *sum = std::mem::take(sum) + &holds;
                }
            }
            called
                .into_iter()
                .zip(&counts)
                .try_for_each(|(sum, count)| program.at_most(sum, count.clone()))?;
        }
        let total = cells.entry(pool(network, directed_link)).or_default();
        *total = std::mem::take(total) + &counts.iter().sum();
    }
    cells
        .into_iter()
        .try_for_each(|(pool, total)| program.at_most(total, routing.amounts[&pool].clone()))?;
    Ok((routing, first_slots))
}
