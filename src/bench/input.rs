//! The benchmarks' input, which is written as JSON.

use serde_json::Value;

use crate::codec::parse_json;

pub fn parse<M: prost::Name + Default>(value: Value) -> M {
    parse_json(value.to_string().as_bytes()).expect("the benchmark's own input is valid")
}

/// `base`, with the fields of `extra` added or put in the place of its own.
pub fn merged(mut base: Value, extra: &Value) -> Value {
    for (key, value) in extra.as_object().into_iter().flatten() {
        base[key] = value.clone();
    }
    base
}
