//! Lower bounds on the leading term, for any plan that serves as many demands as a given one.

use super::{
    candidates::{self, Candidate, Candidates},
    instants::instants,
    model::{routing::Routing, solvers},
    problem::Problem,
    solution::Solution,
};
use crate::{
    engine::{Demand, Protection, Reverse, Route},
    network::{Id, Network},
    proto::v1::Objective,
};

/// Instants at which the demands that must then be lit are counted.
const INSTANTS: usize = 64;

/// Every method gets a bound from the first part if it has at most this many choices of routes, and rows
/// times variables.
const QUICK_CHOICES: usize = 200;
const QUICK_SIZE: usize = 200_000;
const QUICK_NODES: u64 = 50;

/// A bound that takes little time, and does not depend on the clock.
fn quick_bound(problem: &Problem, candidates: &[Candidates], blocked: usize) -> u64 {
    let choices: usize = candidates
        .iter()
        .flat_map(|each| &each.routes)
        .map(|route| route.backups.len().max(1))
        .sum();
    let routing = (choices <= QUICK_CHOICES)
        .then(|| Routing::new(problem, candidates, problem.items.len() - blocked).ok());
    routing
        .flatten()
        .filter(|routing| {
            routing.program.rows.len() * routing.program.variables.len() <= QUICK_SIZE
        })
        .map_or(0, |routing| {
            solvers::relax(
                &routing.program,
                &routing.objective,
                Some(QUICK_NODES),
                None,
            )
            .bound
        })
}

pub fn lower_bound(problem: &Problem, blocked: usize) -> u64 {
    let mut candidates = candidates::list(problem);
    // A demand whose routes are not all known is taken to need nothing.
    let unknown = candidates
        .iter_mut()
        .filter(|each| !each.complete)
        .map(|each| each.routes.clear())
        .count();
    let left_out = (blocked + unknown).min(problem.items.len());
    by_counting(problem, &candidates, left_out).max(quick_bound(problem, &candidates, left_out))
}

/// The least that a demand needs, whichever of its routes it takes.
#[derive(Clone, Copy)]
struct Need {
    /// Cells that no other lightpath can hold at the same time.
    cells: u64,
    /// The same, but only on the links out of its source.
    leaving: u64,
    width: u64,
    backup_cells: u64,
    /// Backup cells, times the link failures that call on them.
    backup_use: u64,
}

fn need(network: &Network, demand: &Demand, candidates: &Candidates) -> Option<Need> {
    // The narrowest forward width, and the cells of both directions.
    let path = |route: &Route| {
        let width = |reverse| {
            demand
                .feasible_formats(network, route, reverse)
                .first()
                .map(|format| format.width as u64)
        };
        let (forward, reverse) = (
            width(false)?,
            if demand.reverse == Reverse::None {
                0
            } else {
                width(true)?
            },
        );
        Some((
            forward,
            forward.max(reverse),
            (forward + reverse) * route.directed_links.len() as u64,
        ))
    };
    let own = u64::from(demand.protection == Protection::Dedicated);
    let pairs = candidates
        .routes
        .iter()
        .flat_map(|Candidate { working, backups }| {
            let backups = backups
                .iter()
                .map(|backup| path(backup))
                .chain((!demand.is_protected()).then_some(Some((0, 0, 0))));
            backups.filter_map(move |backup| {
                let (main, backup) = (path(working)?, backup?);
                Some(Need {
                    cells: main.2 + own * backup.2,
                    leaving: main.0 + own * backup.0,
                    width: main.1.max(backup.1),
                    backup_cells: backup.2,
                    backup_use: backup.2 * working.directed_links.len() as u64,
                })
            })
        });
    pairs.reduce(|one, other| Need {
        cells: one.cells.min(other.cells),
        leaving: one.leaving.min(other.leaving),
        width: one.width.min(other.width),
        backup_cells: one.backup_cells.min(other.backup_cells),
        backup_use: one.backup_use.min(other.backup_use),
    })
}

