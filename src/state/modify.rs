//! The last step of every change to a lightpath in service: `protect`, `reroute` and `reschedule`.

use super::{Lightpath, State};
use crate::{
    engine::Engine,
    proto::v1::{self, EventKind},
};

impl State {
    /// Files the change, whose channels the ledger already has, and gives the lightpath as it then stands.
    pub(super) fn replace(
        &mut self,
        engine: &mut Engine,
        kind: EventKind,
        before: &Lightpath,
        mut after: Lightpath,
    ) -> v1::Lightpath {
        // Read first, since settling may search again for other lightpaths.
        let search_limited = engine.limited().then_some(true);

        after.status.backup_fault = self.backup_fault(&after);
        let after = self.put(after);
        self.record(kind, &after);
        self.settle_after_freeing(engine, before);

        // Settling may have changed this lightpath too.
        let settled = &self.lightpaths[&before.ordinal];
        v1::Lightpath {
            search_limited,
            ..self.describe(settled)
        }
    }
}
