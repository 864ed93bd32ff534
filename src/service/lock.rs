//! A network's state lock.
//!
//! The lock is a queue that one thread serves. It applies the waiting changes to a copy of the committed
//! state, commits them together, and only then publishes the copy and answers. If the commit fails, the copy
//! is dropped, and with it everything that depended on it. Callers take no part in any of this, so one that
//! hangs up cannot stop a change half-way.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc,
        mpsc::{Receiver, RecvTimeoutError, SyncSender, TrySendError, sync_channel},
    },
    time::{Duration, Instant},
};

use parking_lot::Mutex;
use tokio::{
    runtime::Handle,
    sync::{oneshot, watch},
};

use super::{Caller, Shared, internal, overloaded, storage_error};
use crate::{
    engine::Engine,
    error::{Code, Error, Result},
    proto::v1::EventKind,
    state::{Change, State},
};

/// A group is committed once it has taken this long, so that slow searches do not hold back earlier answers.
const GROUP_TIME: Duration = Duration::from_millis(4);
/// How often the clock is read while a booking is pending. It may jump, so the wait cannot be worked out.
const TICK: Duration = Duration::from_millis(200);

/// Answers the caller, given how the commit went.
type Answer = Box<dyn FnOnce(Result<()>) + Send>;
type Apply = Box<dyn FnOnce(&mut State, &mut Engine) -> Option<Answer> + Send>;

enum Task {
    Change {
        caller: Caller,
        queued: Instant,
        apply: Apply,
    },
    Stop,
}

pub struct StateLock {
    shared: Arc<Shared>,
    queue: SyncSender<Task>,
    pub committed: watch::Receiver<Arc<State>>,
    /// Readers' engines, kept for their route caches.
    spare_engines: Mutex<Vec<Engine>>,
}

impl StateLock {
    pub(super) fn start(shared: Arc<Shared>, state: State) -> std::io::Result<Arc<Self>> {
        let (queue, tasks) = sync_channel(shared.settings.max_queued);
        let (publisher, committed) = watch::channel(Arc::new(state));
        let holder = Holder {
            shared: shared.clone(),
            runtime: Handle::current(),
            tasks,
            publisher,
            engine: Engine::default(),
        };
        std::thread::Builder::new()
            .name("network".into())
            .stack_size(8 << 20)
            .spawn(move || holder.run())?;
        Ok(Arc::new(Self {
            shared,
            queue,
            committed,
            spare_engines: Mutex::default(),
        }))
    }

    /// Runs `change` under the lock, and answers once it is committed. If it fails it must change nothing.
    pub async fn change<T: Send + 'static>(
        &self,
        caller: &Caller,
        change: impl FnOnce(&mut State, &mut Engine) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (reply, answer) = oneshot::channel();
        let apply: Apply = Box::new(move |state, engine| {
            if reply.is_closed() {
                return Some(Box::new(drop));
            }
            let Ok(outcome) = catch_unwind(AssertUnwindSafe(|| change(state, engine))) else {
                let _ = reply.send(Err(internal()));
                return None;
            };
            Some(Box::new(move |committed| {
                drop(reply.send(committed.and(outcome)))
            }))
        });
        let gone = || {
            Error::new(
                Code::Unavailable,
                "network_closed",
                "the network was deleted or the service is stopping",
            )
        };
        match self.queue.try_send(Task::Change {
            caller: caller.clone(),
            queued: Instant::now(),
            apply,
        }) {
            Ok(()) => answer.await.map_err(|_| gone())?,
            Err(TrySendError::Full(_)) => Err(overloaded(
                "queued changes",
                self.shared.settings.max_queued,
            )),
            Err(TrySendError::Disconnected(_)) => Err(gone()),
        }
    }

    /// The last committed state, after any bookings that are due have started or ended.
    pub async fn snapshot(&self) -> Arc<State> {
        let due = self.committed.borrow().next_due();
        if due.is_some_and(|due| due <= (self.shared.clock)()) {
            // If this fails, reads go on from the state before.
            let _ = self.change(&Caller::service(), |_, _| Ok(())).await;
        }
        self.committed.borrow().clone()
    }

    pub fn with_spare_engine<T>(&self, work: impl FnOnce(&mut Engine) -> T) -> T {
        let mut engine = self.spare_engines.lock().pop().unwrap_or_default();
        let outcome = work(&mut engine);
        self.spare_engines.lock().push(engine);
        outcome
    }

    /// Waits until everything queued so far is committed and the thread has ended.
    pub async fn stop(&self) {
        let queue = self.queue.clone();
        let _ = tokio::task::spawn_blocking(move || queue.send(Task::Stop).is_ok()).await;
        let _ = self.committed.clone().wait_for(|_| false).await;
    }
}

