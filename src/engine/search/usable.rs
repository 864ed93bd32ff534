//! Which slots of a link's spatial channels a new channel could hold, and what it costs to open one.

use std::{array, sync::Arc};

use super::surroundings::Surroundings;
use crate::{
    engine::{
        Channel, Ledger, Risks, Weights, bits,
        ledger::{Epoch, Hold},
    },
    network::{Crosstalk, DirectedLink, Link, SpatialChannel},
};

/// `too_noisy` counts up to this many lit neighbours: all that a core of a hexagonal layout has.
const COUNTED_NEIGHBORS: usize = 6;

/// Appends, for each spatial channel, the slots that the new channel could hold for its whole interval.
#[inline(always)]
pub fn push_free_slots<const W: usize>(
    surroundings: &Surroundings,
    directed_link: DirectedLink,
    sets: &mut Vec<u64>,
) {
    let Surroundings {
        ledger,
        request,
        interval,
        ..
    } = *surroundings;
    let link = ledger.network().link(directed_link);
    let epochs = ledger.timeline(directed_link).during(interval);

    let before = sets.len();
    let open: [u64; W] = array::from_fn(|word| link.open.get(word).copied().unwrap_or(0));
    for (spatial_channel, &lit) in (0..).zip(epochs[0].all_lit::<W>()) {
        let taken = taken(surroundings, &epochs[0], spatial_channel, lit);
        sets.extend_from_slice(&bits::without(open, taken));
    }

    let (free, _) = sets[before..].as_chunks_mut::<W>();
    for epoch in &epochs[1..] {
        let by_spatial_channel = free.iter_mut().zip(epoch.all_lit::<W>());
        for (spatial_channel, (free, &lit)) in (0..).zip(by_spatial_channel) {
            *free = bits::without(*free, taken(surroundings, epoch, spatial_channel, lit));
        }
    }

    if !request.reusable.is_empty() {
        add_reusable_cells(request.reusable, directed_link, epochs, free);
    }
    for ban in request.bans {
        if ban.hop.directed_link == directed_link {
            let free = &mut free[usize::from(ban.hop.spatial_channel)];
            bits::clear(free, ban.slots.clone());
        }
    }

    if ledger.network().counter_propagating {
        for epoch in ledger.timeline(directed_link.opposite()).during(interval) {
            close_opposed_cores(epoch, free);
        }
    }
}

/// Those of a spatial channel's lit slots that the new channel may not have.
#[inline(always)]
fn taken<const W: usize>(
    surroundings: &Surroundings,
    epoch: &Epoch,
    spatial_channel: SpatialChannel,
    lit: [u64; W],
) -> [u64; W] {
    match surroundings.request.shared_under {
        None => lit,
        Some(risks) => unshareable(surroundings, risks, epoch.holds(spatial_channel), lit),
    }
}

fn add_reusable_cells<const W: usize>(
    reusable: &[Arc<Channel>],
    directed_link: DirectedLink,
    epochs: &[Arc<Epoch>],
    free: &mut [[u64; W]],
) {
    for own in reusable {
        let Some(&hop) = own
            .hops
            .iter()
            .find(|hop| hop.directed_link == directed_link)
        else {
            continue;
        };
        for slot in own.slots.clone() {
            if epochs
                .iter()
                .all(|epoch| epoch.is_reusable(hop, slot, reusable))
            {
                bits::set(&mut free[usize::from(hop.spatial_channel)], slot..slot + 1);
            }
        }
    }
}

