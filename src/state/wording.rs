//! The words for why something is blocked, down or unavailable. Callers read them, and stored rows keep them.

use std::sync::Arc;

use super::schedule::show;
use crate::{
    engine::{ALWAYS, Blocked, Blocker, Conflict, Objection, Obstacle, Reason, Risk, Route},
    error::{Error, quoted},
    network::{DirectedLink, Link, Network, NoSpatialChannel},
    proto::v1,
};

pub fn reason_name(reason: Reason) -> &'static str {
    match reason {
        Reason::NoRoute => "no_route",
        Reason::OutOfReach => "out_of_reach",
        Reason::NoSpectrum => "no_spectrum",
        Reason::Crosstalk => "crosstalk",
        Reason::HarmsExisting => "harms_existing",
        Reason::NoBackup => "no_backup",
        Reason::SearchLimit => "search_limit",
    }
}

/// `name` gives the id of the lightpath with an ordinal.
pub fn refusal(blocked: &Blocked, network: &Network, name: &dyn Fn(u64) -> String) -> Error {
    let describe = |(route, obstacle): &(Arc<Route>, Obstacle)| {
        let (message, directed_link, lightpath) = obstacle_text(obstacle, network, route, name);
        v1::Obstacle {
            nodes: route
                .nodes
                .iter()
                .map(|&node| network.nodes.name(node).into())
                .collect(),
            links: route
                .directed_links
                .iter()
                .map(|&directed_link| network.link_name(directed_link).into())
                .collect(),
            reason: reason_name(obstacle.reason()).into(),
            message,
            link: directed_link.map(|directed_link| network.link_name(directed_link).into()),
            lightpath,
        }
    };
    let routes: Vec<v1::Obstacle> = blocked.routes.iter().map(describe).collect();
    let mut parts: Vec<String> = routes
        .iter()
        .map(|route| format!("on {}, {}", route.nodes.join(" > "), route.message))
        .collect();
    if blocked.limited {
        parts.insert(
            0,
            "the search reached its work limit before it found room".into(),
        );
    } else if parts.is_empty() {
        parts.push("no route meets the constraints and avoids what has failed".into());
    }
    let mut error = Error::refused(
        reason_name(blocked.reason()),
        format!("blocked: {}", parts.join("; ")),
    );
    error.detail.routes = routes;
    error
}

/// The message, and the link and the lightpath that it names.
fn obstacle_text(
    obstacle: &Obstacle,
    network: &Network,
    route: &Route,
    name: &dyn Fn(u64) -> String,
) -> (String, Option<DirectedLink>, Option<String>) {
    let link = |directed_link: DirectedLink| quoted(network.link_name(directed_link));
    match *obstacle {
        Obstacle::OutOfReach => (
            format!("no allowed format reaches {} km", route.length.km()),
            None,
            None,
        ),
        Obstacle::Full {
            directed_link,
            width,
            by_itself,
            both_ways,
        } => {
            let (from, to) = (network.link(directed_link).a, network.link(directed_link).b);
            let towards =
                quoted(
                    network
                        .nodes
                        .name(if directed_link.a_to_b() { to } else { from }),
                );
            let towards = if both_ways {
                "in both directions".into()
            } else {
                format!("towards {towards}")
            };
            let also = if by_itself {
                ""
            } else {
                " that is also free on the other links"
            };
            (
                format!(
                    "link {} has no window of {width} slots {towards}{also}",
                    link(directed_link)
                ),
                Some(directed_link),
                None,
            )
        }
        Obstacle::Conflict(Conflict::Taken(hop, blocker)) => {
            let (fiber, core) = hop.fiber_and_core(network);
            let from = |time| {
                if time == ALWAYS {
                    String::new()
                } else {
                    format!(" from {}", show(time))
                }
            };
            let cause = match blocker {
                Blocker::Closed(slot) => format!("slot {slot} is closed"),
                Blocker::Held(slot, time) => {
                    format!(
                        "slot {slot} of fibre {fiber}, core {core} is held{}",
                        from(time)
                    )
                }
                Blocker::Opposed(time) => format!(
                    "fibre {fiber}, core {core} runs the other way{}",
                    from(time)
                ),
            };
            (
                format!("on link {}, {cause}", link(hop.directed_link)),
                Some(hop.directed_link),
                None,
            )
        }
        Obstacle::Conflict(Conflict::Noisy {
            directed_link,
            suffers,
            threshold,
        }) => {
            let (suffers, threshold) = (suffers.db(), threshold.db());
            let message = format!(
                "it would suffer {suffers:.2} dB, over its {threshold:.2} dB, most of all on link {}",
                link(directed_link)
            );
            (message, Some(directed_link), None)
        }
        Obstacle::Conflict(Conflict::Harms {
            directed_link,
            victim,
            suffers,
            threshold,
        }) => {
            let (victim, suffers, threshold) = (name(victim), suffers.db(), threshold.db());
            let (who, place) = (quoted(&victim), link(directed_link));
            let message = format!(
                "beside it on link {place}, lightpath {who} would suffer {suffers:.2} dB, over its {threshold:.2} dB"
            );
            (message, Some(directed_link), Some(victim))
        }
        Obstacle::NoDisjointRoute => ("no allowed route is disjoint from it".into(), None, None),
        Obstacle::Backup(ref backup, ref obstacle) => {
            let (message, directed_link, victim) = obstacle_text(obstacle, network, backup, name);
            (
                format!(
                    "no backup fits: on {}, {message}",
                    route_name(network, backup)
                ),
                directed_link,
                victim,
            )
        }
        Obstacle::NotTogether => (
            "its channels fit one by one, but not together".into(),
            None,
            None,
        ),
    }
}

fn route_name(network: &Network, route: &Route) -> String {
    route
        .nodes
        .iter()
        .map(|&node| network.nodes.name(node))
        .collect::<Vec<_>>()
        .join(" > ")
}

pub fn risk(network: &Network, risk: Risk) -> String {
    match risk {
        Risk::Link(link) => format!("link {}", quoted(network.link_names.name(link))),
        Risk::Srlg(srlg) => format!("SRLG {}", quoted(network.srlgs.name(srlg))),
        Risk::Node(node) => format!("node {}", quoted(network.nodes.name(node))),
    }
}

/// Completes a sentence that begins "the route".
pub fn objection(network: &Network, objection: Objection) -> String {
    match objection {
        Objection::EndsElsewhere => "does not end at the destination".into(),
        Objection::Uses(avoided) => format!("uses {}, which it must avoid", risk(network, avoided)),
        Objection::Misses(node) => format!(
            "does not pass {} in its turn",
            risk(network, Risk::Node(node))
        ),
        Objection::TooLong => "is over its limit of length or latency".into(),
        Objection::TooManyHops { limit } => format!("is over its limit of {limit} hops"),
        Objection::NotPinned => "is not the pinned route".into(),
    }
}

pub fn no_spatial_channel(link: &Link, hop: &v1::Hop, cause: NoSpatialChannel) -> String {
    let v1::Hop { fiber, core, .. } = hop;
    match cause {
        NoSpatialChannel::OutOfRange => format!(
            "there is no fibre {fiber}, core {core}: the link has {} fibres of {} cores",
            link.fibers,
            link.cores.len()
        ),
        NoSpatialChannel::OtherDirection => format!("fibre {fiber} carries the other direction"),
    }
}
