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

    #[inline]
    pub fn numbered(&self) -> impl Iterator<Item = NumberedEdge> {
        self.layers
            .iter()
            .enumerate()
            .flat_map(move |(hop, layer)| {
                layer.clone().map(move |index| NumberedEdge {
                    index,
                    hop,
                    spatial_channel: self.all[index].spatial_channel,
                })
            })
    }
}
