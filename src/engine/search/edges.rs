//! The edges of one window's auxiliary graph.

use std::ops::Range;

use smallvec::SmallVec;

use super::cost::Cost;
use crate::network::SpatialChannel;

/// A way through the graph: a spatial channel for each hop.
pub type Assignment = SmallVec<[SpatialChannel; 12]>;

/// Orders by cost, and then the lower fibre and core first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub cost: Cost,
    pub spatial_channel: SpatialChannel,
}

/// An edge with its places.
#[derive(Clone, Copy)]
pub struct NumberedEdge {
    /// In [`Edges::all`].
    pub index: usize,
    pub hop: usize,
    pub spatial_channel: SpatialChannel,
}

/// A run of slots in one spatial channel of one hop.
pub struct Cells {
    pub hop: usize,
    pub spatial_channel: SpatialChannel,
    pub slots: Range<usize>,
}

#[derive(Default)]
pub struct Edges {
    /// Layer after layer, each layer cheapest first.
    pub all: Vec<Edge>,
    /// For each hop, its part of `all`.
    pub layers: Vec<Range<usize>>,
}

impl Edges {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.all.clear();
        self.layers.clear();
    }

    /// Adds an edge to the layer that is being built.
    #[inline(always)]
    pub fn push(&mut self, edge: Edge) {
        self.all.push(edge);
    }

    #[inline(always)]
    pub fn push_layer_of_one(&mut self, edge: Edge) {
        let index = self.all.len();
        self.all.push(edge);
        self.layers.push(index..index + 1);
    }

    /// Closes the layer, and gives its number of edges.
    #[inline(always)]
    pub fn end_layer(&mut self) -> usize {
        let start = self.layers.last().map_or(0, |last| last.end);
        let end = self.all.len();
        if end - start > 1 {
            self.sort_from(start);
        }
        self.layers.push(start..end);
        end - start
    }

    fn sort_from(&mut self, start: usize) {
        self.all[start..].sort_unstable();
    }

    /// Keeps an edge if `is_wanted` holds for the cost of the cheapest assignment that has it.
    pub fn retain(&mut self, is_wanted: impl Fn(Cost) -> bool) {
        let cheapest_edges = self.layers.iter().map(|layer| self.all[layer.start].cost);
        let cheapest = cheapest_edges.fold(Cost::default(), |sum, cost| sum + cost);

        let mut kept = 0;
        for layer in &mut self.layers {
            let of_others = cheapest - self.all[layer.start].cost;
            let edges = self.all[layer.clone()].iter();
            let wanted = edges
                .take_while(|edge| is_wanted(of_others + edge.cost))
                .count();
            self.all
                .copy_within(layer.start..layer.start + wanted, kept);
            *layer = kept..kept + wanted;
            kept += wanted;
        }
        self.all.truncate(kept);
    }

    /// No assignment suffers less, summed as in a cost.
    pub fn least_crosstalk(&self) -> u128 {
        let least = |layer: &Range<usize>| {
            let edges = self.all[layer.clone()].iter();
            edges.map(|edge| edge.cost.crosstalk).min()
        };
        self.layers.iter().filter_map(least).sum()
    }

    #[inline]
    pub fn of_hop(&self, hop: usize) -> impl Iterator<Item = NumberedEdge> {
        self.layers[hop].clone().map(move |index| NumberedEdge {
            index,
            hop,
            spatial_channel: self.all[index].spatial_channel,
        })
    }

    #[inline]
    pub fn numbered(&self) -> impl Iterator<Item = NumberedEdge> {
        (0..self.layers.len()).flat_map(|hop| self.of_hop(hop))
    }
}
