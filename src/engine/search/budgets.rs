//! The crosstalk rules of one window, as the resource constraints of a shortest-path problem.
//!
//! A *budget* is the crosstalk that one channel may still take, on one slot at one instant. The channel is
//! the new one or a neighbour. Each edge spends some of it, and an assignment is admissible exactly when
//! it overspends no budget. A neighbour that is met on several hops has one budget for them all, which is
//! why the hops cannot be chosen one by one.
//!
//! This file finds the budgets, and `table` keeps those that some assignment could overspend.

mod suffered;
mod table;

use std::{ops::Range, sync::Arc};

use smallvec::SmallVec;
pub use table::Table;

use self::suffered::SufferedCache;
use super::{
    edges::{Cells, Edges, NumberedEdge},
    request::Checks,
    surroundings::Surroundings,
};
use crate::{
    engine::{
        Channel, Interval,
        bits::{self, Span},
        ledger::{Epoch, each_piece},
    },
    network::{Crosstalk, SpatialChannel},
};

#[derive(Default)]
pub struct Budgets {
    pub table: Table,
    /// Cells whose lighting alone would harm a neighbour.
    harmful_cells: Vec<Cells>,
    aggressors: Vec<Aggressor>,
    suffered: SufferedCache,
    /// The neighbours that the last drawing up has looked at.
    pub effort: u64,
}

/// A window, during a piece of its interval in which nothing changes.
struct Moment<'a, 's> {
    surroundings: &'a Surroundings<'s>,
    edges: &'a Edges,
    slots: &'a Range<usize>,
    piece: Interval,
    /// For each hop.
    epochs: &'a [&'a Epoch],
}

impl Moment<'_, '_> {
    /// Those of `slots` that are in the window.
    fn overlap(&self, slots: Range<usize>) -> Range<usize> {
        slots.start.max(self.slots.start)..slots.end.min(self.slots.end)
    }

    /// The lit slots of an edge's own spatial channel.
    fn lit(&self, edge: NumberedEdge) -> &[u64] {
        self.epochs[edge.hop].lit(edge.spatial_channel)
    }
}

/// A lit core that leaks into an edge.
struct Aggressor {
    edge_index: usize,
    /// Its lit slots, in one chunk of the window.
    lit: u64,
    leak: Crosstalk,
}

/// An edge that leaks into a fragile channel.
struct Exposure<'a> {
    victim: &'a Arc<Channel>,
    /// The victim's, copied here so that sorting follows few pointers.
    owner: u64,
    /// The victim's, on the edge's hop.
    spatial_channel: SpatialChannel,
    edge: NumberedEdge,
    leak: Crosstalk,
}

impl Budgets {
    /// Draws up a window's budgets. Gives false if no assignment can keep them. With one edge a layer,
    /// that is the whole check; with more, branch and bound does the rest.
    pub fn draw_up(
        &mut self,
        surroundings: &Surroundings,
        edges: &Edges,
        slots: Range<usize>,
        threshold: Crosstalk,
    ) -> bool {
        self.table.reset(edges);
        self.harmful_cells.clear();
        self.effort = 0;

        let checks = surroundings.request.checks;
        let check_own = checks >= Checks::OwnCrosstalk && ceiling(surroundings, edges) > threshold;
        let check_neighbors = checks == Checks::All && surroundings.has_fragile_channels();
        if !check_own && !check_neighbors {
            return true;
        }
        each_piece(
            &surroundings.epochs,
            surroundings.interval,
            |piece, epochs| {
                let moment = Moment {
                    surroundings,
                    edges,
                    slots: &slots,
                    piece,
                    epochs,
                };
                if check_own && !self.add_own(&moment, threshold) {
                    return false;
                }
                !check_neighbors || self.add_neighbors(&moment)
            },
        )
    }

    pub fn harmful_cells(&self) -> &[Cells] {
        &self.harmful_cells
    }

    /// Drops what is remembered of neighbours. It holds for one ledger.
    #[inline(always)]
    pub fn forget_neighbors(&mut self) {
        self.suffered.clear();
    }

