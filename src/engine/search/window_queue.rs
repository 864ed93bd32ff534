//! Windows by their scores, the least first, and among equals the lowest.
//!
//! Mostly only a few are ever taken, so they are not sorted. The queue knows the least score of each block.

use super::cheapest_edges::{BLOCK, BLOCKS_IN_WORD};

/// The score of a window that is not in the queue.
pub const ABSENT: u32 = u32::MAX;

#[derive(Default)]
pub struct WindowQueue {
    scores: Vec<[u32; BLOCK]>,
    /// Of each block.
    least: Vec<u32>,
}

impl WindowQueue {
    /// Holds the windows at `first_slots`, and no others. `scores_of` gives the scores of a block.
    #[inline(always)]
    pub fn fill<const W: usize>(
        &mut self,
        first_slots: &[u64; W],
        scores_of: impl Fn(usize) -> [u32; BLOCK],
    ) {
        self.scores.resize(W * BLOCKS_IN_WORD, [ABSENT; BLOCK]);
        self.least.resize(W * BLOCKS_IN_WORD, ABSENT);
        for block in 0..W * BLOCKS_IN_WORD {
            match members(first_slots, block) {
                0 => self.least[block] = ABSENT,
                wanted => self.put(block, scores_of(block), wanted),
            }
        }
    }

    /// Drops the windows that are not at `first_slots`.
    #[inline(always)]
    pub fn retain<const W: usize>(&mut self, first_slots: &[u64; W]) {
        for block in 0..W * BLOCKS_IN_WORD {
            if self.least[block] != ABSENT {
                self.put(block, self.scores[block], members(first_slots, block));
            }
        }
    }

    /// Gives a window's first slot and its score.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<(usize, u32)> {
        let score = least(&self.least);
        if score == ABSENT {
            return None;
        }
        let block = self.least.iter().position(|&least| least == score)?;
        let lane = self.scores[block].iter().position(|&each| each == score)?;
        self.put(block, self.scores[block], !(1 << lane));
        Some((block * BLOCK + lane, score))
    }

    #[inline(always)]
    fn put(&mut self, block: usize, mut scores: [u32; BLOCK], wanted: u16) {
        for (lane, score) in scores.iter_mut().enumerate() {
            *score |= if u32::from(wanted) & (1 << lane) == 0 {
                ABSENT
            } else {
                0
            };
        }
        self.scores[block] = scores;
        self.least[block] = least(&scores);
    }
}

/// A bit for each slot of a block.
#[inline(always)]
fn members(slots: &[u64], block: usize) -> u16 {
    (slots[block / BLOCKS_IN_WORD] >> (block % BLOCKS_IN_WORD * BLOCK)) as u16
}

#[inline(always)]
fn least(scores: &[u32]) -> u32 {
    let mut least = ABSENT;
    for &score in scores {
        least = least.min(score);
    }
    least
}
