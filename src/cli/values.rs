//! Parsers for flags' values.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use jiff::{Span, SpanRelativeTo};

use crate::{
    codec::enum_number,
    proto::{enum_values, enumeration},
};

/// Some 30,000 years: beyond any use, and well within what a `Duration` or an `i64` holds.
const MAX_SECONDS: f64 = 1e12;

/// The values of one of the proto's enums, spelt as in JSON or with hyphens.
pub fn one_of(enum_name: &'static str) -> impl TypedValueParser<Value = i32> {
    let values: Vec<PossibleValue> = enum_values(&enumeration(enum_name))
        .map(|(name, _)| PossibleValue::new(&name).alias(name.replace('_', "-")))
        .collect();
    PossibleValuesParser::new(values)
        .try_map(move |name| enum_number(&enumeration(enum_name), &name.replace('-', "_")))
}

/// Seconds, or a span such as 90m, 2h or 7d.
pub fn seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().or_else(|| span_in_seconds(text));
    match seconds {
        Some(seconds) if seconds > 0.0 && seconds < MAX_SECONDS => Ok(seconds),
        _ => Err("expected seconds, or a span such as 90m, 2h or 7d".into()),
    }
}

fn span_in_seconds(text: &str) -> Option<f64> {
    let span: Span = text.parse().ok()?;
    let duration = span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?;
    Some(duration.as_secs_f64())
}

/// A lightpath's duration. A bare 2 could be meant as hours, so it needs a unit.
pub fn whole_seconds(text: &str) -> Result<i64, String> {
    if text.parse::<f64>().is_ok() {
        return Err("give a unit, such as 30s, 90m, 2h or 7d".into());
    }

    let seconds = seconds(text)?;
    if seconds.fract() != 0.0 {
        return Err("expected whole seconds".into());
    }
    Ok(seconds as i64)
}
