//! The stacking model, for the spare objective: backups get slots, but no cores.
//!
//! The routing model lets shared backups overlap perfectly on every link, which their having the
//! same slots on all hops may forbid. Here each slot of a link needs a cell for each of the backups
//! on it that clash. Every true plan has those cells, so this is still a relaxation. It shows most
//! of what the placement model would, and is many times smaller.
//!
//! ```text
//! Sets: those of the routing model, and
//!   b  the backup channels that are lit, wherever they start, at the latest start of any demand
//!   s  slots
//!   G  groups of the choices of those on e, of which no two may share a cell
//!
//! Variables: those of the routing model, and
//!   first_slot[b,w,f], covers[b,s]  as in the placement model
//!   holds[G,b,s] ≤ 1                b is on slot s of e, by a choice in G
//!   spare_in_slot[e,s]              cells that backups need on slot s of e
//!
//! Minimise the routing model's objective
//!
//! Subject to R1 to R16, P2 to P4 for each b, and
//!   S1  (Σ x[k] over the choices of b in G) ∧ covers[b,s] ⇒ holds[G,b,s]
//!   S2  Σb holds[G,b,s] ≤ spare_in_slot[e,s]
//!   S3  Σe Σs spare_in_slot[e,s] ≤ amount[p]      sum over the e of p
//! ```

use std::collections::BTreeMap;

use super::{
    clash::clashing_groups,
    expr::Expr,
    pool::Pool,
    program::{Kind, Program, TooLarge},
    routed::{Choice, chosen},
    routing::Routing,
    slots::{Window, add_window},
};
use crate::{
    network::DirectedLink,
    planning::{candidates::Candidates, instants::instants, problem::Problem},
};

pub struct Stacking {
    /// Its program has this model's variables and rows too.
    pub routing: Routing,
    pub backups: Vec<StackedBackup>,
}

pub struct StackedBackup {
    /// Its index in `Routing::channels`.
    pub channel: usize,
    pub window: Window,
}

/// A backup's choice that crosses some directed link.
#[derive(Clone, Copy)]
struct Crossing<'a> {
    backup: &'a StackedBackup,
    choice: &'a Choice,
}

impl Stacking {
    /// The model of the plans that serve at least `served` demands.
    pub fn new(
        problem: &Problem,
        candidates: &[Candidates],
        served: usize,
    ) -> Result<Self, TooLarge> {
        let network = problem.network();
        let mut routing = Routing::new(problem, candidates, served)?;
        let backups = add_backups(problem, &mut routing)?;

        let mut crossings: BTreeMap<DirectedLink, Vec<Crossing>> = BTreeMap::new();
        for backup in &backups {
            for (directed_link, choices) in routing.channels[backup.channel].by_directed_link() {
                let on_link = crossings.entry(directed_link).or_default();
                on_link.extend(
                    choices
                        .into_iter()
                        .map(|choice| Crossing { backup, choice }),
                );
            }
        }

        let program = &mut routing.program;
        let mut spare: BTreeMap<Pool, Expr> = BTreeMap::new();
        for (directed_link, crossings) in crossings {
            let cells = add_link(program, &crossings, network.slots, backups.len())?;
            *spare.entry(Pool::of(network, directed_link)).or_default() += &cells;
        }
        s3_amount_covers_all_slots(program, spare, &routing.amounts)?;

        Ok(Self { routing, backups })
    }
}

/// Gives a window to each backup `b`.
fn add_backups(problem: &Problem, routing: &mut Routing) -> Result<Vec<StackedBackup>, TooLarge> {
    let time = instants(problem, 1).pop().unwrap_or_default();
    let mut backups = Vec::new();
    for (index, channel) in routing.channels.iter().enumerate() {
        if channel.is_backup() && problem.items[channel.item].is_surely_lit(time) {
            let window = add_window(&mut routing.program, problem, channel, &routing.max_slot)?;
            backups.push(StackedBackup {
                channel: index,
                window,
            });
        }
    }
    Ok(backups)
}

/// Adds S1 and S2 for one directed link, and gives `Σs spare_in_slot[e,s]`.
fn add_link(
    program: &mut Program,
    crossings: &[Crossing],
    slots: usize,
    backups: usize,
) -> Result<Expr, TooLarge> {
    let spare_in_slot: Vec<Expr> = (0..slots)
        .map(|_| program.integer(Kind::SpareInSlot, backups as i64))
        .collect();

    let choices: Vec<&Choice> = crossings.iter().map(|crossing| crossing.choice).collect();
    for group in clashing_groups(&choices) {
        let group: Vec<Crossing> = group.into_iter().map(|index| crossings[index]).collect();
        let holders = s1_backups_hold_their_slots(program, &group, slots)?;
        s2_a_cell_for_each_holder(program, holders, &spare_in_slot)?;
    }
    Ok(spare_in_slot.iter().sum())
}

/// Gives `Σb holds[G,b,s]` for each slot.
fn s1_backups_hold_their_slots(
    program: &mut Program,
    group: &[Crossing],
    slots: usize,
) -> Result<Vec<Expr>, TooLarge> {
    let mut holders = vec![Expr::default(); slots];
    for of_one_backup in group.chunk_by(|one, other| one.backup.channel == other.backup.channel) {
        let is_here = chosen(of_one_backup.iter().map(|crossing| crossing.choice));
        let covers = &of_one_backup[0].backup.window.covers;
        for (sum, covered) in holders.iter_mut().zip(covers) {
            let holds = program.binary(Kind::Holds);
            program.implies(&[&is_here, covered], &holds)?;
            *sum += &holds;
        }
    }
    Ok(holders)
}

fn s2_a_cell_for_each_holder(
    program: &mut Program,
    holders: Vec<Expr>,
    spare_in_slot: &[Expr],
) -> Result<(), TooLarge> {
    for (holders, cells) in holders.into_iter().zip(spare_in_slot) {
        program.at_most(holders, cells)?;
    }
    Ok(())
}

fn s3_amount_covers_all_slots(
    program: &mut Program,
    spare: BTreeMap<Pool, Expr>,
    amounts: &BTreeMap<Pool, Expr>,
) -> Result<(), TooLarge> {
    for (pool, cells) in spare {
        program.at_most(cells, &amounts[&pool])?;
    }
    Ok(())
}
