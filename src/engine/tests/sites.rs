//! The sites of a regenerated path, and each of its channels, are those of brute force.

use serde_json::{Value, json};

use super::{
    oracle::{Channels, Oracle},
    trial::{Trial, try_placing},
};
use crate::{
    engine::{Channel, Placement, Ranking, StartRange},
    proto::v1,
    state::{request, schedule},
    testing::{Lab, NOW, at, merged, parse, random::Dice},
};

/// How often each number of sites was compared.
#[derive(Debug, Default)]
struct Seen {
    by_sites: [usize; 8],
    without_regenerator: usize,
}

fn cells(channels: &Channels) -> Vec<Channel> {
    let plain = |channel: &Channel| Channel {
        interval: channel.interval.held(NOW),
        regenerators: None,
        ..channel.clone()
    };
    channels.iter().map(|channel| plain(channel)).collect()
}

fn compare(lab: &mut Lab, request: Value, seen: &mut Seen) {
    let network = lab.state.network().clone();
    let mut message: v1::Lightpath = parse(request.clone());
    let demand = request::demand(&network, &mut message).unwrap();
    let start_range = schedule::start_range(message.schedule.as_ref(), NOW).unwrap();
    let interval = start_range.extent();

    let Trial {
        routes,
        placed,
        held,
    } = try_placing(lab, &demand, start_range);
    let found: Channels = placed
        .iter()
        .flat_map(Placement::channels)
        .cloned()
        .collect();

    let oracle = Oracle {
        network: &network,
        demand: &demand,
        routes: &routes,
        reusable: &[],
    };
    let transparent = oracle.place(&held, StartRange::fixed(interval));
    let expected = transparent.or_else(|| oracle.place_in_segments(&held, interval));

    // Under counter-propagation the engine also finds the rare ways that need other cores than the best.
    let may_be_untangled = network.counter_propagating
        && message.bidirectional()
        && demand.ranking != Ranking::Unaware;
    if !may_be_untangled {
        assert_eq!(
            cells(&found),
            cells(&expected.unwrap_or_default()),
            "{request}"
        );
    }

    match lab.provision(message) {
        Ok(answer) => seen.by_sites[answer.working.unwrap().transparent_parts().len() - 1] += 1,
        Err(error) => seen.without_regenerator += usize::from(error.reason() == "no_regenerator"),
    }
}

/// Unprotected, at a fixed time, and on the first route that will do.
fn simple_request(dice: &mut Dice, lab: &Lab) -> Value {
    let ends = dice.ends(lab);
    let fixed = json!({"source": ends[..1], "destination": ends[1..], "regenerate": true, "protection": "none", "backup_strategy": null, "route_choice": "first"});
    let mut request = merged(dice.options(0), fixed);
    request["schedule"] =
        json!({"earliest": at(dice.below(12) as i64), "duration_s": 1 + dice.below(5)});
    request
        .as_object_mut()
        .unwrap()
        .shift_remove("reverse_gbps");
    request
}

/// Routes of up to eight links, and two formats that reach over a few.
fn long_ring(dice: &mut Dice) -> Lab {
    let names = ["A", "B", "C", "D", "E", "F", "G", "H", "I"];
    let link = |node: usize| json!({"a": names[node], "b": names[(node + 1) % names.len()], "length_km": dice.pick(&[200, 300, 450])});
    let links: Value = (0..names.len()).map(link).collect();
    let nodes = names.map(|id| json!({"id": id, "regenerators": dice.pick(&[0, 2, 3, 6, 6])}));

    let format = |name: &str, gbps: u32, km: u32| json!({"name": name, "gbps_per_slot": gbps, "levels": [{"reach_km": km, "threshold_db": -30}]});
    let fiber = json!({"layout": "square4", "coupling_per_m": [1e-9]});
    Lab::of(
        json!({"nodes": nodes, "links": links, "slots": 5, "fiber_types": [fiber], "modulations": [format("far", 25, 750), format("near", 50, 450)]}),
    )
}

#[test]
fn the_sites_and_segments_are_those_of_brute_force() {
    let mut seen = Seen::default();
    for seed in 0..90 {
        println!("seed {seed}");
        let mut dice = Dice::new(seed);
        dice.add_regenerators();
        let mut lab = match seed % 3 {
            0 => dice.lab_with_modes(),
            1 => dice.lab(),
            _ => long_ring(&mut dice),
        };

        for _ in 0..30 {
            let request = simple_request(&mut dice, &lab);
            compare(&mut lab, request, &mut seen);
        }
    }
    let counts = [
        seen.by_sites[1],
        seen.by_sites[2],
        seen.by_sites[3],
        seen.without_regenerator,
    ];
    assert!(counts.iter().all(|&count| count >= 5), "{seen:?}");
}