struct Holder {
    shared: Arc<Shared>,
    runtime: Handle,
    tasks: Receiver<Task>,
    publisher: watch::Sender<Arc<State>>,
    engine: Engine,
}

impl Holder {
    fn run(mut self) {
        loop {
            let due = self.publisher.borrow().next_due();
            let first = match due {
                Some(_) => self.tasks.recv_timeout(TICK),
                None => self.tasks.recv().map_err(RecvTimeoutError::from),
            };
            let go_on = match first {
                Ok(task) => self.serve_group(Some(task)),
                Err(RecvTimeoutError::Timeout) => {
                    due > Some((self.shared.clock)()) || self.serve_group(None)
                }
                Err(RecvTimeoutError::Disconnected) => false,
            };
            if !go_on {
                return;
            }
        }
    }

    /// Gives whether the network lives on.
    fn serve_group(&mut self, mut next: Option<Task>) -> bool {
        let began = Instant::now();
        let mut state = State::clone(&self.publisher.borrow());
        state.advance(&mut self.engine, (self.shared.clock)());
        let mut changes = signed(&mut state, &Caller::service());
        let (mut answers, mut stop, mut deleted, mut sound) = (Vec::new(), false, false, true);
        while let Some(task) = next.take() {
            let Task::Change {
                caller,
                queued,
                apply,
            } = task
            else {
                stop = true;
                break;
            };
            self.shared
                .metrics
                .lock_wait
                .observe(queued.elapsed().as_secs_f64());
            let answer = apply(&mut state, &mut self.engine);
            sound = answer.is_some();
            answers.extend(answer);
            changes.extend(signed(&mut state, &caller));
            deleted = changes
                .last()
                .is_some_and(|last| last.event.kind() == EventKind::NetworkDeleted);
            if sound && !deleted && began.elapsed() < GROUP_TIME {
                next = self.tasks.try_recv().ok();
            }
        }
        let outcome = if sound {
            self.commit(state, &changes)
        } else {
            self.engine = Engine::default();
            Err(Error::new(
                Code::Unavailable,
                "aborted",
                "another change in the same commit failed; try again",
            ))
        };
        answers
            .into_iter()
            .for_each(|answer| answer(outcome.clone()));
        !(stop || deleted && outcome.is_ok())
    }

    fn commit(&self, state: State, changes: &[Change]) -> Result<()> {
        if !changes.is_empty() {
            self.runtime.block_on(self.shared.commit(&state, changes))?;
            self.publisher.send_replace(Arc::new(state));
        }
        Ok(())
    }
}

impl Shared {
    pub(super) async fn commit(&self, state: &State, changes: &[Change]) -> Result<()> {
        let began = Instant::now();
        let outcome = self.store.commit(state, changes).await;
        self.metrics
            .committed(began.elapsed(), changes.len(), outcome.is_ok());
        outcome.map_err(|error| {
            tracing::error!(network = ?state.network().spec.id, %error, "a commit failed");
            storage_error(&error)
        })
    }
}

/// Takes the state's new changes, marked with who made them.
pub fn signed(state: &mut State, caller: &Caller) -> Vec<Change> {
    let mut changes = std::mem::take(state.changes());
    for change in &mut changes {
        (change.event.actor, change.event.request_id) =
            (caller.actor.to_string(), caller.request_id.clone());
    }
    changes
}
