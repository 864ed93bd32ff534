//! The time of day, by which bookings start and end.

use std::sync::Arc;

use crate::engine::Time;

/// Gives seconds since 1970. Tests put in their own.
pub type Clock = Arc<dyn Fn() -> Time + Send + Sync>;

pub fn system_time() -> Time {
    jiff::Timestamp::now().as_second()
}
