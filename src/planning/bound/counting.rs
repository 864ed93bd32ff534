//! Bounds by counting: the volume bound of bin packing, and the cut-set bound round each node.
//!
//! Demands that are surely lit at the same instant need cells of their own, in the whole network
//! and on the links out of their sources, and a core has only so many. Each demand is counted at
//! the least that it could need, and the dearest are taken to be the blocked ones, so no plan can
//! do with less.

use super::need::Need;
use crate::{
    engine::Protection,
    network::{Id, Network},
    planning::{
        candidates::Candidates,
        instants::instants,
        problem::{Item, Problem},
        solution::Solution,
    },
    proto::v1::Objective,
};

/// Instants at which the demands that must then be lit are counted.
const INSTANTS: usize = 64;

/// A bound for the plans that serve at least `served` of the demands that have candidates.
pub fn bound(problem: &Problem, candidates: &[Candidates], served: usize) -> u64 {
    let network = problem.network();
    let capacity = Capacity::of(network);
    let demands = Demands::new(problem, candidates, served);

    // What is in service stays, and each demand must fit by itself.
    let in_service = Solution::empty(problem).tally.usage();
    let mut cores = u64::from(in_service.cores);
    let mut fibers = u64::from(in_service.fibers);
    let mut max_slot = demands
        .largest(|need| need.width)
        .max(in_service.max_slot.into());
    let mut spare_cells = demands
        .largest(|need| need.backup_cells)
        .max(in_service.spare_cells);

    for time in instants(problem, INSTANTS) {
        let lit = demands.only(&|item| item.is_surely_lit(time));
        let cells = lit.total(|need| need.cells);
        let leaving = lit.cells_leaving_each_node(network);

        cores = cores.max(capacity.least_cores(cells, &leaving));
        fibers = fibers.max(capacity.least_fibers(cores, &leaving));
        max_slot = max_slot.max(capacity.least_max_slot(cells, &leaving));
        spare_cells = spare_cells.max(least_spare_cells(network, &lit));
    }

    match problem.objective {
        Objective::Cores | Objective::Unspecified => cores,
        Objective::Fibers => fibers,
        Objective::MaxSlot => max_slot,
        Objective::Spare => problem.spare_costs.total(spare_cells, max_slot),
    }
}

/// Dedicated backups have their cells to themselves. The shared backups that one link's failure
/// calls on cannot share with each other, and some link calls on at least the average.
fn least_spare_cells(network: &Network, lit: &Demands) -> u64 {
    let dedicated = lit.only(&|item| item.demand.protection == Protection::Dedicated);
    let shared = lit.only(&|item| item.demand.protection == Protection::Shared);

    let calls = shared.total(|need| need.backup_calls);
    dedicated.total(|need| need.backup_cells) + calls.div_ceil(network.links.len() as u64)
}

/// Some demands with their needs, of which any `may_be_blocked` need not be served.
struct Demands<'a> {
    needs: Vec<(&'a Item, Need)>,
    may_be_blocked: usize,
}

impl<'a> Demands<'a> {
    /// Those that some candidate can carry.
    fn new(problem: &'a Problem, candidates: &[Candidates], served: usize) -> Self {
        let mut needs = Vec::new();
        for (item, candidates) in problem.items.iter().zip(candidates) {
            if let Some(need) = Need::of(problem.network(), &item.demand, candidates) {
                needs.push((item, need));
            }
        }
        Self {
            may_be_blocked: needs.len().saturating_sub(served),
            needs,
        }
    }

    fn only(&self, keep: &dyn Fn(&Item) -> bool) -> Self {
        let needs = self.needs.iter().filter(|(item, _)| keep(item));
        Self {
            needs: needs.copied().collect(),
            may_be_blocked: self.may_be_blocked,
        }
    }

    /// The least that the largest served need can be.
    fn largest(&self, measure: fn(&Need) -> u64) -> u64 {
        self.measured(measure).last().copied().unwrap_or(0)
    }

    /// The least that the served needs can add up to.
    fn total(&self, measure: fn(&Need) -> u64) -> u64 {
        self.measured(measure).iter().sum()
    }

    /// The least that must leave each node, by its index.
    fn cells_leaving_each_node(&self, network: &Network) -> Vec<u64> {
        let mut by_source = vec![Vec::new(); network.nodes.len()];
        for (item, need) in &self.needs {
            by_source[item.demand.working.routes.source.index()].push(need.cells_leaving);
        }
        by_source
            .into_iter()
            .map(|cells| self.without_dearest(cells).iter().sum())
            .collect()
    }

    fn measured(&self, measure: fn(&Need) -> u64) -> Vec<u64> {
        self.without_dearest(self.needs.iter().map(|(_, need)| measure(need)).collect())
    }

    /// In rising order, less those that could belong to blocked demands.
    fn without_dearest(&self, mut amounts: Vec<u64>) -> Vec<u64> {
        amounts.sort_unstable();
        amounts.truncate(amounts.len().saturating_sub(self.may_be_blocked));
        amounts
    }
}

/// What the network can give.
struct Capacity {
    slots: u64,
    /// In the fibre type that has the most.
    cores_per_fiber: u64,
    all_cores: u64,
    /// For each node, by its index.
    spatial_channels_leaving: Vec<u64>,
    /// The nodes that one fibre can leave at once: both ends if its cores counter-propagate.
    sources_per_fiber: u64,
}

impl Capacity {
    fn of(network: &Network) -> Self {
        let mut spatial_channels_leaving = vec![0; network.nodes.len()];
        for directed_link in network.directed_links() {
            let link = network.link(directed_link);
            let from = if directed_link.a_to_b() {
                link.a
            } else {
                link.b
            };
            spatial_channels_leaving[from.index()] += link.spatial_channels(directed_link) as u64;
        }

        let links = || network.links.iter();
        let cores_per_fiber = links().map(|link| link.cores.len()).max().unwrap_or(1);
        let all_cores: usize = links().map(|link| link.fibers * link.cores.len()).sum();
        Self {
            slots: network.slots as u64,
            cores_per_fiber: cores_per_fiber as u64,
            all_cores: all_cores as u64,
            spatial_channels_leaving,
            sources_per_fiber: if network.counter_propagating { 2 } else { 1 },
        }
    }

    /// At one instant a core leaves only one node, so the cores out of each node add up.
    fn least_cores(&self, cells: u64, leaving: &[u64]) -> u64 {
        let by_volume = cells.div_ceil(self.slots);
        let by_cuts = leaving.iter().map(|cells| cells.div_ceil(self.slots)).sum();
        by_volume.max(by_cuts)
    }

    fn least_fibers(&self, cores: u64, leaving: &[u64]) -> u64 {
        let cells_per_fiber = self.slots * self.cores_per_fiber;
        let fiber_ends: u64 = leaving
            .iter()
            .map(|cells| cells.div_ceil(cells_per_fiber))
            .sum();

        let by_volume = cores.div_ceil(self.cores_per_fiber);
        by_volume.max(fiber_ends.div_ceil(self.sources_per_fiber))
    }

    /// However evenly cells are spread over cores, some core has at least the average.
    fn least_max_slot(&self, cells: u64, leaving: &[u64]) -> u64 {
        let mut max_slot = cells.div_ceil(self.all_cores);
        for (cells, &spatial_channels) in leaving.iter().zip(&self.spatial_channels_leaving) {
            max_slot = max_slot.max(cells.div_ceil(spatial_channels.max(1)));
        }
        max_slot
    }
}
