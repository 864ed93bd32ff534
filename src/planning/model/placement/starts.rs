//! The starts that an optimal plan can be taken to use.
//!
//! A plan stays feasible, and its crosstalk changes linearly, while bookings slide without any
//! start or end passing another. So some optimum has each booking at an edge of its range of
//! starts, or meeting a reservation that is itself held in place, directly or through a chain.
//! In packing, the same argument gives the "normal patterns".

use std::collections::BTreeSet;

use crate::{
    engine::{ALWAYS, FOREVER, StartRange, Time},
    planning::{model::program::TooLarge, problem::Problem},
};

/// Of all demands together.
const MAX_STARTS: usize = 20_000;

/// The starts of each item, in order.
pub fn starts(problem: &Problem) -> Result<Vec<Vec<Time>>, TooLarge> {
    let ranges: Vec<StartRange> = problem.items.iter().map(|item| item.start_range).collect();
    let mut starts: Vec<BTreeSet<Time>> = ranges
        .iter()
        .map(|range| [range.first_start, range.last_start].into())
        .collect();
    let sliding: Vec<usize> = (0..starts.len())
        .filter(|&index| starts[index].len() > 1)
        .collect();
    let fixed_edges: BTreeSet<Time> = problem
        .in_service()
        .flat_map(|(channel, _)| [channel.interval.start, channel.interval.end])
        .collect();

    // Each round makes the chains one longer, and a chain has each sliding booking at most once.
    for _ in 0..sliding.len() {
        let before = starts.clone();
        for &index in &sliding {
            let edges = edges_of_others(&ranges, &before, index).chain(fixed_edges.iter().copied());
            starts[index].extend(edges.flat_map(|edge| starts_that_meet(ranges[index], edge)));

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

/// The instants at which any item but `except` may start or end.
fn edges_of_others(
    ranges: &[StartRange],
    starts: &[BTreeSet<Time>],
    except: usize,
) -> impl Iterator<Item = Time> {
    let others = (0..ranges.len()).filter(move |&other| other != except);
    let intervals = others.flat_map(move |other| {
        let range = ranges[other];
        starts[other]
            .iter()
            .map(move |&start| range.interval(start))
    });
    intervals.flat_map(|interval| [interval.start, interval.end])
}

/// The starts within `range` with which a booking starts or ends at `edge`.
fn starts_that_meet(range: StartRange, edge: Time) -> impl Iterator<Item = Time> {
    let meeting = match edge {
        ALWAYS | FOREVER => None,
        _ => Some([edge, edge - range.duration.unwrap_or(0)]),
    };
    let within = range.first_start..range.last_start;
    meeting
        .into_iter()
        .flatten()
        .filter(move |start| within.contains(start))
}
