//! Branch and bound through the layers of one window.

use smallvec::SmallVec;

use super::{
    Cost, Work,
    budget::{Budgets, Edge, Edges},
};
use crate::network::{Crosstalk, SpatialChannel};

type SpatialChannels = SmallVec<[SpatialChannel; 12]>;

struct Choice {
    edge: Edge,
    /// The budgets that it spends, and how much.
    spends: SmallVec<[(usize, Crosstalk); 4]>,
}

impl Choice {
    fn fits(&self, left: &[Crosstalk]) -> bool {
        self.spends
            .iter()
            .all(|&(budget, amount)| amount <= left[budget])
    }
}

/// The cheapest way that keeps the budgets, lowest lanes first among equals, unless it is `beaten`.
pub fn cheapest_assignment(
    edges: &Edges,
    budgets: &mut Budgets,
    beaten: &dyn Fn(Cost) -> bool,
    work: &mut Work,
) -> Option<(Cost, SpatialChannels)> {
    let spending = |at: usize| {
        budgets
            .spending
            .iter()
            .skip(at)
            .step_by(edges.all.len())
            .copied()
    };
    let choices = |layer: &std::ops::Range<usize>| {
        let mut kept: SmallVec<[usize; 8]> = SmallVec::new();
        for at in layer.clone().filter(|&at| !budgets.ruled_out[at]) {
            // An edge is of no use beside a cheaper one that spends no more of any budget.
            if !kept.iter().any(|&cheaper| {
                spending(cheaper)
                    .zip(spending(at))
                    .all(|(less, more)| less <= more)
            }) {
                kept.push(at);
            }
        }
        let choice = |at| Choice {
            edge: edges.all[at],
            spends: spending(at)
                .enumerate()
                .filter(|spend| spend.1 > Crosstalk::ZERO)
                .collect(),
        };
        kept.into_iter().map(choice).collect()
    };
    let layers: Vec<Vec<Choice>> = edges.layers.iter().map(choices).collect();
    let mut descent = Descent {
        layers: &layers,
        left: &mut budgets.left,
        beaten,
        work,
        spatial_channels: SpatialChannels::new(),
        best: None,
    };
    descent.extend(Cost::default());
    descent.best
}

struct Descent<'a> {
    layers: &'a [Vec<Choice>],
    left: &'a mut [Crosstalk],
    beaten: &'a dyn Fn(Cost) -> bool,
    work: &'a mut Work,
    spatial_channels: SpatialChannels,
    best: Option<(Cost, SpatialChannels)>,
}

impl Descent<'_> {
    fn extend(&mut self, cost: Cost) {
        let depth = self.spatial_channels.len();
        let rest = &self.layers[depth..];
        if !self.work.spend(rest.len() as u64) {
            return;
        }
        let mut bound = cost;
        for layer in rest {
            let Some(cheapest) = layer.iter().find(|choice| choice.fits(self.left)) else {
                return;
            };
            bound += cheapest.edge.cost;
        }
        let outdone = self
            .best
            .as_ref()
            .is_some_and(|best| (bound, &self.spatial_channels[..]) > (best.0, &best.1[..depth]));
        if outdone || (self.beaten)(bound) {
            return;
        }
        let Some(layer) = rest.first() else {
            self.best = Some((cost, self.spatial_channels.clone()));
            return;
        };
        for choice in layer {
            if choice.fits(self.left) {
                choice
                    .spends
                    .iter()
                    .for_each(|&(budget, amount)| self.left[budget] -= amount);
                self.spatial_channels.push(choice.edge.spatial_channel);
                self.extend(cost + choice.edge.cost);
                self.spatial_channels.pop();
                choice
                    .spends
                    .iter()
                    .for_each(|&(budget, amount)| self.left[budget] += amount);
            }
        }
    }
}
