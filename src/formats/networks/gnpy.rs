//! GNPy topologies, plain or in the YANG dialect. They have elements and directed connections; a link is
//! the way from one ROADM to the next.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use crate::error::{Error, Result, listed, quoted};
use crate::formats::{
    networks::draft::{Draft, Edge, Listing, Node},
    text::json::{items, name, number, object_with},
};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Roadm,
    Transceiver,
    /// Fibre, or with a length of 0, an amplifier or a splice.
    Line {
        km: f64,
    },
}

struct Element<'a> {
    uid: String,
    kind: Kind,
    value: &'a Value,
    next: Vec<usize>,
}

fn element(value: &Value) -> Result<Element<'_>> {
    let type_name = name(value, "type")?;
    let kind = match type_name.rsplit(':').next().unwrap_or_default() {
        "Roadm" => Kind::Roadm,
        "Transceiver" => Kind::Transceiver,
        "Edfa" | "Fused" | "Multiband_amplifier" => Kind::Line { km: 0.0 },
        "Fiber" | "RamanFiber" => {
            let length = number(&value["params"]["length"], "params.length")?
                .filter(|&length| length >= 0.0);
            let length = length.ok_or_else(|| {
                Error::invalid("params.length", "is required, and cannot be negative")
            })?;
            match value["params"]["length_units"]
                .as_str()
                .map(|unit| unit.rsplit(':').next().unwrap_or_default().trim())
            {
                Some("km") => Kind::Line { km: length },
                Some("m") => Kind::Line { km: length / 1e3 },
                _ => return Err(Error::invalid("params.length_units", "must be km or m")),
            }
        }
        _ => {
            return Err(Error::invalid(
                "type",
                format!("unknown element type {}", quoted(&type_name)),
            ));
        }
    };
    let uid = name(value, "uid")?;
    // A node's uid is copied for each of its links.
    crate::error::at_most("bytes in a uid", uid.len(), 1_024)?;
    Ok(Element {
        uid,
        kind,
        value,
        next: Vec::new(),
    })
}

fn connected(topology: &Value) -> Result<Vec<Element<'_>>> {
    let (mut elements, mut by_uid) = (Vec::new(), HashMap::new());
    for (index, value) in items(topology, "elements")?.iter().enumerate() {
        let element = element(value).map_err(|error| error.within(format!("elements[{index}]")))?;
        if by_uid.insert(element.uid.clone(), index).is_some() {
            return Err(Error::invalid(
                format!("elements[{index}].uid"),
                format!("duplicate uid {}", quoted(&element.uid)),
            ));
        }
        elements.push(element);
    }
    let mut seen = HashSet::new();
    for (index, value) in items(topology, "connections")?.iter().enumerate() {
        let end = |field: &str| {
            let uid = name(value, field)?;
            by_uid.get(&uid).copied().ok_or_else(|| {
                Error::invalid(field, format!("there is no element {}", quoted(&uid)))
            })
        };
        let (from, to) = end("from_node")
            .and_then(|from| Ok((from, end("to_node")?)))
            .map_err(|e| e.within(format!("connections[{index}]")))?;
        if seen.insert((from, to)) {
            elements[from].next.push(to);
        }
    }
    Ok(elements)
}

pub fn read(file: &Value) -> Result<Draft> {
    let topology = object_with(file, "elements")
        .ok_or_else(|| Error::malformed("this JSON has neither links, edges nor elements"))?;
    let elements = connected(topology)?;
    let mut draft = Draft {
        name: name(topology, "network_name").unwrap_or_default(),
        listing: Listing::Directed,
        ..Draft::default()
    };
    // A transceiver belongs to its ROADM. One that sits on the line itself is a node.
    for element in &elements {
        for next in element.next.iter().map(|&next| &elements[next]) {
            match (element.kind, next.kind) {
                (Kind::Transceiver, Kind::Roadm) => {
                    draft.aliases.insert(element.uid.clone(), next.uid.clone())
                }
                (Kind::Roadm, Kind::Transceiver) => {
                    draft.aliases.insert(next.uid.clone(), element.uid.clone())
                }
                _ => None,
            };
        }
    }
    let (mut walked, mut dropped, edges) =
        (vec![false; elements.len()], Vec::new(), &mut draft.edges);
    for start in elements
        .iter()
        .filter(|element| !matches!(element.kind, Kind::Line { .. }))
    {
        let site = |element: &Element| {
            draft
                .aliases
                .get(&element.uid)
                .unwrap_or(&element.uid)
                .clone()
        };
        if site(start) == start.uid {
            let at = &start.value["metadata"]["location"];
            let coordinate =
                |field| number(&at[field], field).map_err(|error| error.at(quoted(&start.uid)));
            draft.nodes.push(Node {
                key: start.uid.clone(),
                label: None,
                position: coordinate("longitude")?.zip(coordinate("latitude")?),
            });
        }
        for &first in &start.next {
            match walk(&elements, first, &mut walked)? {
                Some((end, km)) if site(end) != site(start) || km > 0.0 => {
                    let (place, length_km) = (
                        format!("after {}", quoted(&start.uid)),
                        Some((km * 1e6).round() / 1e6),
                    );
                    edges.push(Edge {
                        place,
                        from: site(start),
                        to: site(end),
                        length_km,
                        ..Edge::default()
                    });
                    crate::error::at_most("edges", edges.len(), 2 * crate::limits::LINKS)?;
                }
                Some(_) => {}
                None => dropped.push(elements[first].uid.clone()),
            }
        }
    }
    let unreached = elements
        .iter()
        .zip(walked)
        .filter(|(element, walked)| !walked && matches!(element.kind, Kind::Line { .. }));
    dropped.extend(unreached.map(|(element, _)| element.uid.clone()));
    if !dropped.is_empty() {
        draft.warn(format!(
            "elements that do not lie between two nodes were dropped: {}",
            listed(&dropped)
        ));
    }
    Ok(draft)
}

/// Follows a line to its far end, adding up its fibre. None if it stops short.
fn walk<'a>(
    elements: &'a [Element<'a>],
    mut at: usize,
    walked: &mut [bool],
) -> Result<Option<(&'a Element<'a>, f64)>> {
    let mut total = 0.0;
    while let Kind::Line { km } = elements[at].kind {
        if std::mem::replace(&mut walked[at], true) || elements[at].next.len() > 1 {
            return Err(Error::malformed(format!(
                "the line forks, joins or loops at {}",
                quoted(&elements[at].uid)
            )));
        }
        let Some(&next) = elements[at].next.first() else {
            return Ok(None);
        };
        (at, total) = (next, total + km);
    }
    Ok(Some((&elements[at], total)))
}
