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

use super::{Channel, Span, bits};
use crate::network::{Network, Way, power::Power};

#[derive(Clone, Debug)]
pub struct Ledger {
    network: Arc<Network>,
    timelines: Vec<Arc<Timeline>>,
    /// The lightpaths whose backups carry traffic.
    pub carrying: imbl::OrdSet<u64>,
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
        let timelines = network.ways().map(|way| {
            let lanes = network.link(way).lanes(way);
            empty
                .entry(lanes)
                .or_insert_with(|| Arc::new(Timeline::new(lanes, words)))
                .clone()
        });
        Self {
            timelines: timelines.collect(),
            network,
            carrying: imbl::OrdSet::new(),
        }
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    #[inline]
    pub fn timeline(&self, way: Way) -> &Timeline {
        &self.timelines[way.index()]
    }

    /// Reserves a channel without checking it.
    pub fn insert(&mut self, channel: &Arc<Channel>) {
        let fragile = self.is_fragile(channel);
        for hop in &channel.hops {
            Arc::make_mut(&mut self.timelines[hop.way.index()]).insert(hop.lane, channel, fragile);
        }
    }

    pub fn remove(&mut self, channel: &Arc<Channel>) {
        for hop in &channel.hops {
            Arc::make_mut(&mut self.timelines[hop.way.index()]).remove(hop.lane, channel);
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
        let ceilings = channel
            .hops
            .iter()
            .map(|hop| self.network.link(hop.way).core(hop.lane).ceiling);
        ceilings.fold(0, Power::saturating_add) > channel.limit
    }

    /// Appends to `worst` what the channel suffers on each of its slots, at the worst instant of `span`.
    pub fn suffered(&self, channel: &Channel, span: Span, worst: &mut Vec<Power>) {
        let (from, width) = (worst.len(), channel.slots.len());
        worst.resize(from + 2 * width + 1, 0);
        let (result, differences) = worst[from..].split_at_mut(width);
        let timelines: SmallVec<[_; 8]> = channel
            .hops
            .iter()
            .map(|hop| self.timeline(hop.way).during(span))
            .collect();
        each_instant(&timelines, span, |_, epochs| {
            differences.fill(0);
            let mut sum: Power = 0;
            for (hop, epoch) in channel.hops.iter().zip(epochs) {
                let link = self.network.link(hop.way);
                sum += link.core(hop.lane).floor;
                for (lane, leak) in link.neighbors(hop.lane) {
                    bits::add_runs(epoch.lit(lane), channel.slots.clone(), leak, differences);
                }
            }
            for (slot, difference) in result.iter_mut().zip(differences.iter()) {
                sum = sum.wrapping_add(*difference);
                *slot = sum.max(*slot);
            }
            true
        });
        worst.truncate(from + width);
    }

    /// What the channel suffers on its worst slot at its worst instant.
    pub fn crosstalk(&self, channel: &Channel) -> Power {
        let mut worst = Vec::new();
        self.suffered(channel, channel.span, &mut worst);
        worst.into_iter().max().unwrap_or(0)
    }

    /// Crosstalk summed over the channel's hops and slots, as a mean over `span`.
    pub fn mean_crosstalk(&self, channel: &Channel, span: Span) -> u128 {
        let mut total = 0;
        for hop in &channel.hops {
            let link = self.network.link(hop.way);
            each_instant(
                &[self.timeline(hop.way).during(span)],
                span,
                |piece, epochs| {
                    let lit =
                        |lane| u128::from(bits::count(epochs[0].lit(lane), channel.slots.clone()));
                    let leaks: u128 = link
                        .neighbors(hop.lane)
                        .map(|(lane, leak)| lit(lane) * u128::from(leak))
                        .sum();
                    let floor = u128::from(link.core(hop.lane).floor) * channel.slots.len() as u128;
                    total += (leaks + floor) * u128::from(span.weight(piece));
                    true
                },
            );
        }
        total / u128::from(span.weight(span))
    }

    /// The owners of the other shared backups that hold one of the channel's cells at its start.
    pub fn sharers<'a>(&'a self, channel: &'a Channel) -> impl Iterator<Item = u64> {
        let holds = channel.hops.iter().flat_map(|hop| {
            self.timeline(hop.way).during(channel.span)[0].holds_in(hop.lane, channel.slots.clone())
        });
        holds
            .map(|hold| hold.channel.owner)
            .filter(|&owner| owner != channel.owner)
    }
}
