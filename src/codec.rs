//! Messages to and from JSON, YAML and text, and the checks on an encoded message.

mod from_json;
mod to_json;
mod wire;

pub use from_json::{enum_number, json_to_wire, parse_json, parse_time, parse_yaml, text_to_wire};
pub use to_json::{Json, to_json, to_json_pretty};
pub use wire::check_wire;
