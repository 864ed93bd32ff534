//! Bounds for all the windows of a route at once, in loops that the compiler turns into vector instructions.
//!
//! An edge's cost depends on its window only through counts of lit slots, and the counts of all windows are
//! differences of one running sum. Each edge's cost is packed into 32 bits that order as the cost does, so a
//! layer's cheapest edge is a plain minimum.

use super::{Cost, Ranking, Weights, graph::Graph};
use crate::{engine::bits, network::SpatialChannel};

/// For each byte of slots: in byte n, how many of the slots before n are set.
const RUNNING_SUMS: [u64; 256] = {
    let (mut table, mut entry) = ([0; 256], 0);
    while entry < 256 * 8 {
        let (byte, place) = (entry / 8, entry % 8);
        table[byte] |= ((byte & ((1 << place) - 1)).count_ones() as u64) << (8 * place);
        entry += 1;
    }
    table
};

/// For each byte of slots: all ones for each slot that is not set.
const UNSET: [[u32; 8]; 256] = {
    let (mut table, mut entry) = ([[0; 8]; 256], 0);
    while entry < 256 * 8 {
        table[entry / 8][entry % 8] = if (entry / 8) >> (entry % 8) & 1 == 0 {
            u32::MAX
        } else {
            0
        };
        entry += 1;
    }
    table
};

// A packed edge: new fibre, new core, cells newly lit, then lit slots of the strongest neighbours.
const NEW_FIBER: u32 = 31;
const NEW_CORE: u32 = 30;
const LIT: u32 = 16;

#[derive(Default)]
pub struct WindowBounds {
    /// For each lane of one layer, the lit slots in each window.
    counts: Vec<u8>,
    sums: Vec<u8>,
    beside: Vec<u16>,
    cheapest: Vec<u32>,
    /// For each window: new fibres, new cores and newly lit cells, in 16, 16 and 32 bits.
    opened: Vec<u64>,
    crosstalk: Vec<u64>,
}

impl WindowBounds {
    /// Whether counts fit in a byte, and costs order as the packed edges do.
    #[inline(always)]
    pub fn applies<const W: usize>(graph: &Graph<W>, width: usize) -> bool {
        let Weights {
            fiber, core, cell, ..
        } = graph.request.ranking.weights();
        let outweighs_cells = |weight: u64| weight == 0 || weight > cell * width as u64;
        matches!(
            graph.request.ranking,
            Ranking::LeastCost | Ranking::Weighted(_)
        ) && width < 240
            && outweighs_cells(fiber)
            && outweighs_cells(core)
            && !graph.ledger.network().worst_case
            && graph.layers.iter().all(|layer| layer.steady.is_some())
    }

