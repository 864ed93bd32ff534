use std::{collections::HashSet, sync::Arc};

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::{
    engine::{
        Channel, Demand, Job, Ledger, Ranking, Risk, Risks, Route, RouteQuery, StartRange,
        exhaustive::Exhaustive, routing::Router,
    },
    network::{Id, Length, LinkId, Network, NodeId},
    proto::v1,
    state::{Element, Record, State, audit::audit, request, schedule},
    testing::{
        Lab, NOW, merged, parse,
        random::{Dice, seeded},
    },
};

fn ids(lab: &Lab) -> Vec<String> {
    lab.state
        .lightpaths()
        .map(|lightpath| lightpath.id().to_owned())
        .collect()
}

fn loaded(dice: &mut Dice, requests: usize, extra: &Value) -> Lab {
    let mut lab = dice.lab();
    for turn in 0..requests {
        let (ends, options) = (dice.ends(&lab), dice.options(0));
        let _ = lab.ask(&format!("p{turn}"), &ends, merged(options, extra.clone()));
    }
    lab
}

fn same_place(fast: &Channel, exhaustive: &Channel) -> bool {
    (&fast.hops, fast.modulation, &fast.slots, fast.interval)
        == (
            &exhaustive.hops,
            exhaustive.modulation,
            &exhaustive.slots,
            exhaustive.interval.held(NOW),
        )
}

/// Places a one-way request on a copy of the ledger, and compares each channel with the plain search's.
fn compare_with_exhaustive(lab: &mut Lab, mut request: v1::Lightpath) {
    let network = lab.state.network().clone();
    let demand = request::demand(&network, &mut request).unwrap();
    let start_range = schedule::start_range(request.schedule.as_ref(), NOW).unwrap();
    let (mut ledger, outage) = (lab.state.ledger().clone(), Risks::default());
    let routes = lab.engine.candidate_routes(Job {
        ledger: &mut ledger,
        demand: &demand,
        outage: &outage,
        owner: 0,
        now: NOW,
    });
    let placed = lab.engine.place(
        Job {
            ledger: &mut ledger,
            demand: &demand,
            outage: &outage,
            owner: 0,
            now: NOW,
        },
        start_range,
    );
    let existing = || {
        lab.state
            .lightpaths()
            .flat_map(|lightpath| lightpath.placement.channels())
    };
    match placed {
        Some(placed) if demand.is_protected() => {
            let backups = &routes
                .iter()
                .find(|(route, _)| *route == placed.working.route)
                .unwrap()
                .1;
            let backup = &placed.backup.as_ref().unwrap().forward;
            let compete = demand.routes_compete || demand.ranking == Ranking::LeastCost;
            let demand = Demand {
                working: demand.backup.clone(),
                ..demand
            };
            let exhaustive = Exhaustive::new(&network, existing().chain([&placed.working.forward]));
            let expected = exhaustive
                .best(
                    &demand,
                    backup.shares.as_ref(),
                    backups,
                    compete,
                    StartRange::fixed(placed.interval),
                )
                .unwrap();
            assert!(same_place(backup, &expected), "{backup:?}\n{expected:?}");
        }
        _ if demand.is_protected() => {}
        placed => {
            let working: Vec<_> = routes.into_iter().map(|(route, _)| route).collect();
            let expected = Exhaustive::new(&network, existing()).best(
                &demand,
                None,
                &working,
                demand.routes_compete,
                start_range,
            );
            match (placed, expected) {
                (Some(fast), Some(exhaustive)) => assert!(
                    same_place(&fast.working.forward, &exhaustive),
                    "{fast:?}\n{exhaustive:?}"
                ),
                (fast, exhaustive) => assert!(
                    fast.is_none() && exhaustive.is_none(),
                    "{fast:?}\n{exhaustive:?}"
                ),
            }
        }
    }
}

fn assert_one_signal_a_cell(state: &State) {
    let mut carrying = HashSet::new();
    for lightpath in state.lightpaths() {
        let Some(active_path) = lightpath.active_path() else {
            continue;
        };
        assert_eq!(
            state.outage().on_route(state.network(), &active_path.route),
            None
        );
        for channel in active_path.channels() {
            for cell in channel
                .hops
                .iter()
                .flat_map(|hop| channel.slots.clone().map(move |slot| (*hop, slot)))
            {
                assert!(
                    carrying.insert(cell),
                    "{} carries a second signal in {cell:?}",
                    lightpath.id()
                );
            }
        }
    }
}

