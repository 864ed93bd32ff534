//! What the readers find in a file, and the steps from there to a network that all formats share.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::formats::Imported;
use crate::{
    error::{Error, Result, at_most, in_range, listed, quoted},
    limits,
    network::check_id,
    proto::v1,
};

const EARTH_RADIUS_KM: f64 = 6371.0;
/// For a link whose ends are in one place.
const ZERO_LENGTH_KM: f64 = 0.001;
/// The attributes that may hold a length in km, best first.
pub const LENGTH_KEYS: [&str; 6] = [
    "length_km",
    "distance_km",
    "length",
    "distance",
    "dist",
    "weight",
];

#[derive(Default)]
pub struct Node {
    /// How the file's edges refer to it.
    pub key: String,
    pub label: Option<String>,
    /// Longitude and latitude.
    pub position: Option<(f64, f64)>,
}

#[derive(Default)]
pub struct Edge {
    /// Where the file has it, for messages.
    pub place: String,
    pub id: String,
    pub from: String,
    pub to: String,
    pub length_km: Option<f64>,
    pub fibers: Option<u32>,
    pub srlgs: Vec<String>,
}

/// Whether an edge stands for one direction of a link.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Listing {
    Directed,
    Undirected,
    #[default]
    Unstated,
}

#[derive(Default)]
pub struct Draft {
    pub name: String,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub listing: Listing,
    pub warnings: Vec<String>,
    pub aliases: HashMap<String, String>,
    /// The attributes of edges that were not read.
    pub dropped: BTreeSet<String>,
}

impl Draft {
    pub fn warn(&mut self, message: String) {
        if !self.warnings.contains(&message) {
            self.warnings.push(message);
        }
    }

    fn warn_of(&mut self, what: &str, names: &[String]) {
        if !names.is_empty() {
            self.warnings.push(format!("{what}: {}", listed(names)));
        }
    }

    /// An edge's length, from the best attribute that `value` finds.
    pub fn length(&mut self, value: impl Fn(&str) -> Result<Option<f64>>) -> Result<Option<f64>> {
        for key in LENGTH_KEYS {
            if let Some(length) = value(key)? {
                if !key.ends_with("_km") {
                    self.warn(format!(
                        "the attribute {key:?} was taken as the length in km"
                    ));
                }
                return Ok(Some(length));
            }
        }
        Ok(None)
    }

    /// Adds an edge, with its fibres and SRLGs from `attributes`. A list gives one attribute for each entry.
    pub fn add_edge<'a>(
        &mut self,
        mut edge: Edge,
        attributes: impl IntoIterator<Item = (&'a str, String)>,
    ) -> Result<()> {
        for (name, value) in attributes {
            match name.to_lowercase().as_str() {
                "srlg" | "srlgs" => edge
                    .srlgs
                    .extend(crate::formats::text::table::list_entries(&value).map(String::from)),
                "fibers" | "fibres" => {
                    let count = value
                        .trim()
                        .parse()
                        .ok()
                        .filter(|count: &f64| count.fract() == 0.0 && *count >= 1.0);
                    let wrong = || {
                        Error::malformed(format!("{} is not a number of fibres", quoted(&value)))
                            .at(&edge.place)
                    };
                    edge.fibers = Some(count.ok_or_else(wrong)? as u32);
                }
                known
                    if LENGTH_KEYS.contains(&known)
                        || ["source", "target", "id", "key"].contains(&known) => {}
                _ => drop(self.dropped.replace(name.into())),
            }
        }
        at_most("SRLGs", edge.srlgs.len(), limits::SRLGS_PER_LINK)
            .map_err(|error| error.at(&edge.place))?;
        self.edges.push(edge);
        at_most("edges", self.edges.len(), 2 * limits::LINKS)
    }

    pub fn finish(mut self, default_length_km: Option<f64>) -> Result<Imported> {
        at_most("nodes", self.nodes.len(), limits::NODES)?;
        at_most("edges", self.edges.len(), 2 * limits::LINKS)?;
        default_length_km
            .map(|km| in_range("default_length_km", km, ZERO_LENGTH_KM, limits::LINK_KM))
            .transpose()?;
        let dropped = Vec::from_iter(std::mem::take(&mut self.dropped));
        self.warn_of("these attributes of links were dropped", &dropped);
        self.name_nodes()?;
        self.check_positions();
        let loops: Vec<String> = self
            .edges
            .extract_if(.., |edge| edge.from == edge.to)
            .map(|edge| edge.from)
            .collect();
        self.warn_of("links from a node to itself were dropped", &loops);
        if self.edges.is_empty() {
            return Err(Error::malformed("the file has no links"));
        }
        self.merge_directions();
        self.fill_lengths(default_length_km)?;

        let linked: HashSet<&String> = self
            .edges
            .iter()
            .flat_map(|edge| [&edge.from, &edge.to])
            .collect();
        let isolated: Vec<String> = self
            .nodes
            .iter()
            .map(|node| &node.key)
            .filter(|key| !linked.contains(key))
            .cloned()
            .collect();
        self.warn_of("nodes without a link", &isolated);
        let nodes = self.nodes.into_iter().map(|node| v1::Node {
            id: node.key,
            longitude: node.position.map(|at| at.0),
            latitude: node.position.map(|at| at.1),
        });
        let links = self.edges.into_iter().map(|edge| v1::Link {
            id: edge.id,
            a: edge.from,
            b: edge.to,
            length_km: edge.length_km.unwrap_or_default(),
            fibers: edge.fibers,
            srlgs: edge.srlgs,
            ..Default::default()
        });
        let id = if check_id("id", &self.name).is_ok() {
            self.name
        } else {
            String::new()
        };
        let network = v1::Network {
            id,
            nodes: nodes.collect(),
            links: links.collect(),
            ..Default::default()
        };
        let export = v1::NetworkExport {
            network: Some(network),
            ..Default::default()
        };
        Ok(Imported {
            export,
            warnings: self.warnings,
            aliases: self.aliases,
        })
    }

