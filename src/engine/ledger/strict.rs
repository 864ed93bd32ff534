//! The strict check of a channel whose place is already chosen.

use std::sync::Arc;

use super::Ledger;
use crate::{
    engine::{Channel, Hop, bits},
    network::{Way, power::Power},
};

#[derive(Debug)]
pub enum Conflict {
    /// A cell is closed or held, or the core runs the other way.
    Taken(Way),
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
    pub fn admit<'a>(&mut self, channels: impl IntoIterator<Item = &'a Arc<Channel>>) -> Result<(), Conflict> {
        let mut admitted = Vec::new();
        let outcome = channels.into_iter().try_for_each(|channel| {
            if let Some(hop) = channel.hops.iter().find(|&&hop| !self.is_free(hop, channel)) {
                return Err(Conflict::Taken(hop.way));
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

    fn is_free(&self, hop: Hop, channel: &Channel) -> bool {
        let during = |way: Way| self.timeline(way).during(channel.span).iter();
        let opposed = self.network.counter && during(hop.way.opposite()).any(|epoch| bits::any(epoch.lit(hop.lane)));
        let usable = during(hop.way).all(|epoch| {
            channel.slots.clone().filter(|&slot| bits::test(epoch.lit(hop.lane), slot)).all(|slot| {
                let mut holders = epoch.holds_in(hop.lane, slot..slot + 1).peekable();
                holders.peek().is_some() && holders.all(|hold| hold.channel.may_share(channel))
            })
        });
        usable && !opposed && channel.slots.clone().all(|slot| self.network.link(hop.way).is_open(slot))
    }

    fn check_crosstalk(&self, channel: &Channel) -> Result<(), Conflict> {
        let suffers = self.crosstalk(channel);
        if suffers > channel.limit {
            let alone =
                |hop: &&Hop| self.crosstalk(&Channel { hops: [**hop].into_iter().collect(), ..channel.clone() });
            let way = channel.hops.iter().max_by_key(alone).map_or(channel.hops[0].way, |hop| hop.way);
            return Err(Conflict::Noisy { way, suffers, limit: channel.limit });
        }
        let mut checked: Vec<&Arc<Channel>> = Vec::new();
        for hop in &channel.hops {
            for epoch in self.timeline(hop.way).during(channel.span) {
                let lanes = self.network.link(hop.way).neighbors(hop.lane);
                for hold in lanes.flat_map(|(lane, _)| epoch.holds_in(lane, channel.slots.clone())) {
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
