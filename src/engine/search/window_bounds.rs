//! Lower bounds for all the windows of a graph at once.
//!
//! A window's bound is the sum of its layers' `cheapest_edges`. So that hundreds can be compared in a few
//! vector instructions, each is also given a *score* of 32 bits. Under least cost that is the bound, field by
//! field, with the crosstalk rounded down. Under weights it is the weighted sum that leads the key.

use super::{
    cheapest_edges::{BLOCK, CheapestEdges, unpack},
    cost::{Cost, Key, Position},
    graph::Graph,
    lit_counts::WIDTH_LIMIT,
    window_queue::{ABSENT, WindowQueue},
};
use crate::engine::{Ranking, Weights};

/// The bits of a score that are used, so that none is `ABSENT`.
const SCORE_BITS: u32 = u32::BITS - 1;

/// What a score is made of.
#[derive(Clone, Copy)]
pub struct Scoring {
    width: u32,
    /// For a new fibre, a new core, a newly lit cell, and a slot up the band.
    fiber: u32,
    core: u32,
    cell: u32,
    slot: u32,
    /// Under least cost: 1 in the score is 2 to this power in the units of `Crosstalk`.
    crosstalk_shift: Option<u32>,
}

impl Scoring {
    /// None unless counts fit in a byte, costs order as packed edges do, and scores fit.
    #[inline(always)]
    pub fn of<const W: usize>(graph: &Graph<W>, width: usize) -> Option<Self> {
        let is_steady = graph.layers.iter().all(|layer| layer.steady.is_some());
        if width >= WIDTH_LIMIT || !is_steady || graph.surroundings.ledger.network().worst_case {
            return None;
        }
        match graph.ranking {
            Ranking::LeastCost => Self::by_cost(graph, width as u32),
            Ranking::Weighted(weights) => Self::by_weights(graph, weights, width as u64),
            _ => None,
        }
    }

    #[inline(always)]
    fn by_cost<const W: usize>(graph: &Graph<W>, width: u32) -> Option<Self> {
        let bits_for = |most: u128| u128::BITS - most.leading_zeros();
        let hops = graph.layers.len() as u128;
        let hop_bits = bits_for(hops);
        let cell_bits = bits_for(hops * u128::from(width));
        let crosstalk_bits = SCORE_BITS.checked_sub(2 * hop_bits + cell_bits)?;

        let leaks = graph.layers.iter().map(|layer| layer.link.strongest_leak);
        let most_crosstalk = leaks.map(|leak| leak.summed_over(u8::MAX.into())).sum();
        let cell = 1 << crosstalk_bits;
        let core = cell << cell_bits;
        Some(Self {
            width,
            fiber: core << hop_bits,
            core,
            cell,
            slot: 0,
            crosstalk_shift: Some(bits_for(most_crosstalk).saturating_sub(crosstalk_bits)),
        })
    }

    #[inline(always)]
    fn by_weights<const W: usize>(graph: &Graph<W>, weights: Weights, width: u64) -> Option<Self> {
        let Weights {
            fiber,
            core,
            cell,
            slot,
        } = weights;
        let outweighs_cells = |weight: u64| weight == 0 || weight > cell * width;
        let slots = graph.surroundings.ledger.network().slots as u64;
        let most = graph.layers.len() as u64 * (fiber + core + cell * width) + slot * slots;

        let applies = outweighs_cells(fiber) && outweighs_cells(core) && most < ABSENT.into();
        applies.then_some(Self {
            width: width as u32,
            fiber: fiber as u32,
            core: core as u32,
            cell: cell as u32,
            slot: slot as u32,
            crosstalk_shift: None,
        })
    }

    /// Whether `best` beats a window that has this score, and so all that come after it in the queue.
    #[inline(always)]
    pub fn is_beaten<const W: usize>(
        &self,
        graph: &Graph<W>,
        position: Position,
        score: u32,
        best: &Key,
    ) -> bool {
        let Some(crosstalk_shift) = self.crosstalk_shift else {
            return u64::from(score) > best.lead;
        };
        // The weights are powers of two.
        let field = |unit: u32, above: u32| {
            u64::from((score & above.wrapping_sub(1)) >> unit.trailing_zeros())
        };
        let bound = Cost {
            price: field(self.fiber, 0) * graph.weights.fiber
                + field(self.core, self.fiber) * graph.weights.core,
            lit: field(self.cell, self.core) * graph.time_weight,
            crosstalk: (u128::from(field(1, self.cell)) << crosstalk_shift)
                * u128::from(graph.time_weight),
        };
        graph.ranking.key(position, self.width as usize, bound) > *best
    }
}

#[derive(Default)]
pub struct WindowBounds {
    cheapest_edges: CheapestEdges,
    /// For each hop, the score of a lit slot beside its edge.
    leaks: Vec<u32>,
    pub queue: WindowQueue,
}

impl WindowBounds {
    /// Bounds the windows at `first_slots`, and puts them in the queue.
    #[inline(always)]
    pub fn compute<const W: usize>(
        &mut self,
        graph: &Graph<W>,
        scoring: &Scoring,
        first_slots: &[u64; W],
    ) {
        self.leaks.clear();
        for (hop, layer) in graph.layers.iter().enumerate() {
            self.cheapest_edges.find(graph, hop, scoring.width as usize);
            let leak = layer.link.strongest_leak.units();
            let scaled = scoring
                .crosstalk_shift
                .and_then(|shift| leak.checked_shr(shift));
            self.leaks.push(scaled.unwrap_or(0) as u32);
        }

        // Where a layer has no edge the sums are of no meaning, and may wrap. No such window is queued.
        self.queue.fill(
            first_slots,
            #[inline(always)]
            |block| {
                let mut scores = [0u32; BLOCK];
                let first_end = (block * BLOCK) as u32 + scoring.width;
                for (lane, score) in scores.iter_mut().enumerate() {
                    *score = scoring.slot.wrapping_mul(first_end + lane as u32);
                }
                for (layer, &leak) in graph.layers.iter().zip(&self.leaks) {
                    let edges = self.cheapest_edges.block(layer, block);
                    for lane in 0..BLOCK {
                        let edge = unpack(edges[lane], scoring.width);
                        let fiber = if edge.is_new_fiber { scoring.fiber } else { 0 };
                        let core = if edge.is_new_core { scoring.core } else { 0 };
                        let score =
                            fiber + core + edge.cells * scoring.cell + edge.lit_beside * leak;
                        scores[lane] = scores[lane].wrapping_add(score);
                    }
                }
                scores
            },
        );
    }

    /// No assignment in the window at `first_slot` costs less.
    #[inline(always)]
    pub fn of<const W: usize>(
        &self,
        graph: &Graph<W>,
        scoring: &Scoring,
        first_slot: usize,
    ) -> Cost {
        let weights = graph.weights;
        let mut bound = Cost::default();
        for layer in &graph.layers {
            let packed = self.cheapest_edges.block(layer, first_slot / BLOCK)[first_slot % BLOCK];
            let edge = unpack(packed, scoring.width);
            let cells = u64::from(edge.cells);
            bound += Cost {
                price: u64::from(edge.is_new_fiber) * weights.fiber
                    + u64::from(edge.is_new_core) * weights.core
                    + cells * weights.cell,
                lit: cells * graph.time_weight,
                crosstalk: layer
                    .link
                    .strongest_leak
                    .summed_over(u64::from(edge.lit_beside) * graph.time_weight),
            };
        }
        bound
    }
}
