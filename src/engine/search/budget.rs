//! The crosstalk budgets that a way through one window must keep.
//!
//! A budget is a slot, at an instant, of the new channel or of a neighbour. Each edge spends some of it, so
//! a neighbour that is met on several hops spends one budget. Only budgets that some way could overspend are
//! kept.

use std::{ops::Range, sync::Arc};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Checks, Cost, graph::Graph};
use crate::{
    engine::{
        Channel, Interval, Ledger, Time, bits,
        ledger::{Epoch, each_piece},
    },
    network::{Crosstalk, SpatialChannel},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub cost: Cost,
    pub spatial_channel: SpatialChannel,
}

/// The edges of a window, layer after layer, each layer cheapest first.
#[derive(Default)]
pub struct Edges {
    pub all: Vec<Edge>,
    pub layers: Vec<Range<usize>>,
}

impl Edges {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.all.clear();
        self.layers.clear();
    }

    #[inline(always)]
    pub fn push(&mut self, edge: Edge) {
        self.all.push(edge);
    }

    /// Closes the layer, and gives its number of edges.
    #[inline(always)]
    pub fn end_layer(&mut self) -> usize {
        let layer = self.layers.last().map_or(0, |last| last.end)..self.all.len();
        let count = layer.end - layer.start;
        if count > 1 {
            self.all[layer.clone()].sort_unstable();
        }
        self.layers.push(layer);
        count
    }

    /// Each edge with its hop and its place in `all`.
    fn numbered(&self) -> impl Iterator<Item = (usize, usize, SpatialChannel)> {
        self.layers
            .iter()
            .enumerate()
            .flat_map(move |(hop, layer)| {
                layer
                    .clone()
                    .map(move |at| (hop, at, self.all[at].spatial_channel))
            })
    }
}

/// An edge that leaks into a neighbour.
struct Touch<'a> {
    victim: &'a Arc<Channel>,
    hop: usize,
    edge: usize,
    leak: Crosstalk,
}

#[derive(Default)]
pub struct Budgets {
    /// For each budget, what each edge spends beyond the least of its layer.
    pub spending: Vec<Crosstalk>,
    /// What is left of each budget when every layer spends its least.
    pub left: Vec<Crosstalk>,
    /// Edges that overspend some budget whatever the other hops do.
    pub ruled_out: Vec<bool>,
    row: Vec<Crosstalk>,
    /// (hop, lane, slot) of cells whose lighting alone would harm a neighbour.
    harmful: Vec<(usize, SpatialChannel, usize)>,
    /// An edge, a neighbour's lit slots, and its leak.
    neighbors: Vec<(usize, u64, Crosstalk)>,
    /// Where in `suffered` the slots of a (channel, instant) start.
    known: FxHashMap<(usize, Time), usize>,
    suffered: Vec<Crosstalk>,
}

impl Budgets {
    /// Drops what is remembered of neighbours, for a search at another site.
    #[inline(always)]
    pub fn forget(&mut self) {
        if !self.suffered.is_empty() {
            self.known.clear();
            self.suffered.clear();
        }
    }

    pub fn harmful(&self) -> impl Iterator<Item = (usize, SpatialChannel, usize)> {
        self.harmful.iter().copied()
    }

    /// Draws up the budgets. Gives false if no way can keep them; with one edge a layer, that is the whole check.
    pub fn draw_up<const W: usize>(
        &mut self,
        graph: &Graph<W>,
        edges: &Edges,
        slots: &Range<usize>,
        threshold: Crosstalk,
    ) -> bool {
        self.spending.clear();
        self.left.clear();
        self.harmful.clear();
        self.ruled_out.clear();
        self.ruled_out.resize(edges.all.len(), false);
        let ceilings = graph
            .layers
            .iter()
            .zip(&edges.layers)
            .map(|(layer, range)| {
                edges.all[range.clone()]
                    .iter()
                    .map(|edge| layer.link.core(edge.spatial_channel).ceiling)
                    .max()
                    .unwrap_or_default()
            });
        let own = graph.request.checks >= Checks::OwnCrosstalk
            && ceilings.fold(Crosstalk::ZERO, Crosstalk::saturating_add) > threshold;
        let others = graph.request.checks == Checks::All;
        each_piece(&graph.epochs, graph.interval, |piece, epochs| {
            (!own || self.own(graph, edges, epochs, slots, threshold))
                && (!others || self.others(graph, edges, epochs, slots, piece))
        })
    }

