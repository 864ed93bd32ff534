//! Adds, changes or drops the backup of a lightpath in service. Its working path stays where it is.

use super::{Lightpath, State, request};
use crate::{
    engine::Engine,
    error::{Error, Result, quoted},
    proto::v1::{self, EventKind, Protection},
};

impl State {
    pub fn protect(
        &mut self,
        engine: &mut Engine,
        change: v1::ProtectLightpathRequest,
    ) -> Result<v1::Lightpath> {
        engine.mark_limited(false);
        let before = self.find(&change.lightpath_id)?.clone();
        self.check_protection(&before, &change)?;

        let mut after = Lightpath::clone(&before);
        after.edit_request(|request| apply(change, request));
        // Asking for the same again is the way to replace a backup that is unavailable, or breaks a tie.
        let is_in_order =
            before.status.backup_fault.is_none() && !self.backup_breaks_a_tie(&before);
        if after.request == before.request && is_in_order {
            return Ok(self.describe(&before));
        }
        if before.uses_reserved_backup() {
            let id = quoted(before.id());
            let message = format!(
                "lightpath {id} is on its backup; switch it back, promote it or reroute it first"
            );
            return Err(Error::refused("backup_in_use", message));
        }

        // A stricter disjointness also binds the paths that do not move.
        let mut without_backup = after.clone();
        without_backup.placement.backup = None;
        self.check_ties_hold(&before, &without_backup)?;

        let demand = self.demand_of(&after)?;
        let after = self.move_backup(engine, &after, &demand)?;
        Ok(self.replace(engine, EventKind::ProtectionChanged, &before, after))
    }

    /// Checks the change as strictly as a new request. The lightpath's old constraints are left out,
    /// since what they name may have left the network.
    fn check_protection(
        &self,
        lightpath: &Lightpath,
        change: &v1::ProtectLightpathRequest,
    ) -> Result<()> {
        if change.protection() == Protection::Unspecified {
            let cause = "is required: none, dedicated or shared";
            return Err(Error::invalid("protection", cause));
        }

        let mut as_new = v1::Lightpath {
            protection: change.protection,
            constraints: None,
            backup_constraints: change.backup_constraints.clone().map(Box::new),
            backup_strategy: v1::Strategy::Unspecified.into(),
            ..v1::Lightpath::clone(&lightpath.request)
        };
        request::demand(self.network(), &mut as_new)?;
        Ok(())
    }
}

/// What the change leaves out stays as it is, except that the backup's constraints and strategy go with it.
fn apply(change: v1::ProtectLightpathRequest, request: &mut v1::Lightpath) {
    request.protection = change.protection;
    if change.disjointness() != v1::Disjointness::Unspecified {
        request.disjointness = change.disjointness;
    }
    if change.protection() == Protection::None {
        request.set_backup_strategy(v1::Strategy::Unspecified);
    }
    if change.backup_constraints.is_some() || change.protection() == Protection::None {
        request.backup_constraints = change.backup_constraints.map(Box::new);
    }
}