fn by_counting(problem: &Problem, candidates: &[Candidates], blocked: usize) -> u64 {
    let network = problem.network();
    let needs = problem
        .items
        .iter()
        .zip(candidates)
        .filter_map(|(item, routes)| Some((item, need(network, &item.demand, routes)?)));
    let needs: Vec<_> = needs.collect();
    // The demands that stay unserved could be the dearest of those that have a route.
    let skipped = blocked.saturating_sub(problem.items.len() - needs.len());
    let kept = |mut values: Vec<u64>| {
        values.sort_unstable();
        values.truncate(values.len().saturating_sub(skipped));
        values
    };
    let largest = |field: fn(&Need) -> u64| {
        kept(needs.iter().map(|(_, need)| field(need)).collect())
            .last()
            .copied()
            .unwrap_or(0)
    };
    let present = Solution::empty(problem).tally.usage();
    let (slots, most_cores) = (
        network.slots as u64,
        network
            .links
            .iter()
            .map(|link| link.cores.len() as u64)
            .max()
            .unwrap_or(1),
    );
    let mut spatial_channels_out = vec![0; network.nodes.len()];
    for directed_link in network.directed_links() {
        let link = network.link(directed_link);
        spatial_channels_out[if directed_link.a_to_b() {
            link.a
        } else {
            link.b
        }
        .index()] += link.spatial_channels(directed_link) as u64;
    }
    let all_cores: u64 = network
        .links
        .iter()
        .map(|link| (link.fibers * link.cores.len()) as u64)
        .sum();

    let (mut cores, mut max_slot) = (
        u64::from(present.cores),
        largest(|need| need.width).max(present.max_slot.into()),
    );
    let (mut fibers, mut spare) = (
        u64::from(present.fibers),
        largest(|need| need.backup_cells).max(present.spare_cells),
    );
    for time in instants(problem, INSTANTS) {
        let lit: Vec<_> = needs
            .iter()
            .filter(|(item, _)| item.start_range.unavoidable().contains(time))
            .collect();
        let total = |value: &dyn Fn(&Demand, &Need) -> u64| {
            kept(
                lit.iter()
                    .map(|(item, need)| value(&item.demand, need))
                    .collect(),
            )
            .iter()
            .sum::<u64>()
        };
        let mut leaving = vec![Vec::new(); network.nodes.len()];
        lit.iter().for_each(|(item, need)| {
            leaving[item.demand.working.routes.source.index()].push(need.leaving)
        });
        let leaving: Vec<u64> = leaving
            .into_iter()
            .map(|widths| kept(widths).iter().sum())
            .collect();
        let cells = total(&|_, need| need.cells);
        // At one instant a core leaves only one node. A fibre does too, unless its cores counter-propagate.
        cores = cores
            .max(cells.div_ceil(slots))
            .max(leaving.iter().map(|width| width.div_ceil(slots)).sum());
        let fiber_ends: u64 = leaving
            .iter()
            .map(|width| width.div_ceil(slots * most_cores))
            .sum();
        fibers = fibers
            .max(cores.div_ceil(most_cores))
            .max(fiber_ends.div_ceil(if network.counter { 2 } else { 1 }));
        let crowded = leaving
            .iter()
            .zip(&spatial_channels_out)
            .map(|(width, spatial_channels)| width.div_ceil(*spatial_channels.max(&1)));
        max_slot = crowded.fold(max_slot.max(cells.div_ceil(all_cores)), u64::max);
        // Shared backups need at least what the average link failure calls on.
        let of = |protection: Protection, value: u64, demand: &Demand| {
            if demand.protection == protection {
                value
            } else {
                0
            }
        };
        let dedicated = total(&|demand, need| of(Protection::Dedicated, need.backup_cells, demand));
        let shared = total(&|demand, need| of(Protection::Shared, need.backup_use, demand));
        spare = spare.max(dedicated + shared.div_ceil(network.links.len() as u64));
    }
    match problem.objective {
        Objective::Cores | Objective::Unspecified => cores,
        Objective::Fibers => fibers,
        Objective::MaxSlot => max_slot,
        Objective::Spare => spare * problem.spare_costs.cell + max_slot * problem.spare_costs.slot,
    }
}
