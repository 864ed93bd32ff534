//! How many slots are lit in each window of a spatial channel, for all windows at once.
//!
//! The counts are differences of one prefix sum. Those sums are kept from search to search, with the slots
//! that they are of, since most cores have not changed when their link is next met.

use crate::{
    engine::bits::WORD_BITS,
    network::{DirectedLink, Id},
};

/// Counts are bytes, so only narrower windows are counted.
pub const WIDTH_LIMIT: usize = 240;
/// Slots are summed in groups of eight: one byte of a set.
const GROUP: usize = 8;
/// The spatial channels whose sums are kept. Others take their places.
const KEPT: usize = 1_024;

/// A byte for each window, at its first slot.
pub type Counts<const W: usize> = [[u8; WORD_BITS]; W];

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

#[derive(Default)]
pub struct LitCounts {
    /// The size of the sets that are kept.
    words: usize,
    /// For each place, a set of lit slots.
    lit: Vec<u64>,
    /// For each place, how many of those are before each slot, modulo 256; and room for a window past the end.
    prefix_sums: Vec<u8>,
    /// For the link that was last counted, `Counts` for each spatial channel.
    counts: Vec<[u8; WORD_BITS]>,
}

impl LitCounts {
    /// Gives the counts of each spatial channel of a link. Those of windows that leave the band mean nothing.
    #[inline(always)]
    pub fn of<const W: usize>(
        &mut self,
        directed_link: DirectedLink,
        all_lit: &[[u64; W]],
        width: usize,
    ) -> &[Counts<W>] {
        let slots = W * WORD_BITS;
        let row = slots + WIDTH_LIMIT.next_multiple_of(WORD_BITS);
        let first_place = directed_link.index() * all_lit.len() % KEPT;
        self.make_room::<W>((first_place + all_lit.len()).min(KEPT), row, all_lit.len());

        let (kept_lit, _) = self.lit.as_chunks_mut::<W>();
        let (all_counts, _) = self.counts.as_chunks_mut::<W>();
        for (index, (lit, counts)) in all_lit.iter().zip(&mut *all_counts).enumerate() {
            let place = (first_place + index) % KEPT;
            let prefix_sums = &mut self.prefix_sums[place * row..][..row];
            if differ(&kept_lit[place], lit) {
                kept_lit[place] = *lit;
                write_prefix_sums(lit, prefix_sums);
            }
            write_differences(
                &prefix_sums[..slots],
                &prefix_sums[width..][..slots],
                counts,
            );
        }
        all_counts
    }

    /// A new place is that of a dark core.
    #[inline(always)]
    fn make_room<const W: usize>(&mut self, places: usize, row: usize, spatial_channels: usize) {
        if self.words != W {
            *self = Self {
                words: W,
                ..Self::default()
            };
        }
        if self.lit.len() < places * W {
            self.lit.resize(places * W, 0);
            self.prefix_sums.resize(places * row, 0);
        }
        if self.counts.len() < spatial_channels * W {
            self.counts.resize(spatial_channels * W, [0; WORD_BITS]);
        }
    }
}

/// `!=` would be a call to `memcmp`.
#[inline(always)]
fn differ<const W: usize>(one: &[u64; W], other: &[u64; W]) -> bool {
    (0..W).fold(0, |all, word| all | (one[word] ^ other[word])) != 0
}

/// The sums wrap round, but their differences are still right.
#[inline(always)]
fn write_differences<const W: usize>(at_start: &[u8], at_end: &[u8], counts: &mut Counts<W>) {
    let counts = counts.as_flattened_mut();
    for window in 0..W * WORD_BITS {
        counts[window] = at_end[window].wrapping_sub(at_start[window]);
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
