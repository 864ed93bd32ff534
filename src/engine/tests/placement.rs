//! Every channel of a placement, and every refusal, is the oracle's.

use std::sync::Arc;

use serde_json::{Value, json};

use super::{
    oracle::Oracle,
    trial::{Trial, try_placing},
};
use crate::{
    engine::{Channel, Placement, Reverse, StartRange, Time},
    proto::{timestamp, v1},
    state::{request, schedule},
    testing::{Lab, NOW, merged, parse, random::Dice},
};

/// No random booking ends later than this many seconds from now.
const LAST_CHANGE: Time = 22;

/// How often each kind of answer was compared. A test that met none of a kind has shown nothing of it.
#[derive(Debug, Default)]
struct Seen {
    protected: usize,
    protected_and_blocked: usize,
    symmetric: usize,
    asymmetric: usize,
    two_way_and_blocked: usize,
    /// Served, but not with the best cores of any window.
    untangled: usize,
}

/// How far a refusal is looked into. Each step takes several times as long as the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Depth {
    BestCores,
    AnyCores,
    LaterStarts,
}

/// Places a request on a copy of the ledger and compares the outcome with the oracle's. Then provisions it.
fn compare_and_provision(lab: &mut Lab, ends: &str, options: Value, depth: Depth, seen: &mut Seen) {
    let network = lab.state.network().clone();
    let with_ends = json!({"source": ends[..1], "destination": ends[1..]});
    let mut message: v1::Lightpath = parse(merged(options.clone(), with_ends));
    let demand = request::demand(&network, &mut message).unwrap();
    let start_range = schedule::start_range(message.schedule.as_ref(), NOW).unwrap();

    let Trial {
        routes,
        placed,
        held,
    } = try_placing(lab, &demand, start_range);
    let oracle = Oracle {
        network: &network,
        demand: &demand,
        routes: &routes,
        reusable: &[],
    };
    let expected = oracle.place(&held, start_range).unwrap_or_default();
    let expected: Vec<Channel> = expected.iter().map(as_the_ledger_holds_it).collect();
    let found: Vec<Channel> = placed
        .iter()
        .flat_map(Placement::channels)
        .map(as_the_ledger_holds_it)
        .collect();
    let is_placed = placed.is_some();
    let chooses_cores = demand.chooses_cores();
    if expected.is_empty() && chooses_cores && (is_placed || depth >= Depth::AnyCores) {
        let mut starts = start_range.first_start..=start_range.last_start;
        let fits = starts.any(|start| oracle.fits_on_any_cores(&held, start_range.interval(start)));
        assert_eq!(is_placed, fits, "{ends} {options}");
        seen.untangled += usize::from(is_placed);
    } else if found != expected {
        // Where the best cores fail at one start and others would do, the next second is as good as any
        // event point, and the engine tries only those.
        let mut intervals = (start_range.first_start..=start_range.last_start)
            .map(|start| start_range.interval(start));
        let is_tangled_at_a_start = intervals.any(|interval| {
            oracle.place(&held, StartRange::fixed(interval)).is_none()
                && oracle.fits_on_any_cores(&held, interval)
        });
        let starts_differ =
            is_placed && !expected.is_empty() && found[0].interval != expected[0].interval;
        assert!(
            starts_differ && is_tangled_at_a_start,
            "{ends} {options}: {found:?}, not {expected:?}"
        );
    }

    seen.protected += usize::from(demand.is_protected() && is_placed);
    seen.protected_and_blocked += usize::from(demand.is_protected() && !is_placed);
    seen.symmetric += usize::from(demand.reverse == Reverse::Symmetric && is_placed);
    seen.asymmetric += usize::from(matches!(demand.reverse, Reverse::Own(_)) && is_placed);
    seen.two_way_and_blocked += usize::from(demand.reverse != Reverse::None && !is_placed);

    let id = format!("p{}", lab.state.count());
    let outcome = lab.ask(&id, ends, options);
    assert_eq!(outcome.is_ok(), is_placed);

    if let Err(error) = outcome
        && chooses_cores
        && depth == Depth::LaterStarts
    {
        let mut later_starts = start_range.last_start + 1..=NOW + LAST_CHANGE;
        let earliest = later_starts
            .find(|&start| oracle.fits_on_any_cores(&held, start_range.interval(start)));
        assert_eq!(error.detail.earliest_start, earliest.map(timestamp));
    }
}

