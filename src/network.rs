//! Topology, fibres, modulation and grid. A `Network` that exists is valid.

pub mod builtin;
mod crosstalk;
mod fiber;
mod geometry;
mod id;
mod layout;
mod length;
mod link;
mod modulation;
mod names;
#[cfg(test)]
mod tests;
mod update;

use petgraph::graph::UnGraph;

pub use crosstalk::{Crosstalk, NONE_DB};
pub use id::{DirectedLink, Id, LinkId, NodeId, SrlgId};
pub use length::Length;
pub use link::{Link, SpatialChannel};
pub use modulation::Modulation;
pub use names::{Names, check_id};

use self::fiber::FiberType;
use crate::{
    error::{Error, Result, at_most, in_range},
    limits,
    proto::v1,
};

const DEFAULT_SLOTS: u32 = 320;
const DEFAULT_FIBERS: u32 = 2;
const DEFAULT_BAND_START_THZ: f64 = 191.3;
/// ITU-T G.694.1: central frequencies are 193.1 THz + n * 6.25 GHz.
const ANCHOR_THZ: f64 = 193.1;
const GRID_STEP_THZ: f64 = 0.00625;

#[derive(Debug)]
pub struct Network {
    /// The public form, with every default filled in.
    pub spec: v1::Network,
    pub nodes: Names<NodeId>,
    pub link_names: Names<LinkId>,
    pub srlgs: Names<SrlgId>,
    pub links: Vec<Link>,
    /// Node and edge indices are the node and link ids.
    pub graph: UnGraph<(), ()>,
    /// Most efficient first.
    pub modulations: Vec<Modulation>,
    pub slots: usize,
    pub guard_slots: usize,
    pub core_continuity: bool,
    pub counter: bool,
    pub worst_case: bool,
    /// The G.694.1 index of the band's lower edge.
    band_start: i32,
}

impl Network {
    pub fn new(mut spec: v1::Network) -> Result<Self> {
        check_id("id", &spec.id)?;
        builtin::expand(&mut spec)?;
        at_most("nodes", spec.nodes.len(), limits::NODES)?;
        at_most("links", spec.links.len(), limits::LINKS)?;
        if spec.links.is_empty() {
            return Err(Error::invalid(
                "links",
                "a network needs at least one link, or a builtin",
            ));
        }
        let band_start = fill_settings(&mut spec)?;
        let modulations = modulation::modulations(&mut spec)?;
        let nodes = fill_nodes(&mut spec)?;
        let fiber_types = FiberType::all(&mut spec.fiber_types)?;
        let (links, link_names, srlgs) = link::links(&mut spec, &nodes, &fiber_types)?;

        let mut graph = UnGraph::with_capacity(nodes.len(), links.len());
        for _ in 0..nodes.len() {
            graph.add_node(());
        }
        graph.extend_with_edges(links.iter().map(|link| (link.a, link.b)));
        Ok(Self {
            slots: spec.slots() as usize,
            guard_slots: spec.guard_slots as usize,
            core_continuity: spec.core_continuity,
            counter: spec.propagation() == v1::Propagation::Counter,
            worst_case: spec.crosstalk_model() == v1::CrosstalkModel::WorstCase,
            spec,
            nodes,
            link_names,
            srlgs,
            links,
            graph,
            modulations,
            band_start,
        })
    }

    pub fn link(&self, directed_link: DirectedLink) -> &Link {
        &self.links[directed_link.link().index()]
    }

    pub fn link_name(&self, directed_link: DirectedLink) -> &str {
        self.link_names.name(directed_link.link())
    }

    /// The crosstalk that the most robust format tolerates on a short route.
    pub fn usual_threshold(&self) -> Crosstalk {
        self.modulations
            .last()
            .and_then(|modulation| modulation.level(Length::ZERO))
            .map_or(Crosstalk::ZERO, |level| level.threshold)
    }

    /// Both directions of every link, in the order of `DirectedLink::index`.
    pub fn directed_links(&self) -> impl Iterator<Item = DirectedLink> + use<> {
        (0..self.links.len() * 2).map(DirectedLink::from_index)
    }

    /// The way out of `node` over `link`, and where it leads, if the link ends there.
    pub fn leave(&self, node: NodeId, link: LinkId) -> Option<(DirectedLink, NodeId)> {
        let ends = &self.links[link.index()];
        (ends.a == node || ends.b == node).then(|| {
            (
                DirectedLink::new(link, ends.a == node),
                if ends.a == node { ends.b } else { ends.a },
            )
        })
    }

    /// The G.694.1 index n and the central frequency in THz of a window of slots.
    pub fn label(&self, first_slot: usize, slots: usize) -> (i32, f64) {
        let n = self.band_start + (2 * first_slot + slots) as i32;
        (
            n,
            ((ANCHOR_THZ + f64::from(n) * GRID_STEP_THZ) * 1e5).round() / 1e5,
        )
    }
}

/// Fills in and checks the scalar settings, and gives the grid index of the band's start.
fn fill_settings(spec: &mut v1::Network) -> Result<i32> {
    let slots = in_range(
        "slots",
        *spec.slots.get_or_insert(DEFAULT_SLOTS),
        1,
        limits::SLOTS,
    )?;
    in_range("guard_slots", spec.guard_slots, 0, slots - 1)?;
    in_range("margin_db", spec.margin_db, 0.0, 50.0)?;
    in_range(
        "fibers",
        *spec.fibers.get_or_insert(DEFAULT_FIBERS),
        1,
        limits::FIBERS,
    )?;
    if spec.propagation() == v1::Propagation::Unspecified {
        spec.set_propagation(v1::Propagation::Co);
    }
    if spec.crosstalk_model() == v1::CrosstalkModel::Unspecified {
        spec.set_crosstalk_model(v1::CrosstalkModel::Precise);
    }
    let start = in_range(
        "band_start_thz",
        *spec.band_start_thz.get_or_insert(DEFAULT_BAND_START_THZ),
        150.0,
        250.0,
    )?;
    let index = (start - ANCHOR_THZ) / GRID_STEP_THZ;
    if (index - index.round()).abs() > 1e-3 {
        return Err(Error::invalid(
            "band_start_thz",
            format!("{start} is not on the 6.25 GHz grid around 193.1 THz"),
        ));
    }
    Ok(index.round() as i32)
}

fn fill_nodes(spec: &mut v1::Network) -> Result<Names<NodeId>> {
    let mut names = Names::new("node");
    for (index, node) in spec.nodes.iter().enumerate() {
        let mut check = || {
            names.add("id", &node.id)?;
            match (node.longitude, node.latitude) {
                (Some(longitude), Some(latitude)) => {
                    in_range("longitude", longitude, -180.0, 180.0)?;
                    in_range("latitude", latitude, -90.0, 90.0).map(drop)
                }
                (None, None) => Ok(()),
                _ => Err(Error::malformed(
                    "give both longitude and latitude, or neither",
                )),
            }
        };
        check().map_err(|error| error.within(format!("nodes[{index}]")))?;
    }
    if spec.nodes.is_empty() {
        for (index, link) in spec.links.iter().enumerate() {
            for (field, end) in [("a", &link.a), ("b", &link.b)] {
                names
                    .intern(field, end)
                    .map_err(|error| error.within(format!("links[{index}]")))?;
            }
        }
        at_most("nodes", names.len(), limits::NODES)?;
        spec.nodes = names
            .iter()
            .map(|id| v1::Node {
                id: id.into(),
                ..Default::default()
            })
            .collect();
    }
    Ok(names)
}
