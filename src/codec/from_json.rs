//! JSON, YAML and query parameters to encoded messages, led by the descriptor.

use std::fmt;

use base64::{Engine, prelude::BASE64_STANDARD};
use prost::{Message, Name, encoding as encode};
use prost_reflect::{EnumDescriptor, FieldDescriptor, Kind, MessageDescriptor};
use prost_types::Timestamp;
use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Unexpected, Visitor,
};
use smallvec::SmallVec;

use super::check_wire;
use crate::{
    error::{Error, Result, quoted, suggestion},
    proto::{TIMESTAMP, descriptor, enum_values},
};

pub fn parse_json<M: Name + Default>(text: &[u8]) -> Result<M> {
    decode(&json_to_wire(&descriptor::<M>(), text)?)
}

pub fn parse_yaml<M: Name + Default>(text: &str) -> Result<M> {
    let (mut out, mut track) = (Vec::new(), serde_path_to_error::Track::new());
    // The reader bounds nesting, and what aliases can expand to.
    let options = serde_saphyr::options! { with_snippet: false, strict_booleans: true, budget: serde_saphyr::budget! { max_depth: crate::limits::NESTING } };
    let read = serde_saphyr::with_deserializer_from_str_with_options(text, options, |yaml| {
        Fields {
            message: &descriptor::<M>(),
            out: &mut out,
        }
        .deserialize(serde_path_to_error::Deserializer::new(yaml, &mut track))
    });
    read.map_err(|error| at_path(track, &error.to_string()))?;
    decode(&out)
}

fn decode<M: Name + Default>(wire: &[u8]) -> Result<M> {
    check_wire(&descriptor::<M>(), wire)?;
    M::decode(wire).map_err(|error| Error::malformed(error.to_string()))
}

pub fn json_to_wire(message: &MessageDescriptor, text: &[u8]) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    let mut json = serde_json::Deserializer::from_slice(text);
    let mut track = serde_path_to_error::Track::new();
    let read = Fields {
        message,
        out: &mut out,
    }
    .deserialize(serde_path_to_error::Deserializer::new(
        &mut json, &mut track,
    ));
    match read.and_then(|()| json.end()) {
        Ok(()) => Ok(out),
        Err(error) if error.is_data() => Err(at_path(track, &error.to_string())),
        Err(error) => Err(at_path(track, &format!("not valid JSON: {error}"))),
    }
}

fn at_path(track: serde_path_to_error::Track, cause: &str) -> Error {
    let path: String = track.path().to_string().escape_debug().take(200).collect();
    let cause: String = cause.chars().take(600).collect();
    match path.trim_end_matches(['.', '?']) {
        "" => Error::malformed(cause),
        path => Error::invalid(path, cause),
    }
}

/// Appends one field that was given as plain text, as in a path, a query or a table.
pub fn text_to_wire(field: &FieldDescriptor, text: &str, out: &mut Vec<u8>) -> Result<()> {
    let value = match field.kind() {
        Kind::String | Kind::Enum(_) | Kind::Bytes | Kind::Message(_) => text.into(),
        _ => serde_json::from_str::<serde_json::Value>(text).unwrap_or_else(|_| text.into()),
    };
    Single { field, out }
        .deserialize(value)
        .map_err(|error| Error::invalid(field.name(), error.to_string()))
}

pub fn enum_number(kind: &EnumDescriptor, name: &str) -> Result<i32, String> {
    enum_values(kind)
        .find(|value| value.0 == name)
        .map(|value| value.1)
        .ok_or_else(|| {
            let names: Vec<String> = enum_values(kind).map(|value| value.0).collect();
            format!(
                "unknown value {}; use one of {}",
                quoted(name),
                names.join(", ")
            )
        })
}

/// Reads an object as the fields of a message.
struct Fields<'a> {
    message: &'a MessageDescriptor,
    out: &'a mut Vec<u8>,
}

impl<'de> DeserializeSeed<'de> for Fields<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for Fields<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "an object ({})", self.message.name())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let mut seen: SmallVec<[u32; 16]> = SmallVec::new();
        while let Some(name) = map.next_key::<String>()? {
            let Some(field) = self.message.get_field_by_name(&name) else {
                let known: Vec<FieldDescriptor> = self.message.fields().collect();
                let hint = suggestion(&name, known.iter().map(FieldDescriptor::name));
                return Err(de::Error::custom(format!(
                    "unknown field {}{hint}",
                    quoted(&name)
                )));
            };
            if seen.contains(&field.number()) {
                return Err(de::Error::custom(format!(
                    "field {} is given twice",
                    quoted(&name)
                )));
            }
            seen.push(field.number());
            map.next_value_seed(Nullable {
                field: &field,
                out: self.out,
            })?;
        }
        Ok(())
    }
}

