//! Messages as JSON: snake_case fields, short lower-case enum values, RFC 3339 times.

use std::collections::BTreeMap;

use base64::{Engine, prelude::BASE64_STANDARD};
use prost::Name;
use prost_reflect::{DynamicMessage, Kind, ReflectMessage, Value};
use serde::ser::{Error, Serialize, SerializeMap, Serializer};

use crate::proto::{TIMESTAMP, descriptor, rfc3339};

pub struct Json(pub DynamicMessage);

impl Json {
    pub fn of<M: Name>(message: &M) -> Self {
        let wire = message.encode_to_vec();
        Self(
            DynamicMessage::decode(descriptor::<M>(), wire.as_slice())
                .expect("a message matches its own descriptor"),
        )
    }
}

pub fn to_json<M: Name>(message: &M) -> String {
    serde_json::to_string(&Json::of(message)).expect("every message has a JSON form")
}

pub fn to_json_pretty<M: Name>(message: &M) -> String {
    serde_json::to_string_pretty(&Json::of(message)).expect("every message has a JSON form")
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        object(&self.0, to)
    }
}

fn object<S: Serializer>(message: &DynamicMessage, to: S) -> Result<S::Ok, S::Error> {
    let descriptor = message.descriptor();
    if descriptor.full_name() == TIMESTAMP {
        return to.serialize_str(&rfc3339(message.transcode_to().map_err(S::Error::custom)?));
    }
    let mut map = to.serialize_map(None)?;
    for field in descriptor.fields() {
        let kind = field.kind();
        // Zeros and empty lists are written, so that a reader needs no defaults.
        if message.has_field(&field) || !(field.supports_presence() || kind.as_enum().is_some()) {
            map.serialize_entry(field.name(), &Typed(&kind, &message.get_field(&field)))?;
        }
    }
    map.end()
}

struct Typed<'a>(&'a Kind, &'a Value);

impl Serialize for Typed<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self.1 {
            Value::Bool(value) => to.serialize_bool(*value),
            Value::I32(value) => to.serialize_i32(*value),
            Value::I64(value) => to.serialize_i64(*value),
            Value::U32(value) => to.serialize_u32(*value),
            Value::U64(value) => to.serialize_u64(*value),
            Value::F32(value) => to.serialize_f32(*value),
            Value::F64(value) if value.fract() == 0.0 && value.abs() < 9e15 => {
                to.serialize_i64(*value as i64)
            }
            Value::F64(value) => to.serialize_f64(*value),
            Value::String(value) => to.serialize_str(value),
            Value::Bytes(value) => to.serialize_str(&BASE64_STANDARD.encode(value)),
            Value::EnumNumber(number) => match self
                .0
                .as_enum()
                .and_then(|kind| Some((kind, kind.get_value(*number)?)))
            {
                Some((kind, value)) => {
                    let prefix = kind.default_value().name().len() - "UNSPECIFIED".len();
                    to.serialize_str(&value.name()[prefix..].to_lowercase())
                }
                None => to.serialize_i32(*number),
            },
            Value::Message(message) => object(message, to),
            Value::List(values) => to.collect_seq(values.iter().map(|value| Typed(self.0, value))),
            Value::Map(entries) => {
                let sorted: BTreeMap<_, _> = entries
                    .iter()
                    .map(|(key, value)| (key.as_str(), value))
                    .collect();
                to.collect_map(
                    sorted
                        .into_iter()
                        .map(|(key, value)| (key, Typed(self.0, value))),
                )
            }
        }
    }
}
