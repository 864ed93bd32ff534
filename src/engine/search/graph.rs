//! The auxiliary graph of one route over one interval: a layer for each hop, an edge for each usable core.

use std::{ops::Range, sync::Arc};

use smallvec::SmallVec;

use super::{
    ChannelRequest, Checks, Cost, FeasibleFormat, Ranking, RouteAtStart, Weights,
    blocking_price::BlockingPrice,
};
use crate::{
    engine::{
        FOREVER, Interval, Ledger, bits,
        ledger::{Epoch, each_piece},
    },
    network::{Crosstalk, DirectedLink, Link, SpatialChannel},
};

/// Each has an entry, or `W` words, for every lane of every layer.
#[derive(Default)]
pub struct Buffers {
    free: Vec<u64>,
    windows: Vec<u64>,
    quiet: Vec<u64>,
    opening: Vec<u64>,
    /// Where a lane's sums start in `lit_seconds`, if its layer changes over the interval.
    sums_at: Vec<Option<usize>>,
    /// Running sums, over slots, of the seconds for which each is lit.
    lit_seconds: Vec<u64>,
}

pub struct Layer<'a, const W: usize> {
    pub link: &'a Link,
    directed_link: DirectedLink,
    /// This layer's entries in the buffers.
    pub spatial_channels: Range<usize>,
    /// What is lit, if the mean over the interval is that of one epoch.
    pub steady: Option<&'a [[u64; W]]>,
    blocking_price: BlockingPrice,
}