/// Reads a field's value, a list of them, or null for an unset field.
struct Nullable<'a> {
    field: &'a FieldDescriptor,
    out: &'a mut Vec<u8>,
}

impl<'de> DeserializeSeed<'de> for Nullable<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_option(self)
    }
}

impl<'de> Visitor<'de> for Nullable<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_none<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        if self.field.is_list() {
            from.deserialize_seq(self)
        } else {
            Single {
                field: self.field,
                out: self.out,
            }
            .deserialize(from)
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let mut count = 0;
        while list
            .next_element_seed(Single {
                field: self.field,
                out: self.out,
            })?
            .is_some()
        {
            count += 1;
            if count > crate::limits::LIST_ENTRIES {
                return Err(de::Error::custom(format!(
                    "the list is over the limit of {} entries",
                    count - 1
                )));
            }
        }
        Ok(())
    }
}

/// Reads one value of a field.
struct Single<'a> {
    field: &'a FieldDescriptor,
    out: &'a mut Vec<u8>,
}

impl<'de> DeserializeSeed<'de> for Single<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        let (tag, out) = (self.field.number(), self.out);
        let mut whole = |from: D, min: i64, max: i64| {
            from.deserialize_any(Whole { min, max })
                .map(|value| encode::int64::encode(tag, &value, out))
        };
        match self.field.kind() {
            Kind::Uint32 => whole(from, 0, u32::MAX.into())?,
            Kind::Int32 => whole(from, i32::MIN.into(), i32::MAX.into())?,
            Kind::Uint64 => whole(from, 0, i64::MAX)?,
            Kind::Int64 => whole(from, i64::MIN, i64::MAX)?,
            Kind::Double => encode::double::encode(tag, &from.deserialize_any(Real)?, out),
            Kind::Bool => encode::bool::encode(tag, &bool::deserialize(from)?, out),
            Kind::String => encode::string::encode(tag, &String::deserialize(from)?, out),
            Kind::Bytes => {
                let bytes = BASE64_STANDARD
                    .decode(String::deserialize(from)?)
                    .map_err(de::Error::custom)?;
                encode::bytes::encode(tag, &bytes, out);
            }
            Kind::Enum(kind) => {
                let number =
                    enum_number(&kind, &String::deserialize(from)?).map_err(de::Error::custom)?;
                encode::int32::encode(tag, &number, out);
            }
            Kind::Message(message) if message.full_name() == TIMESTAMP => {
                let time = parse_time(&String::deserialize(from)?).map_err(de::Error::custom)?;
                encode::bytes::encode(tag, &time.encode_to_vec(), out);
            }
            Kind::Message(message) => {
                let mut inner = Vec::new();
                Fields {
                    message: &message,
                    out: &mut inner,
                }
                .deserialize(from)?;
                encode::bytes::encode(tag, &inner, out);
            }
            other => return Err(de::Error::custom(format!("{other:?} has no JSON form"))),
        }
        Ok(())
    }
}

struct Whole {
    min: i64,
    max: i64,
}

impl Visitor<'_> for Whole {
    type Value = i64;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if self.min == 0 {
            "a whole number that is not negative"
        } else {
            "a whole number"
        })
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<i64, E> {
        match value {
            _ if value < self.min => Err(E::invalid_value(Unexpected::Signed(value), &self)),
            _ if value > self.max => Err(E::custom(format!("{value} is too large"))),
            _ => Ok(value),
        }
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<i64, E> {
        self.visit_i64(
            value
                .try_into()
                .map_err(|_| E::custom(format!("{value} is too large")))?,
        )
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<i64, E> {
        if value.fract() == 0.0 && value.abs() < 9e15 {
            self.visit_i64(value as i64)
        } else {
            Err(E::invalid_value(Unexpected::Float(value), &self))
        }
    }
}

struct Real;

impl Visitor<'_> for Real {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number")
    }

    fn visit_i64<E>(self, value: i64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_u64<E>(self, value: u64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_f64<E>(self, value: f64) -> Result<f64, E> {
        Ok(value)
    }
}

pub fn parse_time(text: &str) -> Result<Timestamp, String> {
    let time: jiff::Timestamp = text.parse().map_err(|_| {
        format!(
            "{} is not an RFC 3339 time with an offset, such as 2027-01-31T08:00:00Z",
            quoted(text)
        )
    })?;
    Ok(Timestamp {
        seconds: time.as_second(),
        nanos: time.subsec_nanosecond(),
    })
}
