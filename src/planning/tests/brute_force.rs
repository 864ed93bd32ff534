//! The exact method against trying every placement of every demand.

use std::sync::Arc;

use proptest::prelude::*;
use serde_json::{Value, json};

use super::planned;
use crate::{
    engine::{Channel, FeasibleFormat, Hop, Interval, Path, Placement, Protection, Reverse, Route},
    network::{Crosstalk, DirectedLink},
    planning::{
        candidates::{self, Candidate},
        problem::Problem,
        solution::Score,
        solution::Solution,
    },
    proto::v1,
    testing::{
        Lab, NOW, at, merged, parse,
        random::{Dice, seeded},
    },
};

fn channels(
    problem: &Problem,
    index: usize,
    route: &Route,
    directed_links: &[DirectedLink],
    interval: Interval,
) -> Vec<Channel> {
    let (network, demand) = (problem.network(), &problem.items[index].demand);
    let mut spatial_channels: Vec<Vec<Hop>> = vec![Vec::new()];
    for &directed_link in directed_links {
        let each = 0..network.link(directed_link).spatial_channels(directed_link) as u16;
        spatial_channels = spatial_channels
            .iter()
            .flat_map(|hops| {
                each.clone().map(move |spatial_channel| {
                    [
                        &hops[..],
                        &[Hop {
                            directed_link,
                            spatial_channel,
                        }],
                    ]
                    .concat()
                })
            })
            .collect();
    }
    spatial_channels.retain(|hops| {
        !network.core_continuity
            || hops
                .iter()
                .all(|hop| hop.fiber_and_core(network).1 == hops[0].fiber_and_core(network).1)
    });
    let mut all = Vec::new();
    for FeasibleFormat {
        modulation,
        width,
        threshold,
    } in FeasibleFormat::all(network, demand.size, demand.threshold, None, route.length)
    {
        for (first, hops) in (0..(network.slots + 1).saturating_sub(width))
            .flat_map(|first| spatial_channels.iter().map(move |hops| (first, hops)))
        {
            let (owner, hops, slots) = (
                problem.owner(index),
                hops.iter().copied().collect(),
                first..first + width,
            );
            all.push(Channel {
                owner,
                hops,
                modulation,
                slots,
                interval: interval.held(NOW),
                threshold,
                shares: None,
            });
        }
    }
    all
}

fn paths(problem: &Problem, index: usize, route: &Arc<Route>, interval: Interval) -> Vec<Path> {
    let mut all = Vec::new();
    for forward in channels(problem, index, route, &route.directed_links, interval)
        .into_iter()
        .map(Arc::new)
    {
        let back = channels(problem, index, route, &route.reverse_links, interval)
            .into_iter()
            .filter(|back| back.slots == forward.slots);
        let reverses: Vec<_> = if problem.items[index].demand.reverse == Reverse::None {
            vec![None]
        } else {
            back.map(Arc::new).map(Some).collect()
        };
        all.extend(reverses.into_iter().map(|reverse| Path {
            route: route.clone(),
            forward: forward.clone(),
            reverse,
        }));
    }
    all
}

fn placements(problem: &Problem, index: usize) -> Vec<Placement> {
    let (item, mut all) = (&problem.items[index], Vec::new());
    for Candidate {
        working: route,
        backups,
    } in &candidates::list(problem)[index].routes
    {
        let shares = (item.demand.protection == Protection::Shared)
            .then(|| Arc::new(item.demand.risks(problem.network(), route)));
        for interval in (item.start_range.first_start..=item.start_range.last_start)
            .map(|start| item.start_range.interval(start))
        {
            let backups = backups
                .iter()
                .flat_map(|backup| paths(problem, index, backup, interval));
            let backups =
                backups.map(|path| Some(path.map(|channel| channel.shares = shares.clone())));
            for backup in backups.chain((!item.demand.is_protected()).then_some(None)) {
                let working = paths(problem, index, route, interval).into_iter();
                all.extend(working.map(|working| Placement {
                    interval,
                    working,
                    backup: backup.clone(),
                    restoration: None,
                }));
            }
        }
    }
    all
}

