//! The strict check of a channel whose place is already chosen.

use std::sync::Arc;

use super::Ledger;
use crate::{
    engine::{Channel, Hop, Time, bits},
    network::{Crosstalk, DirectedLink},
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
        directed_link: DirectedLink,
        suffers: Crosstalk,
        threshold: Crosstalk,
    },
    Harms {
        directed_link: DirectedLink,
        victim: u64,
        suffers: Crosstalk,
        threshold: Crosstalk,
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
        let during = |directed_link: DirectedLink| {
            self.timeline(directed_link).during(channel.interval).iter()
        };
        let closed = channel
            .slots
            .clone()
            .find(|&slot| !self.network.link(hop.directed_link).is_open(slot))
            .map(Blocker::Closed);
        let held = || {
            during(hop.directed_link).find_map(|epoch| {
                let slot = channel
                    .slots
                    .clone()
                    .filter(|&slot| bits::test(epoch.lit(hop.spatial_channel), slot))
                    .find(|&slot| {
                        let mut holders = epoch
                            .holds_in(hop.spatial_channel, slot..slot + 1)
                            .peekable();
                        holders.peek().is_none()
                            || holders.any(|hold| !hold.channel.may_share(channel))
                    });
                Some(Blocker::Held(slot?, epoch.start))
            })
        };
        let opposed = || {
            let lit = during(hop.directed_link.opposite())
                .find(|epoch| self.network.counter && bits::any(epoch.lit(hop.spatial_channel)));
            lit.map(|epoch| Blocker::Opposed(epoch.start))
        };
        closed.or_else(held).or_else(opposed)
    }

    fn check_crosstalk(&self, channel: &Channel) -> Result<(), Conflict> {
        let suffers = self.crosstalk(channel);
        if suffers > channel.threshold {
            let alone = |hop: &&Hop| {
                self.crosstalk(&Channel {
                    hops: [**hop].into_iter().collect(),
                    ..channel.clone()
                })
            };
            let directed_link = channel
                .hops
                .iter()
                .max_by_key(alone)
                .map_or(channel.hops[0].directed_link, |hop| hop.directed_link);
            return Err(Conflict::Noisy {
                directed_link,
                suffers,
                threshold: channel.threshold,
            });
        }
        let mut checked: Vec<&Arc<Channel>> = Vec::new();
        for hop in &channel.hops {
            for epoch in self.timeline(hop.directed_link).during(channel.interval) {
                let spatial_channels = self
                    .network
                    .link(hop.directed_link)
                    .neighbors(hop.spatial_channel);
                for hold in spatial_channels.flat_map(|(spatial_channel, _)| {
                    epoch.holds_in(spatial_channel, channel.slots.clone())
                }) {
                    let victim = &hold.channel;
                    if !hold.fragile || checked.iter().any(|other| Arc::ptr_eq(other, victim)) {
                        continue;
                    }
                    let suffers = self.crosstalk(victim);
                    if suffers > victim.threshold {
                        return Err(Conflict::Harms {
                            directed_link: hop.directed_link,
                            victim: victim.owner,
                            suffers,
                            threshold: victim.threshold,
                        });
                    }
                    checked.push(victim);
                }
            }
        }
        Ok(())
    }
}
