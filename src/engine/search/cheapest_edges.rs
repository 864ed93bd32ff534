//! A layer's cheapest edge in every window at once, 64 windows to a vector.
//!
//! An edge's cost depends on its window only through two counts of lit slots, which are a byte each and order as
//! the cost does. They may stand for less than the cost, never for more: of the neighbours they count only those
//! with the link's strongest leak, and only up to 255 lit slots.

use fearless_simd::{Level, dispatch, mask8x64, prelude::*, u8x64};

use super::{
    graph::{Graph, Layer},
    lit_counts::{Counts, LitCounts, WordCounts},
};
use crate::{engine::bits, network::SpatialChannel};

/// No real edge has a higher count.
const NO_EDGE: u8 = u8::MAX;

/// The cheapest edges of the windows that begin in one word.
#[derive(Clone, Copy)]
pub struct WordEdges {
    /// The cells that are newly lit. In a new core that is all of them, and this is 1 more; in a new fibre, 2 more.
    pub taken: WordCounts,
    /// The lit slots beside the edge.
    pub lit_beside: WordCounts,
    /// The lowest spatial channel with these counts, modulo 256; or any, if `lit_beside` is at its highest.
    pub spatial_channel: WordCounts,
}

#[derive(Default)]
pub struct CheapestEdges {
    /// For each of the search's layers, `W` words.
    edges: Vec<WordEdges>,
    /// For each of those, the version of the layer that its edges are of.
    versions: Vec<u64>,
    lit_counts: LitCounts,
}

impl CheapestEdges {
    /// `find` must have been called for the layer.
    #[inline(always)]
    pub fn in_word<const W: usize>(&self, layer: &Layer<W>, word: usize) -> &WordEdges {
        &self.edges[layer.place * W + word]
    }

    /// Finds those of a hop's layer, which must be steady, unless they are known from another route.
    #[inline(always)]
    pub fn find<const W: usize>(&mut self, graph: &Graph<W>, hop: usize, width: usize) {
        let place = graph.layers[hop].place;
        if self.versions.len() <= place {
            self.versions.resize(place + 1, 0);
        }
        let version = graph.built_layers().at(place).version;
        if self.versions[place] != version {
            self.versions[place] = version;
            dispatch!(Level::new(), simd => self.find_anew(simd, graph, hop, width));
        }
    }

    #[inline(always)]
    fn find_anew<S: Simd, const W: usize>(
        &mut self,
        simd: S,
        graph: &Graph<W>,
        hop: usize,
        width: usize,
    ) {
        let layer = &graph.layers[hop];
        let none = WordEdges {
            taken: WordCounts::all(NO_EDGE),
            lit_beside: WordCounts::all(NO_EDGE),
            spatial_channel: WordCounts::all(0),
        };
        if self.edges.len() < (layer.place + 1) * W {
            self.edges.resize((layer.place + 1) * W, none);
        }
        let (by_layer, _) = self.edges.as_chunks_mut::<W>();
        let cheapest = &mut by_layer[layer.place];
        cheapest.fill(none);

        let directed_link = graph.surroundings.directed_links[hop];
        let lit = layer.steady.unwrap_or_default();
        let counts = self.lit_counts.of(simd, directed_link, lit, width);
        let edges = LayerEdges {
            simd,
            graph,
            layer,
            width,
            counts,
        };
        let may_share = graph.surroundings.request.may_share();
        if !may_share {
            edges.keep_quietest_plain(cheapest);
        }
        for spatial_channel in layer.spatial_channels() {
            if may_share || graph.opening_price(layer, spatial_channel) > 0 {
                edges.keep_if_cheaper(spatial_channel, cheapest);
            }
        }
    }
}

/// All the edges of one layer.
struct LayerEdges<'a, 'g, S, const W: usize> {
    simd: S,
    graph: &'a Graph<'g, W>,
    layer: &'a Layer<'g, W>,
    width: usize,
    /// For each spatial channel.
    counts: &'a [Counts<W>],
}

