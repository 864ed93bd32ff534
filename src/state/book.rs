//! Starts and ends bookings as the clock passes them.

use std::mem;

use super::{
    Lightpath, State,
    lightpath::{Action, Due},
};
use crate::{
    engine::{ALWAYS, Engine, Time},
    proto::v1::{EventKind, LightpathState},
};

impl State {
    /// When the next booking starts or ends.
    pub fn next_due(&self) -> Option<Time> {
        self.agenda.get_min().map(|due| due.time)
    }

    /// Sets the clock, and starts and ends what is due, in order. The clock may also go back.
    pub fn advance(&mut self, engine: &mut Engine, now: Time) {
        // Those whose backups share cells with what has started or ended in the present second.
        let mut sharers = Vec::new();

        while let Some(due) = self.first_due_by(now) {
            self.now = due.time;
            let lightpath = self.lightpaths[&due.ordinal].clone();
            match due.action {
                Action::Start => self.start(engine, &lightpath),
                Action::End => self.discard(EventKind::Ended, &lightpath),
            }

            // While nothing has failed, no lightpath waits for cells.
            if self.outage.is_empty() {
                continue;
            }
            sharers.extend(self.sharers(&lightpath));

            // Others take over what was freed only once all that is due this second has happened.
            if self.first_due_by(due.time).is_none() {
                let mut affected = mem::take(&mut sharers);
                affected.retain(|ordinal| self.lightpaths.contains_key(ordinal));
                affected.extend(&self.down);
                self.settle(engine, affected);
            }
        }
        self.now = now;
    }

    fn first_due_by(&self, time: Time) -> Option<Due> {
        self.agenda
            .get_min()
            .copied()
            .filter(|due| due.time <= time)
    }

    fn start(&mut self, engine: &mut Engine, booking: &Lightpath) {
        let mut started = booking.clone();
        started.placement = booking
            .placement
            .map(|channel| channel.interval.start = ALWAYS);
        self.ledger.remove_all(booking.placement.channels());
        self.ledger.insert_all(started.placement.channels());

        started.status.state = LightpathState::Working;
        self.recover(engine, &mut started);
        started.status.backup_fault = self.backup_fault(&started);

        let started = self.put(started);
        self.record(EventKind::Started, &started);
    }
}
