//! How many slots are lit in each window of a spatial channel, for all windows at once.
//!
//! The counts are differences of one prefix sum. Those sums are kept from search to search, with the slots
//! that they are of, since most cores have not changed when their link is next met.

use fearless_simd::{prelude::*, u8x16, u8x64, u64x2, u64x8};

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

/// A byte for each slot of a word. It fills one line of the cache.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct WordCounts([u8; WORD_BITS]);

impl WordCounts {
    #[inline(always)]
    pub fn all(count: u8) -> Self {
        Self([count; WORD_BITS])
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> u8x64<S> {
        u8x64::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, counts: u8x64<S>) {
        counts.store_array(&mut self.0);
    }

    #[inline(always)]
    pub fn at(&self, slot_in_word: usize) -> u8 {
        self.0[slot_in_word]
    }
}

/// A byte for each window, at its first slot.
pub type Counts<const W: usize> = [WordCounts; W];

#[derive(Default)]
pub struct LitCounts {
    /// The size of the sets that are kept.
    words: usize,
    /// For each place, a set of lit slots.
    lit: Vec<u64>,
    /// For each place, how many of those are before each slot, modulo 256; and room for a window past the end.
    prefix_sums: Vec<u8>,
    /// For the link that was last counted, `Counts` for each spatial channel.
    counts: Vec<WordCounts>,
}

impl LitCounts {
    /// Gives the counts of each spatial channel of a link. Those of windows that leave the band mean nothing.
    #[inline(always)]
    pub fn of<S: Simd, const W: usize>(
        &mut self,
        simd: S,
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
                write_prefix_sums(simd, lit, prefix_sums);
            }

            // The sums wrap round, but their differences are still right.
            let (at_start, _) = prefix_sums[..slots].as_chunks();
            let (at_end, _) = prefix_sums[width..][..slots].as_chunks();
            for word in 0..W {
                let at_start = u8x64::load_array_ref(simd, &at_start[word]);
                let at_end = u8x64::load_array_ref(simd, &at_end[word]);
                counts[word].store(at_end - at_start);
            }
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
            self.counts.resize(spatial_channels * W, WordCounts::all(0));
        }
    }
}

/// `!=` would be a call to `memcmp`.
#[inline(always)]
fn differ<const W: usize>(one: &[u64; W], other: &[u64; W]) -> bool {
    (0..W).fold(0, |all, word| all | (one[word] ^ other[word])) != 0
}

/// Writes, for each slot and for the band's end, how many slots before it are lit, modulo 256.
#[inline(always)]
fn write_prefix_sums<S: Simd, const W: usize>(simd: S, lit: &[u64; W], prefix_sums: &mut [u8]) {
    /// A word times this has in each byte the sum of the word's lower bytes.
    const SUM_OF_LOWER_BYTES: u64 = 0x0101_0101_0101_0100;
    /// For each slot of a group, the bits of those before it.
    const EARLIER_IN_GROUP: u64 = 0x7f3f_1f0f_0703_0100;

    let earlier_in_group = u64x8::splat(simd, EARLIER_IN_GROUP).to_bytes();
    let (by_word, _) = prefix_sums.as_chunks_mut();
    let mut in_earlier_words: u8 = 0;
    for (sums, &word) in by_word.iter_mut().zip(lit) {
        let groups: u8x16<S> = u64x2::splat(simd, word).to_bytes();
        let in_each_group = u64x2::from_bytes(groups.count_ones())[0];
        let in_earlier_groups = by_slot(simd, in_each_group.wrapping_mul(SUM_OF_LOWER_BYTES));
        let in_own_group = (by_slot(simd, word) & earlier_in_group).count_ones();

        (in_own_group + in_earlier_groups + in_earlier_words).store_array(sums);
        in_earlier_words = in_earlier_words.wrapping_add(word.count_ones() as u8);
    }
    prefix_sums[W * WORD_BITS] = in_earlier_words;
}

/// Gives each slot of a word its group's byte.
#[inline(always)]
fn by_slot<S: Simd>(simd: S, by_group: u64) -> u8x64<S> {
    const GROUP_OF_SLOT: [u8; WORD_BITS] = {
        let mut groups = [0; WORD_BITS];
        let mut slot = 0;
        while slot < WORD_BITS {
            groups[slot] = (slot / GROUP) as u8;
            slot += 1;
        }
        groups
    };
    let repeated = u64x8::splat(simd, by_group).to_bytes();
    repeated.swizzle_dyn_within_blocks(GROUP_OF_SLOT)
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};
    use rand::RngExt;

    use super::*;
    use crate::{engine::bits, network::LinkId, random::generator};

    #[test]
    fn the_counts_are_the_same_with_the_oldest_and_the_newest_instructions() {
        let mut random = generator(1, 0);
        let link = DirectedLink::new(LinkId::from_index(0), true);
        for level in [Level::baseline(), Level::new()] {
            let mut lit_counts = LitCounts::default();
            for width in [1, 7, 64, 65, WIDTH_LIMIT - 1] {
                let all_lit = [random.random(), [u64::MAX; bits::STANDARD]];
                let counts = dispatch!(level, simd => lit_counts.of(simd, link, &all_lit, width));

                for (lit, counts) in all_lit.iter().zip(counts) {
                    for slot in 0..=bits::STANDARD * WORD_BITS - width {
                        let count = counts[slot / WORD_BITS].at(slot % WORD_BITS);
                        assert_eq!(u32::from(count), bits::count(lit, slot..slot + width));
                    }
                }
            }
        }
    }
}
