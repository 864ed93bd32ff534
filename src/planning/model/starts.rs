//! The starts that an optimal plan can be taken to use.
//!
//! A plan stays feasible, and its crosstalk changes linearly, while bookings slide without any start or end
//! passing another. So some optimum has each booking at an edge of its window, or meeting a reservation
//! that is itself held in place, directly or through a chain.

use std::collections::BTreeSet;

use super::program::TooLarge;
use crate::{
    engine::{ALWAYS, FOREVER, Time},
    planning::problem::Problem,
};

const MAX_STARTS: usize = 20_000;

pub fn starts(problem: &Problem) -> Result<Vec<Vec<Time>>, TooLarge> {
    let mut starts: Vec<BTreeSet<Time>> = problem
        .items
        .iter()
        .map(|item| [item.start_range.first_start, item.start_range.last_start].into())
        .collect();
    let fixed: BTreeSet<Time> = problem
        .in_service()
        .flat_map(|(channel, _)| [channel.interval.start, channel.interval.end])
        .collect();
    let sliding: Vec<usize> = (0..starts.len())
        .filter(|&index| starts[index].len() > 1)
        .collect();
    // A chain passes through each sliding booking at most once.
    for _ in 0..sliding.len() {
        let before = starts.clone();
        for &index in &sliding {
            let start_range = problem.items[index].start_range;
            let others = before
                .iter()
                .zip(&problem.items)
                .enumerate()
                .filter(|other| other.0 != index);
            let intervals = others.flat_map(|(_, (theirs, item))| {
                theirs.iter().map(|&start| item.start_range.interval(start))
            });
            let edges = intervals
                .flat_map(|interval| [interval.start, interval.end])
                .chain(fixed.iter().copied())
                .filter(|&time| time != ALWAYS && time != FOREVER);
            let meeting = edges.flat_map(|time| [time, time - start_range.duration.unwrap_or(0)]);
            starts[index].extend(
                meeting.filter(|start| {
                    (start_range.first_start..start_range.last_start).contains(start)
                }),
            );
            if starts.iter().map(BTreeSet::len).sum::<usize>() > MAX_STARTS {
                return Err(TooLarge);
            }
        }
        if starts == before {
            break;
        }
    }
    Ok(starts.into_iter().map(Vec::from_iter).collect())
}
