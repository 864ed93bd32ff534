//! One direction of one link, through time.

use std::{ops::Range, sync::Arc};

use smallvec::SmallVec;

use crate::{
    engine::{ALWAYS, Channel, FOREVER, Interval, Time, bits},
    network::SpatialChannel,
};

/// A channel that a search may have to look at: a shared backup, or one that crosstalk could harm.
#[derive(Clone, Debug, PartialEq)]
pub struct Hold {
    first: u16,
    end: u16,
    pub fragile: bool,
    /// The signature of the risks that it shares under; 0 if it is no shared backup.
    pub signature: u64,
    pub channel: Arc<Channel>,
}

impl Hold {
    #[inline(always)]
    pub fn slots(&self) -> Range<usize> {
        self.first.into()..self.end.into()
    }
}

/// A stretch of time in which nothing changes. It lasts until the next epoch starts.
#[derive(Clone, Debug, PartialEq)]
pub struct Epoch {
    pub start: Time,
    /// Reservations that start or end here. The epoch merges into the one before when none is left.
    edges: u32,
    words: usize,
    lit: Vec<u64>,
    /// For each lane, by first slot and owner.
    holds: Vec<Vec<Hold>>,
    pub fragile_holds: u32,
}

impl Epoch {
    #[inline(always)]
    pub fn lit(&self, spatial_channel: SpatialChannel) -> &[u64] {
        &self.lit[usize::from(spatial_channel) * self.words..][..self.words]
    }

    /// The lit slots of every lane. `W` must be the ledger's number of words.
    #[inline(always)]
    pub fn all_lit<const W: usize>(&self) -> &[[u64; W]] {
        self.lit.as_chunks().0
    }

    #[inline(always)]
    pub fn holds(&self, spatial_channel: SpatialChannel) -> &[Hold] {
        &self.holds[usize::from(spatial_channel)]
    }

    #[inline(always)]
    pub fn holds_in(
        &self,
        spatial_channel: SpatialChannel,
        slots: Range<usize>,
    ) -> impl Iterator<Item = &Hold> {
        let before_end = self
            .holds(spatial_channel)
            .iter()
            .take_while(move |hold| usize::from(hold.first) < slots.end);
        before_end.filter(move |hold| usize::from(hold.end) > slots.start)
    }

    fn insert(&mut self, spatial_channel: usize, channel: &Arc<Channel>, fragile: bool) {
        bits::set(
            &mut self.lit[spatial_channel * self.words..],
            channel.slots.clone(),
        );
        if fragile || channel.shares.is_some() {
            let (first, end) = (channel.slots.start as u16, channel.slots.end as u16);
            let signature = channel.shares.as_ref().map_or(0, |risks| risks.signature());
            let holds = &mut self.holds[spatial_channel];
            let at = holds.partition_point(|hold| {
                hold.first < first || hold.first == first && hold.channel.owner < channel.owner
            });
            holds.insert(
                at,
                Hold {
                    first,
                    end,
                    fragile,
                    signature,
                    channel: channel.clone(),
                },
            );
            self.fragile_holds += u32::from(fragile);
        }
    }