fn reloaded(state: &State) -> State {
    let records = state.lightpaths().map(|held| Record {
        ordinal: held.ordinal,
        lightpath: state.describe(held),
        original: None,
    });
    State::load(
        state.network().clone(),
        &state.failures(),
        records,
        state.sequence(),
        state.now(),
    )
    .unwrap()
}

fn every_route(network: &Network, links: Vec<LinkId>, source: NodeId, found: &mut Vec<Route>) {
    let Ok(route) = Route::along(network, source, links.iter().copied()) else {
        return;
    };
    found.push(route);
    for link in network.link_names.ids() {
        every_route(network, [&links[..], &[link]].concat(), source, found);
    }
}

#[test]
fn the_fast_search_answers_as_the_exhaustive_one_on_wide_bands() {
    for (seed, slots, widest) in [(1, 320, 40), (2, 700, 150), (3, 800, 300), (4, 128, 70)] {
        let mut dice = Dice::new(seed);
        let fiber = json!({"layout": "square4", "coupling_per_m": [1.5e-9, 1e-10]});
        let mut lab = Lab::new(
            "A-B:200 B-C:300 C-A:400",
            json!({"slots": slots, "fiber_types": [fiber]}),
        );
        for turn in 0..50 {
            let (ends, width) = (dice.ends(&lab), 1 + dice.below(widest));
            let options = json!({"slots": width, "protection": dice.pick(&["none", "shared"]), "source": ends[..1], "destination": ends[1..]});
            if turn % 5 == 4 {
                compare_with_exhaustive(&mut lab, parse(options.clone()));
            }
            let _ = lab.ask(&format!("p{turn}"), &ends, options);
        }
    }
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn the_fast_search_answers_as_the_exhaustive_one(seed: u64) {
        let mut dice = Dice::new(seed);
        let mut lab = dice.lab();
        for turn in 0..50 {
            let (ends, options) = (dice.ends(&lab), dice.options(0));
            let one_way = json!({"source": ends[..1], "destination": ends[1..], "bidirectional": false, "reverse_slots": null});
            compare_with_exhaustive(&mut lab, parse(merged(options.clone(), one_way)));
            let _ = lab.ask(&format!("p{turn}"), &ends, options);
        }
    }

    #[test]
    fn a_release_restores_the_ledger_exactly(seed: u64) {
        let mut dice = Dice::new(seed);
        let mut lab = loaded(&mut dice, 25, &json!({}));
        for _ in 0..10 {
            let (before, ends, options) = (lab.state.ledger().clone(), dice.ends(&lab), dice.options(0));
            if lab.ask("probe", &ends, options).is_ok() {
                prop_assert!(*lab.state.ledger() != before);
                lab.release("probe");
            }
            prop_assert!(*lab.state.ledger() == before);
        }
        ids(&lab).iter().for_each(|id| lab.release(id));
        prop_assert!(*lab.state.ledger() == Ledger::new(lab.state.network().clone()));
    }

    #[test]
    fn random_operations_keep_every_rule_and_survive_a_reload(seed: u64) {
        let mut dice = Dice::new(seed);
        let mut lab = dice.lab();
        let (links, mut clock): (Vec<String>, i64) = (lab.state.network().link_names.iter().map(String::from).collect(), 0);
        for turn in 0..80 {
            let id = ids(&lab).get(dice.below(lab.state.count() + 1)).cloned().unwrap_or_default();
            match dice.below(14) {
                0 if !id.is_empty() => lab.release(&id),
                1 => lab.cut(&dice.pick(&links)),
                2 | 3 => lab.repair(&dice.pick(&links)),
                4 => drop(lab.protect(&id, json!({"protection": dice.pick(&["none", "shared", "dedicated"])}))),
                5 => drop(lab.reroute(&id, json!({"only_if_better": dice.chance(0.3)}))),
                6 => drop(lab.reschedule(&id, if dice.chance(0.5) { dice.schedule(clock) } else { json!({"duration_s": 9}) })),
                7 => {
                    clock += dice.pick(&[1, 2, 5, -2]);
                    lab.advance(clock);
                }
                _ => {
                    let extra = json!({"auto_restore": dice.chance(0.3), "disjoint_from": if dice.chance(0.1) { vec![id] } else { vec![] }});
                    let strategy = if dice.chance(0.2) { json!({"strategy": "least_blocking"}) } else { json!({}) };
                    let (ends, options) = (dice.ends(&lab), merged(merged(dice.options(clock), extra), strategy));
                    drop(lab.ask(&format!("p{turn}"), &ends, options));
                }
            }
            assert_one_signal_a_cell(&lab.state);
            let again = reloaded(&lab.state);
            prop_assert!(again.ledger() == lab.state.ledger());
            prop_assert_eq!(again.export(), lab.state.export());
        }
    }

    #[test]
    fn every_protected_lightpath_survives_every_single_failure(seed: u64) {
        let mut dice = Dice::new(seed);
        let mut lab = loaded(&mut dice, 40, &json!({"schedule": null}));
        let (network, healthy) = (lab.state.network().clone(), lab.state.export());
        let predicted = lab.state.what_if(&mut lab.engine);
        prop_assert_eq!(predicted.len(), network.links.len() + network.srlgs.len());
        for impact in predicted {
            let (element, name) = impact.link.clone().map_or((Element::Srlg, impact.srlg().into()), |link| (Element::Link, link));
            lab.set_failed(element, &name, true);
            assert_one_signal_a_cell(&lab.state);
            let in_state = |state| lab.state.lightpaths().filter(move |held| held.status.state == state);
            prop_assert!(in_state(v1::LightpathState::Down).all(|held| held.placement.backup.is_none()));
            prop_assert!(in_state(v1::LightpathState::Down).map(|held| held.id()).eq(&impact.lost));
            prop_assert!(in_state(v1::LightpathState::OnBackup).map(|held| held.id()).eq(&impact.switched));
            lab.set_failed(element, &name, false);
            prop_assert_eq!(&lab.state.export(), &healthy);
        }
    }

    #[test]
    fn a_given_placement_is_admitted_exactly_when_the_audit_would_pass(seed: u64) {
        let mut dice = Dice::new(seed);
        let mut lab = loaded(&mut dice, 25, &json!({}));
        let mut elsewhere = Lab { state: State::new(lab.state.network().clone(), 1, NOW), engine: Default::default() };
        for turn in 0..25 {
            let (ends, options) = (dice.ends(&lab), dice.options(0));
            let Ok(answer) = elsewhere.ask(&format!("q{turn}"), &ends, options) else { continue };
            let all = lab.state.export().lightpaths.into_iter().chain([answer.clone()]);
            let records = (1..).zip(all).map(|(ordinal, lightpath)| Record { ordinal, lightpath, original: None });
            let audited = State::load(lab.state.network().clone(), &Default::default(), records, 0, NOW);
            let admitted = lab.checked(|lab| lab.state.provision(&mut lab.engine, answer));
            prop_assert_eq!(admitted.is_ok(), audited.is_ok_and(|state| audit(&state).is_empty()));
        }
    }

    #[test]
    fn routes_are_the_shortest_that_meet_the_constraints(seed: u64) {
        let mut dice = Dice::new(seed);
        let links: Vec<Value> = (0..13).map(|_| dice.two_of(7)).collect::<Vec<_>>().into_iter()
            .map(|(a, b)| json!({"a": a.to_string(), "b": b.to_string(), "length_km": 1 + dice.below(3)})).collect();
        let lab = Lab::of(json!({"links": links}));
        let network = lab.state.network();
        for _ in 0..10 {
            let (source, destination) = dice.two_of(network.nodes.len());
            let (first, second) = dice.two_of(network.nodes.len());
            let inner = [first, second].into_iter().filter(|&node| node != source && node != destination);
            let query = RouteQuery {
                source: NodeId::from_index(source),
                destination: NodeId::from_index(destination),
                count: 1 + dice.below(8),
                avoid: [Risk::Link(LinkId::from_index(dice.below(13)))].into_iter().collect(),
                include: inner.take(dice.below(3)).map(NodeId::from_index).collect(),
                max_length: dice.pick(&[Length::UNLIMITED, Length::from_km(7.0)]),
                max_hops: dice.pick(&[usize::MAX, 3]),
                pinned: Vec::new(),
            };
            let mut expected = Vec::new();
            every_route(network, Vec::new(), query.source, &mut expected);
            expected.retain(|route| query.objection(network, route).is_none());
            expected.sort_by_key(|route| (route.length, route.directed_links.len(), route.links().map(|link| network.link_names.name(link)).collect::<Vec<_>>()));
            let expected: Vec<_> = expected.into_iter().take(query.count).map(Arc::new).collect();
            prop_assert_eq!(&Router::default().routes(network, &query).list, &expected);
        }
    }
}
