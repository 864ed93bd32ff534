//! A layer's cheapest edge in every window at once, in loops that compile to vector instructions.
//!
//! An edge's cost depends on its window only through counts of lit slots. It is packed into 16 bits that
//! order as the cost does, so the cheapest edges of all windows are a plain minimum of arrays.
//!
//! A packed edge may stand for less than its cost, never for more: of its neighbours it counts only those
//! with the link's strongest leak, and only up to 255 lit slots.

use super::{
    graph::{Graph, Layer},
    lit_counts::{Counts, LitCounts},
};
use crate::{
    engine::{
        Weights,
        bits::{self, WORD_BITS},
    },
    network::SpatialChannel,
};

/// Windows are handled in blocks of this many: one vector of packed edges.
pub const BLOCK: usize = 16;
pub const BLOCKS_IN_WORD: usize = WORD_BITS / BLOCK;
/// More than any real edge.
const NO_EDGE: u16 = u16::MAX;

/// In the high byte, the cells that are newly lit. In a new core that is all of them, and the byte is 1 more;
/// in a new fibre, 2 more. In the low byte, the lit slots beside it.
pub type PackedEdge = u16;
pub type Block = [PackedEdge; BLOCK];

#[derive(Clone, Copy)]
pub struct Unpacked {
    pub is_new_fiber: bool,
    pub is_new_core: bool,
    pub cells: u32,
    pub lit_beside: u32,
}

#[inline(always)]
pub fn unpack(edge: PackedEdge, width: u32) -> Unpacked {
    let taken = u32::from(edge) >> u8::BITS;
    Unpacked {
        is_new_fiber: taken > width + 1,
        is_new_core: taken > width,
        cells: taken.min(width),
        lit_beside: u32::from(edge as u8),
    }
}

#[derive(Default)]
pub struct CheapestEdges {
    /// For each of the search's layers, a block for every 16 slots.
    blocks: Vec<Block>,
    /// For each of those, the version of the layer that its blocks are of.
    versions: Vec<u64>,
    lit_counts: LitCounts,
}

impl CheapestEdges {
    /// `find` must have been called for the layer.
    #[inline(always)]
    pub fn block<const W: usize>(&self, layer: &Layer<W>, block: usize) -> &Block {
        &self.blocks[layer.place * W * BLOCKS_IN_WORD + block]
    }

    /// Finds those of a hop's layer, which must be steady, unless they are known from another route.
    #[inline(always)]
    pub fn find<const W: usize>(&mut self, graph: &Graph<W>, hop: usize, width: usize) {
        let layer = &graph.layers[hop];
        let version = graph.built_layers().at(layer.place).version;
        let blocks = layer.place * W * BLOCKS_IN_WORD..(layer.place + 1) * W * BLOCKS_IN_WORD;
        if self.versions.len() <= layer.place {
            self.versions.resize(layer.place + 1, 0);
        }
        if self.versions[layer.place] == version {
            return;
        }
        self.versions[layer.place] = version;
        if self.blocks.len() < blocks.end {
            self.blocks.resize(blocks.end, [NO_EDGE; BLOCK]);
        }

        let directed_link = graph.surroundings.directed_links[hop];
        let lit = layer.steady.unwrap_or_default();
        let counts = self.lit_counts.of(directed_link, lit, width);
        let may_share = graph.surroundings.request.may_share();
        let mut cheapest = [[NO_EDGE; WORD_BITS]; W];
        for spatial_channel in layer.spatial_channels() {
            let windows = graph.windows(layer, spatial_channel);
            if !bits::any(windows) {
                continue;
            }
            let opening_price = graph.opening_price(layer, spatial_channel);
            let in_the_dark = taken_in_the_dark(opening_price, graph.weights, width);
            let lit_beside = lit_beside(layer, spatial_channel, counts);
            let lit_already = &counts[usize::from(spatial_channel)];
            if may_share {
                keep_cheaper::<W, true>(
                    &mut cheapest,
                    windows,
                    in_the_dark,
                    lit_already,
                    &lit_beside,
                );
            } else {
                keep_cheaper::<W, false>(
                    &mut cheapest,
                    windows,
                    in_the_dark,
                    lit_already,
                    &lit_beside,
                );
            }
        }
        self.blocks[blocks]
            .as_flattened_mut()
            .copy_from_slice(cheapest.as_flattened());
    }
}

/// The high byte of an edge none of whose cells are lit.
#[inline(always)]
fn taken_in_the_dark(opening_price: u64, weights: Weights, width: usize) -> u8 {
    let is_new_fiber = weights.fiber > 0 && opening_price == weights.fiber + weights.core;
    let is_new_core = opening_price > 0;
    width as u8 + u8::from(is_new_core) + u8::from(is_new_fiber)
}

#[inline(always)]
fn lit_beside<const W: usize>(
    layer: &Layer<W>,
    spatial_channel: SpatialChannel,
    counts: &[Counts<W>],
) -> Counts<W> {
    let mut sums = [[0u8; WORD_BITS]; W];
    for (neighbor, leak) in layer.link.neighbors(spatial_channel) {
        if leak < layer.link.strongest_leak {
            break;
        }
        let counts = counts[usize::from(neighbor)].as_flattened();
        for (sum, &count) in sums.as_flattened_mut().iter_mut().zip(counts) {
            *sum = sum.saturating_add(count);
        }
    }
    sums
}

/// Puts one spatial channel's edge in `cheapest`, for each of its `windows` in which it is cheaper.
#[inline(always)]
fn keep_cheaper<const W: usize, const MAY_SHARE: bool>(
    cheapest: &mut [[PackedEdge; WORD_BITS]; W],
    windows: &[u64; W],
    in_the_dark: u8,
    lit_already: &Counts<W>,
    lit_beside: &Counts<W>,
) {
    let cheapest = cheapest.as_flattened_mut();
    let lit_already = lit_already.as_flattened();
    let lit_beside = lit_beside.as_flattened();
    let closed = closed_windows(windows);
    let closed = closed.as_flattened().as_flattened();

    // One long loop. The compiler unrolls short ones first, and then fails to vectorise them.
    for window in 0..W * WORD_BITS {
        let shared = if MAY_SHARE { lit_already[window] } else { 0 };
        let taken = in_the_dark.wrapping_sub(shared);
        let edge = u16::from_be_bytes([taken, lit_beside[window]]);
        let no_edge_if_closed = i16::from(closed[window].cast_signed()).cast_unsigned();
        cheapest[window] = cheapest[window].min(edge | no_edge_if_closed);
    }
}

/// A byte for each window: all ones unless it is among `windows`.
#[inline(always)]
fn closed_windows<const W: usize>(windows: &[u64; W]) -> [[[u8; 8]; 8]; W] {
    const BY_BYTE: [[u8; 8]; 256] = {
        let mut table = [[0; 8]; 256];
        let mut entry = 0;
        while entry < 256 * 8 {
            let byte = entry / 8;
            let bit = entry % 8;
            if byte & (1 << bit) == 0 {
                table[byte][bit] = u8::MAX;
            }
            entry += 1;
        }
        table
    };

    let mut closed = [[[0; 8]; 8]; W];
    for (groups, word) in closed.iter_mut().zip(windows) {
        for (group, byte) in groups.iter_mut().zip(word.to_le_bytes()) {
            *group = BY_BYTE[usize::from(byte)];
        }
    }
    closed
}
