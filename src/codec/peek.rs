//! Reads one field of an encoded message, without decoding the rest.

use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};

use crate::limits;

/// The first value of a top-level field that holds text, bytes or a message.
pub fn peek_bytes(mut wire: &[u8], field_number: u32) -> Option<&[u8]> {
    loop {
        let (number, wire_type) = decode_key(&mut wire).ok()?;
        if number == field_number && wire_type == WireType::LengthDelimited {
            let length = decode_varint(&mut wire).ok()?;
            return wire.get(..usize::try_from(length).ok()?);
        }
        skip_field(wire_type, number, &mut wire, DecodeContext::default()).ok()?;
    }
}

/// The text of a top-level field, cut to the length of an id.
pub fn peek_id(wire: &[u8], field_number: u32) -> Option<String> {
    let text = peek_bytes(wire, field_number)?;
    let id = &text[..text.len().min(limits::ID_BYTES)];
    Some(String::from_utf8_lossy(id).into())
}
