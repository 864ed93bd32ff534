//! Parses other people's JSON within limits, and reads its values as loosely as they are written.

use serde_json::Value;

use super::{
    bounds::{check_depth, check_size, check_tree_size},
    lines::line_of,
    number::parse_finite,
};
use crate::error::{Error, Result};

/// What a value takes in a list or an object, with its key.
const ENTRY_BYTES: usize = 104;
/// A list or an object has room for this many from the start.
const LEAST_ENTRIES: usize = 4;

pub fn parse(text: &str) -> Result<Value> {
    check_size(text)?;
    check_tree(text)?;
    serde_json::from_str(text).map_err(not_json)
}

pub fn not_json(error: serde_json::Error) -> Error {
    Error::malformed(format!("not valid JSON: {error}"))
}

/// Refuses brackets nested past the limit, and values so many that their tree would be past its limit,
/// before a parser spends time, stack or memory on them.
fn check_tree(text: &str) -> Result<()> {
    // For each list or object that is open, the commas in it so far.
    let mut open: Vec<usize> = Vec::new();
    let mut tree_bytes = 0;
    let mut in_string = false;
    let mut escaped = false;

    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = in_string,
            b'"' => in_string = !in_string,
            b'\n' => in_string = false,
            _ if in_string => {}
            b'[' | b'{' => {
                open.push(0);
                tree_bytes += LEAST_ENTRIES * ENTRY_BYTES;
            }
            b']' | b'}' => drop(open.pop()),
            b',' => {
                if let Some(commas) = open.last_mut() {
                    *commas += 1;
                    // Room for entries doubles when it runs out.
                    if *commas >= LEAST_ENTRIES && commas.is_power_of_two() {
                        tree_bytes += *commas * ENTRY_BYTES;
                    }
                }
            }
            _ => {}
        }
        check_depth(open.len(), || line_of(text, offset))?;
        check_tree_size(tree_bytes, || line_of(text, offset))?;
    }
    Ok(())
}

/// The keys and values of an object. Anything else has none.
pub fn fields(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

/// The list in a field, which is empty if the field is missing.
pub fn items<'a>(object: &'a Value, field: &str) -> Result<&'a [Value]> {
    match &object[field] {
        Value::Array(items) => Ok(items),
        Value::Null => Ok(&[]),
        _ => Err(Error::invalid(field, "must be a list")),
    }
}

/// The name or id in a required field, which may be written as text or as a number.
pub fn name(object: &Value, field: &str) -> Result<String> {
    match &object[field] {
        Value::String(text) => Ok(text.trim().into()),
        Value::Number(number) => Ok(number.to_string()),
        Value::Null => Err(Error::invalid(field, "is required")),
        _ => Err(Error::invalid(field, "must be text or a number")),
    }
}

/// A number, which may be written as text. YANG's `[null]` is no number, like `null`.
/// `field` only names the value in an error.
pub fn number(value: &Value, field: &str) -> Result<Option<f64>> {
    let parsed = match value {
        Value::Null => return Ok(None),
        Value::Array(items) if items.iter().all(Value::is_null) => return Ok(None),
        Value::String(text) => parse_finite(text.trim()),
        other => other.as_f64(),
    };

    let number = parsed.ok_or_else(|| Error::invalid(field, "must be a number"))?;
    Ok(Some(number))
}

/// A string without its quotes, and anything else as JSON.
pub fn as_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// The object that has `key`: the file itself, or what the wrapper of a YANG module holds.
pub fn object_with<'a>(file: &'a Value, key: &str) -> Option<&'a Value> {
    if file.get(key).is_some() {
        return Some(file);
    }
    file.as_object()?
        .values()
        .find(|inner| inner.get(key).is_some())
}

/// Drops the name of a YANG module: "gnpy-network-topology:Roadm" is "Roadm".
pub fn without_module(identity: &str) -> &str {
    identity.rsplit(':').next().unwrap_or_default()
}