/// Placing a demand never lowers a term, so a partial plan that is no better than the best is dropped.
fn best(
    problem: &Problem,
    options: &[Vec<Placement>],
    solution: &mut Solution,
    index: usize,
    found: &mut Score,
) {
    let score = Score {
        blocked: solution.blocked - (options.len() - index),
        ..solution.score(problem)
    };
    if score >= *found {
        return;
    }
    let Some(own) = options.get(index) else {
        return *found = score;
    };
    for placement in own {
        if solution.admit(problem, index, placement.clone()) {
            best(problem, options, solution, index + 1, found);
            solution.remove(problem, index);
        }
    }
    best(problem, options, solution, index + 1, found);
}

fn tiny_case(dice: &mut Dice) -> (Lab, Vec<v1::Lightpath>) {
    let (counter, h) = (dice.chance(0.4), dice.pick(&[1e-10, 2e-9, 5e-9]));
    let settings = json!({
        "slots": 2, "fibers": if counter { 1 } else { 2 }, "propagation": if counter { "counter" } else { "co" },
        "core_continuity": dice.chance(0.3), "crosstalk_model": if dice.chance(0.15) { "worst_case" } else { "precise" },
        "fiber_types": [{"cores": [{"coupling_per_m": [0, h]}, {"coupling_per_m": [h, 0]}]}],
        "modulations": [
            {"name": "wide", "gbps_per_slot": 25, "levels": [{"threshold_db": -27}]},
            {"name": "narrow", "gbps_per_slot": 50, "levels": [{"reach_km": 450, "threshold_db": -31}]}],
    });
    let mut lab = Lab::new("A-B:200 B-C:220 C-A:300", settings);
    let request = |dice: &mut Dice, lab: &Lab| {
        let (ends, earliest) = (
            if dice.chance(0.5) {
                "AC".into()
            } else {
                dice.ends(lab)
            },
            1 + dice.below(2) as i64,
        );
        let schedule = json!({"earliest": at(earliest), "latest": at(earliest + 2 + dice.below(2) as i64), "duration_s": 2});
        let extra = dice.pick(&[
            json!({}),
            json!({"protection": "shared"}),
            json!({"protection": "shared"}),
            json!({"protection": "dedicated"}),
            json!({"bidirectional": true}),
        ]);
        let timed = if dice.chance(0.4) {
            json!({"schedule": schedule})
        } else {
            json!({})
        };
        merged(
            merged(
                json!({"source": ends[..1], "destination": ends[1..], "gbps": dice.pick(&[50, 50, 100])}),
                extra,
            ),
            timed,
        )
    };
    if dice.chance(0.4) {
        let old: Value = request(dice, &lab);
        let _ = lab.state.provision(&mut lab.engine, parse(old));
    }
    let demands = (0..3).map(|_| parse(request(dice, &lab))).collect();
    (lab, demands)
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn exact_equals_brute_force_and_every_bound_holds(seed: u64) {
        let mut dice = Dice::new(seed);
        let (lab, demands) = tiny_case(&mut dice);
        let options = json!({"objective": dice.pick(&["cores", "fibers", "max_slot", "spare"]), "method": "exact", "iterations": 1});
        let problem = Problem::new(&lab.state, demands.clone(), &parse(options.clone())).unwrap();
        let all: Vec<_> = (0..demands.len()).map(|index| placements(&problem, index)).collect();
        let mut expected = Score { blocked: usize::MAX, value: 0, crosstalk: 0 };
        best(&problem, &all, &mut Solution::empty(&problem), 0, &mut expected);

        let plan = planned(&lab.state, &demands, options.clone());
        prop_assert_eq!((plan.status(), plan.blocked.len(), plan.value), (v1::PlanStatus::Optimal, expected.blocked, expected.value as f64));
        if problem.minimises_crosstalk() {
            let paths = plan.lightpaths.iter().flat_map(|each| [&each.working, &each.backup]).flatten();
            let planned: u32 = paths.flat_map(|path| [&path.forward, &path.reverse]).flatten().map(|channel| channel.slots).sum();
            let slots = planned as usize + problem.in_service().map(|(channel, _)| channel.slots.len()).sum::<usize>();
            let least_db = Crosstalk::mean(expected.crosstalk, slots as u128).db();
            prop_assert!((plan.metrics.unwrap().mean_crosstalk_db - least_db).abs() < 0.01);
        }
        let greedy = planned(&lab.state, &demands, merged(options, json!({"method": "greedy"})));
        prop_assert!(greedy.lower_bound <= plan.value && (greedy.status() != v1::PlanStatus::Optimal || greedy.value == plan.value));
    }
}
