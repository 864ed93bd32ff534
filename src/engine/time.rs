//! Intervals, and the windows in which a booking may start.

use crate::{
    error::{Error, Result, in_range},
    proto::{LAST_SECOND, rfc3339, timestamp, v1},
};

/// Seconds since 1970, UTC.
pub type Time = i64;

/// The start of every reservation that has begun. The ledger keeps no past, so a clock that steps back
/// finds those cells still held.
pub const ALWAYS: Time = Time::MIN;
pub const FOREVER: Time = Time::MAX;

/// A half-open interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: Time,
    pub end: Time,
}

impl Span {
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
pub struct Window {
    pub first_start: Time,
    pub last_start: Time,
    /// None for a lightpath without an end.
    pub duration: Option<Time>,
}

pub fn show(time: Time) -> String {
    rfc3339(timestamp(time))
}

/// The earliest start and the latest end, in whole seconds that stay inside what was asked.
pub fn bounds(schedule: &v1::Schedule) -> (Option<Time>, Option<Time>) {
    (
        schedule
            .earliest
            .map(|time| time.seconds + Time::from(time.nanos > 0)),
        schedule.latest.map(|time| time.seconds),
    )
}

impl Window {
    pub fn fixed(span: Span) -> Self {
        let duration = (span.end != FOREVER).then(|| span.end - span.start);
        Self {
            first_start: span.start,
            last_start: span.start,
            duration,
        }
    }

    pub fn new(schedule: Option<&v1::Schedule>, now: Time) -> Result<Self> {
        match schedule {
            Some(schedule) => Self::of(schedule, now).map_err(|error| error.within("schedule")),
            None => Ok(Self::fixed(Span {
                start: now,
                end: FOREVER,
            })),
        }
    }

    fn of(schedule: &v1::Schedule, now: Time) -> Result<Self> {
        let (earliest, latest) = bounds(schedule);
        let duration = schedule
            .duration_s
            .map(|s| in_range("duration_s", s, 1, LAST_SECOND))
            .transpose()?;
        let start = earliest.unwrap_or(now).max(now);
        let Some(latest) = latest else {
            if let (Some(earliest), Some(_)) = (earliest, duration)
                && earliest < now
            {
                let cause = format!(
                    "{} is past (it is {}); leave it out to start now",
                    show(earliest),
                    show(now)
                );
                return Err(Error::invalid("earliest", cause));
            }
            if duration.is_some_and(|duration| start + duration > LAST_SECOND) {
                return Err(Error::invalid("duration_s", "ends after the year 9998"));
            }
            return Ok(Self {
                first_start: start,
                last_start: start,
                duration,
            });
        };
        if let Some(earliest) = earliest.filter(|&earliest| latest <= earliest) {
            let cause = format!(
                "the window is reversed: {} is not after earliest, {}",
                show(latest),
                show(earliest)
            );
            return Err(Error::invalid("latest", cause));
        }
        if latest <= now {
            return Err(Error::invalid(
                "latest",
                format!(
                    "the window is past: {} is not after {}",
                    show(latest),
                    show(now)
                ),
            ));
        }
        let duration = duration.unwrap_or(latest - start);
        if duration > latest - start {
            let (from, length) = (show(start), latest - start);
            let cause = format!(
                "the window, {length} s from {from}, is shorter than the duration of {duration} s"
            );
            return Err(Error::invalid("duration_s", cause));
        }
        Ok(Self {
            first_start: start,
            last_start: latest - duration,
            duration: Some(duration),
        })
    }

    pub fn span(&self, start: Time) -> Span {
        Span {
            start,
            end: self.duration.map_or(FOREVER, |duration| start + duration),
        }
    }

    /// The part that the lightpath covers wherever it starts. It may be empty.
    pub fn unavoidable(&self) -> Span {
        Span {
            start: self.last_start,
            end: self.span(self.first_start).end,
        }
    }

    /// From the first start to the last end.
    pub fn extent(&self) -> Span {
        Span {
            start: self.first_start,
            end: self.span(self.last_start).end,
        }
    }
}
