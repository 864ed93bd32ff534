//! Bookings as the clock passes them.

use super::{Lightpath, State};
use crate::{
    engine::{ALWAYS, Engine, Time},
    proto::v1::{self, EventKind},
};

impl State {
    /// When the next booking starts or ends.
    pub fn next_due(&self) -> Option<Time> {
        self.agenda.get_min().map(|due| due.time)
    }

    /// Sets the clock, and starts and ends what is due, in order. The clock may also go back.
    pub fn advance(&mut self, engine: &mut Engine, now: Time) {
        let mut affected = Vec::new();
        while let Some(due) = self.agenda.get_min().copied().filter(|due| due.time <= now) {
            self.now = due.time;
            let lightpath = self.lightpaths[&due.ordinal].clone();
            if due.starts {
                self.start(engine, &lightpath);
            } else {
                self.discard(EventKind::Ended, &lightpath);
            }
            if !self.outage.is_empty() {
                affected.extend(
                    lightpath
                        .placement
                        .backup
                        .iter()
                        .flat_map(|backup| self.sharers(backup)),
                );
                // Others take over what was freed only once all that is due this second has happened.
                if self.next_due().is_none_or(|next| next > due.time) {
                    affected.retain(|ordinal| self.lightpaths.contains_key(ordinal));
                    affected.extend(self.down.iter());
                    self.settle(engine, std::mem::take(&mut affected));
                }
            }
        }
        self.now = now;
    }

    fn start(&mut self, engine: &mut Engine, booking: &Lightpath) {
        let mut started = booking.clone();
        started.placement = booking
            .placement
            .map(|channel| channel.interval.start = ALWAYS);
        self.ledger.remove_all(booking.placement.channels());
        self.ledger.insert_all(started.placement.channels());
        started.status.state = v1::LightpathState::Working;
        self.recover(engine, &mut started);
        started.status.backup_unavailable_reason = self.backup_fault(&started);
        let started = self.put(started);
        self.record(EventKind::Started, &started);
    }
}
