//! Intervals, and the windows in which a booking may start.

/// Seconds since 1970, UTC.
pub type Time = i64;

/// The start of every reservation that has begun. The ledger keeps no past, so a clock that steps back
/// finds those cells still held.
pub const ALWAYS: Time = Time::MIN;
pub const FOREVER: Time = Time::MAX;

/// A half-open interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub start: Time,
    pub end: Time,
}

impl Interval {
    pub fn contains(self, time: Time) -> bool {
        self.start <= time && time < self.end
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }

    /// The span as the ledger holds it at `now`.
    pub fn held(self, now: Time) -> Self {
        Self {
            start: if self.start <= now {
                ALWAYS
            } else {
                self.start
            },
            end: self.end,
        }
    }

    /// What `piece` counts in a mean over this span. An open-ended span counts only its last piece.
    pub fn weight(self, piece: Self) -> u64 {
        if self.end == FOREVER {
            u64::from(piece.end == FOREVER)
        } else {
            (piece.end - piece.start) as u64
        }
    }
}

/// The starts that a request allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StartRange {
    pub first_start: Time,
    pub last_start: Time,
    /// None for a lightpath without an end.
    pub duration: Option<Time>,
}

impl StartRange {
    pub fn fixed(interval: Interval) -> Self {
        let duration = (interval.end != FOREVER).then(|| interval.end - interval.start);
        Self {
            first_start: interval.start,
            last_start: interval.start,
            duration,
        }
    }

    pub fn interval(&self, start: Time) -> Interval {
        Interval {
            start,
            end: self.duration.map_or(FOREVER, |duration| start + duration),
        }
    }

    /// The part that the lightpath covers wherever it starts. It may be empty.
    pub fn unavoidable(&self) -> Interval {
        Interval {
            start: self.last_start,
            end: self.interval(self.first_start).end,
        }
    }

    /// From the first start to the last end.
    pub fn extent(&self) -> Interval {
        Interval {
            start: self.first_start,
            end: self.interval(self.last_start).end,
        }
    }
}
