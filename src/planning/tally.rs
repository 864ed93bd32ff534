//! What a set of channels uses, kept up to date as they come and go.

use crate::{
    engine::{Channel, Hop},
    network::{Id, Network},
    proto::v1,
};

#[derive(Clone)]
pub struct Tally {
    /// The number of each link's first core and first fibre.
    firsts: Vec<(usize, usize)>,
    /// Slots held in each core and each fibre. Those of shared backups count half, as they may overlap.
    pub core_load: Vec<u32>,
    pub fiber_load: Vec<u32>,
    /// Hops of channels that end just before each slot.
    pub endings: Vec<u32>,
    /// For each core, the backups on each slot; empty until there is one.
    backups: Vec<Vec<u16>>,
    cores: u32,
    fibers: u32,
    spare: u64,
}

impl Tally {
    pub fn new(network: &Network) -> Self {
        let (mut firsts, mut cores, mut fibers) = (Vec::new(), 0, 0);
        for link in &network.links {
            firsts.push((cores, fibers));
            (cores, fibers) = (cores + link.fibers * link.cores.len(), fibers + link.fibers);
        }
        let (core_load, fiber_load, endings) =
            (vec![0; cores], vec![0; fibers], vec![0; network.slots + 1]);
        Self {
            firsts,
            core_load,
            fiber_load,
            endings,
            backups: vec![Vec::new(); cores],
            cores: 0,
            fibers: 0,
            spare: 0,
        }
    }

    /// The numbers of a hop's core and fibre in the whole network.
    pub fn place_of(&self, network: &Network, hop: Hop) -> (usize, usize) {
        let ((first_core, first_fiber), (fiber, core)) = (
            self.firsts[hop.directed_link.link().index()],
            hop.fiber_and_core(network),
        );
        (
            first_core + fiber * network.link(hop.directed_link).cores.len() + core,
            first_fiber + fiber,
        )
    }

    /// Counts a channel in, or with `sign` -1, out.
    pub fn count(&mut self, network: &Network, channel: &Channel, is_backup: bool, sign: i32) {
        // Gives the change in the number of things that are in use.
        let shift = |load: &mut u32, amount: i32| {
            let was_used = *load > 0;
            *load = load.wrapping_add_signed(amount);
            i32::from(*load > 0) - i32::from(was_used)
        };
        let amount = sign
            * if channel.shares.is_some() {
                channel.slots.len().div_ceil(2)
            } else {
                channel.slots.len()
            } as i32;
        shift(
            &mut self.endings[channel.slots.end],
            sign * channel.hops.len() as i32,
        );
        for &hop in &channel.hops {
            let (core, fiber) = self.place_of(network, hop);
            self.cores = self
                .cores
                .wrapping_add_signed(shift(&mut self.core_load[core], amount));
            self.fibers = self
                .fibers
                .wrapping_add_signed(shift(&mut self.fiber_load[fiber], amount));
            if is_backup {
                self.backups[core].resize(network.slots, 0);
                for holders in &mut self.backups[core][channel.slots.clone()] {
                    self.spare -= u64::from(*holders > 0);
                    *holders = holders.wrapping_add_signed(sign as i16);
                    self.spare += u64::from(*holders > 0);
                }
            }
        }
    }

    /// All but the crosstalk.
    pub fn metrics(&self) -> v1::PlanMetrics {
        let max_slot = self.endings.iter().rposition(|&hops| hops > 0).unwrap_or(0) as u32;
        v1::PlanMetrics {
            cores: self.cores,
            fibers: self.fibers,
            max_slot,
            spare_slots: self.spare,
            mean_crosstalk_db: 0.0,
        }
    }
}
