//! Lower bounds for all the windows of a graph at once, in loops that compile to vector instructions.
//!
//! An edge's cost depends on its window only through counts of lit slots, and the counts of all windows are
//! differences of one prefix sum. Each edge's cost is packed into 32 bits that order as the cost does, so a
//! layer's cheapest edge in every window is a plain minimum of two arrays.
//!
//! The sum of those over the layers is a lower bound for the reason that any sum of cheapest edges is. It
//! may be below the true sum, since only the neighbours with the link's strongest leak are counted.

use super::{
    cost::Cost,
    graph::{Graph, Layer},
};
use crate::{
    engine::{
        Ranking, Weights,
        bits::{self, WORD_BITS},
    },
    network::{Crosstalk, SpatialChannel},
};

/// Slots are handled in groups of eight: one byte of a set.
const GROUP: usize = 8;
/// Counts are bytes, so only narrower windows are bounded here.
const WIDTH_LIMIT: usize = 240;
/// Leaks are capped at this many units, so that sums over any route fit. A bound may be too low.
const LEAK_CAP: u64 = 1 << 36;

/// The fields of a packed edge, from the top bit down.
mod edge {
    pub const NEW_FIBER_SHIFT: u32 = 31;
    pub const NEW_CORE_SHIFT: u32 = 30;
    /// Cells that are newly lit.
    pub const CELLS_SHIFT: u32 = 16;
    pub const CELLS_MASK: u64 = 0xff;
    /// Lit slots of the strongest neighbours.
    pub const BESIDE_MASK: u64 = 0xffff;
    /// More than any real edge.
    pub const UNUSABLE: u32 = u32::MAX;
}

/// The fields of a window's packed totals. Each has room for its sum over any route.
mod total {
    pub const FIBERS_SHIFT: u32 = 48;
    pub const CORES_SHIFT: u32 = 32;
    pub const CORES_MASK: u64 = 0xffff;
    pub const CELLS_MASK: u64 = 0xffff_ffff;
}

/// By a group's byte: in byte n, how many of the slots before n are set.
const PREFIX_SUMS: [u64; 256] = {
    let mut table = [0; 256];
    let mut entry = 0;
    while entry < 256 * GROUP {
        let group = entry / GROUP;
        let slot = entry % GROUP;
        let before = group & ((1 << slot) - 1);
        table[group] |= (before.count_ones() as u64) << (u8::BITS as usize * slot);
        entry += 1;
    }
    table
};

/// By a group's byte: `UNUSABLE` for each slot that is not set, and 0 for the others.
const UNUSABLE_UNLESS_SET: [[u32; GROUP]; 256] = {
    let mut table = [[0; GROUP]; 256];
    let mut entry = 0;
    while entry < 256 * GROUP {
        let group = entry / GROUP;
        let slot = entry % GROUP;
        if (group >> slot) & 1 == 0 {
            table[group][slot] = edge::UNUSABLE;
        }
        entry += 1;
    }
    table
};

/// The arrays have an entry for each window, at its first slot.
#[derive(Default)]
pub struct WindowBounds {
    /// Over all layers: new fibres, new cores and newly lit cells, packed.
    totals: Vec<u64>,
    /// Over all layers, in the units of `Crosstalk`.
    crosstalk: Vec<u64>,

    /// In one layer: the cheapest edge, packed.
    cheapest: Vec<u32>,
    /// In one layer, an array for each spatial channel: its lit slots.
    lit_counts: Vec<u8>,
    /// For one spatial channel: the lit slots of its strongest neighbours.
    lit_beside: Vec<u16>,
    /// For one spatial channel: the lit slots before each slot, modulo 256.
    prefix_sums: Vec<u8>,
}

