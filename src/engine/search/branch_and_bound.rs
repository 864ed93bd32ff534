//! The cheapest assignment that keeps a window's budgets: a resource-constrained shortest path, or
//! multiple-choice multidimensional knapsack, solved by depth-first branch and bound.
//!
//! A node fixes the edges of the first layers, and `left` is what they leave of each budget. Its bound is
//! their cost plus, for each later layer, the cheapest edge that still fits by itself. Budgets only shrink
//! on the way down, so no edge that does not fit now will fit later, and the bound never overestimates.

use std::ops::Range;

use smallvec::SmallVec;

use super::{
    budgets::{Budgets, Table},
    cost::Cost,
    edges::{Assignment, Edge, Edges},
    work::Work,
};
use crate::network::Crosstalk;

pub struct Solution {
    pub cost: Cost,
    pub assignment: Assignment,
}

/// The cheapest assignment that keeps the budgets, the lowest spatial channels first among equals. None if
/// there is none whose cost escapes `is_beaten`.
pub fn cheapest(
    edges: &Edges,
    budgets: &mut Budgets,
    is_beaten: &dyn Fn(Cost) -> bool,
    work: &mut Work,
) -> Option<Solution> {
    let table = &mut budgets.table;
    let choices_of = |layer: &Range<usize>| choices(edges, table, layer.clone());
    let layers: Vec<Vec<Choice>> = edges.layers.iter().map(choices_of).collect();

    let mut tree = Tree {
        layers: &layers,
        left: &mut table.left,
        is_beaten,
        work,
        chosen: Assignment::new(),
        best: None,
    };
    tree.explore(Cost::default());
    tree.best
}

/// An edge, with those budgets that it spends any of.
struct Choice {
    edge: Edge,
    spends: SmallVec<[Spend; 4]>,
}

#[derive(Clone, Copy)]
struct Spend {
    budget: usize,
    amount: Crosstalk,
}

impl Choice {
    fn fits(&self, left: &[Crosstalk]) -> bool {
        self.spends
            .iter()
            .all(|spend| spend.amount <= left[spend.budget])
    }
}

/// A layer's edges, cheapest first, without those that are ruled out or dominated.
fn choices(edges: &Edges, table: &Table, layer: Range<usize>) -> Vec<Choice> {
    // An edge is of no use beside a cheaper one that spends no more of any budget.
    let dominates = |cheaper: usize, dearer: usize| {
        let mut by_budget = table.column(cheaper).zip(table.column(dearer));
        by_budget.all(|(by_cheaper, by_dearer)| by_cheaper <= by_dearer)
    };
    let mut kept: SmallVec<[usize; 8]> = SmallVec::new();
    for index in layer {
        if !table.ruled_out[index] && !kept.iter().any(|&cheaper| dominates(cheaper, index)) {
            kept.push(index);
        }
    }

    let choice = |index: usize| {
        let spends = table
            .column(index)
            .enumerate()
            .map(|(budget, amount)| Spend { budget, amount });
        Choice {
            edge: edges.all[index],
            spends: spends
                .filter(|spend| spend.amount > Crosstalk::ZERO)
                .collect(),
        }
    };
    kept.into_iter().map(choice).collect()
}

/// The state of the walk through the search tree.
struct Tree<'a> {
    layers: &'a [Vec<Choice>],
    left: &'a mut [Crosstalk],
    is_beaten: &'a dyn Fn(Cost) -> bool,
    work: &'a mut Work,
    /// The edges of the first layers, which are the present node.
    chosen: Assignment,
    best: Option<Solution>,
}

impl Tree<'_> {
    /// Tries every way to complete the chosen edges, which cost `cost`.
    fn explore(&mut self, cost: Cost) {
        let open_layers = &self.layers[self.chosen.len()..];
        if !self.work.spend(open_layers.len() as u64) {
            return;
        }
        let Some(to_come) = self.least_to_come(open_layers) else {
            return;
        };
        if self.is_pruned(cost + to_come) {
            return;
        }

        let Some(layer) = open_layers.first() else {
            let assignment = self.chosen.clone();
            self.best = Some(Solution { cost, assignment });
            return;
        };
        for choice in layer {
            if choice.fits(self.left) {
                self.choose(choice);
                self.explore(cost + choice.edge.cost);
                self.undo(choice);
            }
        }
    }

    /// None if no edge of some layer fits.
    fn least_to_come(&self, open_layers: &[Vec<Choice>]) -> Option<Cost> {
        let mut least = Cost::default();
        for layer in open_layers {
            let cheapest = layer.iter().find(|choice| choice.fits(self.left))?;
            least += cheapest.edge.cost;
        }
        Some(least)
    }

    /// Whether the present node can beat neither this window's best assignment nor the other windows'.
    fn is_pruned(&self, bound: Cost) -> bool {
        let is_outdone = self.best.as_ref().is_some_and(|best| {
            let same_layers = &best.assignment[..self.chosen.len()];
            (bound, &self.chosen[..]) > (best.cost, same_layers)
        });
        is_outdone || (self.is_beaten)(bound)
    }

    fn choose(&mut self, choice: &Choice) {
        for spend in &choice.spends {
            self.left[spend.budget] -= spend.amount;
        }
        self.chosen.push(choice.edge.spatial_channel);
    }

    fn undo(&mut self, choice: &Choice) {
        self.chosen.pop();
        for spend in &choice.spends {
            self.left[spend.budget] += spend.amount;
        }
    }
}
