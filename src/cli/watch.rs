//! `corepath watch`.

use std::time::Duration;

use clap::Args;
use tonic::{Code, Status};

use super::{
    client::Client,
    output::{Outcome, print, warn},
    tables,
};
use crate::{codec::to_json, proto::v1};

const RETRY_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Args)]
pub struct Watch {
    /// Begin after this event [default: now]
    #[arg(long, value_name = "SEQUENCE")]
    after: Option<u64>,
}

/// How one stream of events came to an end.
enum StreamEnd {
    /// The service has no more to send, as when the network is deleted.
    Finished,
    /// It could not be opened.
    Refused(Status),
    /// It was open, and broke.
    Lost(Status),
}

/// Prints events until there can be no more, opening a new stream whenever one breaks.
pub async fn watch(client: &mut Client, network_id: String, args: Watch) -> Outcome {
    let latest = latest_sequence(client, &network_id).await?;
    let mut after = args.after.unwrap_or(latest);

    // One warning for each outage, however many attempts it takes to resume.
    let mut warned = false;
    loop {
        let status = match follow(client, &network_id, &mut after).await? {
            StreamEnd::Finished => return Ok(()),
            StreamEnd::Refused(status) => status,
            StreamEnd::Lost(status) => {
                warned = false;
                status
            }
        };
        if is_permanent(&status) {
            return Err(status.into());
        }

        if !warned {
            let cause = status.message();
            warn(&format!("{cause}; trying to resume after event {after}"));
            warned = true;
        }
        tokio::time::sleep(RETRY_INTERVAL).await;
    }
}

/// The sequence number of the network's last event, which comes with any page of lightpaths.
async fn latest_sequence(client: &mut Client, network_id: &str) -> Outcome<u64> {
    let request = v1::ListLightpathsRequest {
        network_id: network_id.to_owned(),
        page_size: 1,
        ..Default::default()
    };
    Ok(client.api.call(request).await?.sequence)
}

/// Prints the events of one stream, and moves `after` on past each.
async fn follow(client: &mut Client, network_id: &str, after: &mut u64) -> Outcome<StreamEnd> {
    let request = v1::WatchEventsRequest {
        network_id: network_id.to_owned(),
        after_sequence: Some(*after),
    };
    let mut events = match client.api.watch_events(request).await {
        Ok(events) => events,
        Err(status) => return Ok(StreamEnd::Refused(status)),
    };

    loop {
        let event = match events.next().await {
            Ok(Some(event)) => event,
            Ok(None) => return Ok(StreamEnd::Finished),
            Err(status) => return Ok(StreamEnd::Lost(status)),
        };
        *after = event.sequence;

        if client.json {
            print(to_json(&event))?;
        } else {
            print(tables::event(&event))?;
        }
    }
}

/// Whether asking again would only get the same answer.
fn is_permanent(status: &Status) -> bool {
    matches!(
        status.code(),
        Code::NotFound | Code::OutOfRange | Code::PermissionDenied | Code::Unauthenticated
    )
}