impl<S: Simd, const W: usize> LayerEdges<'_, '_, S, W> {
    /// Most edges are *plain*: they take all their cells and open nothing, so only what is beside them differs.
    #[inline(always)]
    fn keep_quietest_plain(&self, cheapest: &mut [WordEdges; W]) {
        let simd = self.simd;
        let mut with_plain_edge = [0; W];
        for spatial_channel in self.layer.spatial_channels() {
            if self.graph.opening_price(self.layer, spatial_channel) > 0 {
                continue;
            }
            let windows = self.graph.windows(self.layer, spatial_channel);
            with_plain_edge = bits::or(with_plain_edge, *windows);
            let lit_beside = self.lit_beside(spatial_channel);
            let number = u8x64::splat(simd, spatial_channel as u8);
            for word in 0..W {
                let lit_beside = lit_beside[word] | no_edge_outside(simd, windows[word]);
                cheapest[word].keep_quieter(simd, lit_beside, number);
            }
        }

        for word in 0..W {
            let taken = no_edge_outside(simd, with_plain_edge[word]) | self.width as u8;
            cheapest[word].taken.store(taken);
        }
    }

    #[inline(always)]
    fn keep_if_cheaper(&self, spatial_channel: SpatialChannel, cheapest: &mut [WordEdges; W]) {
        let simd = self.simd;
        let windows = self.graph.windows(self.layer, spatial_channel);
        if !bits::any(windows) {
            return;
        }

        let in_the_dark = u8x64::splat(simd, self.taken_in_the_dark(spatial_channel));
        let lit_already = &self.counts[usize::from(spatial_channel)];
        let lit_beside = self.lit_beside(spatial_channel);
        let number = u8x64::splat(simd, spatial_channel as u8);
        for word in 0..W {
            let taken = in_the_dark - lit_already[word].load(simd);
            let taken = taken | no_edge_outside(simd, windows[word]);
            cheapest[word].keep_cheaper(simd, taken, lit_beside[word], number);
        }
    }

    /// What an edge takes if none of its cells are lit.
    #[inline(always)]
    fn taken_in_the_dark(&self, spatial_channel: SpatialChannel) -> u8 {
        let weights = self.graph.weights;
        let opening_price = self.graph.opening_price(self.layer, spatial_channel);
        let is_new_fiber = weights.fiber > 0 && opening_price == weights.fiber + weights.core;
        let is_new_core = opening_price > 0;
        self.width as u8 + u8::from(is_new_core) + u8::from(is_new_fiber)
    }

    #[inline(always)]
    fn lit_beside(&self, spatial_channel: SpatialChannel) -> [u8x64<S>; W] {
        let link = self.layer.link;
        let mut sums = [u8x64::splat(self.simd, 0); W];
        for (neighbor, leak) in link.neighbors(spatial_channel) {
            if leak < link.strongest_leak {
                break;
            }
            let counts = &self.counts[usize::from(neighbor)];
            for word in 0..W {
                sums[word] = sums[word].saturating_add(counts[word].load(self.simd));
            }
        }
        sums
    }
}

impl WordEdges {
    /// Takes another spatial channel's edge in each window in which fewer slots are lit beside it.
    #[inline(always)]
    fn keep_quieter<S: Simd>(&mut self, simd: S, lit_beside: u8x64<S>, number: u8x64<S>) {
        let kept_beside = self.lit_beside.load(simd);
        let least_beside = kept_beside.min(lit_beside);
        let stays = least_beside.simd_eq(kept_beside);

        self.lit_beside.store(least_beside);
        let kept_number = self.spatial_channel.load(simd);
        self.spatial_channel
            .store(stays.select(kept_number, number));
    }

    /// Takes it in each window in which it takes less, or as much and is quieter.
    #[inline(always)]
    fn keep_cheaper<S: Simd>(
        &mut self,
        simd: S,
        taken: u8x64<S>,
        lit_beside: u8x64<S>,
        number: u8x64<S>,
    ) {
        let kept_taken = self.taken.load(simd);
        let kept_beside = self.lit_beside.load(simd);
        let is_tied = kept_taken.simd_eq(taken);
        let stays =
            (is_tied & kept_beside.simd_le(lit_beside)) | (!is_tied & kept_taken.simd_le(taken));

        self.taken.store(kept_taken.min(taken));
        self.lit_beside.store(stays.select(kept_beside, lit_beside));
        let kept_number = self.spatial_channel.load(simd);
        self.spatial_channel
            .store(stays.select(kept_number, number));
    }
}

/// `NO_EDGE` for each window of a word that is not among `windows`, and otherwise 0.
#[inline(always)]
fn no_edge_outside<S: Simd>(simd: S, windows: u64) -> u8x64<S> {
    let is_outside = mask8x64::from_bitmask(simd, !windows);
    is_outside.to_vector().cast_unsigned()
}