/// Those of a spatial channel's lit slots that a backup for a working path with `risks` may not share.
#[inline(always)]
fn unshareable<const W: usize>(
    surroundings: &Surroundings,
    risks: &Risks,
    holds: &[Hold],
    lit: [u64; W],
) -> [u64; W] {
    let Surroundings {
        ledger, request, ..
    } = *surroundings;
    let has_exact_signature = risks.has_exact_signature();

    // The slots of the holds that may be shared, and of those that may not. A cell has many holders, and
    // one of them is enough to refuse it. An index picks the set, since a branch could not be foreseen.
    let mut by_refusal = [[0; W]; 2];
    for hold in holds {
        let mut refuses = hold.signature & risks.signature() != 0;
        if hold.is_shared_backup() & !(has_exact_signature & hold.has_exact_signature) && refuses {
            refuses = has_common_risk(hold, risks);
        }
        refuses |= !hold.is_shared_backup() | hold.restores;
        if request.avoid_active_backups {
            refuses |= ledger.active_backups.contains(&hold.channel.owner);
        }
        bits::set(&mut by_refusal[usize::from(refuses)], hold.slots());
    }

    let [shareable, refused] = by_refusal;
    bits::or(bits::without(lit, shareable), refused)
}

fn has_common_risk(hold: &Hold, risks: &Risks) -> bool {
    let theirs = hold.channel.shared_under.as_ref();
    theirs.is_some_and(|theirs| theirs.common(risks).is_some())
}

/// A core carries one direction at a time, so one lit slot in the other closes all of it.
#[inline(always)]
fn close_opposed_cores<const W: usize>(opposite: &Epoch, free: &mut [[u64; W]]) {
    for (free, lit) in free.iter_mut().zip(opposite.all_lit::<W>()) {
        if bits::any(lit) {
            *free = [0; W];
        }
    }
}

/// Appends, for each spatial channel, the price of its fibre and its core if they hold no reservation yet.
#[inline(always)]
pub fn push_opening_prices(
    ledger: &Ledger,
    directed_link: DirectedLink,
    weights: Weights,
    prices: &mut Vec<u64>,
) {
    let network = ledger.network();
    let along = &ledger.timeline(directed_link).reservations;
    // Only under counter-propagation does the other direction use the same cores.
    let against = if network.counter_propagating {
        &ledger.timeline(directed_link.opposite()).reservations
    } else {
        along
    };

    let cores = network.link(directed_link).cores.len();
    let mut fiber_start = prices.len();
    let mut is_new_fiber = true;
    for (along, against) in along.iter().zip(against) {
        let is_empty = along | against == 0;
        is_new_fiber &= is_empty;
        prices.push(u64::from(is_empty) * weights.core);

        if prices.len() == fiber_start + cores {
            if is_new_fiber {
                prices[fiber_start..].fill(weights.fiber + weights.core);
            }
            fiber_start = prices.len();
            is_new_fiber = true;
        }
    }
}

/// The slots of a spatial channel on which this hop alone is surely over the threshold.
///
/// It counts lit neighbours for all slots at once, and takes each to leak no more than the weakest one
/// counted so far. That never overestimates, so no usable slot is lost; the budgets catch the rest.
#[inline(always)]
pub fn too_noisy<const W: usize>(
    link: &Link,
    spatial_channel: SpatialChannel,
    lit: &[[u64; W]],
    threshold: Crosstalk,
) -> [u64; W] {
    if link.core(spatial_channel).floor > threshold {
        return [u64::MAX; W];
    }

    // Entry n has the slots on which more than n of the neighbours so far are lit.
    let mut more_than = [[0; W]; COUNTED_NEIGHBORS];
    let mut noisy = [0; W];
    for (seen, (neighbor, leak)) in link.neighbors(spatial_channel).enumerate() {
        let one_more_is_too_many = |&count: &usize| leak * (count as u64 + 1) > threshold;
        let Some(tolerated) = (0..COUNTED_NEIGHBORS).find(one_more_is_too_many) else {
            // Neighbours come strongest first, so the later ones are tolerated too.
            break;
        };

        let lit = lit[usize::from(neighbor)];
        for count in (1..COUNTED_NEIGHBORS.min(seen + 1)).rev() {
            let one_more = bits::and(more_than[count - 1], lit);
            more_than[count] = bits::or(more_than[count], one_more);
        }
        more_than[0] = bits::or(more_than[0], lit);
        noisy = bits::or(noisy, more_than[tolerated]);
    }
    noisy
}
