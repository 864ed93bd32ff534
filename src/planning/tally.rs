//! What a set of channels uses, kept up to date as they come and go.

use crate::{
    engine::{Channel, Hop, PathRole, Placement},
    network::{Id, Network},
};

const ADD: i32 = 1;
const REMOVE: i32 = -1;

/// What the objectives count.
#[derive(Clone, Copy)]
pub struct Usage {
    pub cores: u32,
    pub fibers: u32,
    /// The highest slot in use, plus one.
    pub max_slot: u32,
    /// Cells that backups hold.
    pub spare_cells: u64,
}

/// The number of a core among all of the network's, and that of its fibre.
#[derive(Clone, Copy)]
pub struct Location {
    pub core: usize,
    pub fiber: usize,
}

#[derive(Clone)]
pub struct Tally {
    /// The first core of each link.
    link_starts: Vec<Location>,
    /// Slots held in each core. Those of shared backups count half, as they may overlap.
    pub core_load: Vec<u32>,
    /// The same for each fibre.
    pub fiber_load: Vec<u32>,
    /// For each slot, the hops of the channels that end just before it.
    pub hops_ending_at: Vec<u32>,
    /// For each core, the backups on each slot; empty until there is one.
    backups: Vec<Vec<u16>>,
    cores_in_use: u32,
    fibers_in_use: u32,
    spare_cells: u64,
}

impl Tally {
    pub fn new(network: &Network) -> Self {
        let mut link_starts = Vec::new();
        let mut cores = 0;
        let mut fibers = 0;
        for link in &network.links {
            link_starts.push(Location {
                core: cores,
                fiber: fibers,
            });
            cores += link.fibers * link.cores.len();
            fibers += link.fibers;
        }

        Self {
            link_starts,
            core_load: vec![0; cores],
            fiber_load: vec![0; fibers],
            hops_ending_at: vec![0; network.slots + 1],
            backups: vec![Vec::new(); cores],
            cores_in_use: 0,
            fibers_in_use: 0,
            spare_cells: 0,
        }
    }

    pub fn locate(&self, network: &Network, hop: Hop) -> Location {
        let start = self.link_starts[hop.directed_link.link().index()];
        let cores_per_fiber = network.link(hop.directed_link).cores.len();
        let (fiber, core) = hop.fiber_and_core(network);
        Location {
            core: start.core + fiber * cores_per_fiber + core,
            fiber: start.fiber + fiber,
        }
    }

    pub fn usage(&self) -> Usage {
        let highest_end = self.hops_ending_at.iter().rposition(|&hops| hops > 0);
        Usage {
            cores: self.cores_in_use,
            fibers: self.fibers_in_use,
            max_slot: highest_end.unwrap_or(0) as u32,
            spare_cells: self.spare_cells,
        }
    }

    pub fn add(&mut self, network: &Network, placement: &Placement) {
        self.count_placement(network, placement, ADD);
    }

    pub fn remove(&mut self, network: &Network, placement: &Placement) {
        self.count_placement(network, placement, REMOVE);
    }

    pub fn add_channel(&mut self, network: &Network, channel: &Channel, role: PathRole) {
        self.count_channel(network, channel, role, ADD);
    }

    fn count_placement(&mut self, network: &Network, placement: &Placement, sign: i32) {
        for (role, path) in placement.paths() {
            for channel in path.channels() {
                self.count_channel(network, channel, role, sign);
            }
        }
    }

    fn count_channel(&mut self, network: &Network, channel: &Channel, role: PathRole, sign: i32) {
        let ending = &mut self.hops_ending_at[channel.slots.end];
        *ending = ending.wrapping_add_signed(sign * channel.hops.len() as i32);

        let width = channel.slots.len();
        let load = if channel.shared_under.is_some() {
            width.div_ceil(2)
        } else {
            width
        };
        let change = sign * load as i32;

        for &hop in &channel.hops {
            let Location { core, fiber } = self.locate(network, hop);
            change_load(&mut self.core_load[core], change, &mut self.cores_in_use);
            change_load(&mut self.fiber_load[fiber], change, &mut self.fibers_in_use);

            if role == PathRole::Backup {
                self.backups[core].resize(network.slots, 0);
                for holders in &mut self.backups[core][channel.slots.clone()] {
                    self.spare_cells -= u64::from(*holders > 0);
                    *holders = holders.wrapping_add_signed(sign as i16);
                    self.spare_cells += u64::from(*holders > 0);
                }
            }
        }
    }
}

/// Changes one load, and keeps up the count of those that are above 0.
fn change_load(load: &mut u32, change: i32, in_use: &mut u32) {
    *in_use -= u32::from(*load > 0);
    *load = load.wrapping_add_signed(change);
    *in_use += u32::from(*load > 0);
}