impl WindowBounds {
    /// Whether counts fit in a byte, and costs order as the packed edges do.
    #[inline(always)]
    pub fn apply_to<const W: usize>(graph: &Graph<W>, width: usize) -> bool {
        let Weights {
            fiber, core, cell, ..
        } = graph.weights;
        let outweighs_cells = |weight: u64| weight == 0 || weight > cell * width as u64;
        matches!(graph.ranking, Ranking::LeastCost | Ranking::Weighted(_))
            && width < WIDTH_LIMIT
            && outweighs_cells(fiber)
            && outweighs_cells(core)
            && !graph.surroundings.ledger.network().worst_case
            && graph.layers.iter().all(|layer| layer.steady.is_some())
    }

    #[inline(always)]
    pub fn compute<const W: usize>(&mut self, graph: &Graph<W>, width: usize) {
        let slots = W * WORD_BITS;
        self.cheapest.resize(slots, 0);
        self.lit_beside.resize(slots, 0);
        self.prefix_sums.resize(slots + WIDTH_LIMIT, 0);
        for sums in [&mut self.totals, &mut self.crosstalk] {
            sums.clear();
            sums.resize(slots, 0);
        }

        for layer in &graph.layers {
            let strongest = layer.link.strongest_leak;
            self.count_lit_slots(layer.steady.unwrap_or_default(), width);
            self.find_cheapest_edges(graph, layer, width, strongest);
            self.add_cheapest_edges(strongest);
        }
    }

    /// No assignment in the window at `first_slot` costs less. `time_weight` is the weight of the interval.
    #[inline(always)]
    pub fn of(&self, first_slot: usize, weights: Weights, time_weight: u64) -> Cost {
        let totals = self.totals[first_slot];
        let fibers = totals >> total::FIBERS_SHIFT;
        let cores = (totals >> total::CORES_SHIFT) & total::CORES_MASK;
        let cells = totals & total::CELLS_MASK;
        Cost {
            price: fibers * weights.fiber + cores * weights.core + cells * weights.cell,
            lit: cells * time_weight,
            crosstalk: Crosstalk::from_units(self.crosstalk[first_slot]).summed_over(time_weight),
        }
    }

    #[inline(always)]
    fn count_lit_slots<const W: usize>(&mut self, all_lit: &[[u64; W]], width: usize) {
        let slots = W * WORD_BITS;
        self.lit_counts.resize(all_lit.len() * slots, 0);
        for (lit, counts) in all_lit.iter().zip(self.lit_counts.chunks_exact_mut(slots)) {
            if !bits::any(lit) {
                counts.fill(0);
                continue;
            }

            // The sums wrap round, but their differences are still right.
            write_prefix_sums(lit, &mut self.prefix_sums);
            let at_start = &self.prefix_sums[..slots];
            let at_end = &self.prefix_sums[width..][..slots];
            for window in 0..slots {
                counts[window] = at_end[window].wrapping_sub(at_start[window]);
            }
        }
    }

    #[inline(always)]
    fn find_cheapest_edges<const W: usize>(
        &mut self,
        graph: &Graph<W>,
        layer: &Layer<W>,
        width: usize,
        strongest: Crosstalk,
    ) {
        let slots = W * WORD_BITS;
        let lit = layer.steady.unwrap_or_default();
        let lit_counts = |of: SpatialChannel| &self.lit_counts[usize::from(of) * slots..][..slots];
        let lit_beside = &mut self.lit_beside[..slots];
        let cheapest = &mut self.cheapest[..slots];
        cheapest.fill(edge::UNUSABLE);

        for spatial_channel in layer.spatial_channels() {
            let windows = graph.windows(layer, spatial_channel);
            if !bits::any(windows) {
                continue;
            }

            lit_beside.fill(0);
            for (neighbor, leak) in layer.link.neighbors(spatial_channel) {
                if leak == strongest && bits::any(&lit[usize::from(neighbor)]) {
                    for (sum, &count) in lit_beside.iter_mut().zip(lit_counts(neighbor)) {
                        *sum += u16::from(count);
                    }
                }
            }

            let opening_price = graph.opening_price(layer, spatial_channel);
            let in_the_dark = edge_in_the_dark(opening_price, graph.weights, width);
            let lit_already = lit_counts(spatial_channel);
            keep_cheaper(cheapest, windows, in_the_dark, lit_already, lit_beside);
        }
    }

