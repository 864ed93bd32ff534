//! Who is calling, and marking their changes as theirs.

use std::sync::Arc;

use crate::state::{Change, State};

#[derive(Clone, Debug)]
pub struct Caller {
    /// The name that events and the log give the caller.
    pub actor: Arc<str>,
    pub request_id: String,
    pub read_only: bool,
}

impl Caller {
    /// The service itself, for what its clock and its start-up do.
    pub fn service() -> Self {
        Self {
            actor: "corepath".into(),
            request_id: String::new(),
            read_only: false,
        }
    }

    /// Takes the changes that the state has recorded, and marks them as made by this caller.
    pub(super) fn claim_changes(&self, state: &mut State) -> Vec<Change> {
        let mut changes = state.take_changes();
        for change in &mut changes {
            change.event.actor = self.actor.to_string();
            change.event.request_id = self.request_id.clone();
        }
        changes
    }
}