    #[inline(always)]
    pub fn take<const W: usize>(&mut self, graph: &Graph<W>, width: usize) {
        let (slots, weights) = (W * 64, graph.request.ranking.weights());
        self.sums.resize(slots + 256, 0);
        self.beside.resize(slots, 0);
        self.cheapest.resize(slots, 0);
        for totals in [&mut self.opened, &mut self.crosstalk] {
            totals.clear();
            totals.resize(slots, 0);
        }
        for layer in &graph.layers {
            let (lit, link) = (layer.steady.unwrap_or_default(), layer.link);
            self.count_windows(lit, width);
            // Weaker neighbours are left out, which keeps this a lower bound.
            let strongest = link.strongest_leak();
            let (beside, cheapest) = (&mut self.beside[..slots], &mut self.cheapest[..slots]);
            let counts = |spatial_channel: SpatialChannel| {
                &self.counts[usize::from(spatial_channel) * slots..][..slots]
            };
            cheapest.fill(u32::MAX);
            for spatial_channel in (0..lit.len() as SpatialChannel)
                .filter(|&spatial_channel| bits::any(graph.windows(layer, spatial_channel)))
            {
                beside.fill(0);
                for (other, _) in link
                    .neighbors(spatial_channel)
                    .filter(|near| near.1 == strongest && bits::any(&lit[usize::from(near.0)]))
                {
                    beside
                        .iter_mut()
                        .zip(counts(other))
                        .for_each(|(sum, &count)| *sum += u16::from(count));
                }
                let opening = graph.opening(layer, spatial_channel);
                let new_fiber = weights.fiber > 0 && opening == weights.fiber + weights.core;
                let unlit = u32::from(new_fiber) << NEW_FIBER
                    | u32::from(opening > 0) << NEW_CORE
                    | (width as u32) << LIT;
                let bytes = graph.windows(layer, spatial_channel).map(u64::to_le_bytes);
                let eights = cheapest
                    .as_chunks_mut::<8>()
                    .0
                    .iter_mut()
                    .zip(beside.as_chunks::<8>().0)
                    .zip(counts(spatial_channel).as_chunks::<8>().0);
                for (((cheapest, beside), own), &usable) in eights.zip(bytes.as_flattened()) {
                    let unusable = &UNSET[usize::from(usable)];
                    *cheapest = std::array::from_fn(|at| {
                        cheapest[at].min(
                            unlit.wrapping_sub(u32::from(own[at]) << LIT)
                                | u32::from(beside[at])
                                | unusable[at],
                        )
                    });
                }
            }
            // Capped, so that sums over any route fit.
            let leak = strongest.units().min(1 << 36);
            for ((opened, crosstalk), &edge) in self
                .opened
                .iter_mut()
                .zip(&mut self.crosstalk)
                .zip(cheapest.iter())
            {
                let edge = u64::from(edge);
                *opened = opened.wrapping_add(
                    (edge >> NEW_FIBER) << 48 | (edge >> NEW_CORE & 1) << 32 | (edge >> LIT & 0xff),
                );
                *crosstalk = crosstalk.wrapping_add((edge & 0xffff) * leak);
            }
        }
    }

    #[inline(always)]
    fn count_windows<const W: usize>(&mut self, lit: &[[u64; W]], width: usize) {
        self.counts.resize(lit.len() * W * 64, 0);
        for (spatial_channel, counts) in lit.iter().zip(self.counts.chunks_exact_mut(W * 64)) {
            if !bits::any(spatial_channel) {
                counts.fill(0);
                continue;
            }
            // Sums wrap round, but their differences are still right. They are kept below 128 by clearing the
            // top bit, which is put back apart, so that no byte carries into the next.
            let mut total = 0u8;
            for (sums, byte) in self
                .sums
                .as_chunks_mut::<8>()
                .0
                .iter_mut()
                .zip(spatial_channel.map(u64::to_le_bytes).as_flattened())
            {
                const EACH: u64 = 0x0101_0101_0101_0101;
                let before = u64::from(total) * EACH;
                *sums = (((before & (0x7f * EACH)) + RUNNING_SUMS[usize::from(*byte)])
                    ^ (before & (0x80 * EACH)))
                    .to_le_bytes();
                total = total.wrapping_add(byte.count_ones() as u8);
            }
            self.sums[W * 64] = total;
            let (starts, ends) = (&self.sums[..W * 64], &self.sums[width..][..W * 64]);
            counts
                .iter_mut()
                .zip(starts.iter().zip(ends))
                .for_each(|(count, (start, end))| *count = end.wrapping_sub(*start));
        }
    }

    /// No way through the window at `first` costs less. `seconds` is the weight of the interval.
    #[inline(always)]
    pub fn bound(&self, first: usize, weights: Weights, seconds: u64) -> Cost {
        let opened = self.opened[first];
        let cells = opened & 0xffff_ffff;
        let price = (opened >> 48) * weights.fiber
            + (opened >> 32 & 0xffff) * weights.core
            + cells * weights.cell;
        Cost {
            price,
            lit: cells * seconds,
            crosstalk: u128::from(self.crosstalk[first]) * u128::from(seconds),
        }
    }
}
