//! P14 and P15 of the placement model: each pool's amount covers the cores, fibres or spare cells
//! that are really taken.

use std::collections::BTreeMap;

use super::channel::PlacedChannel;
use crate::{
    network::DirectedLink,
    planning::{
        model::{
            expr::Expr,
            pool::{Pool, Unit},
            program::{Kind, Program, TooLarge},
        },
        problem::Problem,
    },
    proto::v1::Objective,
};

/// `used[p,u]` of one pool.
type Used = BTreeMap<Unit, Expr>;

pub fn add(
    program: &mut Program,
    problem: &Problem,
    channels: &[PlacedChannel],
    amounts: &BTreeMap<Pool, Expr>,
) -> Result<(), TooLarge> {
    let is_counted = |channel: &&PlacedChannel| match problem.objective {
        Objective::Cores | Objective::Fibers | Objective::Unspecified => true,
        Objective::MaxSlot => false,
        Objective::Spare => channel.is_backup,
    };

    let mut pools: BTreeMap<Pool, Used> = BTreeMap::new();
    for channel in channels.iter().filter(is_counted) {
        for &directed_link in channel.assignment.keys() {
            let pool = Pool::of(problem.network(), directed_link);
            let used = pools.entry(pool).or_default();
            p14_channel_uses_units(program, problem, channel, directed_link, used)?;
        }
    }

    for (pool, used) in pools {
        p15_amount_covers_used_units(program, problem, &used, &amounts[&pool])?;
    }
    Ok(())
}

fn p14_channel_uses_units(
    program: &mut Program,
    problem: &Problem,
    channel: &PlacedChannel,
    directed_link: DirectedLink,
    used: &mut Used,
) -> Result<(), TooLarge> {
    let cores_per_fiber = problem.network().link(directed_link).cores.len();
    let mut use_if = |conditions: &[&Expr], unit: Unit| {
        let is_used = used
            .entry(unit)
            .or_insert_with(|| program.binary(Kind::Used));
        program.implies(conditions, is_used)
    };

    for (spatial_channel, is_in) in (0..).zip(&channel.assignment[&directed_link]) {
        if is_in.is_zero() {
            continue;
        }
        match problem.objective {
            Objective::Spare => {
                for (slot, covered) in channel.window.covers.iter().enumerate() {
                    use_if(
                        &[is_in, covered],
                        Unit::Cell {
                            spatial_channel,
                            slot,
                        },
                    )?;
                }
            }
            Objective::Fibers => {
                let fiber = usize::from(spatial_channel) / cores_per_fiber;
                use_if(&[is_in], Unit::Fiber(fiber))?;
            }
            _ => use_if(&[is_in], Unit::Core(spatial_channel))?,
        }
    }
    Ok(())
}

fn p15_amount_covers_used_units(
    program: &mut Program,
    problem: &Problem,
    used: &Used,
    amount: &Expr,
) -> Result<(), TooLarge> {
    if problem.objective != Objective::Spare {
        return program.at_most(used.values().sum::<Expr>(), amount);
    }

    // Counted slot by slot, so that what the solver learns of a slot holds whichever cores it uses.
    let mut cells_by_slot = vec![Expr::default(); problem.network().slots];
    for (unit, is_used) in used {
        if let Unit::Cell { slot, .. } = *unit {
            cells_by_slot[slot] += is_used;
        }
    }

    let mut total = Expr::default();
    for cells in cells_by_slot {
        let spare_in_slot = program.integer(Kind::SpareInSlot, cells.terms.len() as i64);
        program.at_most(cells, &spare_in_slot)?;
        total += &spare_in_slot;
    }
    program.at_most(total, amount)
}
