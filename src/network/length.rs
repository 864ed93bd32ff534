//! Lengths of fibre.

use std::iter::Sum;

/// The speed of light, over a group index of 1.468.
const KM_PER_MS: f64 = 299.792458 / 1.468;
const MILLIMETRES_PER_KM: f64 = 1e6;

/// Whole millimetres, so that routes of equal length tie exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Length(u64);

impl Length {
    pub const ZERO: Self = Self(0);
    /// As a reach or a limit: no route is longer.
    pub const UNLIMITED: Self = Self(u64::MAX);

    pub fn from_km(km: f64) -> Self {
        Self((km * MILLIMETRES_PER_KM).round() as u64)
    }

    /// How far light gets in fibre in that time.
    pub fn from_latency_ms(ms: f64) -> Self {
        Self::from_km(ms * KM_PER_MS)
    }

    pub fn km(self) -> f64 {
        self.0 as f64 / MILLIMETRES_PER_KM
    }

    pub fn latency_ms(self) -> f64 {
        self.km() / KM_PER_MS
    }

    #[inline]
    pub fn millimetres(self) -> u64 {
        self.0
    }
}

impl Sum for Length {
    fn sum<I: Iterator<Item = Self>>(lengths: I) -> Self {
        Self(lengths.map(Self::millimetres).sum())
    }
}
