//! Sets of slots, a bit each.

use std::ops::Range;

/// The words that the ledger gives a core. The search is compiled once for each of these sizes.
pub fn words_for(slots: usize) -> usize {
    [2, 5, 12, 64]
        .into_iter()
        .find(|words| words * 64 >= slots)
        .unwrap_or(64)
}

#[inline(always)]
fn low_mask(count: usize) -> u64 {
    u64::MAX >> (64 - count)
}

/// Calls `apply` with each word that `range` touches, and the range's bits in it.
#[inline(always)]
fn each_word(words: &mut [u64], range: Range<usize>, apply: impl Fn(&mut u64, u64)) {
    let mut at = range.start;
    while at < range.end {
        let count = (64 - at % 64).min(range.end - at);
        apply(&mut words[at / 64], low_mask(count) << (at % 64));
        at += count;
    }
}

#[inline(always)]
pub fn set(words: &mut [u64], range: Range<usize>) {
    each_word(words, range, |word, mask| *word |= mask);
}

#[inline(always)]
pub fn clear(words: &mut [u64], range: Range<usize>) {
    each_word(words, range, |word, mask| *word &= !mask);
}

#[inline(always)]
pub fn test(words: &[u64], slot: usize) -> bool {
    words[slot / 64] >> (slot % 64) & 1 == 1
}

/// From 1 to 64 bits, starting at `first`.
#[inline(always)]
pub fn extract(words: &[u64], first: usize, count: usize) -> u64 {
    let (low, high) = (words[first / 64], words[(first + count - 1) / 64]);
    (low >> (first % 64) | high << 1 << (63 - first % 64)) & low_mask(count)
}

/// `range` in pieces of at most 64 slots, as (first, count).
#[inline(always)]
pub fn chunks(range: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
    (0..range.len().div_ceil(64))
        .map(move |index| (range.start + index * 64, (range.len() - index * 64).min(64)))
}

#[inline(always)]
pub fn count(words: &[u64], range: Range<usize>) -> u32 {
    let width = range.end - range.start;
    if width <= 64 {
        return extract(words, range.start, width).count_ones();
    }
    chunks(range)
        .map(|(first, count)| extract(words, first, count).count_ones())
        .sum()
}

#[inline(always)]
pub fn any(words: &[u64]) -> bool {
    words.iter().fold(0, |all, word| all | word) != 0
}

/// The places of the set bits of one word, rising.
#[inline(always)]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        place
    })
}

/// The slots of a set, rising.
#[inline(always)]
pub fn members<const W: usize>(words: &[u64; W]) -> impl Iterator<Item = usize> + Clone {
    let (mut index, mut word) = (0, words[0]);
    std::iter::from_fn(move || {
        while word == 0 {
            index += 1;
            word = *words.get(index)?;
        }
        let slot = index * 64 + word.trailing_zeros() as usize;
        word &= word - 1;
        Some(slot)
    })
}

/// Adds `amount` to the slots that are set in `range`, in a list of differences that starts at the range.
#[inline(always)]
pub fn add_runs(words: &[u64], range: Range<usize>, amount: u64, differences: &mut [u64]) {
    for (first, count) in chunks(range.clone()) {
        let (word, offset) = (extract(words, first, count), first - range.start);
        for (from, last) in ones(word & !(word << 1)).zip(ones(word & !(word >> 1))) {
            differences[offset + from] = differences[offset + from].wrapping_add(amount);
            differences[offset + last + 1] = differences[offset + last + 1].wrapping_sub(amount);
        }
    }
}

/// The slots at which `width` set bits in a row begin.
#[inline(always)]
pub fn window_starts<const W: usize>(mut free: [u64; W], width: usize) -> [u64; W] {
    let mut covered = 1;
    while covered < width {
        let step = covered.min(width - covered).min(63);
        free = std::array::from_fn(|i| {
            free[i] & (free[i] >> step | free.get(i + 1).map_or(0, |next| next << (64 - step)))
        });
        covered += step;
    }
    free
}

#[inline(always)]
pub fn or<const W: usize>(one: [u64; W], other: [u64; W]) -> [u64; W] {
    std::array::from_fn(|i| one[i] | other[i])
}

#[inline(always)]
pub fn and<const W: usize>(one: [u64; W], other: [u64; W]) -> [u64; W] {
    std::array::from_fn(|i| one[i] & other[i])
}

#[inline(always)]
pub fn without<const W: usize>(one: [u64; W], other: [u64; W]) -> [u64; W] {
    std::array::from_fn(|i| one[i] & !other[i])
}
