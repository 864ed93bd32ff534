//! Links, with the crosstalk tables that the engine reads.

use super::{Crosstalk, DirectedLink, Length, LinkId, Names, NodeId, SrlgId, fiber::FiberType};
use crate::{
    error::{Error, Result, at_most, in_range, quoted},
    limits,
    proto::v1,
};

/// A (fibre, core) of a link, numbered among those that can carry one direction, in that order.
pub type SpatialChannel = u16;

#[derive(Debug)]
pub struct Link {
    pub a: NodeId,
    pub b: NodeId,
    pub length: Length,
    pub fibers: usize,
    pub srlgs: Vec<SrlgId>,
    /// The place of the link's id among all ids, which breaks ties between routes.
    pub rank: u32,
    /// A bit for each slot that is not closed.
    pub open: Vec<u64>,
    pub cores: Vec<Core>,
    counter: bool,
}

#[derive(Debug)]
pub struct Core {
    /// The cores that leak into this one over the link, and how much; the strongest first.
    /// Empty under the worst-case model, where it does not matter what is lit.
    pub neighbors: Vec<(usize, Crosstalk)>,
    /// What the core suffers whatever is lit.
    pub floor: Crosstalk,
    /// What it suffers with every other core lit.
    pub ceiling: Crosstalk,
}

impl Link {
    pub fn spatial_channels(&self, directed_link: DirectedLink) -> usize {
        let fibers = if self.counter {
            self.fibers
        } else {
            (self.fibers + usize::from(directed_link.a_to_b())) / 2
        };
        fibers * self.cores.len()
    }

    #[inline]
    pub fn core_of(&self, spatial_channel: SpatialChannel) -> usize {
        let spatial_channel = usize::from(spatial_channel);
        if spatial_channel < self.cores.len() {
            spatial_channel
        } else {
            (spatial_channel as u32 % self.cores.len() as u32) as usize
        }
    }

    #[inline]
    pub fn fiber_of(&self, directed_link: DirectedLink, spatial_channel: SpatialChannel) -> usize {
        let nth = if usize::from(spatial_channel) < self.cores.len() {
            0
        } else {
            usize::from(spatial_channel / self.cores.len() as SpatialChannel)
        };
        if self.counter {
            nth
        } else {
            nth * 2 + usize::from(!directed_link.a_to_b())
        }
    }

    #[inline]
    pub fn core(&self, spatial_channel: SpatialChannel) -> &Core {
        &self.cores[self.core_of(spatial_channel)]
    }

    /// The most that any core leaks into another.
    #[inline]
    pub fn strongest_leak(&self) -> Crosstalk {
        self.cores
            .iter()
            .filter_map(|core| core.neighbors.first())
            .map(|near| near.1)
            .max()
            .unwrap_or_default()
    }

    /// The lanes that leak into `spatial_channel`, and how much.
    #[inline]
    pub fn neighbors(
        &self,
        spatial_channel: SpatialChannel,
    ) -> impl Iterator<Item = (SpatialChannel, Crosstalk)> {
        let core = self.core_of(spatial_channel);
        let first = spatial_channel - core as SpatialChannel;
        self.cores[core]
            .neighbors
            .iter()
            .map(move |&(other, leak)| (first + other as SpatialChannel, leak))
    }

    pub fn spatial_channel(
        &self,
        directed_link: DirectedLink,
        fiber: usize,
        core: usize,
    ) -> Result<SpatialChannel, String> {
        if fiber >= self.fibers || core >= self.cores.len() {
            let (fibers, cores) = (self.fibers, self.cores.len());
            return Err(format!(
                "there is no fibre {fiber}, core {core}: the link has {fibers} fibres of {cores} cores"
            ));
        }
        if !self.counter && fiber.is_multiple_of(2) != directed_link.a_to_b() {
            return Err(format!("fibre {fiber} carries the other direction"));
        }
        Ok(
            ((if self.counter { fiber } else { fiber / 2 }) * self.cores.len() + core)
                as SpatialChannel,
        )
    }

    /// The cells that are not closed, in both directions.
    pub fn cells(&self) -> u64 {
        let open: u32 = self.open.iter().map(|word| word.count_ones()).sum();
        u64::from(open) * (self.fibers * self.cores.len()) as u64
    }

    pub fn is_open(&self, slot: usize) -> bool {
        self.open
            .get(slot / 64)
            .is_some_and(|word| word >> (slot % 64) & 1 == 1)
    }
}

