//! Crosstalk as whole numbers, so that sums do not depend on their order.

/// A power ratio in units of 2^-48.
pub type Power = u64;

const ONE: f64 = (1u64 << 48) as f64;
/// Stands for no crosstalk, as a threshold and as a reported value.
pub const NONE_DB: f64 = -100.0;

pub fn from_ratio(ratio: f64) -> Power {
    (ratio * ONE).round() as Power
}

pub fn from_db(db: f64) -> Power {
    from_ratio(10f64.powf(db / 10.0))
}

/// Decibels to four places, with `NONE_DB` as the floor.
pub fn to_db(power: Power) -> f64 {
    (1e4 * (10.0 * (power as f64 / ONE).log10()).max(NONE_DB)).round() / 1e4
}
