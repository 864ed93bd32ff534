//! What each core of one link holds at an instant.

use super::measure::{SlotSet, crosstalk_at};
use crate::{
    engine::{
        Channel, Time,
        audit::{Reservation, Reservations},
    },
    network::{Id, LinkId, NONE_DB},
    proto::{timestamp, v1},
    state::{State, describe},
};

pub fn occupancy(state: &State, id: LinkId, time: Time) -> v1::Occupancy {
    let network = state.network();
    let link = &network.links[id.index()];
    let view = LinkView {
        state,
        reservations: state.reservations(&|other| other == id),
        link: id,
        time,
    };

    let mut cores = Vec::new();
    for fiber in 0..link.fibers {
        for core in 0..link.cores.len() {
            cores.push(view.core(fiber, core));
        }
    }

    v1::Occupancy {
        link: network.link_names.name(id).into(),
        time: Some(timestamp(time)),
        cores,
    }
}

struct LinkView<'a> {
    state: &'a State,
    reservations: Reservations<'a>,
    link: LinkId,
    time: Time,
}

impl LinkView<'_> {
    fn core(&self, fiber: usize, core: usize) -> v1::CoreOccupancy {
        let in_fiber = self.reservations.in_fiber(self.link, fiber);
        let in_core: Vec<&Reservation> = in_fiber
            .iter()
            .filter(|held| held.core == core && held.interval.contains(self.time))
            .collect();

        let mut used = SlotSet::new(self.state.network());
        let mut reservations = Vec::new();
        let mut worst_db = NONE_DB;
        for held in &in_core {
            let reservation = self.reservation(held);
            used.insert(held.slots());
            worst_db = worst_db.max(reservation.crosstalk_db);
            reservations.push(reservation);
        }

        v1::CoreOccupancy {
            fiber: fiber as u32,
            core: core as u32,
            direction: self.direction(fiber, &in_core).into(),
            used_slots: used.count(),
            crosstalk_db: worst_db,
            reservations,
        }
    }

    /// Under counter-propagation an empty core has no direction. Otherwise it has its fibre's.
    fn direction(&self, fiber: usize, in_core: &[&Reservation]) -> v1::Direction {
        let a_to_b = match in_core.first() {
            Some(held) => held.a_to_b,
            None if self.state.network().counter_propagating => return v1::Direction::Unspecified,
            None => fiber.is_multiple_of(2),
        };
        if a_to_b {
            v1::Direction::AToB
        } else {
            v1::Direction::BToA
        }
    }

    /// Its crosstalk is what the channel suffers on this link alone.
    fn reservation(&self, held: &Reservation) -> v1::Reservation {
        let mut on_link = Channel::clone(held.channel);
        on_link
            .hops
            .retain(|hop| hop.directed_link.link() == self.link);

        v1::Reservation {
            lightpath: self.state.lightpaths[&held.owner].id().into(),
            role: describe::role(held.role).into(),
            first_slot: on_link.slots.start as u32,
            slots: on_link.slots.len() as u32,
            shared: on_link.shared_under.is_some(),
            crosstalk_db: crosstalk_at(self.state.ledger(), &on_link, self.time).db(),
        }
    }
}
