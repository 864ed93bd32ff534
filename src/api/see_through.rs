//! Lets work go on after the caller who is waiting for it has left.

use futures_util::future::BoxFuture;
use tokio::runtime::Handle;

use crate::service::Caller;

/// Awaits `work`. If this future is dropped first, the caller is marked as gone, and a task takes over.
/// Most callers stay, so that is quicker than a task for each.
pub async fn see_through<T: Send + 'static>(work: BoxFuture<'static, T>, caller: Caller) -> T {
    let mut unfinished = Unfinished { work: None, caller };
    let outcome = unfinished.work.insert(work).await;
    unfinished.work = None;
    outcome
}

struct Unfinished<T: Send + 'static> {
    work: Option<BoxFuture<'static, T>>,
    caller: Caller,
}

impl<T: Send + 'static> Drop for Unfinished<T> {
    fn drop(&mut self) {
        // Work that has panicked cannot go on.
        if let Some(work) = self.work.take()
            && !std::thread::panicking()
            && let Ok(runtime) = Handle::try_current()
        {
            self.caller.leave();
            runtime.spawn(work);
        }
    }
}
