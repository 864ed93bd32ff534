//! A stream of messages as server-sent events.

use std::{convert::Infallible, time::Duration};

use axum::response::{IntoResponse, Response, Sse, sse};
use futures_util::{StreamExt, stream};

use super::response::{error_json, message_json};
use crate::{
    api::{
        blocking::block_if_large,
        methods::Method,
        subscription::{StreamedMessage, Subscription},
    },
    error::Result,
};

/// How often a quiet stream sends a comment, so that proxies keep it open.
const KEEP_ALIVE_INTERVAL: Duration = Duration::from_secs(5);
/// Without this nginx holds events back until it has a buffer full of them.
const UNBUFFERED: [(&str, &str); 1] = [("x-accel-buffering", "no")];

pub fn server_sent_events(method: &'static Method, subscription: Subscription) -> Response {
    // An id without data fires nothing, but tells a browser where to resume.
    let opening = subscription
        .after_sequence
        .map(|after| sse::Event::default().id(after.to_string()));
    let messages = subscription.messages.map(move |message| {
        let event = message.and_then(|message| event(method, message));
        event.unwrap_or_else(|error| {
            sse::Event::default()
                .event("error")
                .data(error_json(&error))
        })
    });

    let events = stream::iter(opening)
        .chain(messages)
        .map(Ok::<_, Infallible>);
    let keep_alive = sse::KeepAlive::new().interval(KEEP_ALIVE_INTERVAL);
    (UNBUFFERED, Sse::new(events).keep_alive(keep_alive)).into_response()
}

fn event(method: &Method, message: StreamedMessage) -> Result<sse::Event> {
    let mut event = sse::Event::default();
    if let Some(sequence) = message.sequence {
        event = event.id(sequence.to_string());
    }
    let json = block_if_large(message.wire.len(), || message_json(method, message.wire))?;
    Ok(event.data(json))
}
