//! `least_blocking`'s bounds against pricing every window of every route by itself.

use proptest::prelude::*;
use serde_json::json;

use super::trial::{best, best_one_by_one, try_placing};
use crate::{
    engine::{FOREVER, Interval, StartRange, search::exhaustive::working_request},
    state::request,
    testing::{
        NOW, parse,
        random::{Dice, seeded},
    },
};

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn no_window_that_a_bound_skips_is_cheaper(seed: u64) {
        let mut dice = Dice::new(seed);
        let mut lab = dice.lab();
        let interval = Interval { start: NOW, end: FOREVER };

        for number in 0..25 {
            let ends = dice.ends(&lab);
            let _ = lab.ask(&number.to_string(), &ends, dice.options(0));

            let (source, destination) = ends.split_at(1);
            let asked = json!({"source": source, "destination": destination, "gbps": 75, "strategy": "least_blocking"});
            let demand = request::demand(lab.state.network(), &mut parse(asked)).unwrap();
            let trial = try_placing(&mut lab, &demand, StartRange::fixed(interval));
            let routes = trial.competing_routes(interval);

            let request = working_request(&demand);
            let cheapest = best_one_by_one(&lab, request, &routes).map(|found| found.key);
            prop_assert_eq!(best(&lab, request, &routes).map(|found| found.key), cheapest);
        }
    }
}
