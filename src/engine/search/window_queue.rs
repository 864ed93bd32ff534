//! Windows by their scores, the least first, and among equals the lowest.
//!
//! Mostly only a few are ever taken, so they are not sorted. The queue knows the least score of each word.

use fearless_simd::{Level, dispatch, mask32x16, prelude::*, u32x16};

use crate::engine::bits::WORD_BITS;

/// The score of a window that is not in the queue.
pub const ABSENT: u32 = u32::MAX;
/// The scores in one vector.
const LANES: usize = 16;
const VECTORS_IN_WORD: usize = WORD_BITS / LANES;

/// The scores of the windows that begin in one word.
pub type Scores<S> = [u32x16<S>; VECTORS_IN_WORD];

#[derive(Clone, Copy)]
#[repr(align(64))]
struct WordScores([[u32; LANES]; VECTORS_IN_WORD]);

#[derive(Default)]
pub struct WindowQueue {
    scores: Vec<WordScores>,
    /// Of each word.
    least: Vec<u32>,
}

impl WindowQueue {
    /// Leaves it empty, with room for the windows of so many words.
    #[inline(always)]
    pub fn reset(&mut self, words: usize) {
        if self.least.len() != words {
            let absent = WordScores([[ABSENT; LANES]; VECTORS_IN_WORD]);
            self.scores.resize(words, absent);
            self.least.resize(words, ABSENT);
        }
        self.least[..words].fill(ABSENT);
    }

    /// Of a word's windows, it then holds those that are `wanted`, and no others.
    #[inline(always)]
    pub fn put<S: Simd>(&mut self, simd: S, word: usize, scores: Scores<S>, wanted: u64) {
        let WordScores(kept) = &mut self.scores[word];
        let mut least = u32x16::splat(simd, ABSENT);
        for vector in 0..VECTORS_IN_WORD {
            let is_unwanted = mask32x16::from_bitmask(simd, !wanted >> (vector * LANES));
            let scores = scores[vector] | is_unwanted.to_vector().cast_unsigned();
            scores.store_array(&mut kept[vector]);
            least = least.min(scores);
        }
        self.least[word] = least.reduce_min();
    }

    /// Drops the windows that are not at `first_slots`.
    pub fn retain(&mut self, first_slots: &[u64]) {
        for (word, &wanted) in first_slots.iter().enumerate() {
            if self.least[word] != ABSENT {
                dispatch!(Level::new(), simd => self.put(simd, word, self.load(simd, word), wanted));
            }
        }
    }

    /// Gives a window's first slot and its score.
    pub fn pop(&mut self) -> Option<(usize, u32)> {
        let by_word = self.least.iter().copied().enumerate();
        let (word, score) = by_word.min_by_key(|&(_, least)| least)?;
        if score == ABSENT {
            return None;
        }
        let slot_in_word = dispatch!(Level::new(), simd => self.take(simd, word, score));
        Some((word * WORD_BITS + slot_in_word, score))
    }

    /// Drops the lowest window of a word that has this score, and gives its place in the word.
    #[inline(always)]
    fn take<S: Simd>(&mut self, simd: S, word: usize, score: u32) -> usize {
        let scores = self.load(simd, word);
        let mut with_score = 0;
        for (vector, scores) in scores.iter().enumerate() {
            with_score |= scores.simd_eq(score).to_bitmask() << (vector * LANES);
        }
        let slot_in_word = with_score.trailing_zeros();
        self.put(simd, word, scores, !(1 << slot_in_word));
        slot_in_word as usize
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, word: usize) -> Scores<S> {
        let WordScores(kept) = &self.scores[word];
        let mut scores = [u32x16::splat(simd, 0); VECTORS_IN_WORD];
        for (scores, kept) in scores.iter_mut().zip(kept) {
            *scores = u32x16::load_array_ref(simd, kept);
        }
        scores
    }
}
