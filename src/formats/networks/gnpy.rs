//! GNPy topologies, plain or in the YANG dialect.
//!
//! They have elements and directed connections. A node is a ROADM with its transceivers, or a
//! transceiver that sits on the line itself. An edge is the line from one node to the next.

mod elements;

use std::collections::HashMap;

use serde_json::Value;

use self::elements::{Element, Kind};
use super::draft::{Draft, Edge, Listing, Node, Position};
use crate::{
    error::{Error, Result, quoted},
    formats::text::json::{name, number, object_with},
};

const MILLIMETERS_PER_KM: f64 = 1e6;

pub fn read(file: &Value) -> Result<Draft> {
    let topology = object_with(file, "elements")
        .ok_or_else(|| Error::malformed("this JSON has neither links, edges nor elements"))?;
    let elements = elements::read(topology)?;
    let mut draft = Draft {
        name: name(topology, "network_name").unwrap_or_default(),
        listing: Listing::Directed,
        aliases: roadms_by_transceiver(&elements),
        ..Draft::default()
    };

    let mut walker = Walker::new(&elements);
    for start in elements.iter().filter(|element| !element.is_line()) {
        if !draft.aliases.contains_key(&start.uid) {
            draft.nodes.push(read_node(start)?);
        }
        for &first in &start.next {
            if let Some(line) = walker.follow(first)? {
                add_line(start, line, &mut draft)?;
            }
        }
    }

    let what = "elements that do not lie between two nodes were dropped";
    draft.warn_of(what, &walker.stray_uids());
    Ok(draft)
}

/// The uid of the ROADM that each transceiver is connected to, in either direction.
fn roadms_by_transceiver(elements: &[Element]) -> HashMap<String, String> {
    let mut roadms = HashMap::new();
    for from in elements {
        for to in from.next.iter().map(|&index| &elements[index]) {
            let (transceiver, roadm) = match (from.kind, to.kind) {
                (Kind::Transceiver, Kind::Roadm) => (from, to),
                (Kind::Roadm, Kind::Transceiver) => (to, from),
                _ => continue,
            };
            roadms.insert(transceiver.uid.clone(), roadm.uid.clone());
        }
    }
    roadms
}

fn read_node(element: &Element) -> Result<Node> {
    let location = &element.object["metadata"]["location"];
    let coordinate =
        |field| number(&location[field], field).map_err(|error| error.at(quoted(&element.uid)));

    Ok(Node {
        key: element.uid.clone(),
        label: None,
        position: Position::new(coordinate("longitude")?, coordinate("latitude")?),
    })
}

/// Adds an edge, unless the line is only a patch cord within one node.
fn add_line(start: &Element, line: Line, draft: &mut Draft) -> Result<()> {
    let node_of = |element: &Element| {
        draft
            .aliases
            .get(&element.uid)
            .unwrap_or(&element.uid)
            .clone()
    };
    let from = node_of(start);
    let to = node_of(line.end);
    if from == to && line.km == 0.0 {
        return Ok(());
    }

    // A sum of spans has noise in its last digits.
    let length_km = (line.km * MILLIMETERS_PER_KM).round() / MILLIMETERS_PER_KM;
    draft.add_edge(Edge {
        place: format!("after {}", quoted(&start.uid)),
        from,
        to,
        length_km: Some(length_km),
        ..Edge::default()
    })
}

/// A run of fibres, amplifiers and splices.
struct Line<'a> {
    /// The ROADM or transceiver that it leads to.
    end: &'a Element<'a>,
    km: f64,
}

/// Follows lines. No element may be passed twice, so all the walks together take linear time.
struct Walker<'a> {
    elements: &'a [Element<'a>],
    passed: Vec<bool>,
    /// The uid of the first element of each line that leads nowhere.
    dead_ends: Vec<String>,
}

impl<'a> Walker<'a> {
    fn new(elements: &'a [Element<'a>]) -> Self {
        Self {
            elements,
            passed: vec![false; elements.len()],
            dead_ends: Vec::new(),
        }
    }

    /// Follows a line to its far end, adding up its fibre. None if it stops short.
    fn follow(&mut self, first: usize) -> Result<Option<Line<'a>>> {
        let mut index = first;
        let mut total_km = 0.0;
        loop {
            let element = &self.elements[index];
            let Kind::Line { km } = element.kind else {
                return Ok(Some(Line {
                    end: element,
                    km: total_km,
                }));
            };

            if self.passed[index] || element.next.len() > 1 {
                let cause = format!("the line forks, joins or loops at {}", quoted(&element.uid));
                return Err(Error::malformed(cause));
            }
            self.passed[index] = true;
            total_km += km;

            let Some(&next) = element.next.first() else {
                self.dead_ends.push(self.elements[first].uid.clone());
                return Ok(None);
            };
            index = next;
        }
    }

    /// The lines that lead nowhere, and then the elements that no line reached.
    fn stray_uids(self) -> Vec<String> {
        let mut uids = self.dead_ends;
        for (element, passed) in self.elements.iter().zip(self.passed) {
            if element.is_line() && !passed {
                uids.push(element.uid.clone());
            }
        }
        uids
    }
}
