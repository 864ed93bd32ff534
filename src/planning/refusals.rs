//! Rules demands out without a search, by those that were refused before them.
//!
//! The engine refuses only what fits nowhere, and a channel that fits has room for a narrower one inside it. So
//! while a plan only grows, a refusal holds for every demand that is the same but no smaller.

use rustc_hash::FxHashMap;

use super::problem::{Item, Problem};
use crate::{engine::Size, network::Network};

/// Of one solution, from which nothing has been removed since.
#[derive(Default)]
pub struct Refusals {
    /// By `Item::kind`.
    sizes: FxHashMap<usize, Vec<Size>>,
}

impl Refusals {
    /// For a search that no work limit has cut short.
    pub fn note(&mut self, item: &Item) {
        // These choose among fewer places than fit, so another lightpath's coming may help them.
        let is_inexact = !item.demand.chooses_cores() || item.demand.regenerate;
        if !item.is_tied() && !is_inexact {
            let sizes = self.sizes.entry(item.kind).or_default();
            sizes.push(item.demand.size);
        }
    }

    pub fn rule_out(&self, problem: &Problem, item: &Item) -> bool {
        let Some(refused) = self.sizes.get(&item.kind).filter(|_| !item.is_tied()) else {
            return false;
        };

        // On a grid a window need not have a narrower one inside it.
        let demand = &item.demand;
        if demand.working.band.is_fixed_grid() || demand.backup.band.is_fixed_grid() {
            return refused.contains(&demand.size);
        }
        let fits_inside = |&smaller: &Size| fits_inside(problem.network(), smaller, demand.size);
        refused.iter().any(fits_inside)
    }
}

/// Whether `smaller` can take every modulation that `larger` can, in no more slots.
fn fits_inside(network: &Network, smaller: Size, larger: Size) -> bool {
    let mut modulations =
        (0..network.modulations.len()).filter(|&each| larger.suits(network, each));
    modulations.all(|modulation| {
        smaller.suits(network, modulation)
            && smaller.width(network, modulation) <= larger.width(network, modulation)
    })
}