    /// Adds the new channel's own budgets, on the slots where its crosstalk can peak.
    fn add_own(&mut self, moment: &Moment, threshold: Crosstalk) -> bool {
        let worst_case = moment.surroundings.ledger.network().worst_case;
        for (first_slot, count) in bits::chunks(moment.slots.clone()) {
            self.find_aggressors(moment, first_slot, count);
            self.effort += self.aggressors.len() as u64;

            let leaks = self.aggressors.iter().map(|aggressor| aggressor.leak);
            if !worst_case && leaks.fold(Crosstalk::ZERO, Crosstalk::saturating_add) <= threshold {
                continue;
            }

            // Going up the slots, crosstalk rises only where an aggressor's run begins. Under the
            // worst-case model all slots suffer alike, and the first stands for them.
            let mut peaks = u64::from(worst_case);
            for aggressor in &self.aggressors {
                peaks |= bits::run_starts(aggressor.lit);
            }

            for peak in bits::ones(peaks) {
                let spending = self.table.blank_row();
                if worst_case {
                    for edge in moment.edges.numbered() {
                        let link = moment.surroundings.links[edge.hop];
                        spending[edge.index] = link.core(edge.spatial_channel).floor;
                    }
                }
                for aggressor in &self.aggressors {
                    let is_lit = (aggressor.lit >> peak) & 1;
                    spending[aggressor.edge_index] += aggressor.leak * is_lit;
                }
                if !self.table.add_row(moment.edges, threshold) {
                    return false;
                }
            }
        }
        true
    }

    fn find_aggressors(&mut self, moment: &Moment, first_slot: usize, count: usize) {
        self.aggressors.clear();
        for edge in moment.edges.numbered() {
            let link = moment.surroundings.links[edge.hop];
            let epoch = moment.epochs[edge.hop];
            for (neighbor, leak) in link.neighbors(edge.spatial_channel) {
                let lit = bits::extract(epoch.lit(neighbor), first_slot, count);
                if lit != 0 {
                    let edge_index = edge.index;
                    self.aggressors.push(Aggressor {
                        edge_index,
                        lit,
                        leak,
                    });
                }
            }
        }
    }

    /// Adds the budgets of the fragile channels that some edge leaks into.
    fn add_neighbors(&mut self, moment: &Moment) -> bool {
        let mut exposures = SmallVec::new();
        find_exposures(moment, &mut exposures);
        self.effort += exposures.len() as u64;
        let mut by_victim = exposures.chunk_by(|one, other| Arc::ptr_eq(one.victim, other.victim));
        by_victim.all(|exposures| self.add_victim(moment, exposures))
    }

    /// `exposures` are all those of one victim.
    fn add_victim(&mut self, moment: &Moment, exposures: &[Exposure]) -> bool {
        let victim = exposures[0].victim;
        let ledger = moment.surroundings.ledger;
        let overlap = moment.overlap(victim.slots.clone());
        let leaks = exposures.iter().map(|exposure| exposure.leak);
        let added = leaks.fold(Crosstalk::ZERO, Crosstalk::saturating_add);
        if !self.suffered.has(victim, moment.piece) {
            let at_most = ledger.most_suffered(victim, overlap.clone(), moment.piece);
            if at_most.saturating_add(added) <= victim.threshold {
                return true;
            }
        }

        let by_slot = self.suffered.of(ledger, victim, moment.piece);
        let suffered = |slot: usize| by_slot[slot - victim.slots.start];
        let worst_slot = overlap
            .clone()
            .max_by_key(|&slot| suffered(slot))
            .unwrap_or(overlap.start);
        if suffered(worst_slot).saturating_add(added) <= victim.threshold {
            return true;
        }

        for on_hop in exposures.chunk_by(|one, other| one.edge.hop == other.edge.hop) {
            push_harmful_cells(moment, &on_hop[0], by_slot, &mut self.harmful_cells);
        }

        // An edge adds the same to every slot, so the worst one decides. But it adds nothing
        // where its cell is lit already, and then each slot is a budget of its own.
        let at_stake = if moment.surroundings.request.may_share() {
            overlap
        } else {
            worst_slot..worst_slot + 1
        };
        for (first_slot, count) in bits::chunks(at_stake) {
            let suffered = &by_slot[first_slot - victim.slots.start..][..count];

            // Going up the slots, a budget gets tighter only where the victim suffers more, or an edge's
            // cells turn dark.
            let mut peaks = rises(suffered);
            for exposure in exposures {
                let lit = bits::extract(moment.lit(exposure.edge), first_slot, count);
                peaks |= bits::run_starts(!lit);
            }

            for peak in bits::ones(peaks & slots_over(suffered, added, victim.threshold)) {
                let spending = self.table.blank_row();
                for &Exposure { edge, leak, .. } in exposures {
                    if !bits::test(moment.lit(edge), first_slot + peak) {
                        spending[edge.index] = leak;
                    }
                }
                let headroom = victim.threshold.saturating_sub(suffered[peak]);
                if !self.table.add_row(moment.edges, headroom) {
                    return false;
                }
            }
        }
        true
    }
}

