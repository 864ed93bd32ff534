//! Listing and watching events. Watchers read them back from the database, so they cannot hold up a change.

use std::{sync::Arc, time::Duration};

use tokio::sync::mpsc;

use super::{
    Caller, Service, lock::StateLock, overloaded, page_size, shutting_down, storage_error,
};
use crate::{
    error::{Code, Error, Result},
    proto::v1,
};

const WATCH_PAGE: usize = 256;
/// A watcher that has caught up waits this long, so that a busy network costs it few queries.
const WATCH_PAUSE: Duration = Duration::from_millis(10);

impl Service {
    pub async fn list_events(
        &self,
        _: &Caller,
        request: v1::ListEventsRequest,
    ) -> Result<v1::ListEventsResponse> {
        let (lock, count) = (
            self.lock(&request.network_id)?,
            page_size(request.page_size),
        );
        let last = lock.snapshot().await.sequence();
        let events = match request.after_sequence {
            Some(after) => {
                self.events_after(&request.network_id, after, last, count)
                    .await?
            }
            None => self
                .shared
                .store
                .events(&request.network_id, 0, count)
                .await
                .map_err(|error| storage_error(&error))?,
        };
        Ok(v1::ListEventsResponse { events })
    }

    /// Gives the sequence number that the stream follows, and the stream.
    pub async fn watch_events(
        self: &Arc<Self>,
        request: v1::WatchEventsRequest,
    ) -> Result<(u64, mpsc::Receiver<Result<v1::Event>>)> {
        let lock = self.lock(&request.network_id)?;
        let place = self
            .watchers
            .clone()
            .try_acquire_owned()
            .map_err(|_| overloaded("watchers", self.shared.settings.max_watchers))?;
        let last = lock.committed.borrow().sequence();
        let after = request.after_sequence.unwrap_or(last);
        self.events_after(&request.network_id, after, last, 1)
            .await?;
        let (sender, receiver) = mpsc::channel(64);
        // One place is kept for the error that ends the stream.
        let (service, farewell) = (
            self.clone(),
            sender
                .clone()
                .reserve_owned()
                .await
                .map_err(|_| shutting_down())?,
        );
        tokio::spawn(async move {
            let _place = place;
            let ended = tokio::select! {
                ended = service.follow(&lock, &request.network_id, after, &sender) => ended,
                () = service.stopped() => Err(shutting_down()),
                () = sender.closed() => Ok(()),
            };
            if let Err(error) = ended {
                farewell.send(Err(error));
            }
        });
        Ok((after, receiver))
    }

    /// Ends when the network is deleted.
    async fn follow(
        &self,
        lock: &StateLock,
        network: &str,
        mut after: u64,
        to: &mpsc::Sender<Result<v1::Event>>,
    ) -> Result<()> {
        let mut committed = lock.committed.clone();
        loop {
            let Ok(last) = committed
                .wait_for(|state| state.sequence() > after)
                .await
                .map(|state| state.sequence())
            else {
                return Ok(());
            };
            for event in self.events_after(network, after, last, WATCH_PAGE).await? {
                after = event.sequence;
                to.send_timeout(Ok(event), self.shared.settings.client_timeout)
                    .await
                    .map_err(|_| {
                        Error::new(
                            Code::DeadlineExceeded,
                            "slow_client",
                            "the watcher stopped reading; resume from its last event",
                        )
                    })?;
            }
            if after == last {
                tokio::time::sleep(WATCH_PAUSE).await;
            }
        }
    }

    /// The events from `after` up to `last` without a gap, or an error that says to list again.
    async fn events_after(
        &self,
        network: &str,
        after: u64,
        last: u64,
        count: usize,
    ) -> Result<Vec<v1::Event>> {
        if after == last {
            return Ok(Vec::new());
        }
        let mut events = self
            .shared
            .store
            .events(network, after, count)
            .await
            .map_err(|error| storage_error(&error))?;
        events.retain(|event| event.sequence <= last);
        if events
            .first()
            .is_some_and(|first| first.sequence == after + 1)
        {
            return Ok(events);
        }
        let cause = if after > last {
            format!("the last event is {last}")
        } else {
            "the events after it are no longer kept".into()
        };
        let message = format!(
            "cannot resume after {after}: {cause}; list the lightpaths again, and watch from that answer's sequence"
        );
        Err(Error::new(Code::OutOfRange, "list_again", message))
    }
}
