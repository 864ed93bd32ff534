//! Parsers for flags' values.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::proto::{enum_number, enum_values, enumeration};

/// The values of one of the proto's enums, spelt as in JSON.
pub fn one_of(kind: &'static str) -> impl TypedValueParser<Value = i32> {
    let names: Vec<String> = enum_values(&enumeration(kind)).map(|value| value.0).collect();
    PossibleValuesParser::new(names).try_map(move |name| enum_number(&enumeration(kind), &name))
}

/// Seconds, or a span such as 90m, 2h or 7d.
pub fn seconds(text: &str) -> Result<f64, String> {
    let span =
        || text.parse::<jiff::Span>().and_then(|span| span.to_duration(jiff::SpanRelativeTo::days_are_24_hours())).ok();
    let found = text.parse().ok().or_else(|| span().map(|duration| duration.as_secs_f64()));
    found
        .filter(|seconds: &f64| *seconds > 0.0 && *seconds < 1e12)
        .ok_or_else(|| "expected seconds, or a span such as 90m, 2h or 7d".into())
}

pub fn whole_seconds(text: &str) -> Result<i64, String> {
    seconds(text).and_then(|seconds| {
        if seconds.fract() == 0.0 { Ok(seconds as i64) } else { Err("expected whole seconds".into()) }
    })
}
