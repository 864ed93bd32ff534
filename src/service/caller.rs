//! Who is calling, and marking their changes as theirs.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use crate::state::{Change, State};

#[derive(Clone, Debug)]
pub struct Caller {
    /// The name that events and the log give the caller.
    pub actor: Arc<str>,
    pub request_id: String,
    pub read_only: bool,
    /// Shared by the clones.
    has_left: Arc<AtomicBool>,
}

impl Caller {
    pub fn new(actor: Arc<str>, request_id: String, read_only: bool) -> Self {
        Self {
            actor,
            request_id,
            read_only,
            has_left: Arc::default(),
        }
    }

    /// The service itself, for what its clock and its start-up do.
    pub fn service() -> Self {
        let read_only = false;
        Self::new("corepath".into(), String::new(), read_only)
    }

    /// The caller has hung up, or its deadline has passed. A change of its that has not begun is dropped.
    pub fn leave(&self) {
        self.has_left.store(true, Ordering::Relaxed);
    }

    pub fn has_left(&self) -> bool {
        self.has_left.load(Ordering::Relaxed)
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
