//! Checks an encoded message before it is decoded.
//!
//! Protobuf decoders skip unknown fields, which here would mean ignoring a constraint, and they let two
//! bytes of input claim hundreds of bytes of memory.

use prost::{
    Message,
    encoding::{WireType, decode_key, decode_varint},
};
use prost_reflect::{FieldDescriptor, Kind, MessageDescriptor};
use smallvec::SmallVec;

use crate::{
    error::{Error, Result, at_most},
    limits::{self, LAST_SECOND},
    proto::TIMESTAMP,
};

/// Refuses unknown fields and enum values, numbers that are not finite, impossible times and outsize lists.
pub fn check_wire(message: &MessageDescriptor, bytes: &[u8]) -> Result<()> {
    check_message(message, bytes, &mut 0)
}

fn damaged<E>(_: E) -> Error {
    Error::malformed("is not a valid protobuf message")
}

fn check_message(message: &MessageDescriptor, mut bytes: &[u8], parts: &mut usize) -> Result<()> {
    let mut seen: SmallVec<[(u32, usize); 8]> = SmallVec::new();
    while !bytes.is_empty() {
        let (number, wire_type) = decode_key(&mut bytes).map_err(damaged)?;
        let field = message.get_field(number).ok_or_else(|| {
            Error::malformed(format!(
                "unknown field number {number} in {}",
                message.name()
            ))
        })?;
        let index =
            field
                .is_list()
                .then(|| match seen.iter_mut().find(|entry| entry.0 == number) {
                    Some(entry) => {
                        entry.1 += 1;
                        entry.1
                    }
                    None => {
                        seen.push((number, 0));
                        0
                    }
                });
        if index == Some(limits::LIST_ENTRIES) {
            return Err(
                Error::over_limit("entries", "the number of", limits::LIST_ENTRIES)
                    .within(field.name()),
            );
        }
        check_field(&field, wire_type, &mut bytes, parts).map_err(|error| match index {
            Some(index) => error.within(format!("{}[{index}]", field.name())),
            None => error.within(field.name()),
        })?;
    }
    Ok(())
}

fn check_field(
    field: &FieldDescriptor,
    wire_type: WireType,
    bytes: &mut &[u8],
    parts: &mut usize,
) -> Result<()> {
    let length = match wire_type {
        WireType::Varint => {
            let value = decode_varint(bytes).map_err(damaged)?;
            return match field.kind() {
                Kind::Enum(kind)
                    if i32::try_from(value)
                        .ok()
                        .and_then(|value| kind.get_value(value))
                        .is_none() =>
                {
                    Err(Error::malformed(format!("unknown value {}", value as i64)))
                }
                Kind::Uint32 if value > u64::from(u32::MAX) => Err(Error::malformed(format!(
                    "{} is out of range",
                    value as i64
                ))),
                _ => Ok(()),
            };
        }
        WireType::SixtyFourBit => 8,
        WireType::LengthDelimited => {
            usize::try_from(decode_varint(bytes).map_err(damaged)?).map_err(damaged)?
        }
        _ => return Err(damaged(())),
    };
    let value = bytes.split_off(..length).ok_or_else(|| damaged(()))?;
    *parts += 1;
    at_most("parts in one message", *parts, limits::MESSAGE_PARTS)?;
    match field.kind() {
        Kind::Double => match value
            .as_chunks()
            .0
            .iter()
            .map(|bits| f64::from_le_bytes(*bits))
            .find(|x| !x.is_finite())
        {
            Some(number) => Err(Error::malformed(format!(
                "must be a finite number, not {number}"
            ))),
            None => Ok(()),
        },
        Kind::Message(inner) if inner.full_name() == TIMESTAMP => {
            let time = prost_types::Timestamp::decode(value).map_err(damaged)?;
            if (0..=LAST_SECOND).contains(&time.seconds) && (0..1_000_000_000).contains(&time.nanos)
            {
                Ok(())
            } else {
                Err(Error::malformed("must lie between the years 1970 and 9998"))
            }
        }
        Kind::Message(inner) => check_message(&inner, value, parts),
        _ => Ok(()),
    }
}
