//! The bounds of all windows at once, against solving every window of every route by itself.
//!
//! These routes are too long for the exhaustive search, and their counts too high for a byte.

use serde_json::{Value, json};

use super::trial::{best, best_one_by_one, try_placing};
use crate::{
    engine::{
        FOREVER, Interval, Risks, StartRange,
        search::{Candidate, ChannelRequest, exhaustive::working_request},
    },
    state::request,
    testing::{Lab, NOW, parse, random::Dice},
};

const RING: &str = "A-B:40 B-C:70 C-D:50 D-E:90 E-F:30 F-G:60 G-H:80 H-A:20 A-E:150";
const FROM_NOW_ON: Interval = Interval {
    start: NOW,
    end: FOREVER,
};

#[test]
fn no_window_that_is_skipped_is_cheaper_on_long_routes() {
    let cases = [("hex7", 128, 12), ("hex7", 320, 90), ("hex19", 320, 60)];
    for (seed, (layout, slots, widest)) in (0..).zip(cases) {
        let mut dice = Dice::new(seed);
        let settings = json!({"slots": slots, "fiber_types": [{"layout": layout}]});
        let mut lab = Lab::new(RING, settings);

        let mut shared_cells = 0;
        for turn in 0..60 {
            let ends = dice.ends(&lab);
            let size = 1 + dice.below(widest);
            if turn % 5 == 4 {
                let (source, destination) = ends.split_at(1);
                let asked = json!({"source": source, "destination": destination, "slots": size});
                shared_cells += compare(&mut lab, asked);
            }
            let options = json!({"slots": size, "protection": "shared"});
            let _ = lab.ask(&turn.to_string(), &ends, options);
        }
        assert!(shared_cells > 0, "no backup shared a cell on {layout}");
    }
}

/// As a working channel, and as the backup for the shortest route. Gives the cells that the backup would share.
fn compare(lab: &mut Lab, asked: Value) -> u64 {
    let demand = request::demand(lab.state.network(), &mut parse(asked)).unwrap();
    let trial = try_placing(lab, &demand, StartRange::fixed(FROM_NOW_ON));
    let routes = trial.competing_routes(FROM_NOW_ON);
    let risks = Risks::of(lab.state.network(), &trial.routes[0].0, false);

    let mut shared_cells = 0;
    for (shared_under, routes) in [(None, &routes[..]), (Some(&risks), &routes[1..])] {
        let request = ChannelRequest {
            shared_under,
            ..working_request(&demand)
        };
        let place = |found: Candidate| (found.key, found.assignment, found.format.width);
        let cheapest = best_one_by_one(lab, request, routes).map(place);
        assert_eq!(best(lab, request, routes).map(place), cheapest);

        if let Some((key, assignment, width)) = cheapest {
            shared_cells += (assignment.len() * width) as u64 - key.cost.lit;
        }
    }
    shared_cells
}
