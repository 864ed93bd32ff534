//! The search as the papers do it, for tests and benchmarks: every way through the auxiliary graph of every
//! window is listed, sorted by cost, and checked in that order. It reads the channels, never the ledger.

use std::{collections::BTreeSet, sync::Arc};

use super::{
    ChannelRequest, Checks,
    cost::{Cost, Key, Position},
};
use crate::engine::{Channel, Demand, Hop, Interval, Ranking, Risks, Route, StartRange, Time};
use crate::network::{Crosstalk, Id, Network};

/// The channels in each lane of each way.
pub struct Exhaustive<'a> {
    network: &'a Network,
    spatial_channels: Vec<Vec<Vec<&'a Channel>>>,
    times: BTreeSet<Time>,
}

impl<'a> Exhaustive<'a> {
    pub fn new(network: &'a Network, channels: impl Iterator<Item = &'a Arc<Channel>>) -> Self {
        let mut spatial_channels: Vec<_> = network
            .directed_links()
            .map(|directed_link| {
                vec![Vec::new(); network.link(directed_link).spatial_channels(directed_link)]
            })
            .collect();
        let mut times = BTreeSet::new();
        for channel in channels {
            times.extend([channel.interval.start, channel.interval.end]);
            channel.hops.iter().for_each(|hop| {
                spatial_channels[hop.directed_link.index()][usize::from(hop.spatial_channel)]
                    .push(&**channel)
            });
        }
        Self {
            network,
            spatial_channels,
            times,
        }
    }

    /// The best forward channel on these routes, trying every second of the window. With `shares`, a shared backup.
    pub fn best(
        &self,
        demand: &Demand,
        shares: Option<&Arc<Risks>>,
        routes: &[Arc<Route>],
        compete: bool,
        start_range: StartRange,
    ) -> Option<Channel> {
        let request = ChannelRequest {
            size: demand.size,
            threshold: demand.threshold,
            modulation: demand.modulation,
            first_slot: demand.working.first_slot,
            core: demand.working.core,
            shares: None,
            avoid_active_backups: false,
            symmetric: false,
            ranking: demand.ranking,
            checks: Checks::All,
        };
        let mut best: Option<(Key, Channel)> = None;
        for (index, route) in routes.iter().enumerate() {
            for format in request.feasible_formats(self.network, route.length) {
                for (nth, start) in (start_range.first_start..=start_range.last_start).enumerate() {
                    let firsts = 0..(self.network.slots + 1).saturating_sub(format.width);
                    for first in firsts
                        .filter(|&first| request.first_slot.is_none_or(|pinned| pinned == first))
                    {
                        let (slots, interval, shares) = (
                            first..first + format.width,
                            start_range.interval(start),
                            shares.cloned(),
                        );
                        let blank = Channel {
                            owner: 0,
                            hops: Default::default(),
                            modulation: format.modulation,
                            slots,
                            interval,
                            threshold: format.threshold,
                            shares,
                        };
                        let Some((cost, channel)) =
                            self.cheapest_assignment(&request, route, blank)
                        else {
                            continue;
                        };
                        let key = request.ranking.key(
                            Position::new(index, format.modulation, nth, first),
                            format.width,
                            cost,
                        );
                        if best.as_ref().is_none_or(|best| key < best.0) {
                            best = Some((key, channel));
                        }
                    }
                }
            }
            if best.is_some() && !compete {
                break;
            }
        }
        best.map(|best| best.1)
    }

    fn cheapest_assignment(
        &self,
        request: &ChannelRequest,
        route: &Route,
        blank: Channel,
    ) -> Option<(Cost, Channel)> {
        let mut directed_links = vec![(Cost::default(), blank.hops.clone())];
        for &directed_link in &route.directed_links {
            let link = self.network.link(directed_link);
            let hops =
                (0..link.spatial_channels(directed_link) as u16).map(|spatial_channel| Hop {
                    directed_link,
                    spatial_channel,
                });
            let hops = hops.filter(|hop| {
                request
                    .core
                    .is_none_or(|core| core == link.core_of(hop.spatial_channel))
                    && self.is_free(*hop, &blank)
            });
            let hops = hops.take(if request.ranking == Ranking::Unaware {
                1
            } else {
                usize::MAX
            });
            let edges: Vec<(Hop, Cost)> = hops
                .map(|hop| (hop, self.cost(request, hop, &blank)))
                .collect();
            let extended = directed_links.iter().flat_map(|(cost, hops)| {
                edges.iter().map(|&(hop, price)| {
                    (*cost + price, hops.iter().copied().chain([hop]).collect())
                })
            });
            directed_links = extended.collect();
        }
        let core = |hop: &Hop| hop.fiber_and_core(self.network).1;
        directed_links.retain(|(_, hops)| {
            !self.network.core_continuity || hops.iter().all(|hop| core(hop) == core(&hops[0]))
        });
        directed_links.sort();
        directed_links
            .into_iter()
            .map(|(cost, hops)| {
                (
                    cost,
                    Channel {
                        hops,
                        ..blank.clone()
                    },
                )
            })
            .find(|(_, channel)| self.admits(channel))
    }

