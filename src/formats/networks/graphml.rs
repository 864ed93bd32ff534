//! GraphML, as the Internet Topology Zoo and NetworkX write it.

use std::collections::HashMap;

use roxmltree::Document;

use crate::error::{Result, at_most};
use crate::formats::{
    networks::draft::{Draft, Edge, Listing, Node},
    text::lines::Lines,
    text::xml::{at_element, child_text, children, number, required_attribute},
};

const MAX_KEYS: usize = 1_000;
/// A default is copied for every element that uses it.
const MAX_DEFAULT_BYTES: usize = 1_024;

pub fn read(document: &Document) -> Result<Draft> {
    let root = document.root_element();
    let graph = children(root, "graph")
        .next()
        .ok_or_else(|| at_element(root, "there is no <graph>"))?;
    let name = |node: roxmltree::Node| node.tag_name().name().to_owned();
    if let Some(odd) = root
        .descendants()
        .find(|node| *node != graph && ["graph", "hyperedge"].contains(&name(*node).as_str()))
    {
        return Err(at_element(
            odd,
            "only one graph, without nested graphs or hyperedges, can be read",
        ));
    }
    at_most("GraphML keys", children(root, "key").count(), MAX_KEYS)?;
    // Key ids differ between files, so attributes go by name.
    let keys = || {
        children(root, "key")
            .filter_map(|key| Some((key, key.attribute("attr.name")?.to_lowercase())))
    };
    let names: HashMap<&str, String> = keys()
        .filter_map(|(key, name)| Some((key.attribute("id")?, name)))
        .collect();
    let defaults: HashMap<(&str, String), &str> = keys()
        .filter_map(|(key, name)| {
            Some((
                (key.attribute("for").unwrap_or("all"), name),
                child_text(key, "default")?,
            ))
        })
        .collect();
    if let Some((key, _)) = keys().find(|(key, _)| {
        child_text(*key, "default").is_some_and(|text| text.len() > MAX_DEFAULT_BYTES)
    }) {
        return Err(at_element(
            key,
            format!("the default is over the limit of {MAX_DEFAULT_BYTES} bytes"),
        ));
    }
    at_most(
        "nodes",
        children(graph, "node").count(),
        crate::limits::NODES,
    )?;
    let value = |element: roxmltree::Node<'_, '_>, wanted: &str| -> Option<String> {
        let own = children(element, "data").find(|data| {
            data.attribute("key")
                .and_then(|key| names.get(key))
                .is_some_and(|name| name == wanted)
        });
        let default = || {
            [element.tag_name().name(), "all"]
                .iter()
                .find_map(|kind| defaults.get(&(*kind, wanted.to_owned())).copied())
        };
        own.and_then(|data| data.text())
            .or_else(default)
            .map(String::from)
    };
    let first = |element, keys: &[&str]| keys.iter().find_map(|key| value(element, key));

    let directed = graph.attribute("edgedefault") == Some("directed")
        || children(graph, "edge").any(|edge| edge.attribute("directed") == Some("true"));
    let mut draft = Draft {
        name: first(graph, &["label", "name"])
            .unwrap_or_default()
            .trim()
            .into(),
        listing: if directed {
            Listing::Directed
        } else {
            Listing::Undirected
        },
        ..Draft::default()
    };
    for node in children(graph, "node") {
        let longitude = number(node, first(node, &["longitude", "lon", "lng"]).as_deref())?;
        let latitude = number(node, first(node, &["latitude", "lat"]).as_deref())?;
        let key = required_attribute(node, "id")?.into();
        draft.nodes.push(Node {
            key,
            label: first(node, &["label", "name"]),
            position: longitude.zip(latitude),
        });
    }
    let lines = Lines::new(document.input_text());
    for edge in children(graph, "edge") {
        let length_km = draft.length(|key| number(edge, value(edge, key).as_deref()))?;
        let end = |name| required_attribute(edge, name).map(String::from);
        let place = format!("line {}", lines.at(edge.range().start));
        let own = children(edge, "data").filter_map(|data| {
            Some((
                names.get(data.attribute("key")?)?.as_str(),
                data.text()?.to_owned(),
            ))
        });
        draft.add_edge(
            Edge {
                place,
                from: end("source")?,
                to: end("target")?,
                length_km,
                ..Edge::default()
            },
            own,
        )?;
    }
    Ok(draft)
}