    fn remove(&mut self, spatial_channel: usize, channel: &Arc<Channel>) {
        let (lit, holds) = (
            &mut self.lit[spatial_channel * self.words..],
            &mut self.holds[spatial_channel],
        );
        bits::clear(lit, channel.slots.clone());
        if let Some(at) = holds
            .iter()
            .position(|hold| Arc::ptr_eq(&hold.channel, channel))
        {
            self.fragile_holds -= u32::from(holds.remove(at).fragile);
        }
        if channel.shares.is_some() {
            let overlapping = |hold: &&Hold| {
                hold.slots().start < channel.slots.end && channel.slots.start < hold.slots().end
            };
            holds
                .iter()
                .filter(overlapping)
                .for_each(|hold| bits::set(lit, hold.slots()));
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Timeline {
    /// By start. The first starts at `ALWAYS`.
    epochs: Vec<Arc<Epoch>>,
    /// Reservations in each lane, at any time.
    pub reservations: Vec<u32>,
    pub total_reservations: u32,
}

impl Timeline {
    pub fn new(spatial_channels: usize, words: usize) -> Self {
        let (lit, holds) = (
            vec![0; spatial_channels * words],
            vec![Vec::new(); spatial_channels],
        );
        let epoch = Epoch {
            start: ALWAYS,
            edges: 0,
            words,
            lit,
            holds,
            fragile_holds: 0,
        };
        Self {
            epochs: vec![Arc::new(epoch)],
            reservations: vec![0; spatial_channels],
            total_reservations: 0,
        }
    }

    /// The epochs that overlap `interval`: at least one.
    #[inline]
    pub fn during(&self, interval: Interval) -> &[Arc<Epoch>] {
        &self.epochs[self.range(interval)]
    }

    #[inline]
    fn range(&self, interval: Interval) -> Range<usize> {
        if self.epochs.len() == 1 {
            return 0..1;
        }
        let first = self
            .epochs
            .partition_point(|epoch| epoch.start <= interval.start)
            - 1;
        first
            ..self
                .epochs
                .partition_point(|epoch| epoch.start < interval.end)
                .max(first + 1)
    }

    pub(super) fn insert(
        &mut self,
        spatial_channel: SpatialChannel,
        channel: &Arc<Channel>,
        fragile: bool,
    ) {
        for time in edges(channel.interval) {
            let mut at = self.epochs.partition_point(|epoch| epoch.start <= time) - 1;
            if self.epochs[at].start != time {
                let later = Epoch {
                    start: time,
                    edges: 0,
                    ..Epoch::clone(&self.epochs[at])
                };
                at += 1;
                self.epochs.insert(at, Arc::new(later));
            }
            Arc::make_mut(&mut self.epochs[at]).edges += 1;
        }
        let range = self.range(channel.interval);
        self.epochs[range].iter_mut().for_each(|epoch| {
            Arc::make_mut(epoch).insert(spatial_channel.into(), channel, fragile)
        });
        self.reservations[usize::from(spatial_channel)] += 1;
        self.total_reservations += 1;
    }

    pub(super) fn remove(&mut self, spatial_channel: SpatialChannel, channel: &Arc<Channel>) {
        let range = self.range(channel.interval);
        self.epochs[range]
            .iter_mut()
            .for_each(|epoch| Arc::make_mut(epoch).remove(spatial_channel.into(), channel));
        for time in edges(channel.interval) {
            let at = self.epochs.partition_point(|epoch| epoch.start < time);
            if self.epochs[at].edges == 1 {
                self.epochs.remove(at);
            } else {
                Arc::make_mut(&mut self.epochs[at]).edges -= 1;
            }
        }
        self.reservations[usize::from(spatial_channel)] -= 1;
        self.total_reservations -= 1;
    }
}

fn edges(interval: Interval) -> impl Iterator<Item = Time> {
    [interval.start, interval.end]
        .into_iter()
        .filter(|&time| time != ALWAYS && time != FOREVER)
}

/// Walks several timelines' epochs in step. `visit` gets each piece of `interval` in which none of them changes,
/// with the epoch of each, and returns whether to go on. Gives whether the walk reached the end.
#[inline]
pub fn each_instant<'a>(
    timelines: &[&'a [Arc<Epoch>]],
    interval: Interval,
    mut visit: impl FnMut(Interval, &[&'a Epoch]) -> bool,
) -> bool {
    let mut current: SmallVec<[&Epoch; 8]> = timelines.iter().map(|epochs| &*epochs[0]).collect();
    if timelines.iter().all(|epochs| epochs.len() == 1) {
        return visit(interval, &current);
    }
    let mut rest: SmallVec<[&[Arc<Epoch>]; 8]> =
        timelines.iter().map(|epochs| &epochs[1..]).collect();
    let mut start = interval.start;
    while start < interval.end {
        let end = rest
            .iter()
            .filter_map(|epochs| epochs.first())
            .map(|next| next.start)
            .min()
            .unwrap_or(interval.end);
        if !visit(Interval { start, end }, &current) {
            return false;
        }
        for (epoch, later) in current.iter_mut().zip(&mut rest) {
            if later.first().is_some_and(|next| next.start == end) {
                (*epoch, *later) = (&later[0], &later[1..]);
            }
        }
        start = end;
    }
    true
}
