//! Building a state from lightpaths in their public form: at start-up, on import and after a network edit.

use std::sync::Arc;

use super::{
    Element, Lightpath, State, Status,
    audit::{audit, violation},
    given::Given,
    request,
};
use crate::{
    engine::{ALWAYS, Engine, Interval, Time},
    error::{Error, Result, listed},
    network::{Network, check_id},
    proto::v1::{self, EventKind},
};

/// A lightpath as it is stored.
pub struct Record {
    pub ordinal: u64,
    pub lightpath: v1::Lightpath,
    pub original: Option<Arc<v1::Lightpath>>,
}

impl State {
    /// Rebuilds the ledger and audits it.
    pub fn load(
        network: Arc<Network>,
        failures: &v1::Failures,
        records: impl IntoIterator<Item = Record>,
        sequence: u64,
        now: Time,
    ) -> Result<Self> {
        let mut state = Self::new(network.clone(), sequence, now);
        let failed = [
            (Element::Link, &failures.links),
            (Element::Node, &failures.nodes),
            (Element::Srlg, &failures.srlgs),
        ];
        let risks = failed
            .iter()
            .flat_map(|(element, names)| names.iter().map(|name| element.risk(&network, name)));
        state.outage = risks
            .collect::<Result<_>>()
            .map_err(|error| Error::invalid("failures", error.to_string()))?;
        let mut violations = Vec::new();
        for record in records {
            let id = record.lightpath.id.clone();
            if let Err(error) = state.load_one(record) {
                violations.push(violation("placement", &[&id], &error.to_string()));
            }
        }
        violations.extend(audit(&state));
        let Some(first) = violations.first() else {
            return Ok(state);
        };
        let mut ids: Vec<String> = violations
            .iter()
            .flat_map(|violation| violation.lightpaths.clone())
            .collect();
        ids.sort();
        ids.dedup();
        let mut error = Error::refused(
            "breaks_lightpaths",
            format!(
                "the rules would not hold for {}; {}",
                listed(&ids),
                first.message
            ),
        );
        error.detail.lightpaths = ids;
        Err(error)
    }

    fn load_one(
        &mut self,
        Record {
            ordinal,
            lightpath: mut request,
            original,
        }: Record,
    ) -> Result<()> {
        let mut status = Status {
            state: request.state(),
            down_reason: request.down_reason.take(),
            backup_unavailable_reason: request.backup_unavailable_reason.take(),
        };
        let given = Given::take(&mut request);
        check_id("id", &request.id)?;
        if self.get(&request.id).is_some() {
            return Err(Error::invalid("id", "is there twice"));
        }
        let demand = request::admitted_demand(self.network(), &request)?;
        let interval =
            given.interval(request.schedule.as_ref(), given.start.unwrap_or(self.now))?;
        if status.state == v1::LightpathState::Unspecified {
            status.state = v1::LightpathState::Scheduled;
        }
        if given.restoration.is_some() && status.state != v1::LightpathState::OnBackup {
            return Err(Error::invalid(
                "restoration",
                "belongs to a lightpath that is on_backup",
            ));
        }
        let held = if status.state == v1::LightpathState::Scheduled {
            interval
        } else {
            Interval {
                start: ALWAYS,
                ..interval
            }
        };
        let placement = given.placement(self.network(), &demand, ordinal, interval, held)?;
        self.ledger.insert_all(placement.channels());
        self.put(Lightpath {
            ordinal,
            request: Arc::new(request),
            original,
            placement,
            status,
        });
        Ok(())
    }

    /// A new network, perhaps with the lightpaths and failures of an export. Its events follow `sequence`.
    pub fn create(
        engine: &mut Engine,
        network: Arc<Network>,
        export: v1::NetworkExport,
        sequence: u64,
        now: Time,
    ) -> Result<Self> {
        let records = (sequence + 2..)
            .zip(export.lightpaths)
            .map(|(ordinal, lightpath)| Record {
                ordinal,
                lightpath,
                original: None,
            });
        let records = records.map(|mut record| {
            if record.lightpath.schedule.is_some()
                && record
                    .lightpath
                    .start
                    .is_some_and(|start| start.seconds > now)
            {
                record.lightpath.restoration = None;
                record.lightpath.down_reason = None;
                record.lightpath.set_state(v1::LightpathState::Scheduled);
            }
            record
        });
        let id = network.spec.id.clone();
        let mut state = Self::load(
            network,
            &export.failures.unwrap_or_default(),
            records,
            sequence,
            now,
        )?;
        state.note(EventKind::NetworkCreated, &id);
        for lightpath in state.lightpaths.clone().values() {
            state.record(EventKind::Provisioned, lightpath);
        }
        state.advance(engine, now);
        state.settle_all(engine);
        Ok(state)
    }

    pub fn export(&self) -> v1::NetworkExport {
        let lightpaths = self
            .lightpaths()
            .map(|lightpath| self.describe(lightpath))
            .collect();
        v1::NetworkExport {
            network: Some(self.network().spec.clone()),
            lightpaths,
            failures: Some(self.failures()),
        }
    }

    /// Edits the network, if every lightpath still keeps its rules.
    pub fn update(&mut self, engine: &mut Engine, edit: v1::UpdateNetworkRequest) -> Result<()> {
        let network = Arc::new(self.network().updated(edit)?);
        let mut failures = self.failures();
        failures
            .links
            .retain(|name| network.link_names.get(name).is_some());
        failures
            .nodes
            .retain(|name| network.nodes.get(name).is_some());
        failures
            .srlgs
            .retain(|name| network.srlgs.get(name).is_some());
        let records = self.lightpaths().map(|lightpath| Record {
            ordinal: lightpath.ordinal,
            lightpath: self.describe(lightpath),
            original: lightpath.original.clone(),
        });
        let updated = Self::load(network.clone(), &failures, records, self.sequence, self.now)?;
        *self = Self {
            changes: std::mem::take(&mut self.changes),
            ..updated
        };
        self.note(EventKind::NetworkUpdated, &network.spec.id);
        self.settle_all(engine);
        Ok(())
    }
}
