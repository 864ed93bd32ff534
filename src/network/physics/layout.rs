//! Where cores lie in a fibre's cross-section, and which are neighbours.

use std::f64::consts::{PI, TAU};

use crate::proto::v1::Layout;

/// Positions are rounded to nine decimal places, so that a core on an axis lies exactly on it.
const ROUNDING: f64 = 1e9;
/// Neighbours are within 1% of the closest pair's distance.
const NEIGHBOR_PITCHES: f64 = 1.01;
/// Steps between cores that no chain of neighbours joins. Two of them add up without overflow.
const UNREACHABLE: usize = usize::MAX / 4;
/// The radius of a ring that is only for drawing, for each core on it.
const DRAWN_UM_PER_CORE: f64 = 8.0;

/// The centre of a core.
#[derive(Clone, Copy)]
pub struct Position {
    pub x_um: f64,
    pub y_um: f64,
}

impl Position {
    const CENTER: Self = Self {
        x_um: 0.0,
        y_um: 0.0,
    };

    pub fn distance_um(self, other: Self) -> f64 {
        (self.x_um - other.x_um).hypot(self.y_um - other.y_um)
    }
}

/// The cores of a standard layout, with neighbours one pitch apart.
pub fn positions(layout: Layout, pitch_um: f64) -> Vec<Position> {
    // n cores on a circle are one pitch apart if its radius is 1 / (2·sin(π/n)) pitches.
    match layout {
        Layout::Single => vec![Position::CENTER],
        Layout::Square4 => ring(4, pitch_um, &[0.5f64.sqrt()]),
        Layout::Ring12 => ring(12, pitch_um, &[0.5 / (PI / 12.0).sin()]),
        Layout::Hex7 | Layout::Unspecified => hex7(pitch_um),
        Layout::Hex19 => {
            // The outer hexagon's corners alternate with the middles of its sides.
            let outer = ring(12, pitch_um, &[2.0, 3f64.sqrt()]);
            [hex7(pitch_um), outer].concat()
        }
    }
}

fn hex7(pitch_um: f64) -> Vec<Position> {
    [vec![Position::CENTER], ring(6, pitch_um, &[1.0])].concat()
}

/// Cores at equal angles, anticlockwise from the positive x axis. They take `radii`, in pitches, in turn.
fn ring(count: u32, pitch_um: f64, radii: &[f64]) -> Vec<Position> {
    let mut positions = Vec::new();
    for (core, radius) in (0..count).zip(radii.iter().cycle()) {
        let (sin, cos) = (TAU * f64::from(core) / f64::from(count)).sin_cos();
        positions.push(Position {
            x_um: rounded(cos * pitch_um * radius),
            y_um: rounded(sin * pitch_um * radius),
        });
    }
    positions
}

fn rounded(um: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (um * ROUNDING).round() / ROUNDING + 0.0
}

/// Positions for a fibre that has only a measured matrix, so that it can be drawn.
pub fn ring_for_drawing(cores: usize) -> Vec<Position> {
    let count = cores as f64;
    let position = |core: usize| {
        let angle = TAU * core as f64 / count;
        Position {
            x_um: (angle.cos() * DRAWN_UM_PER_CORE * count).round(),
            y_um: (angle.sin() * DRAWN_UM_PER_CORE * count).round(),
        }
    };
    (0..cores).map(position).collect()
}

/// The steps from each core to each in the neighbour graph, by the Floyd–Warshall algorithm.
///
/// After the round for `via`, each entry is the fewest steps through cores up to `via`.
pub fn steps(positions: &[Position]) -> Vec<Vec<usize>> {
    let cores = positions.len();
    let neighbor_um = NEIGHBOR_PITCHES * closest_distance_um(positions);

    let mut steps = vec![vec![UNREACHABLE; cores]; cores];
    for (from, one) in positions.iter().enumerate() {
        for (to, &other) in positions.iter().enumerate() {
            if from == to {
                steps[from][to] = 0;
            } else if one.distance_um(other) < neighbor_um {
                steps[from][to] = 1;
            }
        }
    }

    for via in 0..cores {
        for from in 0..cores {
            for to in 0..cores {
                steps[from][to] = steps[from][to].min(steps[from][via] + steps[via][to]);
            }
        }
    }
    steps
}

fn closest_distance_um(positions: &[Position]) -> f64 {
    let mut closest = f64::INFINITY;
    for (core, one) in positions.iter().enumerate() {
        for &other in &positions[..core] {
            closest = closest.min(one.distance_um(other));
        }
    }
    closest
}
