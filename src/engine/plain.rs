//! The search as the papers do it, for tests and benchmarks: every way through the auxiliary graph of every
//! window is listed, sorted by cost, and checked in that order. It reads the channels, never the ledger.

use std::{collections::BTreeSet, sync::Arc};

use super::{
    Channel, Demand, Hop, Ranking, Risks, Route, Span, Time, Window,
    search::{Ask, Checks, Cost, Key, Position},
};
use crate::network::{Network, power::Power};

/// The channels in each lane of each way.
pub struct Plain<'a> {
    network: &'a Network,
    lanes: Vec<Vec<Vec<&'a Channel>>>,
    times: BTreeSet<Time>,
}

impl<'a> Plain<'a> {
    pub fn new(network: &'a Network, channels: impl Iterator<Item = &'a Arc<Channel>>) -> Self {
        let mut lanes: Vec<_> = network
            .ways()
            .map(|way| vec![Vec::new(); network.link(way).lanes(way)])
            .collect();
        let mut times = BTreeSet::new();
        for channel in channels {
            times.extend([channel.span.start, channel.span.end]);
            channel
                .hops
                .iter()
                .for_each(|hop| lanes[hop.way.index()][usize::from(hop.lane)].push(&**channel));
        }
        Self {
            network,
            lanes,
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
        window: Window,
    ) -> Option<Channel> {
        let ask = Ask {
            size: demand.size,
            limit: demand.limit,
            format: demand.format,
            first_slot: demand.working.first_slot,
            core: demand.working.core,
            shares: None,
            spares_carriers: false,
            symmetric: false,
            ranking: demand.ranking,
            checks: Checks::All,
        };
        let mut best: Option<(Key, Channel)> = None;
        for (index, route) in routes.iter().enumerate() {
            for shape in ask.shapes(self.network, route.length) {
                for (nth, start) in (window.first_start..=window.last_start).enumerate() {
                    let firsts = 0..(self.network.slots + 1).saturating_sub(shape.width);
                    for first in
                        firsts.filter(|&first| ask.first_slot.is_none_or(|pinned| pinned == first))
                    {
                        let (slots, span, shares) = (
                            first..first + shape.width,
                            window.span(start),
                            shares.cloned(),
                        );
                        let blank = Channel {
                            owner: 0,
                            hops: Default::default(),
                            format: shape.format,
                            slots,
                            span,
                            limit: shape.limit,
                            shares,
                        };
                        let Some((cost, channel)) = self.cheapest_way(&ask, route, blank) else {
                            continue;
                        };
                        let key = ask.ranking.key(
                            Position::new(index, shape.format, nth, first),
                            shape.width,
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

    fn cheapest_way(&self, ask: &Ask, route: &Route, blank: Channel) -> Option<(Cost, Channel)> {
        let mut ways = vec![(Cost::default(), blank.hops.clone())];
        for &way in &route.ways {
            let link = self.network.link(way);
            let hops = (0..link.lanes(way) as u16).map(|lane| Hop { way, lane });
            let hops = hops.filter(|hop| {
                ask.core.is_none_or(|core| core == link.core_of(hop.lane))
                    && self.is_free(*hop, &blank)
            });
            let hops = hops.take(if ask.ranking == Ranking::Unaware {
                1
            } else {
                usize::MAX
            });
            let edges: Vec<(Hop, Cost)> =
                hops.map(|hop| (hop, self.cost(ask, hop, &blank))).collect();
            let extended = ways.iter().flat_map(|(cost, hops)| {
                edges.iter().map(|&(hop, price)| {
                    (*cost + price, hops.iter().copied().chain([hop]).collect())
                })
            });
            ways = extended.collect();
        }
        let core = |hop: &Hop| hop.fiber_and_core(self.network).1;
        ways.retain(|(_, hops)| {
            !self.network.core_continuity || hops.iter().all(|hop| core(hop) == core(&hops[0]))
        });
        ways.sort();
        ways.into_iter()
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

    fn in_lane(&self, hop: Hop) -> &[&'a Channel] {
        &self.lanes[hop.way.index()][usize::from(hop.lane)]
    }

    fn opposed(&self, hop: Hop) -> &[&'a Channel] {
        if self.network.counter {
            self.in_lane(Hop {
                way: hop.way.opposite(),
                ..hop
            })
        } else {
            &[]
        }
    }

    fn is_free(&self, hop: Hop, new: &Channel) -> bool {
        let meets = |other: &Channel| other.span.overlaps(new.span) && shares_slots(other, new);
        new.slots
            .clone()
            .all(|slot| self.network.link(hop.way).is_open(slot))
            && !self
                .opposed(hop)
                .iter()
                .any(|other| other.span.overlaps(new.span))
            && self
                .in_lane(hop)
                .iter()
                .all(|other| !meets(other) || other.may_share(new))
    }

    fn pieces(&self, span: Span) -> Vec<Span> {
        let cuts = self.times.range(span.start + 1..span.end).copied();
        let edges: Vec<Time> = [span.start]
            .into_iter()
            .chain(cuts)
            .chain([span.end])
            .collect();
        edges
            .windows(2)
            .map(|pair| Span {
                start: pair[0],
                end: pair[1],
            })
            .collect()
    }

    fn is_lit(&self, hop: Hop, slot: usize, time: Time, new: Option<&Channel>) -> bool {
        let covers =
            |channel: &Channel| channel.slots.contains(&slot) && channel.span.contains(time);
        new.is_some_and(|new| new.hops.contains(&hop) && covers(new))
            || self.in_lane(hop).iter().any(|other| covers(other))
    }

    fn noise(&self, hop: Hop, slot: usize, time: Time, new: Option<&Channel>) -> Power {
        let link = self.network.link(hop.way);
        let lit = link
            .neighbors(hop.lane)
            .filter(|&(lane, _)| self.is_lit(Hop { lane, ..hop }, slot, time, new));
        link.core(hop.lane).floor + lit.map(|(_, leak)| leak).sum::<Power>()
    }

    fn cost(&self, ask: &Ask, hop: Hop, new: &Channel) -> Cost {
        let (link, weights) = (self.network.link(hop.way), ask.ranking.weights());
        let empty = |lane: u16| {
            self.in_lane(Hop { lane, ..hop }).is_empty()
                && self.opposed(Hop { lane, ..hop }).is_empty()
        };
        let first = hop.lane - link.core_of(hop.lane) as u16;
        let new_fiber = (first..first + link.cores.len() as u16).all(empty);
        let mut cost = Cost {
            price: u64::from(new_fiber) * weights.fiber + u64::from(empty(hop.lane)) * weights.core,
            ..Cost::default()
        };
        for piece in self.pieces(new.span) {
            let weight = new.span.weight(piece);
            for slot in new.slots.clone() {
                cost.lit += weight * u64::from(!self.is_lit(hop, slot, piece.start, None));
                cost.crosstalk +=
                    u128::from(weight) * u128::from(self.noise(hop, slot, piece.start, None));
            }
        }
        cost
    }

    /// Rule 4, for the new channel and for every channel on its links that overlaps it.
    fn admits(&self, new: &Channel) -> bool {
        let pieces = self.pieces(new.span);
        let holds = |channel: &Channel| {
            let slots =
                channel.slots.start.max(new.slots.start)..channel.slots.end.min(new.slots.end);
            pieces
                .iter()
                .filter(|piece| channel.span.contains(piece.start))
                .all(|piece| {
                    let suffered = |slot| {
                        channel
                            .hops
                            .iter()
                            .map(|&hop| self.noise(hop, slot, piece.start, Some(new)))
                            .sum::<Power>()
                    };
                    slots.clone().all(|slot| suffered(slot) <= channel.limit)
                })
        };
        let mut others = new
            .hops
            .iter()
            .flat_map(|hop| self.lanes[hop.way.index()].iter().flatten());
        holds(new) && others.all(|other| !shares_slots(other, new) || holds(other))
    }
}

fn shares_slots(one: &Channel, other: &Channel) -> bool {
    one.slots.start < other.slots.end && other.slots.start < one.slots.end
}
