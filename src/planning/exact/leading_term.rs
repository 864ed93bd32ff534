//! The second stage of the exact method: closes the gap between the best plan's leading term and
//! its lower bound, from both sides and with the cheapest means first.

use super::prover::{Goal, Prover};
use crate::{
    planning::{
        bound,
        model::{
            Expr, TooLarge,
            placement::{PlacementModel, Symmetry},
            relax::{self, Effort},
            routing::Routing,
            satisfy::{Answer, Satisfier},
            stacking::Stacking,
        },
    },
    proto::v1::Objective,
};

// Each step gets a share of the time that is left when it begins.
const ROUTING_BOUND_SHARE: f64 = 0.4;
const LIKELIEST_ROUTES_SHARE: f64 = 0.25;
const PROBING_SHARE: f64 = 0.4;
const STACKING_SHARE: f64 = 0.8;
// These are shares of a step's own time.
const ONE_PROBE_SHARE: f64 = 0.1;
const LEAST_SPARE_SHARE: f64 = 0.2;

pub fn minimise(prover: &mut Prover) -> Result<(), TooLarge> {
    prover.proof.lower_bound = bound::lower_bound(prover.problem, prover.best.blocked);
    if prover.meets_bound() {
        return Ok(());
    }

    let routing = prover.routing_model()?;
    let effort = Effort::Time(prover.allowance.part(ROUTING_BOUND_SHARE));
    let relaxed = relax::minimise(&routing.program, &routing.objective, effort);
    prover.proof.lower_bound = prover.proof.lower_bound.max(relaxed.bound);
    if prover.meets_bound() {
        return Ok(());
    }

    let model = prover.placement_model(Symmetry::Break)?;
    if let Some(values) = relaxed.values {
        try_routes(prover, &model, &values);
    }
    if prover.meets_bound() {
        return Ok(());
    }

    let hopeless = hopeless_choices(prover, routing);
    if prover.problem.objective == Objective::Spare {
        decompose_by_stacking(prover, &model, &hopeless)?;
    }
    if prover.descend(&model, Goal::LeastValue, &hopeless, prover.allowance) {
        prover.proof.lower_bound = prover.value();
    }
    Ok(())
}

/// Keeps to the routes that gave the routing model's bound, as they are the likeliest to reach it.
/// Failing on them proves nothing.
fn try_routes(prover: &mut Prover, model: &PlacementModel, routing_values: &[i64]) {
    let choices = model.routing.choices();
    let others: Vec<Expr> = choices
        .filter(|choice| choice.value(routing_values) == 0)
        .cloned()
        .collect();
    let allowance = prover.allowance.part(LIKELIEST_ROUTES_SHARE);
    prover.descend(model, Goal::LeastValue, &others, allowance);
}

/// Probing: forces each choice in turn, and gives those with which even the routing model cannot
/// beat the best plan. As that is a relaxation, no better plan takes any of them.
fn hopeless_choices(prover: &Prover, mut routing: Routing) -> Vec<Expr> {
    let allowance = prover.allowance.part(PROBING_SHARE);
    let choices: Vec<Expr> = routing.choices().cloned().collect();
    let program = &mut routing.program;
    let mut hopeless = Vec::new();
    // A choice in the solution of an earlier probe is not worth one of its own.
    let mut is_hopeful = vec![false; choices.len()];

    for (index, choice) in choices.iter().enumerate() {
        if is_hopeful[index] || allowance.is_spent() {
            continue;
        }

        let rows_before = program.rows.len();
        if program.at_most(1, choice).is_err() {
            break;
        }
        let effort = Effort::Time(allowance.part(ONE_PROBE_SHARE));
        let relaxed = relax::minimise(program, &routing.objective, effort);
        program.rows.truncate(rows_before);

        if relaxed.bound >= prover.value() {
            hopeless.push(choice.clone());
            if program.at_most(choice, 0).is_err() {
                break;
            }
        } else if let Some(values) = relaxed.values {
            for (is_hopeful, other) in is_hopeful.iter_mut().zip(&choices) {
                *is_hopeful |= other.holds(&values);
            }
        }
    }
    hopeless
}

/// Logic-based Benders decomposition. The stacking model proposes routes and slots that could beat
/// the best plan, the placement model tries them in full, and a cut then rules them out. Only
/// what has been tried to the end is cut, so once nothing is proposed the best plan is the least.
fn decompose_by_stacking(
    prover: &mut Prover,
    model: &PlacementModel,
    hopeless: &[Expr],
) -> Result<(), TooLarge> {
    let stacking = Stacking::new(prover.problem, &prover.candidates, prover.served())?;
    let allowance = prover.allowance.part(STACKING_SHARE);

    // A floor under the spare cells caps max_slot, and so the slots that are worth trying.
    let routing = prover.routing_model()?;
    let spare_cells: Expr = routing.amounts.values().sum();
    let effort = Effort::Time(allowance.part(LEAST_SPARE_SHARE));
    let least_spare = relax::minimise(&routing.program, &spare_cells, effort).bound;

    let mut master = Satisfier::new(&stacking.routing.program);
    master.at_least(&spare_cells, least_spare as i64);
    master.bar_each(hopeless);
    while !prover.meets_bound() {
        master.at_most(&stacking.routing.objective, prover.value() as i64 - 1);
        let proposal = match master.solve(allowance) {
            Answer::Found(values) => Proposal::new(&stacking, model, &values),
            Answer::Infeasible => {
                prover.proof.lower_bound = prover.value();
                break;
            }
            Answer::OutOfTime => break,
        };

        // With routes and slots given, the placement model has little more than cores to choose.
        if !prover.descend(model, Goal::LeastValue, &proposal.barred, allowance) {
            break;
        }
        master.bar_combination(&proposal.taken);
    }
    Ok(())
}

/// The routes, and the first slots of backups, in a solution of the stacking model.
#[derive(Default)]
struct Proposal {
    /// The decisions that it takes, in the stacking model's variables.
    taken: Vec<Expr>,
    /// All the others, in the placement model's variables.
    barred: Vec<Expr>,
}

impl Proposal {
    fn new(stacking: &Stacking, model: &PlacementModel, values: &[i64]) -> Self {
        let mut proposal = Self::default();
        let mut add = |stacked: &Expr, placed: &Expr| {
            if stacked.holds(values) {
                proposal.taken.push(stacked.clone());
            } else {
                proposal.barred.push(placed.clone());
            }
        };

        for backup in &stacking.backups {
            let stacked = backup.window.first_slot.indicators();
            let placed = model.channels[backup.channel]
                .window
                .first_slot
                .indicators();
            for (stacked, placed) in stacked.zip(placed) {
                add(stacked, placed);
            }
        }
        for choice in stacking.routing.choices() {
            add(choice, choice);
        }
        proposal
    }
}