/// A bit for the first of at most 64 slots, and for each that suffers more than the one before.
fn rises(suffered: &[Crosstalk]) -> u64 {
    let mut slots = 1;
    for (before, pair) in suffered.windows(2).enumerate() {
        slots |= u64::from(pair[1] > pair[0]) << (before + 1);
    }
    slots
}

/// Appends the cells on an exposure's hop that would harm its victim by themselves, in any window.
/// `suffered` has what the victim suffers on each of its slots.
fn push_harmful_cells(
    moment: &Moment,
    exposure: &Exposure,
    suffered: &[Crosstalk],
    cells: &mut Vec<Cells>,
) {
    let victim = exposure.victim;
    let hop = exposure.edge.hop;
    let neighbors = moment.surroundings.links[hop].neighbors(exposure.spatial_channel);

    for (first_slot, count) in bits::chunks(victim.slots.clone()) {
        let suffered = &suffered[first_slot - victim.slots.start..][..count];
        let mut last_leak = Crosstalk::ZERO;
        let mut too_much = 0;
        for (spatial_channel, leak) in neighbors.clone() {
            if leak != last_leak {
                last_leak = leak;
                too_much = slots_over(suffered, leak, victim.threshold);
            }
            // Neighbours come strongest first.
            if too_much == 0 {
                break;
            }

            let lit = bits::extract(moment.epochs[hop].lit(spatial_channel), first_slot, count);
            cells.extend(bits::runs(too_much & !lit).map(|run| Cells {
                hop,
                spatial_channel,
                slots: first_slot + run.start..first_slot + run.end,
            }));
        }
    }
}

/// A bit for each of at most 64 slots that one more leak would take over the threshold.
fn slots_over(suffered: &[Crosstalk], leak: Crosstalk, threshold: Crosstalk) -> u64 {
    let is_over = |already: Crosstalk| already.saturating_add(leak) > threshold;
    let downwards = suffered.iter().rev();
    downwards.fold(0, |slots, &already| {
        (slots << 1) | u64::from(is_over(already))
    })
}

/// The most that any assignment could suffer, with every other core lit.
fn ceiling(surroundings: &Surroundings, edges: &Edges) -> Crosstalk {
    let mut total = Crosstalk::ZERO;
    for (link, layer) in surroundings.links.iter().zip(&edges.layers) {
        let edges = edges.all[layer.clone()].iter();
        let ceilings = edges.map(|edge| link.core(edge.spatial_channel).ceiling);
        total = total.saturating_add(ceilings.max().unwrap_or_default());
    }
    total
}

/// Lists the exposures with those of each victim together.
fn find_exposures<'a>(moment: &Moment<'a, '_>, exposures: &mut SmallVec<[Exposure<'a>; 32]>) {
    let window = Span::new(moment.slots.clone());
    let may_share = moment.surroundings.request.may_share();
    for edge in moment.edges.numbered() {
        let epoch = moment.epochs[edge.hop];
        // An edge adds nothing where its cells are lit already.
        let is_lit_already = |slots: Range<usize>| {
            may_share && bits::count(moment.lit(edge), slots.clone()) as usize == slots.len()
        };
        if epoch.fragile_holds == 0 || is_lit_already(moment.slots.clone()) {
            continue;
        }
        let link = moment.surroundings.links[edge.hop];
        for (neighbor, leak) in link.neighbors(edge.spatial_channel) {
            if !epoch.is_lit_in(neighbor, &window) {
                continue;
            }
            for hold in epoch.holds_in(neighbor, moment.slots.clone()) {
                if hold.fragile && !is_lit_already(moment.overlap(hold.slots())) {
                    let victim = &hold.channel;
                    exposures.push(Exposure {
                        victim,
                        owner: victim.owner,
                        spatial_channel: neighbor,
                        edge,
                        leak,
                    });
                }
            }
        }
    }

    // By owner, not by address, so that the work done does not depend on the allocator.
    let within_lightpath = |victim: &Channel| (victim.restores, victim.hops[0], victim.slots.start);
    exposures.sort_unstable_by(|one, other| {
        if Arc::ptr_eq(one.victim, other.victim) {
            return one.edge.index.cmp(&other.edge.index);
        }
        let by_owner = one.owner.cmp(&other.owner);
        by_owner.then_with(|| within_lightpath(one.victim).cmp(&within_lightpath(other.victim)))
    });
}
