//! Starts and ends bookings and maintenances as the clock passes them, and takes restoration paths out of their way.

use super::{
    Lightpath, State,
    lightpath::{Action, Due},
};
use crate::{
    engine::{ALWAYS, Engine, FOREVER, Time},
    proto::v1::{EventKind, LightpathState},
};

impl State {
    /// When [`Self::advance`] next has something to do.
    pub fn next_due(&self) -> Option<Time> {
        if !self.unsettled.is_empty() {
            return Some(ALWAYS);
        }
        self.first_due_by(FOREVER).map(|due| due.time)
    }

    /// Sets the clock, and does what is due, in order. The clock may also go back.
    pub fn advance(&mut self, engine: &mut Engine, now: Time) {
        while let Some(due) = self.first_due_by(now) {
            self.now = due.time;
            self.act_on(due);

            // All that is due in one second competes for what is free, by priority.
            if self.first_due_by(due.time).is_none() {
                self.settle(engine);
            }
        }

        self.now = now;
        if !self.unsettled.is_empty() {
            self.settle(engine);
        }
    }

    /// Sets the clock, but stops it short of what is due. So a reader sees no event that is not committed, whose
    /// number another may yet take.
    pub fn advance_without_events(&mut self, now: Time) {
        self.now = match self.first_due_by(now) {
            Some(due) => due.time - 1,
            None => now,
        };
    }

    fn first_due_by(&self, time: Time) -> Option<Due> {
        let of_lightpaths = self.agenda.get_min().copied();
        let first = of_lightpaths
            .into_iter()
            .chain(self.calendar.next_due())
            .min();
        first.filter(|due| due.time <= time)
    }

    fn act_on(&mut self, due: Due) {
        let lightpath = || self.lightpaths[&due.ordinal].clone();
        match due.action {
            Action::EndMaintenance => {
                self.remove_maintenance(EventKind::MaintenanceEnded, due.ordinal as usize)
            }
            Action::StartMaintenance => self.start_maintenance(due.ordinal as usize),
            Action::End => self.discard(EventKind::Ended, &lightpath()),
            Action::GiveWay => self.give_way(&lightpath()),
            Action::Start => self.start(&lightpath()),
        }
    }

    fn give_way(&mut self, lightpath: &Lightpath) {
        if lightpath.must_move {
            self.let_go(lightpath);
        } else {
            // Filed at this time, it waits for a path to move to.
            self.amend(lightpath.clone());
        }
    }

    fn start(&mut self, booking: &Lightpath) {
        let mut started = booking.clone();
        started.placement = booking
            .placement
            .map(|channel| channel.interval.start = ALWAYS);
        self.ledger.remove_all(booking.placement.channels());
        self.ledger.insert_all(started.placement.channels());

        started.status.state = LightpathState::Working;
        self.amend_as(EventKind::Started, started);
    }
}
