//! Checks a request's schedule, and gives the starts that it allows.

use crate::{
    engine::{FOREVER, Interval, StartRange, Time},
    error::{Error, Result, in_range},
    limits::LAST_SECOND,
    proto::{rfc3339, timestamp, v1},
};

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

pub fn start_range(schedule: Option<&v1::Schedule>, now: Time) -> Result<StartRange> {
    match schedule {
        Some(schedule) => read(schedule, now).map_err(|error| error.within("schedule")),
        None => Ok(StartRange::fixed(Interval {
            start: now,
            end: FOREVER,
        })),
    }
}

fn read(schedule: &v1::Schedule, now: Time) -> Result<StartRange> {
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
        return Ok(StartRange {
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
    Ok(StartRange {
        first_start: start,
        last_start: latest - duration,
        duration: Some(duration),
    })
}
