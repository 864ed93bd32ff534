//! Every reservation, listed by fibre, so that those beside a channel are quick to find.

use std::{ops::Range, sync::Arc};

use crate::{
    engine::{Channel, Interval, PathRole, Placement},
    network::{Crosstalk, Id, LinkId, Network},
};

/// What the audit needs to know of a lightpath.
#[derive(Clone, Copy)]
pub struct Holder<'a> {
    pub ordinal: u64,
    pub placement: &'a Placement,
    /// Whether its backup carries traffic.
    pub on_backup: bool,
}

/// One hop of one channel.
#[derive(Clone, Copy)]
pub struct Reservation<'a> {
    /// The ordinal of its lightpath.
    pub owner: u64,
    pub owner_on_backup: bool,
    pub channel: &'a Arc<Channel>,
    pub role: PathRole,
    pub core: usize,
    pub a_to_b: bool,

    // Copied from the channel, so that a scan along a fibre follows no pointer.
    first_slot: u32,
    end_slot: u32,
    pub interval: Interval,
}

impl Reservation<'_> {
    pub fn slots(&self) -> Range<usize> {
        self.first_slot as usize..self.end_slot as usize
    }
}

/// Another reservation that meets a channel in fibre, direction, slot and time.
pub struct Encounter<'a> {
    /// An index into the channel's hops.
    pub hop: usize,
    pub other: &'a Reservation<'a>,
    pub contact: Contact,
}

#[derive(Clone, Copy)]
pub enum Contact {
    SameCore,
    /// From a neighbouring core, on each slot that both hold.
    Leak(Crosstalk),
}

pub struct Reservations<'a> {
    network: &'a Network,
    /// By link, then by fibre, in the order of first slots.
    by_link: Vec<Vec<Vec<Reservation<'a>>>>,
    /// The most slots that any channel holds.
    widest: u32,
}

impl<'a> Reservations<'a> {
    /// Lists what `holders` reserve on the links that are `wanted`.
    pub fn new(
        network: &'a Network,
        holders: impl Iterator<Item = Holder<'a>>,
        wanted: &dyn Fn(LinkId) -> bool,
    ) -> Self {
        let empty_links = network
            .links
            .iter()
            .map(|link| vec![Vec::new(); link.fibers]);
        let mut all = Self {
            network,
            by_link: empty_links.collect(),
            widest: 0,
        };

        for holder in holders {
            for (role, path) in holder.placement.paths() {
                for channel in path.channels() {
                    all.add(holder, role, channel, wanted);
                }
            }
        }

        for fiber in all.by_link.iter_mut().flatten() {
            fiber.sort_by_key(|reservation| reservation.first_slot);
        }
        all
    }

    fn add(
        &mut self,
        holder: Holder,
        role: PathRole,
        channel: &'a Arc<Channel>,
        wanted: &dyn Fn(LinkId) -> bool,
    ) {
        self.widest = self.widest.max(channel.slots.len() as u32);

        for hop in &channel.hops {
            let link = hop.directed_link.link();
            if !wanted(link) {
                continue;
            }

            let (fiber, core) = hop.fiber_and_core(self.network);
            self.by_link[link.index()][fiber].push(Reservation {
                owner: holder.ordinal,
                owner_on_backup: holder.on_backup,
                channel,
                role,
                core,
                a_to_b: hop.directed_link.a_to_b(),
                first_slot: channel.slots.start as u32,
                end_slot: channel.slots.end as u32,
                interval: channel.interval,
            });
        }
    }

    pub fn network(&self) -> &'a Network {
        self.network
    }

    /// In the order of first slots.
    pub fn in_fiber(&self, link: LinkId, fiber: usize) -> &[Reservation<'a>] {
        &self.by_link[link.index()][fiber]
    }

    /// The other reservations that hold the channel's cells or leak into them, hop by hop.
    pub fn around(&self, channel: &Arc<Channel>) -> Vec<Encounter<'_>> {
        let mut encounters = Vec::new();
        for (index, hop) in channel.hops.iter().enumerate() {
            let (fiber, core) = hop.fiber_and_core(self.network);
            let link = self.network.link(hop.directed_link);

            for other in self.overlapping(hop.directed_link.link(), fiber, &channel.slots) {
                let meets = other.a_to_b == hop.directed_link.a_to_b()
                    && other.interval.overlaps(channel.interval);
                if !meets || Arc::ptr_eq(other.channel, channel) {
                    continue;
                }

                let contact = if other.core == core {
                    Contact::SameCore
                } else if let Some(leak) = link.cores[core].leak_from(other.core) {
                    Contact::Leak(leak)
                } else {
                    continue;
                };
                encounters.push(Encounter {
                    hop: index,
                    other,
                    contact,
                });
            }
        }
        encounters
    }

    /// The reservations in a fibre that hold any of `slots`, in whatever core and at whatever time.
    fn overlapping(
        &self,
        link: LinkId,
        fiber: usize,
        slots: &Range<usize>,
    ) -> impl Iterator<Item = &Reservation<'a>> + use<'_, 'a> {
        let first_slot = slots.start as u32;
        let end_slot = slots.end as u32;

        // One that begins `widest` slots or more before the window has ended by its first slot.
        let in_fiber = self.in_fiber(link, fiber);
        let too_low =
            in_fiber.partition_point(|other| other.first_slot + self.widest <= first_slot);

        in_fiber[too_low..]
            .iter()
            .take_while(move |other| other.first_slot < end_slot)
            .filter(move |other| other.end_slot > first_slot)
    }
}