pub struct Graph<'a, const W: usize> {
    pub ledger: &'a Ledger,
    pub request: &'a ChannelRequest<'a>,
    pub interval: Interval,
    pub layers: SmallVec<[Layer<'a, W>; 8]>,
    /// For each layer, the epochs that the interval overlaps.
    pub epochs: SmallVec<[&'a [Arc<Epoch>]; 8]>,
    weights: Weights,
    pub seconds: u64,
    buffers: &'a mut Buffers,
    summed: bool,
}

impl<'a, const W: usize> Graph<'a, W> {
    #[inline(always)]
    pub fn new(
        ledger: &'a Ledger,
        request: &'a ChannelRequest<'a>,
        route_at_start: &RouteAtStart,
        buffers: &'a mut Buffers,
    ) -> Self {
        let (interval, weights) = (route_at_start.interval, request.ranking.weights());
        let (layers, epochs) = (SmallVec::new(), SmallVec::new());
        let mut graph = Self {
            ledger,
            request,
            interval,
            layers,
            epochs,
            weights,
            seconds: interval.weight(interval),
            buffers,
            summed: false,
        };
        graph.buffers.free.clear();
        graph.buffers.quiet.clear();
        graph.buffers.opening.clear();
        for &directed_link in route_at_start.directed_links {
            let (link, epochs) = (
                ledger.network().link(directed_link),
                ledger.timeline(directed_link).during(interval),
            );
            let steady = (epochs.len() == 1 || interval.end == FOREVER)
                .then(|| epochs[epochs.len() - 1].all_lit());
            let first = graph.buffers.opening.len();
            push_free::<W>(
                ledger,
                request,
                directed_link,
                interval,
                &mut graph.buffers.free,
            );
            push_opening(ledger, directed_link, weights, &mut graph.buffers.opening);
            let mut blocking_price = BlockingPrice::default();
            if request.ranking == Ranking::LeastBlocking {
                let free = graph.buffers.free[first * W..].as_chunks::<W>().0;
                blocking_price = BlockingPrice::of(
                    link,
                    free,
                    ledger.network().usual_threshold(),
                    &mut graph.buffers.quiet,
                );
            }
            graph.layers.push(Layer {
                link,
                directed_link,
                spatial_channels: first..graph.buffers.opening.len(),
                steady,
                blocking_price,
            });
            graph.epochs.push(epochs);
        }
        graph
    }

    /// Finds each lane's windows for a shape. Gives the first slots at which every layer has one, and a cost
    /// that no way through the graph can be under.
    #[inline(always)]
    pub fn open_windows(
        &mut self,
        format: FeasibleFormat,
        core: Option<usize>,
    ) -> Option<([u64; W], Cost)> {
        let Buffers {
            free,
            windows,
            opening,
            ..
        } = &mut *self.buffers;
        windows.resize(free.len(), 0);
        let (free, windows) = (free.as_chunks::<W>().0, windows.as_chunks_mut::<W>().0);
        // The baseline takes the lowest free core even if it is noisy, so it must see those too.
        let mask_noise =
            self.request.checks > Checks::Spectrum && self.request.ranking != Ranking::Unaware;
        let (mut common, mut floor) = ([u64::MAX; W], Cost::default());
        for (layer, epochs) in self.layers.iter().zip(&self.epochs) {
            let (mut any, mut least_opening) = ([0; W], u64::MAX);
            for (spatial_channel, at) in (0..).zip(layer.spatial_channels.clone()) {
                let mut usable = free[at];
                if core.is_some_and(|core| core != layer.link.core_of(spatial_channel)) {
                    usable = [0; W];
                } else if mask_noise && layer.link.core(spatial_channel).ceiling > format.threshold
                {
                    for epoch in *epochs {
                        usable = bits::without(
                            usable,
                            too_noisy(
                                layer.link,
                                spatial_channel,
                                epoch.all_lit(),
                                format.threshold,
                            ),
                        );
                    }
                }
                windows[at] = bits::window_starts(usable, format.width);
                if bits::any(&windows[at]) {
                    any = bits::or(any, windows[at]);
                    least_opening = least_opening.min(opening[at]);
                }
            }
            common = bits::and(common, any);
            if !bits::any(&common) {
                return None;
            }
            floor.price += least_opening
                + if self.request.shares.is_none() {
                    layer.blocking_price.cell * format.width as u64
                } else {
                    0
                };
        }
        if self.request.symmetric {
            common = bits::and(common, self.reverse_windows(format.width));
        }
        if !self.summed && self.layers.iter().any(|layer| layer.steady.is_none()) {
            self.sum_lit_seconds();
        }
        Some((
            common,
            floor
                + cells_floor(
                    self.request,
                    self.interval,
                    format.width * self.layers.len(),
                ),
        ))
    }

    fn reverse_windows(&self, width: usize) -> [u64; W] {
        let mut free = Vec::new();
        self.layers.iter().fold([u64::MAX; W], |common, layer| {
            free.clear();
            push_free::<W>(
                self.ledger,
                self.request,
                layer.directed_link.opposite(),
                self.interval,
                &mut free,
            );
            let windows = free
                .as_chunks::<W>()
                .0
                .iter()
                .map(|&spatial_channel| bits::window_starts(spatial_channel, width));
            bits::and(common, windows.fold([0; W], bits::or))
        })
    }

    fn sum_lit_seconds(&mut self) {
        let Buffers {
            sums_at,
            lit_seconds,
            opening,
            ..
        } = &mut *self.buffers;
        let slots = self.ledger.network().slots;
        sums_at.clear();
        sums_at.resize(opening.len(), None);
        lit_seconds.clear();
        for (layer, epochs) in self
            .layers
            .iter()
            .zip(&self.epochs)
            .filter(|(layer, _)| layer.steady.is_none())
        {
            each_piece(&[epochs], self.interval, |piece, epoch| {
                for (lit, at) in epoch[0]
                    .all_lit::<W>()
                    .iter()
                    .zip(layer.spatial_channels.clone())
                    .filter(|(lit, _)| bits::any(*lit))
                {
                    let from = *sums_at[at].get_or_insert_with(|| {
                        lit_seconds.resize(lit_seconds.len() + slots + 1, 0);
                        lit_seconds.len() - slots - 1
                    });
                    bits::add_runs(
                        lit,
                        0..slots,
                        self.interval.weight(piece),
                        &mut lit_seconds[from..],
                    );
                }
                true
            });
        }
        for spatial_channel in lit_seconds.chunks_mut(slots + 1) {
            let (mut seconds, mut sum) = (0u64, 0);
            for entry in spatial_channel {
                seconds = seconds.wrapping_add(*entry);
                *entry = sum;
                sum += seconds;
            }
        }
        self.summed = true;
    }

    /// The first slots of a lane's usable windows.
    #[inline(always)]
    pub fn windows(&self, layer: &Layer<W>, spatial_channel: SpatialChannel) -> &[u64; W] {
        &self.buffers.windows.as_chunks::<W>().0
            [layer.spatial_channels.start + usize::from(spatial_channel)]
    }

    #[inline(always)]
    pub fn has_window(
        &self,
        layer: &Layer<W>,
        spatial_channel: SpatialChannel,
        first: usize,
    ) -> bool {
        bits::test(self.windows(layer, spatial_channel), first)
    }

    /// Drops a lane's windows that cover `slot`.
    pub fn close_slot(
        &mut self,
        hop: usize,
        spatial_channel: SpatialChannel,
        slot: usize,
        width: usize,
    ) {
        let at = self.layers[hop].spatial_channels.start + usize::from(spatial_channel);
        bits::clear(
            &mut self.buffers.windows[at * W..],
            (slot + 1).saturating_sub(width)..slot + 1,
        );
    }

    #[inline(always)]
    pub fn opening(&self, layer: &Layer<W>, spatial_channel: SpatialChannel) -> u64 {
        self.buffers.opening[layer.spatial_channels.start + usize::from(spatial_channel)]
    }

    /// The seconds for which a lane's slots are lit, summed over the window.
    #[inline(always)]
    fn lit_seconds(
        &self,
        layer: &Layer<W>,
        spatial_channel: SpatialChannel,
        slots: &Range<usize>,
    ) -> u64 {
        match layer.steady {
            Some(lit) => {
                u64::from(bits::count(
                    &lit[usize::from(spatial_channel)],
                    slots.clone(),
                )) * self.seconds
            }
            None => self.buffers.sums_at
                [layer.spatial_channels.start + usize::from(spatial_channel)]
            .map_or(0, |from| {
                self.buffers.lit_seconds[from + slots.end]
                    - self.buffers.lit_seconds[from + slots.start]
            }),
        }
    }

    #[inline(always)]
    pub fn cost(
        &self,
        layer: &Layer<W>,
        spatial_channel: SpatialChannel,
        slots: &Range<usize>,
    ) -> Cost {
        let all = (slots.end - slots.start) as u64 * self.seconds;
        let lit = if self.request.shares.is_some() {
            all - self.lit_seconds(layer, spatial_channel, slots)
        } else {
            all
        };
        let mut crosstalk = layer.link.core(spatial_channel).floor.summed_over(all);
        for (other, leak) in layer.link.neighbors(spatial_channel) {
            crosstalk += leak.summed_over(self.lit_seconds(layer, other, slots));
        }
        let mut price = self.opening(layer, spatial_channel);
        let cells = || {
            if self.seconds == 1 {
                lit
            } else {
                lit / self.seconds
            }
        };
        if self.weights.cell > 0 {
            price += self.weights.cell * cells();
        } else if self.request.ranking == Ranking::LeastBlocking {
            let [free, quiet] = [&self.buffers.free, &self.buffers.quiet]
                .map(|all| &all.as_chunks::<W>().0[layer.spatial_channels.clone()]);
            let whole = layer
                .blocking_price
                .price(layer.link, spatial_channel, slots, free, quiet);
            price += if lit == all {
                whole
            } else {
                whole * cells() / slots.len() as u64
            };
        }
        Cost {
            price,
            lit,
            crosstalk,
        }
    }
}

/// What a channel's cells cost at the least. A shared backup may find them all lit.
#[inline(always)]
pub fn cells_floor(request: &ChannelRequest, interval: Interval, cells: usize) -> Cost {
    let cells = if request.shares.is_some() {
        0
    } else {
        cells as u64
    };
    Cost {
        price: cells * request.ranking.weights().cell,
        lit: cells * interval.weight(interval),
        crosstalk: 0,
    }
}

/// Appends, for each lane, the slots that the channel could hold for all of `interval`.
#[inline(always)]
fn push_free<const W: usize>(
    ledger: &Ledger,
    request: &ChannelRequest,
    directed_link: DirectedLink,
    interval: Interval,
    out: &mut Vec<u64>,
) {
    let link = ledger.network().link(directed_link);
    let open: [u64; W] = std::array::from_fn(|word| link.open.get(word).copied().unwrap_or(0));
    let (from, epochs) = (out.len(), ledger.timeline(directed_link).during(interval));
    out.resize(from + epochs[0].all_lit::<W>().len() * W, 0);
    let free = out[from..].as_chunks_mut::<W>().0;
    free.fill(open);
    for epoch in epochs {
        for ((spatial_channel, free), &lit) in (0..).zip(free.iter_mut()).zip(epoch.all_lit::<W>())
        {
            let mut taken = lit;
            if let Some(risks) = request.shares {
                let mut at_risk = [0; W];
                for hold in epoch
                    .holds(spatial_channel)
                    .iter()
                    .filter(|hold| hold.signature != 0)
                {
                    let clash = hold.signature & risks.signature() != 0
                        && hold
                            .channel
                            .shares
                            .as_ref()
                            .is_some_and(|other| other.common(risks).is_some());
                    if clash
                        || request.avoid_active_backups
                            && ledger.active_backups.contains(&hold.channel.owner)
                    {
                        bits::set(&mut at_risk, hold.slots());
                    } else {
                        bits::clear(&mut taken, hold.slots());
                    }
                }
                taken = bits::or(taken, at_risk);
            }
            *free = bits::without(*free, taken);
        }
    }
    if ledger.network().counter {
        for epoch in ledger.timeline(directed_link.opposite()).during(interval) {
            free.iter_mut()
                .zip(epoch.all_lit::<W>())
                .filter(|(_, lit)| bits::any(*lit))
                .for_each(|(free, _)| *free = [0; W]);
        }
    }
}

/// Appends, for each lane, the price of its fibre and its core if they hold no reservation yet.
#[inline(always)]
fn push_opening(
    ledger: &Ledger,
    directed_link: DirectedLink,
    weights: Weights,
    out: &mut Vec<u64>,
) {
    let own = &ledger.timeline(directed_link).reservations;
    let opposite = if ledger.network().counter {
        &ledger.timeline(directed_link.opposite()).reservations
    } else {
        own
    };
    let (cores, mut first) = (ledger.network().link(directed_link).cores.len(), 0);
    while first < own.len() {
        let empty = || {
            own[first..first + cores]
                .iter()
                .zip(&opposite[first..first + cores])
                .map(|(one, other)| one | other == 0)
        };
        let fiber = if empty().all(|empty| empty) {
            weights.fiber
        } else {
            0
        };
        out.extend(empty().map(|empty| fiber + u64::from(empty) * weights.core));
        first += cores;
    }
}

/// Slots of a lane on which this hop alone is surely over the limit.
#[inline(always)]
fn too_noisy<const W: usize>(
    link: &Link,
    spatial_channel: SpatialChannel,
    lit: &[[u64; W]],
    threshold: Crosstalk,
) -> [u64; W] {
    const COUNTED: usize = 6;
    if link.core(spatial_channel).floor > threshold {
        return [u64::MAX; W];
    }
    // at_least[n] has the slots on which more than n of the neighbours seen so far are lit.
    let (mut at_least, mut noisy) = ([[0; W]; COUNTED], [0; W]);
    for (seen, (other, leak)) in link.neighbors(spatial_channel).enumerate() {
        // Neighbours come strongest first, so each of those seen leaks at least this much.
        let Some(tolerated) = (0..COUNTED).find(|&count| leak * (count as u64 + 1) > threshold)
        else {
            break;
        };
        for count in (1..COUNTED.min(seen + 1)).rev() {
            at_least[count] = bits::or(
                at_least[count],
                bits::and(at_least[count - 1], lit[usize::from(other)]),
            );
        }
        at_least[0] = bits::or(at_least[0], lit[usize::from(other)]);
        noisy = bits::or(noisy, at_least[tolerated]);
    }
    noisy
}