/// Checks and fills in a network's links. Gives them with their names and those of their SRLGs.
pub fn links(
    spec: &mut v1::Network,
    nodes: &Names<NodeId>,
    (types, type_names): &(Vec<FiberType>, Names<usize>),
) -> Result<(Vec<Link>, Names<LinkId>, Names<SrlgId>)> {
    let (slots, default_fibers) = (spec.slots(), spec.fibers.take());
    let counter = spec.propagation() == v1::Propagation::Counter;
    let worst_case = spec.crosstalk_model() == v1::CrosstalkModel::WorstCase;
    let mut band = vec![0; (slots as usize).div_ceil(64)];
    (0..slots as usize).for_each(|slot| band[slot / 64] |= 1 << (slot % 64));
    close(&mut band, &spec.closed_slots, slots)?;
    name_links(&mut spec.links);

    let (mut names, mut srlgs) = (Names::new("link"), Names::new("SRLG"));
    let (mut cells, mut pairs) = (0, 0);
    let mut build = |link: &mut v1::Link| {
        let (a, b) = (nodes.find("a", &link.a)?, nodes.find("b", &link.b)?);
        if a == b {
            return Err(Error::invalid(
                "b",
                format!("both ends are {}", quoted(&link.a)),
            ));
        }
        names.add("id", &link.id)?;
        in_range("length_km", link.length_km, 0.001, limits::LINK_KM)?;
        link.fibers = link.fibers.or(default_fibers);
        let fibers = in_range("fibers", link.fibers(), 1, limits::FIBERS)? as usize;
        if link.fiber_type.is_empty() {
            link.fiber_type = type_names.name(0).into();
        }
        let coupling = &types[type_names.find("fiber_type", &link.fiber_type)?].coupling;
        cells += fibers * coupling.len() * slots as usize;
        pairs += coupling.len().pow(2);
        at_most(
            "cells (fibres x cores x slots, over all links)",
            cells,
            limits::CELLS,
        )?;
        at_most(
            "core pairs (cores x cores, over all links)",
            pairs,
            limits::CORE_PAIRS,
        )?;
        at_most("SRLGs", link.srlgs.len(), limits::SRLGS_PER_LINK)?;
        let mut open = band.clone();
        close(&mut open, &link.closed_slots, slots)?;
        Ok(Link {
            a,
            b,
            length: Length::from_km(link.length_km),
            fibers,
            srlgs: link
                .srlgs
                .iter()
                .map(|name| srlgs.intern("srlgs", name))
                .collect::<Result<_>>()?,
            rank: 0,
            open,
            cores: coupling
                .iter()
                .map(|row| core(row, link.length_km * 1e3, worst_case))
                .collect(),
            counter,
        })
    };
    let built = spec
        .links
        .iter_mut()
        .enumerate()
        .map(|(i, link)| build(link).map_err(|e| e.within(format!("links[{i}]"))));
    let mut links = built.collect::<Result<Vec<Link>>>()?;

    let mut by_id: Vec<usize> = (0..links.len()).collect();
    by_id.sort_by_key(|&index| &spec.links[index].id);
    for (rank, index) in by_id.into_iter().enumerate() {
        links[index].rank = rank as u32;
    }
    Ok((links, names, srlgs))
}

/// Gives each link without an id "a-b", or "a-b-2" and so on where that is taken.
fn name_links(links: &mut [v1::Link]) {
    let mut taken: std::collections::HashMap<String, usize> =
        links.iter().map(|link| (link.id.clone(), 1)).collect();
    for link in links.iter_mut().filter(|link| link.id.is_empty()) {
        let mut stem = format!("{}-{}", link.a, link.b);
        stem.truncate(stem.floor_char_boundary(limits::ID_BYTES - 8));
        link.id = stem.trim_end().into();
        while taken.contains_key(&link.id) {
            let count = taken.entry(stem.clone()).or_insert(1);
            *count += 1;
            link.id = format!("{stem}-{count}");
        }
        taken.insert(link.id.clone(), 1);
    }
}

fn close(open: &mut [u64], ranges: &[v1::SlotRange], slots: u32) -> Result<()> {
    at_most("closed ranges", ranges.len(), limits::CONSTRAINT_ENTRIES)?;
    for (index, range) in ranges.iter().enumerate() {
        let within = |error: Error| error.within(format!("closed_slots[{index}]"));
        let first = in_range("first_slot", range.first_slot, 0, slots - 1).map_err(within)?;
        let width = in_range("slots", range.slots, 1, slots - first).map_err(within)?;
        (first..first + width).for_each(|slot| open[slot as usize / 64] &= !(1 << (slot % 64)));
    }
    Ok(())
}

fn core(coupling: &[f64], metres: f64, worst_case: bool) -> Core {
    if worst_case {
        let h = coupling.iter().copied().fold(0.0, f64::max);
        let n = coupling.iter().filter(|&&other| other > 0.99 * h).count() as f64;
        let e_minus_1 = (-(n + 1.0) * 2.0 * h * metres).exp_m1();
        let floor = Crosstalk::from_ratio(-n * e_minus_1 / (1.0 + n * (e_minus_1 + 1.0)));
        return Core {
            neighbors: Vec::new(),
            floor,
            ceiling: floor,
        };
    }
    let leaks = coupling
        .iter()
        .map(|h| Crosstalk::from_ratio((h * metres).tanh()))
        .enumerate();
    let mut neighbors: Vec<(usize, Crosstalk)> =
        leaks.filter(|&(_, leak)| leak > Crosstalk::ZERO).collect();
    neighbors.sort_by_key(|&(_, leak)| std::cmp::Reverse(leak));
    Core {
        floor: Crosstalk::ZERO,
        ceiling: neighbors.iter().map(|&(_, leak)| leak).sum(),
        neighbors,
    }
}
