//! A link as the engine reads it: its spatial channels, open slots and crosstalk tables.

use super::{Crosstalk, DirectedLink, Length, NodeId, SrlgId};

/// A (fibre, core) of a link, numbered among those that can carry one direction: fibre by fibre,
/// and within a fibre core by core.
pub type SpatialChannel = u16;

#[derive(Debug)]
pub struct Link {
    pub a: NodeId,
    pub b: NodeId,
    pub length: Length,
    /// In both directions together.
    pub fibers: usize,
    pub srlgs: Vec<SrlgId>,
    /// The place of the link's id among all ids, which breaks ties between routes.
    pub rank: u32,
    /// A bit for each slot that is not closed.
    pub open: Vec<u64>,
    /// The cores of one fibre. A link's fibres are all alike.
    pub cores: Vec<Core>,
    /// The most that any core leaks into another.
    pub strongest_leak: Crosstalk,
    /// The most that any core suffers.
    pub highest_ceiling: Crosstalk,
    /// A copy of `Network::counter_propagating`, on which the numbering of spatial channels depends.
    pub(super) counter_propagating: bool,
}

/// What one core suffers over the length of its link.
#[derive(Debug)]
pub struct Core {
    /// The cores that leak into this one, and how much; the strongest first.
    /// Empty under the worst-case model, where it does not matter what is lit.
    pub neighbors: Vec<(usize, Crosstalk)>,
    /// What the core suffers whatever is lit.
    pub floor: Crosstalk,
    /// What it suffers with every other core lit.
    pub ceiling: Crosstalk,
}

/// Why a (fibre, core) is not a spatial channel of a directed link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoSpatialChannel {
    /// The link has fewer fibres, or fewer cores.
    OutOfRange,
    /// Under co-propagation, the fibre carries the other direction.
    OtherDirection,
}

impl Link {
    /// How many spatial channels can carry this direction.
    pub fn spatial_channels(&self, directed_link: DirectedLink) -> usize {
        let fibers = if self.counter_propagating {
            self.fibers
        } else {
            // With an odd count, the fibre left over has an even number and runs from a to b.
            (self.fibers + usize::from(directed_link.a_to_b())) / 2
        };
        fibers * self.cores.len()
    }

    #[inline]
    pub fn core_of(&self, spatial_channel: SpatialChannel) -> usize {
        let spatial_channel = usize::from(spatial_channel);
        // Most links have one fibre a direction, and the test is cheaper than the division.
        if spatial_channel < self.cores.len() {
            spatial_channel
        } else {
            (spatial_channel as u32 % self.cores.len() as u32) as usize
        }
    }

    #[inline]
    pub fn fiber_of(&self, directed_link: DirectedLink, spatial_channel: SpatialChannel) -> usize {
        let fiber_in_direction = if usize::from(spatial_channel) < self.cores.len() {
            0
        } else {
            usize::from(spatial_channel / self.cores.len() as SpatialChannel)
        };

        if self.counter_propagating {
            fiber_in_direction
        } else {
            fiber_in_direction * 2 + usize::from(!directed_link.a_to_b())
        }
    }

    #[inline]
    pub fn core(&self, spatial_channel: SpatialChannel) -> &Core {
        &self.cores[self.core_of(spatial_channel)]
    }

    /// The spatial channels that leak into `spatial_channel`, and how much; the strongest first.
    #[inline]
    pub fn neighbors(
        &self,
        spatial_channel: SpatialChannel,
    ) -> impl Iterator<Item = (SpatialChannel, Crosstalk)> + Clone {
        let core = self.core_of(spatial_channel);
        let first_of_fiber = spatial_channel - core as SpatialChannel;
        self.cores[core]
            .neighbors
            .iter()
            .map(move |&(other, leak)| (first_of_fiber + other as SpatialChannel, leak))
    }

    /// The inverse of `fiber_of` and `core_of`.
    pub fn spatial_channel(
        &self,
        directed_link: DirectedLink,
        fiber: usize,
        core: usize,
    ) -> Result<SpatialChannel, NoSpatialChannel> {
        if fiber >= self.fibers || core >= self.cores.len() {
            return Err(NoSpatialChannel::OutOfRange);
        }
        if !self.counter_propagating && fiber.is_multiple_of(2) != directed_link.a_to_b() {
            return Err(NoSpatialChannel::OtherDirection);
        }

        let fiber_in_direction = if self.counter_propagating {
            fiber
        } else {
            fiber / 2
        };
        Ok((fiber_in_direction * self.cores.len() + core) as SpatialChannel)
    }

    /// The cells that are not closed, in both directions.
    pub fn cells(&self) -> u64 {
        let open_slots: u32 = self.open.iter().map(|word| word.count_ones()).sum();
        u64::from(open_slots) * (self.fibers * self.cores.len()) as u64
    }

    pub fn is_open(&self, slot: usize) -> bool {
        self.open
            .get(slot / 64)
            .is_some_and(|word| (word >> (slot % 64)) & 1 == 1)
    }
}

impl Core {
    /// What another core of the fibre leaks into this one, if anything.
    pub fn leak_from(&self, other: usize) -> Option<Crosstalk> {
        self.neighbors
            .iter()
            .find(|&&(neighbor, _)| neighbor == other)
            .map(|&(_, leak)| leak)
    }
}