    fn own<const W: usize>(
        &mut self,
        graph: &Graph<W>,
        edges: &Edges,
        epochs: &[&Epoch],
        slots: &Range<usize>,
        threshold: Crosstalk,
    ) -> bool {
        bits::chunks(slots.clone()).all(|(first, count)| {
            // Crosstalk can only peak on a slot where some neighbour's run begins.
            let mut peaks = u64::from(graph.ledger.network().worst_case);
            self.neighbors.clear();
            for (hop, at, spatial_channel) in edges.numbered() {
                for (other, leak) in graph.layers[hop].link.neighbors(spatial_channel) {
                    let lit = bits::extract(
                        &epochs[hop].all_lit::<W>()[usize::from(other)],
                        first,
                        count,
                    );
                    if lit != 0 {
                        peaks |= lit & !(lit << 1);
                        self.neighbors.push((at, lit, leak));
                    }
                }
            }
            bits::ones(peaks).all(|bit| {
                self.row.clear();
                self.row.resize(edges.all.len(), Crosstalk::ZERO);
                if graph.ledger.network().worst_case {
                    edges.numbered().for_each(|(hop, at, spatial_channel)| {
                        self.row[at] = graph.layers[hop].link.core(spatial_channel).floor
                    });
                }
                self.neighbors
                    .iter()
                    .for_each(|&(at, lit, leak)| self.row[at] += leak * (lit >> bit & 1));
                self.add_row(edges, threshold)
            })
        })
    }

    fn others<const W: usize>(
        &mut self,
        graph: &Graph<W>,
        edges: &Edges,
        epochs: &[&Epoch],
        slots: &Range<usize>,
        piece: Interval,
    ) -> bool {
        let mut touches: SmallVec<[Touch; 32]> = SmallVec::new();
        for (hop, edge, spatial_channel) in edges
            .numbered()
            .filter(|edge| epochs[edge.0].fragile_holds > 0)
        {
            for (other, leak) in graph.layers[hop].link.neighbors(spatial_channel) {
                for hold in epochs[hop]
                    .holds_in(other, slots.clone())
                    .filter(|hold| hold.fragile)
                {
                    touches.push(Touch {
                        victim: &hold.channel,
                        hop,
                        edge,
                        leak,
                    });
                }
            }
        }
        // By owner, not by address, so that the work done does not depend on the allocator.
        touches.sort_unstable_by_key(|touch| {
            (
                touch.victim.owner,
                touch.victim.hops[0],
                touch.victim.slots.start,
            )
        });
        touches
            .chunk_by(|one, other| Arc::ptr_eq(one.victim, other.victim))
            .all(|touches| {
                let victim = touches[0].victim;
                let overlap = slots.start.max(victim.slots.start)..slots.end.min(victim.slots.end);
                let from = self.look_up(graph.ledger, victim, piece);
                let suffered = |budgets: &Self, slot: usize| {
                    budgets.suffered[from + slot - victim.slots.start]
                };
                let worst = overlap
                    .clone()
                    .max_by_key(|&slot| suffered(self, slot))
                    .unwrap_or(overlap.start);
                let harmless = touches
                    .iter()
                    .map(|touch| touch.leak)
                    .fold(suffered(self, worst), Crosstalk::saturating_add)
                    <= victim.threshold;
                // A shared cell is lit already and adds nothing, so then each slot is a budget of its own.
                let mut at_stake = if graph.request.shares.is_some() {
                    overlap
                } else {
                    worst..worst + 1
                };
                harmless
                    || at_stake.all(|slot| {
                        let headroom = victim.threshold.saturating_sub(suffered(self, slot));
                        self.row.clear();
                        self.row.resize(edges.all.len(), Crosstalk::ZERO);
                        for touch in touches {
                            let spatial_channel = edges.all[touch.edge].spatial_channel;
                            if !bits::test(epochs[touch.hop].lit(spatial_channel), slot) {
                                self.row[touch.edge] = touch.leak;
                                if touch.leak > headroom {
                                    self.harmful.push((touch.hop, spatial_channel, slot));
                                }
                            }
                        }
                        self.add_row(edges, headroom)
                    })
            })
    }

    fn look_up(&mut self, ledger: &Ledger, victim: &Arc<Channel>, piece: Interval) -> usize {
        *self
            .known
            .entry((Arc::as_ptr(victim) as usize, piece.start))
            .or_insert_with(|| {
                let from = self.suffered.len();
                ledger.suffered(victim, piece, &mut self.suffered);
                from
            })
    }

    /// Takes `self.row` as what each edge spends of a budget. Gives false if every way overspends it.
    fn add_row(&mut self, edges: &Edges, budget: Crosstalk) -> bool {
        let (mut least, mut most) = (Crosstalk::ZERO, Crosstalk::ZERO);
        for layer in &edges.layers {
            let (mut low, mut high) = (Crosstalk::UNLIMITED, Crosstalk::ZERO);
            for at in layer.clone().filter(|&at| !self.ruled_out[at]) {
                (low, high) = (low.min(self.row[at]), high.max(self.row[at]));
            }
            (least, most) = (least.saturating_add(low), most.saturating_add(high));
            self.row[layer.clone()]
                .iter_mut()
                .for_each(|amount| *amount = amount.saturating_sub(low));
        }
        let Some(left) = budget.checked_sub(least) else {
            return false;
        };
        if most > budget {
            self.ruled_out
                .iter_mut()
                .zip(&self.row)
                .for_each(|(out, &amount)| *out |= amount > left);
            match self.left.last_mut() {
                Some(last) if self.spending.ends_with(&self.row) => *last = left.min(*last),
                _ => {
                    self.spending.extend_from_slice(&self.row);
                    self.left.push(left);
                }
            }
        }
        true
    }
}