    /// Makes each node's label its key, in the edges too. A label that repeats gets the old key added.
    fn name_nodes(&mut self) -> Result<()> {
        let label = |node: &Node| {
            let words: Vec<&str> = node
                .label
                .as_deref()
                .unwrap_or_default()
                .split_whitespace()
                .collect();
            if words.is_empty() {
                node.key.clone()
            } else {
                words.join(" ")
            }
        };
        let mut uses: HashMap<String, usize> = HashMap::new();
        self.nodes
            .iter()
            .for_each(|node| *uses.entry(label(node)).or_default() += 1);
        let (mut names, mut renamed) = (HashMap::new(), Vec::new());
        for node in &mut self.nodes {
            let mut name = label(node);
            if uses[&name] > 1 {
                name = format!("{name} ({})", node.key);
                renamed.push(name.clone());
            }
            check_id("node", &name)?;
            if names.insert(node.key.clone(), name.clone()).is_some() {
                return Err(Error::malformed(format!(
                    "two nodes have the id {}",
                    quoted(&node.key)
                )));
            }
            node.key = name;
        }
        self.warn_of(
            "nodes with the same label were told apart by their ids",
            &renamed,
        );
        for edge in &mut self.edges {
            for end in [&mut edge.from, &mut edge.to] {
                let unknown = || {
                    Error::malformed(format!("there is no node {}", quoted(end))).at(&edge.place)
                };
                *end = names.get(end).ok_or_else(unknown)?.clone();
            }
            let length = edge
                .length_km
                .map(|km| in_range("length in km", km, 0.0, limits::LINK_KM));
            length.transpose().map_err(|error| error.at(&edge.place))?;
        }
        Ok(())
    }

    /// Drops coordinates that cannot be degrees, or that are plainly placeholders.
    fn check_positions(&mut self) {
        let positions = || self.nodes.iter().filter_map(|node| node.position);
        let within =
            |x_max: f64, y_max: f64| positions().all(|(x, y)| x.abs() <= x_max && y.abs() <= y_max);
        if positions().next().is_some() && (!within(180.0, 90.0) || within(1.0, 1.0)) {
            self.nodes.iter_mut().for_each(|node| node.position = None);
            self.warn("the coordinates are not geographic, and were dropped".into());
        }
        let at_origin = self
            .nodes
            .iter_mut()
            .filter(|node| node.position == Some((0.0, 0.0)));
        let placeholders: Vec<String> = at_origin
            .filter_map(|node| node.position.take().map(|_| node.key.clone()))
            .collect();
        self.warn_of("coordinates of 0, 0 were taken as missing", &placeholders);
    }

