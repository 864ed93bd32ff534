//! Parsers for flags' values.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::{
    codec::enum_number,
    proto::{enum_values, enumeration},
};

/// The values of one of the proto's enums, spelt as in JSON or with hyphens.
pub fn one_of(kind: &'static str) -> impl TypedValueParser<Value = i32> {
    let names: Vec<String> = enum_values(&enumeration(kind))
        .map(|value| value.0)
        .collect();
    let values = names
        .into_iter()
        .map(|name| PossibleValue::new(&name).alias(name.replace('_', "-")));
    PossibleValuesParser::new(values)
        .try_map(move |name| enum_number(&enumeration(kind), &name.replace('-', "_")))
}

/// Seconds, or a span such as 90m, 2h or 7d.
pub fn seconds(text: &str) -> Result<f64, String> {
    let span = || {
        text.parse::<jiff::Span>()
            .and_then(|span| span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()))
            .ok()
    };
    let found = text
        .parse()
        .ok()
        .or_else(|| span().map(|duration| duration.as_secs_f64()));
    found
        .filter(|seconds: &f64| *seconds > 0.0 && *seconds < 1e12)
        .ok_or_else(|| "expected seconds, or a span such as 90m, 2h or 7d".into())
}

/// A lightpath's duration. A bare 2 could be meant as hours, so it needs a unit.
pub fn whole_seconds(text: &str) -> Result<i64, String> {
    if text.parse::<f64>().is_ok() {
        return Err("give a unit, such as 30s, 90m, 2h or 7d".into());
    }
    seconds(text).and_then(|seconds| {
        if seconds.fract() == 0.0 {
            Ok(seconds as i64)
        } else {
            Err("expected whole seconds".into())
        }
    })
}
