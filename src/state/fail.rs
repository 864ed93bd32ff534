//! Failures and repairs, and which path carries each lightpath through them.

use std::{collections::BTreeMap, sync::Arc};

use super::{Lightpath, State, Status, wording};
use crate::{
    engine::{Engine, Interval, Path, Protection, Risk, StartRange},
    error::{Result, quoted},
    network::Network,
    proto::v1::{self, EventKind},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    Link,
    Node,
    Srlg,
}

impl Element {
    pub(super) fn risk(self, network: &Network, name: &str) -> Result<Risk> {
        match self {
            Self::Link => network.link_names.resource(name).map(Risk::Link),
            Self::Node => network.nodes.resource(name).map(Risk::Node),
            Self::Srlg => network.srlgs.resource(name).map(Risk::Srlg),
        }
    }

    fn event(self, failed: bool) -> EventKind {
        match (self, failed) {
            (Self::Link, true) => EventKind::LinkFailed,
            (Self::Link, false) => EventKind::LinkRepaired,
            (Self::Node, true) => EventKind::NodeFailed,
            (Self::Node, false) => EventKind::NodeRepaired,
            (Self::Srlg, true) => EventKind::SrlgFailed,
            (Self::Srlg, false) => EventKind::SrlgRepaired,
        }
    }
}

impl State {
    pub fn failures(&self) -> v1::Failures {
        let (network, mut failures) = (self.network(), v1::Failures::default());
        for risk in self.outage.iter() {
            match risk {
                Risk::Link(link) => failures.links.push(network.link_names.name(link).into()),
                Risk::Node(node) => failures.nodes.push(network.nodes.name(node).into()),
                Risk::Srlg(srlg) => failures.srlgs.push(network.srlgs.name(srlg).into()),
            }
        }
        failures
    }

    /// Fails or repairs an element. Gives the lightpaths whose state or backup that affects.
    pub fn set_failed(
        &mut self,
        engine: &mut Engine,
        element: Element,
        name: &str,
        failed: bool,
    ) -> Result<Vec<v1::Lightpath>> {
        let risk = element.risk(self.network(), name)?;
        if self.outage.contains(risk) == failed {
            return Ok(Vec::new());
        }
        self.outage = self
            .outage
            .iter()
            .filter(|&other| other != risk)
            .chain(failed.then_some(risk))
            .collect();
        self.note(element.event(failed), name);
        let first = self.changes.len();
        self.settle_all(engine);
        Ok(self.changes[first..]
            .iter()
            .filter_map(|change| change.event.lightpath.clone())
            .collect())
    }

    /// What each single link or SRLG failure would do, on top of the present ones.
    pub fn what_if(&self, engine: &mut Engine) -> Vec<v1::FailureImpact> {
        let network = self.network();
        let mut exposed: BTreeMap<Risk, Vec<u64>> = BTreeMap::new();
        exposed.extend(
            network
                .link_names
                .ids()
                .map(|link| (Risk::Link(link), Vec::new())),
        );
        exposed.extend(
            network
                .srlgs
                .ids()
                .map(|srlg| (Risk::Srlg(srlg), Vec::new())),
        );
        for (lightpath, active_path) in self
            .lightpaths()
            .filter_map(|lightpath| Some((lightpath, lightpath.active_path()?)))
        {
            for risk in crate::engine::Risks::of(network, &active_path.route, false).iter() {
                exposed.entry(risk).or_default().push(lightpath.ordinal);
            }
        }
        let impact = |(risk, ordinals): (Risk, Vec<u64>)| {
            let mut trial = self.clone();
            trial.outage = self.outage.iter().chain([risk]).collect();
            trial.choose_active_paths(engine, &ordinals);
            let mut impact = v1::FailureImpact::default();
            match risk {
                Risk::Srlg(srlg) => impact.srlg = Some(network.srlgs.name(srlg).into()),
                Risk::Node(_) => unreachable!("only links and SRLGs are tried"),
                Risk::Link(link) => impact.link = Some(network.link_names.name(link).into()),
            }
            for after in ordinals.iter().map(|ordinal| &trial.lightpaths[ordinal]) {
                let list = match after.status.state {
                    v1::LightpathState::Down => &mut impact.lost,
                    _ if after.placement.restoration.is_some() => &mut impact.restored,
                    _ => &mut impact.switched,
                };
                list.push(after.id().into());
            }
            impact
        };
        exposed.into_iter().map(impact).collect()
    }

    /// Lets others use what a lightpath has just given up. `before` is that lightpath as it was.
    pub(super) fn after_freeing(&mut self, engine: &mut Engine, before: &Lightpath) {
        if self.outage.is_empty() {
            return;
        }
        let mut waiting: Vec<u64> = self.down.iter().copied().collect();
        if before.status.state == v1::LightpathState::OnBackup {
            waiting.extend(
                before
                    .placement
                    .backup
                    .iter()
                    .flat_map(|backup| self.sharers(backup)),
            );
        }
        self.settle(engine, waiting);
    }

    pub(super) fn settle_all(&mut self, engine: &mut Engine) {
        self.settle(engine, self.lightpaths.keys().copied().collect());
    }

