//! The windows that each link has by itself, so that a route can be sought around the full ones.
//!
//! A window is open on a link if some core is free there, is not too noisy on this hop alone, and harms no
//! neighbour by itself. Every channel that fits lies in a window that is open on all its links. The reverse
//! does not hold, since crosstalk adds up over the hops: that is left to the search.

use std::{cell::OnceCell, ops::Range, rc::Rc, slice};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    harmful::HarmfulCells,
    request::{ChannelRequest, RouteAtStart},
    surroundings::Surroundings,
    usable,
    work::Work,
};
use crate::{
    engine::{FeasibleFormat, Interval, Ledger, Thresholds, Time, bits},
    network::{Crosstalk, DirectedLink},
};

/// A bound on noise leaves out the neighbours that leak this many times less than the strongest.
const FAINT: u64 = 100;

/// A set of first slots.
pub type Windows = SmallVec<[u64; bits::STANDARD]>;

/// The windows that are asked for.
#[derive(Clone, Copy)]
pub struct WindowKind<'a> {
    /// Its `core` is heeded, and the cells that it may reuse.
    pub request: ChannelRequest<'a>,
    pub format: FeasibleFormat,
    /// From now on.
    pub interval: Interval,
    /// A window that has a slot outside these may be taken for open although it harms a neighbour.
    pub slots: &'a [u64],
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    width: usize,
    threshold: Crosstalk,
    core: Option<usize>,
    end: Time,
}

/// The windows of one kind on one link.
pub struct LinkWindows {
    pub in_any_core: Windows,
    directed_link: DirectedLink,
    width: usize,
    now: Time,
    /// A set for each spatial channel, one after another.
    by_spatial_channel: Vec<u64>,
    /// By first slot.
    least_noise: OnceCell<Vec<OnceCell<Crosstalk>>>,
}

impl LinkWindows {
    /// What a channel in an open window suffers on this link at the least, as a mean over its slots. Its
    /// worst slot suffers no less than the sum of these along its route.
    pub fn least_noise(&self, ledger: &Ledger, first_slot: usize) -> Crosstalk {
        let unknown = || vec![OnceCell::new(); ledger.network().slots];
        let known = &self.least_noise.get_or_init(unknown)[first_slot];
        *known.get_or_init(|| self.find_least_noise(ledger, first_slot))
    }

    fn find_least_noise(&self, ledger: &Ledger, first_slot: usize) -> Crosstalk {
        let link = ledger.network().link(self.directed_link);
        let epoch = &ledger
            .timeline(self.directed_link)
            .during(Interval::instant(self.now))[0];
        let by_spatial_channel = self.by_spatial_channel.chunks(self.in_any_core.len());

        let strongest = link.strongest_leak;
        let mut least = u128::MAX;
        for (spatial_channel, windows) in (0..).zip(by_spatial_channel) {
            if least == 0 || !bits::test(windows, first_slot) {
                continue;
            }
            let mut sum = link
                .core(spatial_channel)
                .floor
                .summed_over(self.width as u64);
            let neighbors = link.neighbors(spatial_channel);
            for (neighbor, leak) in neighbors.take_while(|&(_, leak)| leak * FAINT >= strongest) {
                let lit = bits::count(epoch.lit(neighbor), first_slot..first_slot + self.width);
                sum += leak.summed_over(lit.into());
            }
            least = least.min(sum);
        }
        Crosstalk::mean(least, self.width as u128)
    }
}

struct KnownLink {
    harmful: HarmfulCells,
    windows: FxHashMap<Key, Rc<LinkWindows>>,
}

/// Remembers what it works out, so it is good for one ledger at one instant. In a full network, most
/// lightpaths that wait for room are turned away by what the first one has found.
#[derive(Default)]
pub struct Openings {
    links: FxHashMap<DirectedLink, KnownLink>,
    is_in_use: bool,
}

impl Openings {
    /// Whether any have been asked for since the ledger last changed.
    pub fn is_in_use(&self) -> bool {
        self.is_in_use
    }

    /// To be called when a channel on these slots has come or gone. Crosstalk stays within a slot.
    pub fn forget(&mut self, slots: Range<usize>) {
        self.is_in_use = false;
        for known in self.links.values_mut() {
            known.harmful.forget(slots.clone());
            known.windows.clear();
        }
    }

    pub fn windows(
        &mut self,
        ledger: &Ledger,
        kind: &WindowKind,
        directed_link: DirectedLink,
        work: &mut Work,
    ) -> Rc<LinkWindows> {
        self.is_in_use = true;
        let known = self
            .links
            .entry(directed_link)
            .or_insert_with(|| KnownLink {
                harmful: HarmfulCells::unknown(ledger.network(), directed_link),
                windows: FxHashMap::default(),
            });
        if known
            .harmful
            .find_out(ledger, kind.slots, kind.interval.start, work)
        {
            known.windows.clear();
        }

        let find = match bits::words_for(ledger.network().slots) {
            bits::NARROW => open_windows::<{ bits::NARROW }>,
            bits::STANDARD => open_windows::<{ bits::STANDARD }>,
            bits::WIDE => open_windows::<{ bits::WIDE }>,
            _ => open_windows::<{ bits::WIDEST }>,
        };
        let find = || Rc::new(find(ledger, kind, directed_link, known.harmful.cells()));

        let mut own_hops = kind.request.reusable.iter().flat_map(|own| &own.hops);
        if own_hops.any(|hop| hop.directed_link == directed_link) {
            return find();
        }
        let key = Key {
            width: kind.format.width,
            threshold: kind.format.threshold,
            core: kind.request.core,
            end: kind.interval.end,
        };
        known.windows.entry(key).or_insert_with(find).clone()
    }
}

fn open_windows<const W: usize>(
    ledger: &Ledger,
    kind: &WindowKind,
    directed_link: DirectedLink,
    harmful: &[u64],
) -> LinkWindows {
    let one_hop = RouteAtStart {
        route_index: 0,
        start_index: 0,
        directed_links: slice::from_ref(&directed_link),
        thresholds: Thresholds::default(),
        interval: kind.interval,
    };
    let surroundings = Surroundings::new(ledger, &kind.request, &one_hop);
    let link = surroundings.links[0];
    let lit_now = surroundings.epochs[0][0].all_lit::<W>();

    // Each spatial channel's free slots, which then give way to its windows.
    let mut by_spatial_channel = Vec::new();
    usable::push_free_slots::<W>(&surroundings, directed_link, &mut by_spatial_channel);
    let (sets, _) = by_spatial_channel.as_chunks_mut::<W>();
    let (harmful, _) = harmful.as_chunks::<W>();

    let mut in_any_core = [0; W];
    for (spatial_channel, (set, &harmful)) in (0..).zip(sets.iter_mut().zip(harmful)) {
        let pinned = kind.request.core;
        if pinned.is_some_and(|core| core != link.core_of(spatial_channel)) {
            *set = [0; W];
            continue;
        }
        let noisy = usable::too_noisy(link, spatial_channel, lit_now, kind.format.threshold);
        let usable = bits::without(*set, bits::or(noisy, harmful));
        *set = bits::window_starts(usable, kind.format.width);
        in_any_core = bits::or(in_any_core, *set);
    }

    LinkWindows {
        in_any_core: Windows::from_slice(&in_any_core),
        directed_link,
        width: kind.format.width,
        now: kind.interval.start,
        by_spatial_channel,
        least_noise: OnceCell::new(),
    }
}
