//! Random draws that simulations and studies share.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::{
    engine::Size,
    error::{Error, Result, in_range},
    network::{Id, NodeId},
    proto::{scenario, v1},
};

pub fn exponential(random: &mut ChaCha8Rng, mean: f64) -> f64 {
    -mean * (1.0 - random.random::<f64>()).ln()
}

pub fn uniform_pair(random: &mut ChaCha8Rng, nodes: usize) -> (NodeId, NodeId) {
    let nodes = nodes as u32;
    let source = random.random_range(0..nodes);
    let destination = (source + random.random_range(1..nodes)) % nodes;
    (
        NodeId::from_index(source as usize),
        NodeId::from_index(destination as usize),
    )
}

/// The values of a range.
pub fn values(field: &str, range: &scenario::UniformRange, whole: bool) -> Result<Vec<f64>> {
    const MAX_VALUES: f64 = 100_000.0;
    let check = || {
        let min = in_range("min", range.min, 0.001, 1e7)?;
        let (max, step) = (
            in_range("max", range.max, min, 1e7)?,
            range.step.unwrap_or(1.0),
        );
        in_range("step", step, ((max - min) / MAX_VALUES).max(1e-3), 1e7)?;
        if whole && (min.fract() != 0.0 || step.fract() != 0.0) {
            return Err(Error::malformed("must have whole numbers"));
        }
        Ok((0..=((max - min) / step + 1e-9) as u32)
            .map(|index| min + f64::from(index) * step)
            .collect())
    };
    check().map_err(|error| error.within(field))
}

/// The sizes to draw from: a range of rates, a range of slots, or the template's own.
pub fn sizes(
    gbps: Option<&scenario::UniformRange>,
    slots: Option<&scenario::UniformRange>,
    template: &v1::Lightpath,
) -> Result<Vec<Size>> {
    match (gbps, slots, template.gbps, template.slots) {
        (Some(range), None, None, None) => Ok(values("gbps", range, false)?
            .into_iter()
            .map(Size::Gbps)
            .collect()),
        (None, Some(range), None, None) => Ok(values("slots", range, true)?
            .into_iter()
            .map(|slots| Size::Slots(slots as usize))
            .collect()),
        (None, None, Some(gbps), None) => Ok(vec![Size::Gbps(gbps)]),
        (None, None, None, Some(slots)) => Ok(vec![Size::Slots(slots as usize)]),
        _ => Err(Error::invalid(
            "gbps",
            "give exactly one of gbps, slots, request.gbps and request.slots",
        )),
    }
}

pub fn with_size(template: &v1::Lightpath, size: Size) -> v1::Lightpath {
    match size {
        Size::Gbps(gbps) => v1::Lightpath {
            gbps: Some(gbps),
            ..template.clone()
        },
        Size::Slots(slots) => v1::Lightpath {
            slots: Some(slots as u32),
            ..template.clone()
        },
    }
}

/// The mean, and half the width of its 95% confidence interval by Student's t.
pub fn mean_and_ci95(samples: &[f64]) -> (f64, Option<f64>) {
    let (count, freedom) = (samples.len() as f64, samples.len() as f64 - 1.0);
    let mean = samples.iter().sum::<f64>() / count;
    let interval = (samples.len() > 1).then(|| {
        let variance = samples
            .iter()
            .map(|sample| (sample - mean).powi(2))
            .sum::<f64>()
            / freedom;
        let t = (freedom * (1.0 / puruspe::invbetai(0.05, freedom / 2.0, 0.5) - 1.0)).sqrt();
        t * (variance / count).sqrt()
    });
    (mean, interval)
}