    /// Brings these lightpaths, and those that share with them, in line with the failures.
    pub(super) fn settle(&mut self, engine: &mut Engine, mut ordinals: Vec<u64>) {
        ordinals.sort_unstable();
        ordinals.dedup();
        let mut before = self.choose_active_paths(engine, &ordinals);
        let moved = before
            .keys()
            .filter_map(|ordinal| self.lightpaths[ordinal].placement.backup.as_ref());
        let sharers: Vec<u64> = moved.flat_map(|backup| self.sharers(backup)).collect();
        for ordinal in ordinals.into_iter().chain(sharers) {
            let lightpath = self.lightpaths[&ordinal].clone();
            let fault = self.backup_fault(&lightpath);
            if fault != lightpath.status.backup_unavailable_reason {
                let mut edited = Lightpath::clone(&lightpath);
                edited.status.backup_unavailable_reason = fault;
                self.put(edited);
                before.entry(ordinal).or_insert(lightpath);
            }
        }
        for (ordinal, was) in before {
            let now = self.lightpaths[&ordinal].clone();
            if (&now.status, &now.placement.restoration)
                != (&was.status, &was.placement.restoration)
            {
                self.record(EventKind::StateChanged, &now);
            }
        }
    }

    /// Gives the lightpaths that it touched, as they were.
    fn choose_active_paths(
        &mut self,
        engine: &mut Engine,
        ordinals: &[u64],
    ) -> BTreeMap<u64, Arc<Lightpath>> {
        let mut before = BTreeMap::new();
        // First all that leave a backup do so, which frees shared cells. One that stays keeps them.
        for ordinal in ordinals {
            let lightpath = self.lightpaths[ordinal].clone();
            let stays = match (
                lightpath.status.state,
                self.fault(&lightpath.placement.working),
            ) {
                (v1::LightpathState::Scheduled, _) | (v1::LightpathState::Working, None) => true,
                (v1::LightpathState::OnBackup, Some(_)) => lightpath
                    .active_path()
                    .is_some_and(|path| self.fault(path).is_none()),
                _ => false,
            };
            if !stays {
                let mut edited = Lightpath::clone(&lightpath);
                self.ledger.remove_all(
                    edited
                        .placement
                        .restoration
                        .take()
                        .iter()
                        .flat_map(Path::channels),
                );
                edited.status = Status {
                    state: v1::LightpathState::Working,
                    down_reason: None,
                    ..edited.status
                };
                self.put(edited);
                before.insert(*ordinal, lightpath);
            }
        }
        for ordinal in before.keys() {
            let mut lightpath = Lightpath::clone(&self.lightpaths[ordinal]);
            self.recover(engine, &mut lightpath);
            self.put(lightpath);
        }
        before
    }

    /// If the working path has failed, moves a `working` lightpath to its backup, to a fresh route, or down.
    pub(super) fn recover(&mut self, engine: &mut Engine, lightpath: &mut Lightpath) {
        let Some(mut reason) = self.fault(&lightpath.placement.working) else {
            return;
        };
        lightpath.status.state = v1::LightpathState::OnBackup;
        match self.backup_fault(lightpath) {
            None if lightpath.placement.backup.is_some() => return,
            None => reason += ", and there is no backup",
            Some(fault) => reason += &format!(", and the backup is unavailable: {fault}"),
        }
        if lightpath.request.auto_restore {
            lightpath.placement.restoration = self.restoration(engine, lightpath);
            if lightpath.placement.restoration.is_some() {
                return;
            }
            reason += "; no fresh route has room";
        }
        (lightpath.status.state, lightpath.status.down_reason) =
            (v1::LightpathState::Down, Some(reason));
    }

    fn restoration(&mut self, engine: &mut Engine, lightpath: &Lightpath) -> Option<Path> {
        let mut demand = self.demand_of(lightpath).ok()?;
        (demand.working, demand.protection) = (demand.working.general(), Protection::None);
        let start_range = StartRange::fixed(Interval {
            start: self.now,
            end: lightpath.placement.interval.end,
        });
        engine
            .place(self.job(&demand, lightpath.ordinal), start_range)
            .map(|placement| placement.working)
    }

    pub(super) fn fault(&self, path: &Path) -> Option<String> {
        let risk = self.outage.on_route(self.network(), &path.route)?;
        Some(format!(
            "{} has failed",
            wording::risk(self.network(), risk)
        ))
    }

    pub(super) fn sharers<'a>(&'a self, backup: &'a Path) -> impl Iterator<Item = u64> {
        backup
            .channels()
            .filter(|channel| channel.shares.is_some())
            .flat_map(|channel| self.ledger.sharers(channel))
    }

    /// Why the backup could not carry traffic now.
    pub(super) fn backup_fault(&self, lightpath: &Lightpath) -> Option<String> {
        let backup = lightpath
            .placement
            .backup
            .as_ref()
            .filter(|_| !self.outage.is_empty())?;
        self.fault(backup).or_else(|| {
            let others = self
                .sharers(backup)
                .filter_map(|ordinal| self.lightpaths.get(&ordinal));
            let mut others =
                others.filter(|_| lightpath.status.state != v1::LightpathState::Scheduled);
            let user = others.find(|other| other.is_on_backup())?;
            Some(format!(
                "its shared cells carry lightpath {}",
                quoted(user.id())
            ))
        })
    }
}
