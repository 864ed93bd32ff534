//! Node-link JSON, as NetworkX and D3 write it.

use serde_json::Value;

use crate::error::{Error, Result};
use crate::formats::networks::draft::{Draft, Edge, Listing, Node};
use crate::formats::text::json::{items, name, number};

fn attribute(value: &Value, keys: &[&str]) -> Result<Option<f64>> {
    let fields = || value.as_object().into_iter().flatten();
    let found = keys
        .iter()
        .find_map(|key| fields().find(|(name, _)| name.eq_ignore_ascii_case(key)));
    found.map_or(Ok(None), |(name, value)| number(value, name))
}

fn node(value: &Value, index: usize) -> Result<Node> {
    let longitude =
        attribute(value, &["longitude", "lon", "lng"])?.or(number(&value["pos"][0], "pos")?);
    let latitude = attribute(value, &["latitude", "lat"])?.or(number(&value["pos"][1], "pos")?);
    // Without ids, links refer to nodes by their place in the list.
    let (key, label) = if value["id"].is_null() {
        (index.to_string(), name(value, "name").ok())
    } else {
        (name(value, "id")?, None)
    };
    Ok(Node {
        key,
        label,
        position: longitude.zip(latitude),
    })
}

pub fn read(file: &Value) -> Result<Draft> {
    if !file["links"].is_null() && !file["edges"].is_null() {
        return Err(Error::malformed(
            "the file has both links and edges; keep one",
        ));
    }
    let listing = match file["directed"].as_bool() {
        Some(true) => Listing::Directed,
        Some(false) => Listing::Undirected,
        None => Listing::Unstated,
    };
    let mut draft = Draft {
        name: name(&file["graph"], "name").unwrap_or_default(),
        listing,
        ..Draft::default()
    };
    for (index, value) in items(file, "nodes")?.iter().enumerate() {
        draft
            .nodes
            .push(node(value, index).map_err(|error| error.within(format!("nodes[{index}]")))?);
        if !value["id"].is_null() && !value["name"].is_null() && value["name"] != value["id"] {
            draft.warn("nodes go by their ids, and their names were dropped".into());
        }
    }
    let known = ["directed", "multigraph", "graph", "nodes", "links", "edges"];
    let unread: Vec<&String> = file
        .as_object()
        .into_iter()
        .flatten()
        .map(|entry| entry.0)
        .filter(|key| !known.contains(&key.as_str()))
        .collect();
    if !unread.is_empty() {
        draft.warn(format!(
            "links with source and target make this node-link JSON, so these were dropped: {}",
            crate::error::listed(&unread)
        ));
    }
    let list = if file["links"].is_null() {
        "edges"
    } else {
        "links"
    };
    for (index, value) in items(file, list)?.iter().enumerate() {
        let place = format!("{list}[{index}]");
        let mut edge = || {
            let length_km = draft.length(|key| attribute(value, &[key]))?;
            Ok(Edge {
                place: place.clone(),
                from: name(value, "source")?,
                to: name(value, "target")?,
                length_km,
                ..Edge::default()
            })
        };
        let edge = edge().map_err(|error: Error| error.within(&place))?;
        let own = value
            .as_object()
            .into_iter()
            .flatten()
            .flat_map(|(key, value)| {
                let each = value
                    .as_array()
                    .map_or(std::slice::from_ref(value), Vec::as_slice)
                    .iter()
                    .filter(|value| !value.is_null());
                each.map(move |value| {
                    (
                        key.as_str(),
                        value
                            .as_str()
                            .map_or_else(|| value.to_string(), String::from),
                    )
                })
            });
        draft.add_edge(
            Edge {
                id: name(value, "id").unwrap_or_default(),
                ..edge
            },
            own,
        )?;
    }
    Ok(draft)
}
