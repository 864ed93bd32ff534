//! What a state looks like from outside: statistics, a link's occupancy, a lightpath's crosstalk.

mod crosstalk;
mod measure;
mod occupancy;
mod statistics;

pub use crosstalk::crosstalk;
pub use occupancy::occupancy;
pub use statistics::statistics;
