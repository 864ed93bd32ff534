//! One network with its lightpaths, failures and bookings.
//!
//! A clone shares nearly everything with its original, so it serves as a snapshot for readers and as the
//! point to go back to. An operation that fails leaves the state as it was.

mod admit;
pub mod audit;
mod book;
mod describe;
mod fail;
mod given;
mod load;
mod modify;
pub mod report;
pub mod request;
pub mod schedule;
#[cfg(test)]
mod tests;
pub mod wording;

use std::sync::Arc;

use imbl::{HashMap, OrdMap, OrdSet};

pub use fail::Element;
pub use load::Record;

use crate::{
    engine::{Blocked, Demand, FOREVER, Job, Ledger, Path, Placement, Risks, Time},
    error::{Error, Result},
    network::Network,
    proto::{
        timestamp,
        v1::{self, EventKind},
    },
};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Status {
    pub state: v1::LightpathState,
    pub down_reason: Option<String>,
    pub backup_unavailable_reason: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Lightpath {
    /// Its place in the order of provisioning. Never used twice in a network.
    pub ordinal: u64,
    /// With the defaults filled in, and without a placement.
    pub request: Arc<v1::Lightpath>,
    /// The request as it first came, if it differs by now, so that a late retry is still recognised.
    pub original: Option<Arc<v1::Lightpath>>,
    pub placement: Placement,
    pub status: Status,
}

impl Lightpath {
    pub fn id(&self) -> &str {
        &self.request.id
    }

    /// The path that carries traffic now.
    pub fn active_path(&self) -> Option<&Path> {
        match self.status.state {
            v1::LightpathState::Working => Some(&self.placement.working),
            v1::LightpathState::OnBackup => self
                .placement
                .restoration
                .as_ref()
                .or(self.placement.backup.as_ref()),
            _ => None,
        }
    }

    /// On the backup itself, and not on a restoration path.
    pub fn is_on_backup(&self) -> bool {
        self.status.state == v1::LightpathState::OnBackup && self.placement.restoration.is_none()
    }

    fn edit_request(&mut self, edit: impl FnOnce(&mut v1::Lightpath)) {
        let before = self.request.clone();
        edit(Arc::make_mut(&mut self.request));
        if before != self.request {
            self.original.get_or_insert(before);
        }
    }

    /// When the clock next has to act on it.
    fn due(&self) -> Option<Due> {
        let starts = self.status.state == v1::LightpathState::Scheduled;
        let time = if starts {
            self.placement.interval.start
        } else {
            self.placement.interval.end
        };
        (time != FOREVER).then_some(Due {
            time,
            starts,
            ordinal: self.ordinal,
        })
    }
}

/// Ends come before starts at the same second, as intervals are half-open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Due {
    time: Time,
    starts: bool,
    ordinal: u64,
}

/// An event, with what the store needs besides to bring its rows up to date.
#[derive(Clone, Debug)]
pub struct Change {
    pub event: v1::Event,
    pub ordinal: u64,
    pub original: Option<Arc<v1::Lightpath>>,
}

#[derive(Clone, Debug)]
pub struct State {
    ledger: Ledger,
    lightpaths: OrdMap<u64, Arc<Lightpath>>,
    ordinals: HashMap<Arc<str>, u64>,
    agenda: OrdSet<Due>,
    down: OrdSet<u64>,
    /// The lightpaths that name others in `disjoint_from`.
    diverse: OrdSet<u64>,
    outage: Risks,
    /// The last event's number.
    sequence: u64,
    now: Time,
    changes: Vec<Change>,
}

