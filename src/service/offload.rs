//! Threads for work that must hold up neither the async threads nor provisioning.

use std::{io, sync::Arc};

use tokio::sync::{Semaphore, oneshot};

use super::{internal, overloaded};
use crate::error::Result;

/// Audits, exports and the like that may be under way or waiting. Each holds on to a snapshot.
pub const SLOW_READS: usize = 32;

pub struct Pool {
    name: &'static str,
    threads: rayon::ThreadPool,
    places: Arc<Semaphore>,
    limit: usize,
}

impl Pool {
    /// At most `limit` jobs run or wait. On Linux the threads yield to others by `niceness`.
    pub fn new(
        name: &'static str,
        threads: usize,
        limit: usize,
        niceness: i32,
    ) -> io::Result<Self> {
        let builder = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .thread_name(move |_| name.into())
            .stack_size(8 << 20);
        // The panic has been logged by then, and its caller sees a dropped channel.
        let builder = builder
            .panic_handler(drop)
            .start_handler(move |_| yield_priority(niceness));
        Ok(Self {
            name,
            threads: builder.build().map_err(io::Error::other)?,
            places: Arc::new(Semaphore::new(limit)),
            limit,
        })
    }

    pub async fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        let place = self
            .places
            .clone()
            .try_acquire_owned()
            .map_err(|_| overloaded(&format!("{}s at once", self.name), self.limit))?;
        let (reply, answer) = oneshot::channel();
        self.threads.spawn_fifo(move || {
            if !reply.is_closed() {
                let outcome = job();
                drop(place);
                let _ = reply.send(outcome);
            }
        });
        answer.await.map_err(|_| internal())
    }
}

#[cfg(target_os = "linux")]
fn yield_priority(niceness: i32) {
    // Linux keeps a nice value for each thread.
    let _ = rustix::process::nice(niceness);
}

#[cfg(not(target_os = "linux"))]
fn yield_priority(_: i32) {}
