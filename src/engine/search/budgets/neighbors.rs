//! The budgets of the fragile channels that a window's edges leak into: the *victims*.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Budgets, Moment};
use crate::{
    engine::{
        Channel,
        bits::{self, Span},
        search::edges::{Cells, NumberedEdge},
    },
    network::{Crosstalk, SpatialChannel},
};

/// A spatial channel beside some edge of a hop.
#[derive(Clone, Copy)]
struct Beside {
    hop: usize,
    spatial_channel: SpatialChannel,
    /// The most that an edge of the hop leaks into it.
    leak: Crosstalk,
}

/// A victim on one hop.
struct Contact<'a> {
    victim: &'a Arc<Channel>,
    /// The victim's, copied here so that sorting follows few pointers.
    owner: u64,
    beside: Beside,
}

type Contacts<'a> = SmallVec<[Contact<'a>; 32]>;

/// An edge that leaks into a victim.
#[derive(Clone, Copy)]
struct Exposure {
    edge: NumberedEdge,
    leak: Crosstalk,
}

impl Budgets {
    pub(super) fn add_neighbors(&mut self, moment: &Moment) -> bool {
        let mut contacts = Contacts::new();
        find_contacts(moment, &mut contacts);
        self.effort += contacts.len() as u64;
        let mut by_victim = contacts.chunk_by(|one, other| Arc::ptr_eq(one.victim, other.victim));
        by_victim.all(|contacts| self.add_victim(moment, contacts))
    }

    /// `contacts` are all those of one victim.
    fn add_victim(&mut self, moment: &Moment, contacts: &[Contact]) -> bool {
        let victim = contacts[0].victim;
        let ledger = moment.surroundings.ledger;
        let overlap = moment.overlap(victim.slots.clone());
        let leaks = contacts.iter().map(|contact| contact.beside.leak);
        let most_added = leaks.fold(Crosstalk::ZERO, Crosstalk::saturating_add);
        if !self.suffered.has(victim, moment.piece) {
            let at_most = ledger.most_suffered(victim, overlap.clone(), moment.piece);
            if at_most.saturating_add(most_added) <= victim.threshold {
                return true;
            }
        }

        let by_slot = self.suffered.of(ledger, victim, moment.piece);
        let suffered = |slot: usize| by_slot[slot - victim.slots.start];
        let worst_slot = overlap
            .clone()
            .max_by_key(|&slot| suffered(slot))
            .unwrap_or(overlap.start);
        if suffered(worst_slot).saturating_add(most_added) <= victim.threshold {
            return true;
        }

        let mut exposures = SmallVec::<[Exposure; 16]>::new();
        for contact in contacts {
            push_harmful_cells(moment, contact, by_slot, &mut self.harmful_cells);
            exposures.extend(exposures_of(moment, contact.beside));
        }
        self.effort += exposures.len() as u64;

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
            for exposure in &exposures {
                let lit = bits::extract(moment.lit(exposure.edge), first_slot, count);
                peaks |= bits::run_starts(!lit);
            }

            for peak in bits::ones(peaks & slots_over(suffered, most_added, victim.threshold)) {
                let spending = self.table.blank_row();
                for &Exposure { edge, leak } in &exposures {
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

/// Lists the contacts with those of each victim together.
fn find_contacts<'a>(moment: &Moment<'a, '_>, contacts: &mut Contacts<'a>) {
    let window = Span::new(moment.slots.clone());
    let mut lit_beside = SmallVec::new();
    for (hop, epoch) in moment.epochs.iter().enumerate() {
        if epoch.fragile_holds == 0 {
            continue;
        }
        find_lit_beside(moment, hop, &window, &mut lit_beside);
        for &beside in &lit_beside {
            for hold in epoch.holds_in(beside.spatial_channel, window.slots()) {
                if hold.fragile {
                    let victim = &hold.channel;
                    contacts.push(Contact {
                        victim,
                        owner: victim.owner,
                        beside,
                    });
                }
            }
        }
    }

    // By owner, not by address, so that the work done does not depend on the allocator.
    let within_lightpath = |victim: &Channel| (victim.restores, victim.hops[0], victim.slots.start);
    contacts.sort_unstable_by(|one, other| {
        if Arc::ptr_eq(one.victim, other.victim) {
            return one.beside.hop.cmp(&other.beside.hop);
        }
        let by_owner = one.owner.cmp(&other.owner);
        by_owner.then_with(|| within_lightpath(one.victim).cmp(&within_lightpath(other.victim)))
    });
}

/// Puts in `found` each spatial channel that has a lit slot in the window, and that an edge of the hop would add to.
fn find_lit_beside(moment: &Moment, hop: usize, window: &Span, found: &mut SmallVec<[Beside; 8]>) {
    let epoch = moment.epochs[hop];
    let may_share = moment.surroundings.request.may_share();
    found.clear();
    for edge in moment.edges.of_hop(hop) {
        let is_lit_already =
            may_share && bits::count(moment.lit(edge), window.slots()) as usize == window.width();
        if is_lit_already {
            continue;
        }

        let of_earlier_edges = found.len();
        for (neighbor, leak) in moment.surroundings.links[hop].neighbors(edge.spatial_channel) {
            if !epoch.is_lit_in(neighbor, window) {
                continue;
            }
            let mut known = found[..of_earlier_edges].iter_mut();
            match known.find(|beside| beside.spatial_channel == neighbor) {
                Some(beside) => beside.leak = beside.leak.max(leak),
                None => found.push(Beside {
                    hop,
                    spatial_channel: neighbor,
                    leak,
                }),
            }
        }
    }
}

/// The edges of the hop that leak into a spatial channel.
fn exposures_of(moment: &Moment, beside: Beside) -> impl Iterator<Item = Exposure> {
    let link = moment.surroundings.links[beside.hop];
    moment.edges.of_hop(beside.hop).filter_map(move |edge| {
        let mut neighbors = link.neighbors(edge.spatial_channel);
        let (_, leak) = neighbors.find(|&(neighbor, _)| neighbor == beside.spatial_channel)?;
        Some(Exposure { edge, leak })
    })
}

/// A bit for the first of at most 64 slots, and for each that suffers more than the one before.
fn rises(suffered: &[Crosstalk]) -> u64 {
    let mut slots = 1;
    for (before, pair) in suffered.windows(2).enumerate() {
        slots |= u64::from(pair[1] > pair[0]) << (before + 1);
    }
    slots
}

/// Appends the cells on a contact's hop that would harm its victim by themselves, in any window.
/// `suffered` has what the victim suffers on each of its slots.
fn push_harmful_cells(
    moment: &Moment,
    contact: &Contact,
    suffered: &[Crosstalk],
    cells: &mut Vec<Cells>,
) {
    let victim = contact.victim;
    let hop = contact.beside.hop;
    let neighbors = moment.surroundings.links[hop].neighbors(contact.beside.spatial_channel);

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