fn as_the_ledger_holds_it(channel: &Arc<Channel>) -> Channel {
    Channel {
        interval: channel.interval.held(NOW),
        ..Channel::clone(channel)
    }
}

fn compare_on_random_networks(seeds: std::ops::Range<u64>, lab_of: fn(&mut Dice) -> Lab) {
    let mut seen = Seen::default();
    for seed in seeds {
        println!("seed {seed}");
        let mut dice = Dice::new(seed);
        let mut lab = lab_of(&mut dice);
        let depth = match seed % 24 {
            0 => Depth::LaterStarts,
            1 | 2 => Depth::AnyCores,
            _ => Depth::BestCores,
        };
        for _ in 0..50 {
            let ends = dice.ends(&lab);
            compare_and_provision(&mut lab, &ends, dice.options(0), depth, &mut seen);
        }
    }

    let Seen {
        protected,
        protected_and_blocked,
        symmetric,
        asymmetric,
        two_way_and_blocked,
        ..
    } = seen;
    let counts = [
        protected,
        protected_and_blocked,
        symmetric,
        asymmetric,
        two_way_and_blocked,
    ];
    assert!(counts.iter().all(|&count| count >= 50), "{seen:?}");
}

#[test]
fn lightpaths_are_placed_and_blocked_as_by_exhaustive_search() {
    compare_on_random_networks(0..120, Dice::lab);
}

#[test]
fn so_they_are_with_modes() {
    compare_on_random_networks(3..48, Dice::lab_with_modes);
}

/// So few cores, and so many bookings pinned to them, that a lightpath often stands in its own way.
#[test]
fn a_lightpath_is_blocked_only_if_no_choice_of_cores_serves_it() {
    let mut seen = Seen::default();
    for seed in 0..150 {
        println!("seed {seed}");
        let mut dice = Dice::new(seed);
        let h = dice.pick(&[1e-10, 1e-9]);
        let cores = [[0.0, h], [h, 0.0]].map(|row| json!({"coupling_per_m": row}));
        let settings = json!({"propagation": "counter", "fibers": 1, "slots": 3, "fiber_types": [{"cores": cores}]});
        let mut lab = Lab::new("A-B:300 B-C:300 C-A:300", settings);

        for _ in 0..20 {
            let mut options = if dice.chance(0.5) {
                json!({"constraints": {"core": dice.below(2)}})
            } else {
                json!({"bidirectional": true, "protection": dice.pick(&["none", "none", "dedicated"])})
            };
            options["slots"] = json!(1);
            options["max_routes"] = json!(1);
            options["schedule"] = dice.schedule(0);
            let ends = dice.ends(&lab);
            compare_and_provision(&mut lab, &ends, options, Depth::LaterStarts, &mut seen);
        }
    }
    assert!(seen.untangled >= 10, "{seen:?}");
}

/// The random networks have too few windows for `WindowBounds`, and too few slots for the wider sets.
#[test]
fn wide_bands_are_searched_as_by_exhaustive_search() {
    let bands = [
        (40, 3, 200),
        (48, 5, 150),
        (128, 70, 20),
        (320, 40, 20),
        (700, 150, 10),
        (800, 300, 10),
    ];
    for (seed, (slots, widest, requests)) in (0..).zip(bands) {
        let mut dice = Dice::new(seed);
        let fiber = json!({"layout": "square4", "coupling_per_m": [1.5e-9, 1e-10]});
        let settings = json!({"slots": slots, "fiber_types": [fiber]});
        let mut lab = Lab::new("A-B:200 B-C:300 C-A:400", settings);

        // Wide bands take long to fill and long to list, so only some of their requests are compared.
        let between_comparisons = 50 / requests;
        for turn in 0..requests {
            for filler in 0..between_comparisons {
                let ends = dice.ends(&lab);
                let _ = lab.ask(
                    &format!("f{turn}-{filler}"),
                    &ends,
                    wide_request(&mut dice, widest),
                );
            }
            let ends = dice.ends(&lab);
            compare_and_provision(
                &mut lab,
                &ends,
                wide_request(&mut dice, widest),
                Depth::BestCores,
                &mut Seen::default(),
            );
        }
    }
}

fn wide_request(dice: &mut Dice, widest: usize) -> Value {
    json!({
        "slots": 1 + dice.below(widest),
        "protection": dice.pick(&["none", "shared"]),
        "bidirectional": dice.chance(0.2),
    })
}