    fn in_spatial_channel(&self, hop: Hop) -> &[&'a Channel] {
        &self.spatial_channels[hop.directed_link.index()][usize::from(hop.spatial_channel)]
    }

    fn opposed(&self, hop: Hop) -> &[&'a Channel] {
        if self.network.counter {
            self.in_spatial_channel(Hop {
                directed_link: hop.directed_link.opposite(),
                ..hop
            })
        } else {
            &[]
        }
    }

    fn is_free(&self, hop: Hop, new: &Channel) -> bool {
        let meets =
            |other: &Channel| other.interval.overlaps(new.interval) && shares_slots(other, new);
        new.slots
            .clone()
            .all(|slot| self.network.link(hop.directed_link).is_open(slot))
            && !self
                .opposed(hop)
                .iter()
                .any(|other| other.interval.overlaps(new.interval))
            && self
                .in_spatial_channel(hop)
                .iter()
                .all(|other| !meets(other) || other.may_share(new))
    }

    fn pieces(&self, interval: Interval) -> Vec<Interval> {
        let cuts = self.times.range(interval.start + 1..interval.end).copied();
        let edges: Vec<Time> = [interval.start]
            .into_iter()
            .chain(cuts)
            .chain([interval.end])
            .collect();
        edges
            .windows(2)
            .map(|pair| Interval {
                start: pair[0],
                end: pair[1],
            })
            .collect()
    }

    fn is_lit(&self, hop: Hop, slot: usize, time: Time, new: Option<&Channel>) -> bool {
        let covers =
            |channel: &Channel| channel.slots.contains(&slot) && channel.interval.contains(time);
        new.is_some_and(|new| new.hops.contains(&hop) && covers(new))
            || self
                .in_spatial_channel(hop)
                .iter()
                .any(|other| covers(other))
    }

    fn noise(&self, hop: Hop, slot: usize, time: Time, new: Option<&Channel>) -> Crosstalk {
        let link = self.network.link(hop.directed_link);
        let lit = link
            .neighbors(hop.spatial_channel)
            .filter(|&(spatial_channel, _)| {
                self.is_lit(
                    Hop {
                        spatial_channel,
                        ..hop
                    },
                    slot,
                    time,
                    new,
                )
            });
        link.core(hop.spatial_channel).floor + lit.map(|(_, leak)| leak).sum::<Crosstalk>()
    }

    fn cost(&self, request: &ChannelRequest, hop: Hop, new: &Channel) -> Cost {
        let (link, weights) = (
            self.network.link(hop.directed_link),
            request.ranking.weights(),
        );
        let empty = |spatial_channel: u16| {
            self.in_spatial_channel(Hop {
                spatial_channel,
                ..hop
            })
            .is_empty()
                && self
                    .opposed(Hop {
                        spatial_channel,
                        ..hop
                    })
                    .is_empty()
        };
        let first = hop.spatial_channel - link.core_of(hop.spatial_channel) as u16;
        let new_fiber = (first..first + link.cores.len() as u16).all(empty);
        let mut cost = Cost {
            price: u64::from(new_fiber) * weights.fiber
                + u64::from(empty(hop.spatial_channel)) * weights.core,
            ..Cost::default()
        };
        for piece in self.pieces(new.interval) {
            let weight = new.interval.weight(piece);
            for slot in new.slots.clone() {
                cost.lit += weight * u64::from(!self.is_lit(hop, slot, piece.start, None));
                cost.crosstalk += self.noise(hop, slot, piece.start, None).summed_over(weight);
            }
        }
        cost
    }

    /// Rule 4, for the new channel and for every channel on its links that overlaps it.
    fn admits(&self, new: &Channel) -> bool {
        let pieces = self.pieces(new.interval);
        let holds = |channel: &Channel| {
            let slots =
                channel.slots.start.max(new.slots.start)..channel.slots.end.min(new.slots.end);
            pieces
                .iter()
                .filter(|piece| channel.interval.contains(piece.start))
                .all(|piece| {
                    let suffered = |slot| {
                        channel
                            .hops
                            .iter()
                            .map(|&hop| self.noise(hop, slot, piece.start, Some(new)))
                            .sum::<Crosstalk>()
                    };
                    slots
                        .clone()
                        .all(|slot| suffered(slot) <= channel.threshold)
                })
        };
        let mut others = new.hops.iter().flat_map(|hop| {
            self.spatial_channels[hop.directed_link.index()]
                .iter()
                .flatten()
        });
        holds(new) && others.all(|other| !shares_slots(other, new) || holds(other))
    }
}

fn shares_slots(one: &Channel, other: &Channel) -> bool {
    one.slots.start < other.slots.end && other.slots.start < one.slots.end
}
