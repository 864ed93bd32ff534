//! The strict check of a channel whose place is already chosen.

use std::sync::Arc;

use super::Ledger;
use crate::{
    engine::{Channel, Hop, Time, bits},
    network::{Way, power::Power},
};

/// Why a channel cannot have its cells on a hop. A time is the start of the epoch in which that is first so.
#[derive(Clone, Copy, Debug)]
pub enum Blocker {
    Closed(usize),
    Held(usize, Time),
    Opposed(Time),
}

#[derive(Debug)]
pub enum Conflict {
    Taken(Hop, Blocker),
    /// The channel's own crosstalk, and the hop that adds most.
    Noisy {
        way: Way,
        suffers: Power,
        limit: Power,
    },
    Harms {
        way: Way,
        victim: u64,
        suffers: Power,
        limit: Power,
    },
}

impl Ledger {
    /// Reserves all of the channels if every rule still holds, else none.
    pub fn admit<'a>(
        &mut self,
        channels: impl IntoIterator<Item = &'a Arc<Channel>>,
    ) -> Result<(), Conflict> {
        let mut admitted = Vec::new();
        let outcome = channels.into_iter().try_for_each(|channel| {
            if let Some(taken) = channel
                .hops
                .iter()
                .find_map(|&hop| Some(Conflict::Taken(hop, self.blocker(hop, channel)?)))
            {
                return Err(taken);
            }
            self.insert(channel);
            admitted.push(channel);
            self.check_crosstalk(channel)
        });
        if outcome.is_err() {
            self.remove_all(admitted);
        }
        outcome
    }

    fn blocker(&self, hop: Hop, channel: &Channel) -> Option<Blocker> {
        let during = |way: Way| self.timeline(way).during(channel.span).iter();
        let closed = channel
            .slots
            .clone()
            .find(|&slot| !self.network.link(hop.way).is_open(slot))
            .map(Blocker::Closed);
        let held = || {
            during(hop.way).find_map(|epoch| {
                let slot = channel
                    .slots
                    .clone()
                    .filter(|&slot| bits::test(epoch.lit(hop.lane), slot))
                    .find(|&slot| {
                        let mut holders = epoch.holds_in(hop.lane, slot..slot + 1).peekable();
                        holders.peek().is_none()
                            || holders.any(|hold| !hold.channel.may_share(channel))
                    });
                Some(Blocker::Held(slot?, epoch.start))
            })
        };
        let opposed = || {
            let lit = during(hop.way.opposite())
                .find(|epoch| self.network.counter && bits::any(epoch.lit(hop.lane)));
            lit.map(|epoch| Blocker::Opposed(epoch.start))
        };
        closed.or_else(held).or_else(opposed)
    }

    fn check_crosstalk(&self, channel: &Channel) -> Result<(), Conflict> {
        let suffers = self.crosstalk(channel);
        if suffers > channel.limit {
            let alone = |hop: &&Hop| {
                self.crosstalk(&Channel {
                    hops: [**hop].into_iter().collect(),
                    ..channel.clone()
                })
            };
            let way = channel
                .hops
                .iter()
                .max_by_key(alone)
                .map_or(channel.hops[0].way, |hop| hop.way);
            return Err(Conflict::Noisy {
                way,
                suffers,
                limit: channel.limit,
            });
        }
        let mut checked: Vec<&Arc<Channel>> = Vec::new();
        for hop in &channel.hops {
            for epoch in self.timeline(hop.way).during(channel.span) {
                let lanes = self.network.link(hop.way).neighbors(hop.lane);
                for hold in lanes.flat_map(|(lane, _)| epoch.holds_in(lane, channel.slots.clone()))
                {
                    let victim = &hold.channel;
                    if !hold.fragile || checked.iter().any(|other| Arc::ptr_eq(other, victim)) {
                        continue;
                    }
                    let suffers = self.crosstalk(victim);
                    if suffers > victim.limit {
                        return Err(Conflict::Harms {
                            way: hop.way,
                            victim: victim.owner,
                            suffers,
                            limit: victim.limit,
                        });
                    }
                    checked.push(victim);
                }
            }
        }
        Ok(())
    }
}
