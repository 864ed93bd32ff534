//! Checks and names a network's links, and builds their tables.

use std::collections::HashMap;

use super::fiber_types::FiberTypes;
use crate::{
    error::{Error, Result, at_most, in_range, quoted},
    limits,
    network::{Length, Link, LinkId, Names, NodeId, SrlgId, link::Core, physics::leakage},
    proto::v1,
};

const MIN_LINK_KM: f64 = 0.001;
const METRES_PER_KM: f64 = 1e3;
/// Left free at the end of a generated id, for a suffix such as "-2".
const SUFFIX_BYTES: usize = 8;

pub struct Links {
    pub links: Vec<Link>,
    pub names: Names<LinkId>,
    pub srlgs: Names<SrlgId>,
}

/// The network's `fibers` is only a default: it moves into each link that has none of its own.
pub fn build(
    spec: &mut v1::Network,
    nodes: &Names<NodeId>,
    fiber_types: &FiberTypes,
) -> Result<Links> {
    let mut builder = Builder {
        nodes,
        fiber_types,
        default_fibers: spec.fibers.take(),
        counter_propagating: spec.propagation() == v1::Propagation::Counter,
        worst_case: spec.crosstalk_model() == v1::CrosstalkModel::WorstCase,
        band: Band::open(spec.slots()).without(&spec.closed_slots)?,
        names: Names::new("link"),
        srlgs: Names::new("SRLG"),
        cells: 0,
        core_pairs: 0,
    };
    fill_ids(&mut spec.links);

    let mut links = Vec::new();
    for (index, given) in spec.links.iter_mut().enumerate() {
        let within = |error: Error| error.within(format!("links[{index}]"));
        links.push(builder.link(given).map_err(within)?);
    }
    rank_by_id(&mut links, &spec.links);

    Ok(Links {
        links,
        names: builder.names,
        srlgs: builder.srlgs,
    })
}

/// What every link takes from the network, and what the links so far add up to.
struct Builder<'a> {
    nodes: &'a Names<NodeId>,
    fiber_types: &'a FiberTypes,
    default_fibers: Option<u32>,
    counter_propagating: bool,
    worst_case: bool,
    band: Band,

    names: Names<LinkId>,
    srlgs: Names<SrlgId>,
    cells: usize,
    core_pairs: usize,
}

impl Builder<'_> {
    fn link(&mut self, given: &mut v1::Link) -> Result<Link> {
        let a = self.nodes.find("a", &given.a)?;
        let b = self.nodes.find("b", &given.b)?;
        if a == b {
            let cause = format!("both ends are {}", quoted(&given.a));
            return Err(Error::invalid("b", cause));
        }
        self.names.add("id", &given.id)?;
        in_range("length_km", given.length_km, MIN_LINK_KM, limits::LINK_KM)?;

        given.fibers = given.fibers.or(self.default_fibers);
        let fibers = in_range("fibers", given.fibers(), 1, limits::FIBERS)? as usize;
        if given.fiber_type.is_empty() {
            given.fiber_type = self.fiber_types.default_name().into();
        }
        let coupling = self.fiber_types.coupling(&given.fiber_type)?;
        self.count_against_limits(fibers, coupling.len())?;

        at_most("SRLGs", given.srlgs.len(), limits::SRLGS_PER_LINK)?;
        let band = self.band.without(&given.closed_slots)?;
        let mut srlgs = Vec::new();
        for name in &given.srlgs {
            srlgs.push(self.srlgs.intern("srlgs", name)?);
        }

        let cores = self.cores(coupling, given.length_km * METRES_PER_KM);
        let neighbors = cores.iter().flat_map(|core| &core.neighbors);
        let strongest_leak = neighbors.map(|&(_, leak)| leak).max().unwrap_or_default();
        let ceilings = cores.iter().map(|core| core.ceiling);
        let highest_ceiling = ceilings.max().unwrap_or_default();

        Ok(Link {
            a,
            b,
            length: Length::from_km(given.length_km),
            fibers,
            srlgs,
            // Known only once every link is there.
            rank: 0,
            open: band.open,
            cores,
            strongest_leak,
            highest_ceiling,
            counter_propagating: self.counter_propagating,
        })
    }

    /// Called before a link's tables are built, so that no network takes more memory than the limits allow.
    fn count_against_limits(&mut self, fibers: usize, cores: usize) -> Result<()> {
        self.cells += fibers * cores * self.band.slots as usize;
        let cells = "cells (fibres x cores x slots, over all links)";
        at_most(cells, self.cells, limits::CELLS)?;

        self.core_pairs += cores.pow(2);
        let core_pairs = "core pairs (cores x cores, over all links)";
        at_most(core_pairs, self.core_pairs, limits::CORE_PAIRS)
    }

    fn cores(&self, coupling: &[Vec<f64>], metres: f64) -> Vec<Core> {
        let model = if self.worst_case {
            leakage::worst_case
        } else {
            leakage::precise
        };
        coupling.iter().map(|row| model(row, metres)).collect()
    }
}

/// The slots of a core, and which of them are open.
#[derive(Clone)]
struct Band {
    slots: u32,
    /// A bit for each slot.
    open: Vec<u64>,
}

impl Band {
    fn open(slots: u32) -> Self {
        let mut open = vec![0; (slots as usize).div_ceil(64)];
        for slot in 0..slots as usize {
            open[slot / 64] |= 1 << (slot % 64);
        }
        Self { slots, open }
    }

    fn without(&self, closed: &[v1::SlotRange]) -> Result<Self> {
        at_most("closed ranges", closed.len(), limits::CONSTRAINT_ENTRIES)?;

        let mut band = self.clone();
        for (index, range) in closed.iter().enumerate() {
            let within = |error: Error| error.within(format!("closed_slots[{index}]"));
            band.close(range).map_err(within)?;
        }
        Ok(band)
    }

    fn close(&mut self, range: &v1::SlotRange) -> Result<()> {
        let first = in_range("first_slot", range.first_slot, 0, self.slots - 1)?;
        let width = in_range("slots", range.slots, 1, self.slots - first)?;
        for slot in first..first + width {
            self.open[slot as usize / 64] &= !(1 << (slot % 64));
        }
        Ok(())
    }
}

/// Gives each link without an id "a-b", or "a-b-2" and so on where that is taken.
fn fill_ids(links: &mut [v1::Link]) {
    // Each id that is taken, with the last suffix that was tried on it.
    let mut taken: HashMap<String, usize> = links.iter().map(|link| (link.id.clone(), 1)).collect();

    for link in links.iter_mut().filter(|link| link.id.is_empty()) {
        let mut stem = format!("{}-{}", link.a, link.b);
        stem.truncate(stem.floor_char_boundary(limits::ID_BYTES - SUFFIX_BYTES));

        link.id = stem.trim_end().into();
        while taken.contains_key(&link.id) {
            let suffix = taken.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            link.id = format!("{stem}-{suffix}");
        }
        taken.insert(link.id.clone(), 1);
    }
}

fn rank_by_id(links: &mut [Link], given: &[v1::Link]) {
    let mut by_id: Vec<usize> = (0..links.len()).collect();
    by_id.sort_by_key(|&index| &given[index].id);
    for (rank, index) in by_id.into_iter().enumerate() {
        links[index].rank = rank as u32;
    }
}
