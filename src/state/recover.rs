//! Chooses the path that carries each lightpath through failures: revertive protection switching, with
//! restoration as the last resort.
//!
//! A lightpath is on its working path whenever that is sound. Otherwise it takes its backup, else a fresh
//! route if it asked for one, else it is down. A shared cell carries one lightpath at a time: one that is
//! on it stays, and among those that come together the oldest wins.

use std::{collections::BTreeMap, sync::Arc};

use super::{
    Lightpath, State,
    status::{BackupFault, DownReason},
};
use crate::{
    engine::{Engine, Interval, Path, Protection, Risk, StartRange},
    proto::v1::{EventKind, LightpathState},
};

/// The lightpaths that a step has touched, by ordinal, as they were before it.
type Touched = BTreeMap<u64, Arc<Lightpath>>;

impl State {
    pub(super) fn settle_all(&mut self, engine: &mut Engine) {
        let all = self.lightpaths.keys().copied().collect();
        self.settle(engine, all);
    }

    /// Lets others use what a lightpath has just given up. `before` is that lightpath as it was.
    pub(super) fn settle_after_freeing(&mut self, engine: &mut Engine, before: &Lightpath) {
        if self.outage.is_empty() {
            return;
        }

        let mut waiting: Vec<u64> = self.down.iter().copied().collect();
        if before.status.state == LightpathState::OnBackup {
            waiting.extend(self.sharers(before));
        }
        self.settle(engine, waiting);
    }

    /// Brings these lightpaths, and those that share with them, in line with the failures.
    /// Each one that ends up otherwise than it was gets one event.
    pub(super) fn settle(&mut self, engine: &mut Engine, mut ordinals: Vec<u64>) {
        ordinals.sort_unstable();
        ordinals.dedup();
        let mut touched = self.choose_active_paths(engine, &ordinals);

        // Taking or leaving a shared backup changes whether the others on its cells are available.
        for ordinal in touched.keys() {
            ordinals.extend(self.sharers(&self.lightpaths[ordinal]));
        }
        for ordinal in ordinals {
            self.refresh_backup_fault(ordinal, &mut touched);
        }

        for (ordinal, before) in touched {
            let after = self.lightpaths[&ordinal].clone();
            let changed = after.status != before.status
                || after.placement.restoration != before.placement.restoration;
            if changed {
                self.record(EventKind::StateChanged, &after);
            }
        }
    }

    /// Records no events, and leaves each `backup_fault` as it was.
    pub(super) fn choose_active_paths(&mut self, engine: &mut Engine, ordinals: &[u64]) -> Touched {
        // First all that must choose again let go, so that the shared cells which they leave are free.
        let mut touched = Touched::new();
        for &ordinal in ordinals {
            let lightpath = self.lightpaths[&ordinal].clone();
            if !self.stays_as_it_is(&lightpath) {
                self.revert_to_working(&lightpath);
                touched.insert(ordinal, lightpath);
            }
        }

        for ordinal in touched.keys() {
            let mut lightpath = Lightpath::clone(&self.lightpaths[ordinal]);
            self.recover(engine, &mut lightpath);
            self.put(lightpath);
        }
        touched
    }

    fn stays_as_it_is(&self, lightpath: &Lightpath) -> bool {
        let is_sound = |path: &Path| self.failure_on(path).is_none();
        let working = &lightpath.placement.working;
        match lightpath.status.state {
            LightpathState::Scheduled => true,
            LightpathState::Working => is_sound(working),
            LightpathState::OnBackup => {
                !is_sound(working) && lightpath.active_path().is_some_and(is_sound)
            }
            LightpathState::Down | LightpathState::Unspecified => false,
        }
    }

    /// Puts a lightpath on its working path, sound or not, and frees its restoration path.
    fn revert_to_working(&mut self, lightpath: &Lightpath) {
        let mut reverted = lightpath.clone();
        if let Some(restoration) = reverted.placement.restoration.take() {
            self.ledger.remove_all(restoration.channels());
        }
        reverted.status.state = LightpathState::Working;
        reverted.status.down_reason = None;
        self.put(reverted);
    }

    /// If the working path has failed, moves a `working` lightpath to its backup, to a fresh route, or down.
    pub(super) fn recover(&mut self, engine: &mut Engine, lightpath: &mut Lightpath) {
        let Some(failed) = self.failure_on(&lightpath.placement.working) else {
            return;
        };

        let backup_fault = self.backup_fault(lightpath);
        if lightpath.placement.backup.is_some() && backup_fault.is_none() {
            lightpath.status.state = LightpathState::OnBackup;
            return;
        }

        if lightpath.request.auto_restore {
            lightpath.placement.restoration = self.reserve_restoration(engine, lightpath);
            if lightpath.placement.restoration.is_some() {
                lightpath.status.state = LightpathState::OnBackup;
                return;
            }
        }

        lightpath.status.state = LightpathState::Down;
        lightpath.status.down_reason = Some(DownReason::Failure {
            failed,
            backup_fault,
            restoration_blocked: lightpath.request.auto_restore,
        });
    }

    /// A fresh, unprotected path that keeps the request's exclusions and limits, but not its pins.
    fn reserve_restoration(&mut self, engine: &mut Engine, lightpath: &Lightpath) -> Option<Path> {
        let mut demand = self.demand_of(lightpath).ok()?;
        demand.working = demand.working.general();
        demand.protection = Protection::None;

        let start_range = StartRange::fixed(Interval {
            start: self.now,
            end: lightpath.placement.interval.end,
        });
        let placement = engine.place(self.job(&demand, lightpath.ordinal), start_range)?;
        Some(placement.working)
    }

    fn refresh_backup_fault(&mut self, ordinal: u64, touched: &mut Touched) {
        let lightpath = self.lightpaths[&ordinal].clone();
        let fault = self.backup_fault(&lightpath);
        if fault == lightpath.status.backup_fault {
            return;
        }

        let mut refreshed = Lightpath::clone(&lightpath);
        refreshed.status.backup_fault = fault;
        self.put(refreshed);
        touched.entry(ordinal).or_insert(lightpath);
    }

    /// Why the backup could not carry traffic now. None if it could, or if there is no backup.
    pub(super) fn backup_fault(&self, lightpath: &Lightpath) -> Option<BackupFault> {
        let backup = lightpath.placement.backup.as_ref()?;
        if self.outage.is_empty() {
            return None;
        }
        if let Some(failed) = self.failure_on(backup) {
            return Some(BackupFault::Failed(failed));
        }

        // A booking does not need its shared cells yet.
        if !lightpath.has_begun() {
            return None;
        }
        let carried = self
            .sharers(lightpath)
            .filter_map(|ordinal| self.lightpaths.get(&ordinal))
            .find(|other| other.uses_reserved_backup())?;
        Some(BackupFault::CellsCarry(carried.id().into()))
    }

    /// The first thing along a path that has failed.
    pub(super) fn failure_on(&self, path: &Path) -> Option<Risk> {
        self.outage.on_route(self.network(), &path.route)
    }

    /// The ordinals of the others whose backups share a cell with this one's. They may repeat.
    pub(super) fn sharers<'a>(&'a self, lightpath: &'a Lightpath) -> impl Iterator<Item = u64> {
        let channels = lightpath.placement.backup.iter().flat_map(Path::channels);
        channels
            .filter(|channel| channel.shared_under.is_some())
            .flat_map(|channel| self.ledger.sharers(channel))
    }
}
