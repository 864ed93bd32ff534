//! Scheduled lightpaths.

use serde_json::json;

use super::{
    input::parse,
    measure::{Latency, header, row, timed},
};
use crate::{
    engine::{Engine, Time},
    planning::{self, Control},
    proto::{timestamp, v1},
    simulation::study::instance,
    state::State,
};

/// The requests that are timed once the bookings are stored.
const TIMED_REQUESTS: usize = 500;
/// Twice the mean duration of a booking, which is how long it has to slide in.
const MEAN_RANGE_H: i64 = 40;

pub fn run() {
    header(&[
        "500 bookings over 200 hours, least cost",
        "One pass",
        "Served",
    ]);
    plan_in_one_pass("cost239", "hex7");
    plan_in_one_pass("nsfnet", "hex19");

    println!();
    header(&["Bookings stored", "Over", "Window", "Median", "p99"]);
    let base = Calendar {
        bookings: 1_000,
        horizon_h: 400,
        stretch: 1,
    };
    let longer = Calendar {
        bookings: 10_000,
        horizon_h: 4_000,
        ..base
    };
    let denser = Calendar {
        bookings: 10_000,
        ..base
    };
    let stretched = Calendar {
        stretch: 1_000,
        ..base
    };
    for calendar in [base, longer, denser, stretched] {
        calendar.measure();
    }
}

/// An empty network, and bookings of 5 to 20 slots for 2 to 38 hours.
fn random_bookings(
    network: &str,
    layout: &str,
    count: usize,
    horizon_h: i64,
) -> (State, Vec<v1::Lightpath>) {
    let case = json!({
        "network": {"builtin": network, "fiber_types": [{"layout": layout}]},
        "demands": {
            "count": count,
            "horizon_h": horizon_h,
            "slots": {"min": 5, "max": 20},
            "duration_h": {"min": 2, "max": 38},
        },
    });
    instance(&parse(case), 1).expect("a valid case")
}

fn plan_in_one_pass(network: &str, layout: &str) {
    let (state, demands) = random_bookings(network, layout, 500, 200);
    let options = parse(json!({"method": "greedy"}));
    let (plan, took) = timed(|| planning::plan(&state, demands, &options, &Control::default()));

    let served = plan.expect("a plan").lightpaths.len();
    println!("| {network}, {layout} | {took:.0?} | {served} |");
}

/// The bookings among which one more is placed.
#[derive(Clone, Copy)]
struct Calendar {
    bookings: usize,
    horizon_h: i64,
    /// Every time is multiplied by this, which should not slow a search in continuous time.
    stretch: i64,
}

impl Calendar {
    fn measure(self) {
        let count = self.bookings + TIMED_REQUESTS;
        let (mut state, demands) = random_bookings("cost239", "hex7", count, self.horizon_h);
        let engine = &mut Engine::default();
        let origin = state.now();

        let mut times = Vec::new();
        for (index, mut demand) in demands.into_iter().enumerate() {
            self.let_slide(demand.schedule.get_or_insert_default(), origin);
            let (outcome, took) = timed(|| state.provision(engine, demand));

            // A timed request is released again, so that each meets the same bookings.
            if index >= self.bookings
                && let Ok(provisioned) = outcome
            {
                state
                    .release(engine, &provisioned.lightpath.id)
                    .expect("it was just provisioned");
                times.push(took);
            }
        }

        let latency = Latency::of(times);
        row(&[
            state.count().to_string(),
            format!("{} h", self.horizon_h * self.stretch),
            format!("{} h on average", MEAN_RANGE_H * self.stretch),
            format!("{:.1?}", latency.median),
            format!("{:.1?}", latency.p99),
        ]);
    }

    /// Gives a booking twice its duration to slide in, and stretches its times from `origin`.
    fn let_slide(self, schedule: &mut v1::Schedule, origin: Time) {
        let earliest = schedule.earliest.unwrap_or_default().seconds - origin;
        let duration = schedule.duration_s();
        let latest = earliest + 2 * duration;

        schedule.earliest = Some(timestamp(origin + earliest * self.stretch));
        schedule.latest = Some(timestamp(origin + latest * self.stretch));
        schedule.duration_s = Some(duration * self.stretch);
    }
}
