//! Which cells are lit, and when.
//!
//! Each direction of each link has a timeline of epochs, cut where a reservation starts or ends. An epoch is
//! a bitset a core, so crosstalk is always derived from what is lit and nothing can drift. Timelines and
//! epochs are copied on write, which makes a snapshot cheap.

mod strict;
mod timeline;

use std::{collections::HashMap, sync::Arc};

use smallvec::SmallVec;

pub use strict::{Blocker, Conflict};
pub use timeline::{Epoch, Timeline, each_instant};

use super::{Channel, Interval, bits};
use crate::network::{Crosstalk, DirectedLink, Id, Network};

#[derive(Clone, Debug)]
pub struct Ledger {
    network: Arc<Network>,
    timelines: Vec<Arc<Timeline>>,
    /// The lightpaths whose backups carry traffic.
    pub active_backups: imbl::OrdSet<u64>,
}

impl PartialEq for Ledger {
    fn eq(&self, other: &Self) -> bool {
        self.timelines == other.timelines
    }
}

impl Ledger {
    pub fn new(network: Arc<Network>) -> Self {
        let words = bits::words_for(network.slots);
        let mut empty: HashMap<usize, Arc<Timeline>> = HashMap::new();
        let timelines = network.directed_links().map(|directed_link| {
            let spatial_channels = network.link(directed_link).spatial_channels(directed_link);
            empty
                .entry(spatial_channels)
                .or_insert_with(|| Arc::new(Timeline::new(spatial_channels, words)))
                .clone()
        });
        Self {
            timelines: timelines.collect(),
            network,
            active_backups: imbl::OrdSet::new(),
        }
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    #[inline]
    pub fn timeline(&self, directed_link: DirectedLink) -> &Timeline {
        &self.timelines[directed_link.index()]
    }

    /// Reserves a channel without checking it.
    pub fn insert(&mut self, channel: &Arc<Channel>) {
        let fragile = self.is_fragile(channel);
        for hop in &channel.hops {
            Arc::make_mut(&mut self.timelines[hop.directed_link.index()]).insert(
                hop.spatial_channel,
                channel,
                fragile,
            );
        }
    }

    pub fn remove(&mut self, channel: &Arc<Channel>) {
        for hop in &channel.hops {
            Arc::make_mut(&mut self.timelines[hop.directed_link.index()])
                .remove(hop.spatial_channel, channel);
        }
    }

    pub fn insert_all<'a>(&mut self, channels: impl IntoIterator<Item = &'a Arc<Channel>>) {
        channels
            .into_iter()
            .for_each(|channel| self.insert(channel));
    }

    pub fn remove_all<'a>(&mut self, channels: impl IntoIterator<Item = &'a Arc<Channel>>) {
        channels
            .into_iter()
            .for_each(|channel| self.remove(channel));
    }

    /// Whether lighting every neighbour would take the channel over its threshold. If not, no request can
    /// ever harm it, and the search need not know of it.
    fn is_fragile(&self, channel: &Channel) -> bool {
        let ceilings = channel.hops.iter().map(|hop| {
            self.network
                .link(hop.directed_link)
                .core(hop.spatial_channel)
                .ceiling
        });
        ceilings.fold(Crosstalk::ZERO, Crosstalk::saturating_add) > channel.threshold
    }

    /// Appends to `worst` what the channel suffers on each of its slots, at the worst instant of `interval`.
    pub fn suffered(&self, channel: &Channel, interval: Interval, worst: &mut Vec<Crosstalk>) {
        let (from, width) = (worst.len(), channel.slots.len());
        worst.resize(from + width, Crosstalk::ZERO);
        let result = &mut worst[from..];
        let mut differences: SmallVec<[u64; 32]> = SmallVec::from_elem(0, width + 1);
        let timelines: SmallVec<[_; 8]> = channel
            .hops
            .iter()
            .map(|hop| self.timeline(hop.directed_link).during(interval))
            .collect();
        each_instant(&timelines, interval, |_, epochs| {
            differences.fill(0);
            let mut sum = 0;
            for (hop, epoch) in channel.hops.iter().zip(epochs) {
                let link = self.network.link(hop.directed_link);
                sum += link.core(hop.spatial_channel).floor.units();
                for (spatial_channel, leak) in link.neighbors(hop.spatial_channel) {
                    bits::add_runs(
                        epoch.lit(spatial_channel),
                        channel.slots.clone(),
                        leak.units(),
                        &mut differences,
                    );
                }
            }
            for (slot, difference) in result.iter_mut().zip(differences.iter()) {
                sum = sum.wrapping_add(*difference);
                *slot = Crosstalk::from_units(sum).max(*slot);
            }
            true
        });
    }

    /// What the channel suffers on its worst slot at its worst instant.
    pub fn crosstalk(&self, channel: &Channel) -> Crosstalk {
        let mut worst = Vec::new();
        self.suffered(channel, channel.interval, &mut worst);
        worst.into_iter().max().unwrap_or_default()
    }

    /// Crosstalk summed over the channel's hops and slots, as a mean over `interval`.
    pub fn mean_crosstalk(&self, channel: &Channel, interval: Interval) -> u128 {
        let mut total = 0;
        for hop in &channel.hops {
            let link = self.network.link(hop.directed_link);
            each_instant(
                &[self.timeline(hop.directed_link).during(interval)],
                interval,
                |piece, epochs| {
                    let lit = |spatial_channel| {
                        u128::from(bits::count(
                            epochs[0].lit(spatial_channel),
                            channel.slots.clone(),
                        ))
                    };
                    let leaks: u128 = link
                        .neighbors(hop.spatial_channel)
                        .map(|(spatial_channel, leak)| {
                            lit(spatial_channel) * u128::from(leak.units())
                        })
                        .sum();
                    let floor = u128::from(link.core(hop.spatial_channel).floor.units())
                        * channel.slots.len() as u128;
                    total += (leaks + floor) * u128::from(interval.weight(piece));
                    true
                },
            );
        }
        total / u128::from(interval.weight(interval))
    }

    /// The owners of the other shared backups that hold one of the channel's cells at its start.
    pub fn sharers<'a>(&'a self, channel: &'a Channel) -> impl Iterator<Item = u64> {
        let holds = channel.hops.iter().flat_map(|hop| {
            self.timeline(hop.directed_link).during(channel.interval)[0]
                .holds_in(hop.spatial_channel, channel.slots.clone())
        });
        holds
            .map(|hold| hold.channel.owner)
            .filter(|&owner| owner != channel.owner)
    }
}
