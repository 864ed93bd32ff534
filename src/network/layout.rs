//! Where cores lie in a fibre's cross-section.

use std::f64::consts::{PI, TAU};

use crate::proto::v1::Layout;

pub type Position = (f64, f64);

/// Core centres, with neighbours `pitch` apart.
pub fn positions(layout: Layout, pitch: f64) -> Vec<Position> {
    let ring = |count: u32, radius: fn(u32) -> f64| {
        (0..count).map(move |i| {
            let (sin, cos) = (TAU * f64::from(i) / f64::from(count)).sin_cos();
            let tidy = |x: f64| (x * pitch * radius(i) * 1e9).round() / 1e9 + 0.0;
            (tidy(cos), tidy(sin))
        })
    };
    let hex7 = || [(0.0, 0.0)].into_iter().chain(ring(6, |_| 1.0));
    match layout {
        Layout::Single => vec![(0.0, 0.0)],
        Layout::Square4 => ring(4, |_| 0.5f64.sqrt()).collect(),
        Layout::Ring12 => ring(12, |_| 0.5 / (PI / 12.0).sin()).collect(),
        Layout::Hex7 | Layout::Unspecified => hex7().collect(),
        Layout::Hex19 => hex7()
            .chain(ring(12, |i| if i % 2 == 0 { 2.0 } else { 3f64.sqrt() }))
            .collect(),
    }
}

pub fn distance(one: Position, other: Position) -> f64 {
    (one.0 - other.0).hypot(one.1 - other.1)
}

/// Steps between cores in the neighbour graph. Neighbours are within 1% of the closest pair's distance.
pub fn steps(at: &[Position]) -> Vec<Vec<usize>> {
    const FAR: usize = usize::MAX / 4;
    let pairs = at
        .iter()
        .enumerate()
        .flat_map(|(i, one)| at[..i].iter().map(|other| distance(*one, *other)));
    let pitch = pairs.fold(f64::INFINITY, f64::min);
    let first = |i: usize, j: usize| match () {
        () if i == j => 0,
        () if distance(at[i], at[j]) < 1.01 * pitch => 1,
        () => FAR,
    };
    let mut steps: Vec<Vec<usize>> = (0..at.len())
        .map(|i| (0..at.len()).map(|j| first(i, j)).collect())
        .collect();
    for via in 0..at.len() {
        for i in 0..at.len() {
            for j in 0..at.len() {
                steps[i][j] = steps[i][j].min(steps[i][via] + steps[via][j]);
            }
        }
    }
    steps
}