    /// Where a layer has no edge the sums are of no meaning, and may wrap. No such window is asked for.
    #[inline(always)]
    fn add_cheapest_edges(&mut self, strongest: Crosstalk) {
        let leak = strongest.units().min(LEAK_CAP);
        let windows = self.cheapest.len();
        let totals = &mut self.totals[..windows];
        let crosstalk = &mut self.crosstalk[..windows];

        for (window, &packed) in self.cheapest.iter().enumerate() {
            let packed = u64::from(packed);
            let fibers = packed >> edge::NEW_FIBER_SHIFT;
            let cores = (packed >> edge::NEW_CORE_SHIFT) & 1;
            let cells = (packed >> edge::CELLS_SHIFT) & edge::CELLS_MASK;
            let lit_beside = packed & edge::BESIDE_MASK;

            let taken = (fibers << total::FIBERS_SHIFT) | (cores << total::CORES_SHIFT) | cells;
            totals[window] = totals[window].wrapping_add(taken);
            crosstalk[window] = crosstalk[window].wrapping_add(lit_beside * leak);
        }
    }
}

/// Writes, for each slot and for the band's end, how many slots before it are lit, modulo 256.
#[inline(always)]
fn write_prefix_sums<const W: usize>(lit: &[u64; W], prefix_sums: &mut [u8]) {
    const IN_EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    const TOP_BITS: u64 = 0x80 * IN_EACH_BYTE;

    let bytes = lit.map(u64::to_le_bytes);
    let (groups, _) = prefix_sums.as_chunks_mut::<GROUP>();
    let mut total: u8 = 0;
    for (sums, &group) in groups.iter_mut().zip(bytes.as_flattened()) {
        // Eight byte additions in one. The top bits are added apart, so no byte carries into the next.
        let before = u64::from(total) * IN_EACH_BYTE;
        let low_bits = (before & !TOP_BITS) + PREFIX_SUMS[usize::from(group)];
        *sums = (low_bits ^ (before & TOP_BITS)).to_le_bytes();
        total = total.wrapping_add(group.count_ones() as u8);
    }
    prefix_sums[W * WORD_BITS] = total;
}

/// The packed edge of a window in which nothing is lit, in the spatial channel or beside it.
#[inline(always)]
fn edge_in_the_dark(opening_price: u64, weights: Weights, width: usize) -> u32 {
    let is_new_fiber = weights.fiber > 0 && opening_price == weights.fiber + weights.core;
    let is_new_core = opening_price > 0;
    (u32::from(is_new_fiber) << edge::NEW_FIBER_SHIFT)
        | (u32::from(is_new_core) << edge::NEW_CORE_SHIFT)
        | ((width as u32) << edge::CELLS_SHIFT)
}

/// Puts one spatial channel's edge in `cheapest`, for each of its `windows` in which it is cheaper.
#[inline(always)]
fn keep_cheaper<const W: usize>(
    cheapest: &mut [u32],
    windows: &[u64; W],
    in_the_dark: u32,
    lit_already: &[u8],
    lit_beside: &[u16],
) {
    let (cheapest, _) = cheapest.as_chunks_mut::<GROUP>();
    let (lit_already, _) = lit_already.as_chunks::<GROUP>();
    let (lit_beside, _) = lit_beside.as_chunks::<GROUP>();
    let windows = windows.map(u64::to_le_bytes);

    for (group, &usable) in windows.as_flattened().iter().enumerate() {
        let unusable = &UNUSABLE_UNLESS_SET[usize::from(usable)];
        // On a copy, which the compiler knows that nothing else can change.
        let mut least = cheapest[group];
        for window in 0..GROUP {
            let shared = u32::from(lit_already[group][window]) << edge::CELLS_SHIFT;
            let packed = in_the_dark.wrapping_sub(shared) | u32::from(lit_beside[group][window]);
            least[window] = least[window].min(packed | unusable[window]);
        }
        cheapest[group] = least;
    }
}
