//! Random draws that simulations and studies share, and the values that they draw from.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::{
    engine::Size,
    error::{Error, Result, in_range},
    network::{Id, NodeId},
    proto::{scenario::UniformRange, v1},
};

/// The limits on a range's ends and on its step.
const MIN_VALUE: f64 = 0.001;
const MAX_VALUE: f64 = 1e7;
/// A range's values are listed, so there must not be too many.
const MAX_STEPS: f64 = 100_000.0;
/// Keeps a range's last value when rounding leaves the count of steps just short of whole.
const STEP_TOLERANCE: f64 = 1e-9;

/// Which numbers a range may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Numbers {
    Any,
    Whole,
}

/// Uniform above 0 and up to 1, so that it has a logarithm and can be divided by.
pub fn positive_fraction(random: &mut ChaCha8Rng) -> f64 {
    1.0 - random.random::<f64>()
}

/// Exponentially distributed, by inverse transform sampling.
pub fn exponential(random: &mut ChaCha8Rng, mean: f64) -> f64 {
    -mean * positive_fraction(random).ln()
}

/// A source and a different destination, with all such pairs equally likely.
pub fn uniform_pair(random: &mut ChaCha8Rng, node_count: usize) -> (NodeId, NodeId) {
    let node_count = node_count as u32;
    let source = random.random_range(0..node_count);
    let offset = random.random_range(1..node_count);
    let destination = (source + offset) % node_count;
    (
        NodeId::from_index(source as usize),
        NodeId::from_index(destination as usize),
    )
}

/// The values of a range, from the least to the greatest. Errors name `field`.
pub fn values(field: &str, range: &UniformRange, numbers: Numbers) -> Result<Vec<f64>> {
    list_values(range, numbers).map_err(|error| error.within(field))
}

fn list_values(range: &UniformRange, numbers: Numbers) -> Result<Vec<f64>> {
    let min = in_range("min", range.min, MIN_VALUE, MAX_VALUE)?;
    let max = in_range("max", range.max, min, MAX_VALUE)?;
    let min_step = ((max - min) / MAX_STEPS).max(MIN_VALUE);
    let step = in_range("step", range.step.unwrap_or(1.0), min_step, MAX_VALUE)?;
    if numbers == Numbers::Whole && (min.fract() != 0.0 || step.fract() != 0.0) {
        return Err(Error::malformed("must have whole numbers"));
    }

    let steps = ((max - min) / step + STEP_TOLERANCE) as u32;
    let value_at = |index| min + f64::from(index) * step;
    Ok((0..=steps).map(value_at).collect())
}

/// The sizes to draw from, smallest first: a range of rates, a range of slots, or the template's own.
pub fn sizes(
    gbps: Option<&UniformRange>,
    slots: Option<&UniformRange>,
    template: &v1::Lightpath,
) -> Result<Vec<Size>> {
    match (gbps, slots, template.gbps, template.slots) {
        (Some(range), None, None, None) => {
            let rates = values("gbps", range, Numbers::Any)?;
            Ok(rates.into_iter().map(Size::Gbps).collect())
        }
        (None, Some(range), None, None) => {
            let widths = values("slots", range, Numbers::Whole)?;
            let size_of = |slots| Size::Slots(slots as usize);
            Ok(widths.into_iter().map(size_of).collect())
        }
        (None, None, Some(gbps), None) => Ok(vec![Size::Gbps(gbps)]),
        (None, None, None, Some(slots)) => Ok(vec![Size::Slots(slots as usize)]),
        _ => Err(Error::invalid(
            "gbps",
            "give exactly one of gbps, slots, request.gbps and request.slots",
        )),
    }
}

pub fn with_size(template: &v1::Lightpath, size: Size) -> v1::Lightpath {
    let mut request = template.clone();
    match size {
        Size::Gbps(gbps) => request.gbps = Some(gbps),
        Size::Slots(slots) => request.slots = Some(slots as u32),
    }
    request
}
