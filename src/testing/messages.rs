//! Short ways to write the messages of a test, and to read its answers.

use serde_json::{Value, json};

use crate::{
    codec::parse_json,
    engine::Time,
    proto::{rfc3339, timestamp, v1},
};

/// When every test starts: 2030-01-01T00:00:00Z.
pub const NOW: Time = 1_893_456_000;

pub fn parse<M: prost::Name + Default>(value: Value) -> M {
    parse_json(value.to_string().as_bytes()).unwrap()
}

/// The fields of two objects. Where both have one, `extra` wins.
pub fn merged(mut base: Value, extra: Value) -> Value {
    let extra = extra.as_object().unwrap().clone();
    base.as_object_mut().unwrap().extend(extra);
    base
}

/// The time `offset` seconds after `NOW`, as a request writes it.
pub fn at(offset: Time) -> String {
    rfc3339(timestamp(NOW + offset))
}

/// Links from a list such as "A-B:100 B-C:80:duct": the ends, the kilometres, then any SRLGs.
pub fn links(list: &str) -> Value {
    list.split_whitespace().map(link).collect()
}

fn link(text: &str) -> Value {
    let parts: Vec<&str> = text.split([':', '-']).collect();
    let [a, b, km, srlgs @ ..] = parts.as_slice() else {
        panic!("{text:?} is not like A-B:100");
    };
    let km: f64 = km.parse().unwrap();
    json!({"a": a, "b": b, "length_km": km, "srlgs": srlgs})
}

/// A path's nodes run together, such as "ACB".
pub fn route(path: &Option<Box<v1::Path>>) -> String {
    path.as_ref().unwrap().nodes.concat()
}

/// A path's forward channel.
pub fn forward(path: &Option<Box<v1::Path>>) -> &v1::Channel {
    path.as_ref().unwrap().forward.as_ref().unwrap()
}
