//! The messages of `proto/`, and their descriptor.

use std::sync::LazyLock;

use prost::Name;
use prost_reflect::{DescriptorPool, EnumDescriptor, MessageDescriptor};
use prost_types::Timestamp;

#[allow(dead_code, clippy::all, reason = "generated")]
pub mod v1 {
    include!(concat!(env!("OUT_DIR"), "/corepath.v1.rs"));
}

pub use generated::v1 as scenario;

/// Nested as its package is, since the generated code finds `v1` two levels up.
#[allow(clippy::all, reason = "generated")]
mod generated {
    pub mod v1 {
        include!(concat!(env!("OUT_DIR"), "/corepath.scenario.v1.rs"));
    }
}

pub const DESCRIPTOR: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptor.bin"));
pub const TIMESTAMP: &str = "google.protobuf.Timestamp";

pub static POOL: LazyLock<DescriptorPool> = LazyLock::new(|| {
    DescriptorPool::decode(DESCRIPTOR).expect("build.rs wrote a valid descriptor")
});

pub fn descriptor<M: Name>() -> MessageDescriptor {
    POOL.get_message_by_name(&M::full_name())
        .expect("generated types are in the descriptor")
}

pub fn enumeration(name: &str) -> EnumDescriptor {
    POOL.get_enum_by_name(&format!("corepath.v1.{name}"))
        .expect("the enum is in the descriptor")
}

/// An enum's public values: lower case, without the prefix, and without the unspecified one.
pub fn enum_values(kind: &EnumDescriptor) -> impl Iterator<Item = (String, i32)> {
    let prefix = kind.default_value().name().len() - "UNSPECIFIED".len();
    let given = kind.values().filter(|value| value.number() != 0);
    given.map(move |value| (value.name()[prefix..].to_lowercase(), value.number()))
}

/// The public name of a value of the enum `kind`, or nothing if it is unspecified.
pub fn enum_name(kind: &str, number: i32) -> String {
    enum_values(&enumeration(kind))
        .find(|value| value.1 == number)
        .map(|value| value.0)
        .unwrap_or_default()
}

pub fn timestamp(seconds: i64) -> Timestamp {
    Timestamp { seconds, nanos: 0 }
}

pub fn rfc3339(time: Timestamp) -> String {
    jiff::Timestamp::new(time.seconds, time.nanos)
        .map_or_else(|_| format!("{} s", time.seconds), |time| time.to_string())
}
