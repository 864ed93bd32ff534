//! A stream of events as server-sent events.

use std::{convert::Infallible, time::Duration};

use axum::response::{IntoResponse, Response, Sse, sse};
use futures_util::{StreamExt, stream};

use super::response::error_json;
use crate::{api::dispatch::Subscription, codec::to_json, error::Result, proto::v1};

/// How often a quiet stream sends a comment, so that proxies keep it open.
const KEEP_ALIVE_INTERVAL: Duration = Duration::from_secs(5);

pub fn server_sent_events(subscription: Subscription) -> Response {
    // An id without data fires nothing, but tells a browser where to resume.
    let opening = sse::Event::default().id(subscription.after_sequence.to_string());
    let changes = subscription.into_stream().map(server_sent_event);
    let events = stream::iter([opening]).chain(changes);

    Sse::new(events.map(Ok::<_, Infallible>))
        .keep_alive(sse::KeepAlive::new().interval(KEEP_ALIVE_INTERVAL))
        .into_response()
}

fn server_sent_event(event: Result<v1::Event>) -> sse::Event {
    match event {
        Ok(event) => sse::Event::default()
            .id(event.sequence.to_string())
            .data(to_json(&event)),
        Err(error) => sse::Event::default()
            .event("error")
            .data(error_json(&error)),
    }
}
