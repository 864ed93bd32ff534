//! Reading the tokens and certificates again while the service runs.

use std::{net::SocketAddr, sync::Arc, time::Duration};

use tokio::{sync::watch, task::block_in_place, time::timeout};

use super::access::AccessFlags;
use crate::{api::Credentials, cli::signals::Reloads};

/// A service may outlive its certificate, so the dates are looked at again this often.
const DATES_INTERVAL: Duration = Duration::from_hours(24);

/// Replaces the credentials on each request to. If any file is bad, all stay as they were.
pub async fn keep_current(
    flags: AccessFlags,
    listen: SocketAddr,
    mut reloads: Reloads,
    credentials: watch::Sender<Arc<Credentials>>,
) {
    loop {
        if timeout(DATES_INTERVAL, reloads.next()).await.is_err() {
            if let Some(tls) = &credentials.borrow().tls {
                tls.warn_of_dates();
            }
            continue;
        }

        match block_in_place(|| flags.load(listen)) {
            Ok(loaded) => {
                credentials.send_replace(Arc::new(loaded));
                tracing::info!("reloaded the tokens and certificates");
            }
            Err(failure) => {
                let error = failure.error.message;
                tracing::error!(
                    error,
                    "cannot reload, so the tokens and certificates stay as they were"
                );
            }
        }
    }
}