impl State {
    pub fn new(network: Arc<Network>, sequence: u64, now: Time) -> Self {
        Self {
            ledger: Ledger::new(network),
            lightpaths: OrdMap::new(),
            ordinals: HashMap::new(),
            agenda: OrdSet::new(),
            down: OrdSet::new(),
            diverse: OrdSet::new(),
            outage: Risks::default(),
            sequence,
            now,
            changes: Vec::new(),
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

    pub fn find(&self, id: &str) -> Result<&Arc<Lightpath>> {
        self.get(id)
            .ok_or_else(|| Error::not_found("lightpath", id))
    }

    /// The lightpaths that one asked to be disjoint from, as far as they are still there.
    pub fn named_by<'a>(&'a self, lightpath: &'a Lightpath) -> impl Iterator<Item = &'a Lightpath> {
        let named = lightpath
            .request
            .disjoint_from
            .iter()
            .filter_map(|id| self.get(id));
        named
            .filter(|other| other.ordinal < lightpath.ordinal)
            .map(|other| &**other)
    }

    pub fn describe(&self, lightpath: &Lightpath) -> v1::Lightpath {
        v1::Lightpath {
            state: lightpath.status.state.into(),
            down_reason: lightpath.status.down_reason.clone(),
            backup_unavailable_reason: lightpath.status.backup_unavailable_reason.clone(),
            ..describe::lightpath(
                self.network(),
                &lightpath.request,
                &lightpath.placement,
                &|channel| self.ledger.crosstalk(channel),
            )
        }
    }

    pub fn changes(&mut self) -> &mut Vec<Change> {
        &mut self.changes
    }

    /// Records an event about the network or one of its elements.
    pub fn note(&mut self, kind: EventKind, subject: &str) {
        self.sequence += 1;
        let (sequence, time) = (self.sequence, Some(timestamp(self.now)));
        let event = v1::Event {
            sequence,
            time,
            kind: kind.into(),
            subject: subject.into(),
            ..Default::default()
        };
        self.changes.push(Change {
            event,
            ordinal: 0,
            original: None,
        });
    }

    /// Records an event about a lightpath, and gives the lightpath's public form.
    fn record(&mut self, kind: EventKind, lightpath: &Lightpath) -> &v1::Lightpath {
        let described = self.describe(lightpath);
        self.note(kind, lightpath.id());
        let last = self.changes.len() - 1;
        let change = &mut self.changes[last];
        (change.ordinal, change.original) = (lightpath.ordinal, lightpath.original.clone());
        change.event.lightpath.insert(described)
    }

    /// Files a lightpath whose channels the ledger already has.
    fn put(&mut self, lightpath: Lightpath) -> Arc<Lightpath> {
        let lightpath = Arc::new(lightpath);
        match self.lightpaths.insert(lightpath.ordinal, lightpath.clone()) {
            Some(before) => self.unindex(&before),
            None => drop(
                self.ordinals
                    .insert(lightpath.id().into(), lightpath.ordinal),
            ),
        }
        self.agenda.extend(lightpath.due());
        if lightpath.status.state == v1::LightpathState::Down {
            self.down.insert(lightpath.ordinal);
        }
        if lightpath.is_on_backup() {
            self.ledger.active_backups.insert(lightpath.ordinal);
        }
        if !lightpath.request.disjoint_from.is_empty() {
            self.diverse.insert(lightpath.ordinal);
        }
        lightpath
    }

    fn unindex(&mut self, lightpath: &Lightpath) {
        if let Some(due) = lightpath.due() {
            self.agenda.remove(&due);
        }
        self.down.remove(&lightpath.ordinal);
        self.ledger.active_backups.remove(&lightpath.ordinal);
        self.diverse.remove(&lightpath.ordinal);
    }

    fn discard(&mut self, kind: EventKind, lightpath: &Lightpath) {
        self.record(kind, lightpath);
        self.ledger.remove_all(lightpath.placement.channels());
        self.lightpaths.remove(&lightpath.ordinal);
        self.ordinals.remove(lightpath.id());
        self.unindex(lightpath);
    }

    fn job<'a>(&'a mut self, demand: &'a Demand, owner: u64) -> Job<'a> {
        Job {
            ledger: &mut self.ledger,
            demand,
            outage: &self.outage,
            owner,
            now: self.now,
        }
    }

    /// The demand of a lightpath in service, kept clear of those that it names.
    fn demand_of(&self, lightpath: &Lightpath) -> Result<Demand> {
        let network = self.network();
        let mut demand = request::admitted_demand(network, &lightpath.request)?;
        for other in self.named_by(lightpath) {
            demand.avoid(&demand.avoidable(
                network,
                &other.placement.working.route,
                demand.node_disjoint,
            ));
        }
        Ok(demand)
    }

    pub fn refusal(&self, blocked: &Blocked) -> Error {
        let name = |ordinal: u64| {
            self.lightpaths
                .get(&ordinal)
                .map_or("(this one)", |lightpath| lightpath.id())
                .to_owned()
        };
        wording::refusal(blocked, self.network(), &name)
    }
}