    /// Makes one link of an edge and its opposite. Edges in the same direction are parallel links.
    fn merge_directions(&mut self) {
        let mut partner: Vec<Option<usize>> = vec![None; self.edges.len()];
        if self.listing != Listing::Undirected {
            self.pair_up(&mut partner, true);
            let mut loosely = partner.clone();
            self.pair_up(&mut loosely, false);
            // In a list that gives most links once, opposite edges that differ in anything are two links.
            let strictly_paired = partner.iter().flatten().count();
            if self.listing == Listing::Directed || strictly_paired * 2 > partner.len() {
                partner = loosely;
            } else {
                let alike =
                    |one: &Edge, other: &Edge| (&one.id, &one.srlgs) == (&other.id, &other.srlgs);
                (0..).zip(&mut partner).for_each(|(index, partner)| {
                    *partner =
                        partner.filter(|&other| alike(&self.edges[index], &self.edges[other]))
                });
            }
        }
        let (mut unequal, mut one_way, mut keep) =
            (Vec::new(), Vec::new(), vec![true; self.edges.len()]);
        let both_ways = partner.iter().flatten().count() / 2;
        for (index, partner) in partner.into_iter().enumerate() {
            match partner {
                Some(later) if later > index => {
                    let back = std::mem::take(&mut self.edges[later]);
                    let edge = &mut self.edges[index];
                    if let (Some(there), Some(back)) = (edge.length_km, back.length_km)
                        && (there - back).abs() > 1e-9
                    {
                        unequal.push(format!(
                            "{} ({there} km one way, {back} km back)",
                            ends(edge)
                        ));
                    }
                    edge.length_km = edge
                        .length_km
                        .into_iter()
                        .chain(back.length_km)
                        .reduce(f64::max);
                    edge.fibers = edge.fibers.max(back.fibers);
                    edge.srlgs.extend(
                        back.srlgs
                            .into_iter()
                            .filter(|srlg| !edge.srlgs.contains(srlg))
                            .collect::<Vec<_>>(),
                    );
                    keep[later] = false;
                }
                None if self.listing == Listing::Directed => one_way.push(ends(&self.edges[index])),
                _ => {}
            }
        }
        let mut keep = keep.into_iter();
        self.edges.retain(|_| keep.next().unwrap_or(true));
        if both_ways > 0 {
            self.warn(format!(
                "{both_ways} links are listed in both directions, and each became one link"
            ));
        }
        self.warn_of(
            "where the directions differ in length, the longer was kept",
            &unequal,
        );
        self.warn_of(
            "links that are listed one way only were made two-way",
            &one_way,
        );
        let mut seen = HashSet::new();
        let repeats = self
            .edges
            .iter()
            .filter(|edge| !seen.insert(((&edge.from).min(&edge.to), (&edge.from).max(&edge.to))));
        let parallel: Vec<String> = repeats.map(ends).collect();
        self.warn_of("parallel links were kept", &parallel);
    }

    fn pair_up(&self, partner: &mut [Option<usize>], same_length: bool) {
        let mut waiting: HashMap<(&str, &str, Option<crate::network::Length>), Vec<usize>> =
            HashMap::new();
        for (index, edge) in self.edges.iter().enumerate() {
            let length = edge
                .length_km
                .filter(|_| same_length)
                .map(crate::network::Length::from_km);
            if partner[index].is_some() {
                continue;
            }
            match waiting
                .get_mut(&(edge.to.as_str(), edge.from.as_str(), length))
                .and_then(Vec::pop)
            {
                Some(other) => (partner[index], partner[other]) = (Some(other), Some(index)),
                None => waiting
                    .entry((&edge.from, &edge.to, length))
                    .or_default()
                    .push(index),
            }
        }
    }

    fn fill_lengths(&mut self, default_km: Option<f64>) -> Result<()> {
        let positions: HashMap<&str, (f64, f64)> = self
            .nodes
            .iter()
            .filter_map(|node| Some((node.key.as_str(), node.position?)))
            .collect();
        let (mut derived, mut unknown, mut unplaced, mut zero) =
            (0, Vec::new(), Vec::new(), Vec::new());
        for edge in &mut self.edges {
            match (
                edge.length_km,
                positions.get(edge.from.as_str()),
                positions.get(edge.to.as_str()),
            ) {
                (Some(_), ..) => {}
                (None, Some(&one), Some(&other)) => {
                    edge.length_km = Some(great_circle_km(one, other));
                    derived += 1;
                }
                (None, ..) => {
                    edge.length_km = default_km;
                    unknown.push(ends(edge));
                    unplaced.extend(
                        [&edge.from, &edge.to]
                            .into_iter()
                            .filter(|end| !positions.contains_key(end.as_str()))
                            .cloned(),
                    );
                }
            }
            if edge.length_km.is_some_and(|km| km < ZERO_LENGTH_KM) {
                edge.length_km = Some(ZERO_LENGTH_KM);
                zero.push(ends(edge));
            }
        }
        unplaced.sort();
        unplaced.dedup();
        let cause = if positions.is_empty() {
            "the file has no coordinates".into()
        } else {
            format!("nodes {} have no coordinates", listed(&unplaced))
        };
        match default_km {
            None if !unknown.is_empty() => {
                let fix = "give a length for them with --default-length-km (default_length_km in the API)";
                return Err(Error::malformed(format!(
                    "links {} have no length, and {cause}; {fix}",
                    listed(&unknown)
                )));
            }
            _ => self.warn_of(
                &format!("{cause}, so these links got the default length"),
                &unknown,
            ),
        }
        if derived > 0 {
            self.warn(format!(
                "{derived} links have no length, so the great-circle distance was used; real fibre is longer"
            ));
        }
        self.warn_of("links of no length were made 1 m long", &zero);
        Ok(())
    }
}

fn ends(edge: &Edge) -> String {
    format!("{}-{}", edge.from, edge.to)
}

/// By the haversine formula, to the metre.
fn great_circle_km(one: (f64, f64), other: (f64, f64)) -> f64 {
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let h = haversine(other.1 - one.1)
        + one.1.to_radians().cos() * other.1.to_radians().cos() * haversine(other.0 - one.0);
    (2e3 * EARTH_RADIUS_KM * h.sqrt().min(1.0).asin()).round() / 1e3
}
