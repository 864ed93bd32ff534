//! One network with its lightpaths, through their life.
//!
//! | Stage | Files |
//! |---|---|
//! | Read a request | `request`, `schedule`, `given` |
//! | Admit and release | `admit`, `retry`, `disjoint` |
//! | Change in service | `protect`, `reroute`, `reschedule`, and `modify` for what they share |
//! | Fail and repair | `fail`, `recover` |
//! | Start and end bookings | `book` |
//! | Report | `describe`, `events`, `report`, `audit`, `wording` |
//! | Load, import and edit the network | `load` |
//!
//! This file has the `State` that they all work on, and keeps its indexes.

mod admit;
pub mod audit;
mod book;
mod describe;
mod disjoint;
mod events;
mod fail;
mod given;
mod lightpath;
mod load;
mod modify;
mod protect;
mod recover;
pub mod report;
pub mod request;
mod reroute;
mod reschedule;
mod retry;
pub mod schedule;
mod status;
#[cfg(test)]
mod tests;
pub mod wording;

use std::sync::Arc;

use imbl::{HashMap, OrdMap, OrdSet};

pub use fail::Element;
pub use lightpath::Lightpath;
pub use load::Record;

use self::lightpath::Due;
use crate::{
    engine::{Blocked, Demand, Job, Ledger, Risks, Time, audit::Reservations},
    error::{Error, Result},
    network::{LinkId, Network},
    proto::v1::{self, EventKind, LightpathState},
};

/// A clone shares nearly everything with its original, so it serves as a snapshot for readers and as the
/// point to go back to. An operation that fails leaves the state as it was.
#[derive(Clone, Debug)]
pub struct State {
    ledger: Ledger,
    /// By ordinal, which is the order of provisioning.
    lightpaths: OrdMap<u64, Arc<Lightpath>>,
    /// What has failed.
    outage: Risks,
    now: Time,
    /// The last event's number.
    sequence: u64,
    /// The events that the store has yet to take.
    changes: Vec<Change>,

    // The rest are indexes of `lightpaths`, which only `put` and `discard` change.
    /// By id.
    ordinals: HashMap<Arc<str>, u64>,
    /// Each lightpath's next start or end.
    agenda: OrdSet<Due>,
    /// The lightpaths that nothing carries.
    down: OrdSet<u64>,
    /// The lightpaths that name others in `disjoint_from`.
    diverse: OrdSet<u64>,
}

/// An event, with what the store needs besides to bring its rows up to date.
#[derive(Clone, Debug)]
pub struct Change {
    pub event: v1::Event,
    /// Of the event's lightpath, or 0 if it is about none.
    pub ordinal: u64,
    /// That lightpath's `original`.
    pub original: Option<Arc<v1::Lightpath>>,
}

impl State {
    pub fn new(network: Arc<Network>, sequence: u64, now: Time) -> Self {
        Self {
            ledger: Ledger::new(network),
            lightpaths: OrdMap::new(),
            outage: Risks::default(),
            now,
            sequence,
            changes: Vec::new(),
            ordinals: HashMap::new(),
            agenda: OrdSet::new(),
            down: OrdSet::new(),
            diverse: OrdSet::new(),
        }
    }

    pub fn network(&self) -> &Arc<Network> {
        self.ledger.network()
    }

    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    pub fn outage(&self) -> &Risks {
        &self.outage
    }

    pub fn sequence(&self) -> u64 {
        self.sequence
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// How many lightpaths there are, bookings included.
    pub fn count(&self) -> usize {
        self.lightpaths.len()
    }

    /// Oldest first.
    pub fn lightpaths(&self) -> impl Iterator<Item = &Lightpath> {
        self.lightpaths_after(0)
    }

    pub fn lightpaths_after(&self, ordinal: u64) -> impl Iterator<Item = &Lightpath> {
        self.lightpaths
            .range(ordinal.saturating_add(1)..)
            .map(|(_, lightpath)| &**lightpath)
    }

    pub fn get(&self, id: &str) -> Option<&Arc<Lightpath>> {
        self.lightpaths.get(self.ordinals.get(id)?)
    }

    /// Looks up the lightpath that a call is about.
    pub fn find(&self, id: &str) -> Result<&Arc<Lightpath>> {
        self.get(id)
            .ok_or_else(|| Error::not_found("lightpath", id))
    }

    /// The error that tells a caller why its request is blocked.
    pub fn refusal(&self, blocked: &Blocked) -> Error {
        let id_of = |ordinal: u64| match self.lightpaths.get(&ordinal) {
            Some(lightpath) => lightpath.id().to_owned(),
            // One channel of a new lightpath can harm another.
            None => "(this one)".to_owned(),
        };
        wording::refusal(blocked, self.network(), &id_of)
    }

    /// What the engine needs to place `demand` for the lightpath with the ordinal `owner`.
    fn job<'a>(&'a mut self, demand: &'a Demand, owner: u64) -> Job<'a> {
        Job {
            ledger: &mut self.ledger,
            demand,
            outage: &self.outage,
            owner,
            now: self.now,
        }
    }

    /// What the lightpaths reserve on the links that are `wanted`, found without the ledger.
    fn reservations(&self, wanted: &dyn Fn(LinkId) -> bool) -> Reservations<'_> {
        let holders = self.lightpaths().map(Lightpath::holder);
        Reservations::new(self.network(), holders, wanted)
    }

    /// Files a new or changed lightpath whose channels the ledger already has.
    fn put(&mut self, lightpath: Lightpath) -> Arc<Lightpath> {
        let lightpath = Arc::new(lightpath);
        if let Some(before) = self.lightpaths.insert(lightpath.ordinal, lightpath.clone()) {
            self.unindex(&before);
        } else {
            self.ordinals
                .insert(lightpath.id().into(), lightpath.ordinal);
        }
        self.index(&lightpath);
        lightpath
    }

    /// Records a lightpath's last event, frees its cells and forgets it.
    fn discard(&mut self, kind: EventKind, lightpath: &Lightpath) {
        self.record(kind, lightpath);
        self.ledger.remove_all(lightpath.placement.channels());
        self.lightpaths.remove(&lightpath.ordinal);
        self.ordinals.remove(lightpath.id());
        self.unindex(lightpath);
    }

    fn index(&mut self, lightpath: &Lightpath) {
        if let Some(due) = lightpath.due() {
            self.agenda.insert(due);
        }
        if lightpath.status.state == LightpathState::Down {
            self.down.insert(lightpath.ordinal);
        }
        if lightpath.uses_reserved_backup() {
            self.ledger.active_backups.insert(lightpath.ordinal);
        }
        if !lightpath.request.disjoint_from.is_empty() {
            self.diverse.insert(lightpath.ordinal);
        }
    }

    fn unindex(&mut self, lightpath: &Lightpath) {
        if let Some(due) = lightpath.due() {
            self.agenda.remove(&due);
        }
        self.down.remove(&lightpath.ordinal);
        self.ledger.active_backups.remove(&lightpath.ordinal);
        self.diverse.remove(&lightpath.ordinal);
    }
}
