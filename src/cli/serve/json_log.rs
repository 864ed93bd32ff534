//! Log lines as flat JSON objects.
//!
//! Every change has a line, and the format that comes with `tracing-subscriber` takes a sixth of the instructions
//! of a call, since it checks each piece of a line for UTF-8 by itself.

use std::{fmt, io::Write};

use jiff::Timestamp;
use serde::Serialize;
use tracing::{
    Event, Subscriber,
    field::{Field, Visit},
};
use tracing_subscriber::{
    fmt::{FmtContext, FormatEvent, FormatFields, format::Writer},
    registry::LookupSpan,
};

/// Enough for the line of a change.
const USUAL_LINE_BYTES: usize = 320;

pub struct JsonLines;

impl<S, N> FormatEvent<S, N> for JsonLines
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(&self, _: &FmtContext<S, N>, mut writer: Writer, event: &Event) -> fmt::Result {
        let mut line = Line(Vec::with_capacity(USUAL_LINE_BYTES));
        write!(line.0, r#"{{"timestamp":"{:.6}""#, Timestamp::now()).map_err(|_| fmt::Error)?;
        line.add("level", event.metadata().level().as_str());
        event.record(&mut line);

        let Line(mut bytes) = line;
        bytes.extend_from_slice(b"}\n");
        writer.write_str(str::from_utf8(&bytes).map_err(|_| fmt::Error)?)
    }
}

/// An object that has a member, and is still open.
struct Line(Vec<u8>);

impl Line {
    fn add(&mut self, name: &str, value: impl Serialize) {
        // Neither a string nor a number can fail to be written to memory.
        self.0.push(b',');
        let _ = serde_json::to_writer(&mut self.0, name);
        self.0.push(b':');
        let _ = serde_json::to_writer(&mut self.0, &value);
    }
}

impl Visit for Line {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.add(field.name(), value);
    }

    fn record_bool(&mut self, field: &Field, value: bool) {
        self.add(field.name(), value);
    }

    fn record_u64(&mut self, field: &Field, value: u64) {
        self.add(field.name(), value);
    }

    fn record_i64(&mut self, field: &Field, value: i64) {
        self.add(field.name(), value);
    }

    fn record_f64(&mut self, field: &Field, value: f64) {
        self.add(field.name(), value);
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.record_str(field, &format!("{value:?}"));
    }
}

#[cfg(test)]
mod tests {
    use std::{fs::File, io::read_to_string};

    use serde_json::{Value, json};
    use tempfile::NamedTempFile;
    use tracing_subscriber::fmt::fmt;

    use super::*;

    #[test]
    fn a_line_is_one_object_whatever_its_text_holds() {
        let file = NamedTempFile::new().unwrap();
        let log = fmt()
            .event_format(JsonLines)
            .with_writer(file.reopen().unwrap());
        let hostile = "\"},\n{\"level\":\"é\u{1b}";
        tracing::subscriber::with_default(log.finish(), || {
            let absent = None::<u64>;
            tracing::warn!(hostile, shown = %hostile, count = 3_u64, offset = -1, share = 0.5, left = true, absent, "two {}", "words");
        });

        let text = read_to_string(File::open(file.path()).unwrap()).unwrap();
        assert_eq!(text.lines().count(), 1);
        let mut line: Value = serde_json::from_str(&text).unwrap();
        let timestamp = line["timestamp"].take();
        let timestamp = timestamp.as_str().unwrap();
        assert_eq!(timestamp.len(), "2026-01-02T03:04:05.678901Z".len());
        assert!(timestamp.parse::<Timestamp>().is_ok());

        let expected = json!({
            "timestamp": null, "level": "WARN", "message": "two words", "hostile": hostile, "shown": hostile,
            "count": 3, "offset": -1, "share": 0.5, "left": true,
        });
        assert_eq!(line, expected);
    }
}
