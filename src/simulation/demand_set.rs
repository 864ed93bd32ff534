//! Random sets of demands, for a study to plan.

use rand::{RngExt, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::traffic::{self, Numbers, positive_fraction, uniform_pair};
use crate::{
    engine::{Size, Time},
    error::{Error, Result, in_range},
    limits,
    network::Network,
    proto::{scenario::DemandSet, timestamp, v1},
    random::generator,
};

pub const HOUR: Time = 3_600;
/// 2100-01-01T00:00:00Z, where bookings begin.
pub const FIRST_HOUR: Time = 4_102_444_800;

/// The planner gets the same seed, so the demands take a stream far from the first.
const DEMAND_STREAM: u64 = u64::MAX;
const MAX_ASYMMETRY: f64 = 1e3;

/// The demands that `set` describes, for one seed.
pub fn draw_demands(
    network: &Network,
    set: &DemandSet,
    template: &v1::Lightpath,
    seed: u64,
) -> Result<Vec<v1::Lightpath>> {
    let count = in_range("count", set.count(), 1, limits::LIST_ENTRIES as u32)?;
    let distribution = Distribution {
        network,
        set,
        template,
        sizes: traffic::sizes(set.gbps.as_ref(), set.slots.as_ref(), template)?,
        durations_h: durations_h(set)?,
    };

    let mut random = generator(seed, DEMAND_STREAM);
    (0..count).map(|_| distribution.draw(&mut random)).collect()
}

/// The durations to draw from, in hours; none if the demands are not bookings.
fn durations_h(set: &DemandSet) -> Result<Vec<f64>> {
    let durations_h = match &set.duration_h {
        Some(range) => traffic::values("duration_h", range, Numbers::Whole)?,
        None => Vec::new(),
    };

    let horizon_h = Time::from(set.horizon_h());
    let horizon_fits = match durations_h.last() {
        Some(&longest) => horizon_h >= 2 * longest as Time,
        None => horizon_h == 0,
    };
    if !horizon_fits {
        return Err(Error::invalid(
            "horizon_h",
            "goes with duration_h, and must be at least twice the longest duration",
        ));
    }
    Ok(durations_h)
}

/// What each demand of a set is drawn from.
struct Distribution<'a> {
    network: &'a Network,
    set: &'a DemandSet,
    template: &'a v1::Lightpath,
    sizes: Vec<Size>,
    durations_h: Vec<f64>,
}

impl Distribution<'_> {
    fn draw(&self, random: &mut ChaCha8Rng) -> Result<v1::Lightpath> {
        let nodes = &self.network.nodes;
        let (mut source, mut destination) = uniform_pair(random, nodes.len());
        let size = self.sizes[random.random_range(0..self.sizes.len())];
        let mut request = traffic::with_size(self.template, size);

        if let Some(ratio) = self.set.asymmetry {
            split_slots(&mut request, size, ratio)?;
            // The larger part always leaves the later node, or the whole would be symmetric again.
            if source < destination {
                std::mem::swap(&mut source, &mut destination);
            }
        }
        request.source = nodes.name(source).into();
        request.destination = nodes.name(destination).into();

        if let Some(&duration_h) = self.durations_h.choose(random) {
            request.schedule = Some(self.draw_schedule(random, duration_h));
        }
        Ok(request)
    }

    /// A booking may slide within a period, which is its duration divided by a uniform fraction.
    fn draw_schedule(&self, random: &mut ChaCha8Rng, duration_h: f64) -> v1::Schedule {
        // Rejection sampling: a period that would pass the horizon is drawn again.
        let horizon_h = Time::from(self.set.horizon_h());
        let (earliest_h, period_h) = loop {
            let earliest_h = random.random_range(0..horizon_h);
            let period_h = (duration_h / positive_fraction(random)) as Time;
            if period_h <= horizon_h - earliest_h {
                break (earliest_h, period_h);
            }
        };

        let duration_h = duration_h as Time;
        let latest_end_h = if self.set.fixed_start() {
            earliest_h + duration_h
        } else {
            earliest_h + period_h
        };
        let at = |hour: Time| Some(timestamp(FIRST_HOUR + hour * HOUR));
        v1::Schedule {
            earliest: at(earliest_h),
            latest: at(latest_end_h),
            duration_s: Some(duration_h * HOUR),
        }
    }
}

/// Shares `size` between the forward and the reverse direction, about as `ratio` to 1.
fn split_slots(request: &mut v1::Lightpath, size: Size, ratio: f64) -> Result<()> {
    let Size::Slots(total @ 2..) = size else {
        let cause = "needs at least 2 slots to split";
        return Err(Error::invalid("asymmetry", cause));
    };
    in_range("asymmetry", ratio, 1.0, MAX_ASYMMETRY)?;

    let reverse_share = total as f64 / (1.0 + ratio);
    let reverse_slots = reverse_share.round().max(1.0) as u32;
    request.slots = Some(total as u32 - reverse_slots);
    request.reverse_slots = Some(reverse_slots);
    Ok(())
}
