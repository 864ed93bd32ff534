//! The auxiliary graph of one route over one interval: a layer for each hop, an edge for each usable core.

use std::{ops::Range, sync::Arc};

use smallvec::SmallVec;

use super::{Ask, Checks, Cost, Ranking, Shape, Site, Weights, room::Room};
use crate::{
    engine::{
        FOREVER, Ledger, Span, bits,
        ledger::{Epoch, each_instant},
    },
    network::{Lane, Link, Way, power::Power},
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
    way: Way,
    /// This layer's entries in the buffers.
    pub lanes: Range<usize>,
    /// What is lit, if the mean over the interval is that of one epoch.
    pub steady: Option<&'a [[u64; W]]>,
    room: Room,
}

pub struct Graph<'a, const W: usize> {
    pub ledger: &'a Ledger,
    pub ask: &'a Ask<'a>,
    pub span: Span,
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
        ask: &'a Ask<'a>,
        site: &Site,
        buffers: &'a mut Buffers,
    ) -> Self {
        let (span, weights) = (site.span, ask.ranking.weights());
        let (layers, epochs) = (SmallVec::new(), SmallVec::new());
        let mut graph = Self {
            ledger,
            ask,
            span,
            layers,
            epochs,
            weights,
            seconds: span.weight(span),
            buffers,
            summed: false,
        };
        graph.buffers.free.clear();
        graph.buffers.quiet.clear();
        graph.buffers.opening.clear();
        for &way in site.ways {
            let (link, epochs) = (
                ledger.network().link(way),
                ledger.timeline(way).during(span),
            );
            let steady = (epochs.len() == 1 || span.end == FOREVER)
                .then(|| epochs[epochs.len() - 1].all_lit());
            let first = graph.buffers.opening.len();
            push_free::<W>(ledger, ask, way, span, &mut graph.buffers.free);
            push_opening(ledger, way, weights, &mut graph.buffers.opening);
            let mut room = Room::default();
            if ask.ranking == Ranking::LeastBlocking {
                let free = graph.buffers.free[first * W..].as_chunks::<W>().0;
                room = Room::of(
                    link,
                    free,
                    ledger.network().usual_limit(),
                    &mut graph.buffers.quiet,
                );
            }
            graph.layers.push(Layer {
                link,
                way,
                lanes: first..graph.buffers.opening.len(),
                steady,
                room,
            });
            graph.epochs.push(epochs);
        }
        graph
    }

    /// Finds each lane's windows for a shape. Gives the first slots at which every layer has one, and a cost
    /// that no way through the graph can be under.
    #[inline(always)]
    pub fn open_windows(&mut self, shape: Shape, core: Option<usize>) -> Option<([u64; W], Cost)> {
        let Buffers {
            free,
            windows,
            opening,
            ..
        } = &mut *self.buffers;
        windows.resize(free.len(), 0);
        let (free, windows) = (free.as_chunks::<W>().0, windows.as_chunks_mut::<W>().0);
        // The baseline takes the lowest free core even if it is noisy, so it must see those too.
        let mask_noise = self.ask.checks > Checks::Spectrum && self.ask.ranking != Ranking::Unaware;
        let (mut common, mut floor) = ([u64::MAX; W], Cost::default());
        for (layer, epochs) in self.layers.iter().zip(&self.epochs) {
            let (mut any, mut least_opening) = ([0; W], u64::MAX);
            for (lane, at) in (0..).zip(layer.lanes.clone()) {
                let mut usable = free[at];
                if core.is_some_and(|core| core != layer.link.core_of(lane)) {
                    usable = [0; W];
                } else if mask_noise && layer.link.core(lane).ceiling > shape.limit {
                    for epoch in *epochs {
                        usable = bits::without(
                            usable,
                            too_noisy(layer.link, lane, epoch.all_lit(), shape.limit),
                        );
                    }
                }
                windows[at] = bits::window_starts(usable, shape.width);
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
                + if self.ask.shares.is_none() {
                    layer.room.cell * shape.width as u64
                } else {
                    0
                };
        }
        if self.ask.symmetric {
            common = bits::and(common, self.reverse_windows(shape.width));
        }
        if !self.summed && self.layers.iter().any(|layer| layer.steady.is_none()) {
            self.sum_lit_seconds();
        }
        Some((
            common,
            floor + cells_floor(self.ask, self.span, shape.width * self.layers.len()),
        ))
    }

    fn reverse_windows(&self, width: usize) -> [u64; W] {
        let mut free = Vec::new();
        self.layers.iter().fold([u64::MAX; W], |common, layer| {
            free.clear();
            push_free::<W>(
                self.ledger,
                self.ask,
                layer.way.opposite(),
                self.span,
                &mut free,
            );
            let windows = free
                .as_chunks::<W>()
                .0
                .iter()
                .map(|&lane| bits::window_starts(lane, width));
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
            each_instant(&[epochs], self.span, |piece, epoch| {
                for (lit, at) in epoch[0]
                    .all_lit::<W>()
                    .iter()
                    .zip(layer.lanes.clone())
                    .filter(|(lit, _)| bits::any(*lit))
                {
                    let from = *sums_at[at].get_or_insert_with(|| {
                        lit_seconds.resize(lit_seconds.len() + slots + 1, 0);
                        lit_seconds.len() - slots - 1
                    });
                    bits::add_runs(
                        lit,
                        0..slots,
                        self.span.weight(piece),
                        &mut lit_seconds[from..],
                    );
                }
                true
            });
        }
        for lane in lit_seconds.chunks_mut(slots + 1) {
            let (mut seconds, mut sum) = (0u64, 0);
            for entry in lane {
                seconds = seconds.wrapping_add(*entry);
                *entry = sum;
                sum += seconds;
            }
        }
        self.summed = true;
    }

    /// The first slots of a lane's usable windows.
    #[inline(always)]
    pub fn windows(&self, layer: &Layer<W>, lane: Lane) -> &[u64; W] {
        &self.buffers.windows.as_chunks::<W>().0[layer.lanes.start + usize::from(lane)]
    }

    #[inline(always)]
    pub fn has_window(&self, layer: &Layer<W>, lane: Lane, first: usize) -> bool {
        bits::test(self.windows(layer, lane), first)
    }

    /// Drops a lane's windows that cover `slot`.
    pub fn close_slot(&mut self, hop: usize, lane: Lane, slot: usize, width: usize) {
        let at = self.layers[hop].lanes.start + usize::from(lane);
        bits::clear(
            &mut self.buffers.windows[at * W..],
            (slot + 1).saturating_sub(width)..slot + 1,
        );
    }

    #[inline(always)]
    pub fn opening(&self, layer: &Layer<W>, lane: Lane) -> u64 {
        self.buffers.opening[layer.lanes.start + usize::from(lane)]
    }

    /// The seconds for which a lane's slots are lit, summed over the window.
    #[inline(always)]
    fn lit_seconds(&self, layer: &Layer<W>, lane: Lane, slots: &Range<usize>) -> u64 {
        match layer.steady {
            Some(lit) => {
                u64::from(bits::count(&lit[usize::from(lane)], slots.clone())) * self.seconds
            }
            None => self.buffers.sums_at[layer.lanes.start + usize::from(lane)].map_or(0, |from| {
                self.buffers.lit_seconds[from + slots.end]
                    - self.buffers.lit_seconds[from + slots.start]
            }),
        }
    }

    #[inline(always)]
    pub fn cost(&self, layer: &Layer<W>, lane: Lane, slots: &Range<usize>) -> Cost {
        let all = (slots.end - slots.start) as u64 * self.seconds;
        let lit = if self.ask.shares.is_some() {
            all - self.lit_seconds(layer, lane, slots)
        } else {
            all
        };
        let mut crosstalk = u128::from(layer.link.core(lane).floor) * u128::from(all);
        for (other, leak) in layer.link.neighbors(lane) {
            crosstalk += u128::from(leak) * u128::from(self.lit_seconds(layer, other, slots));
        }
        let mut price = self.opening(layer, lane);
        let cells = || {
            if self.seconds == 1 {
                lit
            } else {
                lit / self.seconds
            }
        };
        if self.weights.cell > 0 {
            price += self.weights.cell * cells();
        } else if self.ask.ranking == Ranking::LeastBlocking {
            let [free, quiet] = [&self.buffers.free, &self.buffers.quiet]
                .map(|all| &all.as_chunks::<W>().0[layer.lanes.clone()]);
            let whole = layer.room.price(layer.link, lane, slots, free, quiet);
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
pub fn cells_floor(ask: &Ask, span: Span, cells: usize) -> Cost {
    let cells = if ask.shares.is_some() {
        0
    } else {
        cells as u64
    };
    Cost {
        price: cells * ask.ranking.weights().cell,
        lit: cells * span.weight(span),
        crosstalk: 0,
    }
}

/// Appends, for each lane, the slots that the channel could hold for all of `span`.
#[inline(always)]
fn push_free<const W: usize>(ledger: &Ledger, ask: &Ask, way: Way, span: Span, out: &mut Vec<u64>) {
    let link = ledger.network().link(way);
    let open: [u64; W] = std::array::from_fn(|word| link.open.get(word).copied().unwrap_or(0));
    let (from, epochs) = (out.len(), ledger.timeline(way).during(span));
    out.resize(from + epochs[0].all_lit::<W>().len() * W, 0);
    let free = out[from..].as_chunks_mut::<W>().0;
    free.fill(open);
    for epoch in epochs {
        for ((lane, free), &lit) in (0..).zip(free.iter_mut()).zip(epoch.all_lit::<W>()) {
            let mut taken = lit;
            if let Some(risks) = ask.shares {
                let mut at_risk = [0; W];
                for hold in epoch.holds(lane).iter().filter(|hold| hold.signature != 0) {
                    let clash = hold.signature & risks.signature() != 0
                        && hold
                            .channel
                            .shares
                            .as_ref()
                            .is_some_and(|other| other.common(risks).is_some());
                    if clash || ask.spares_carriers && ledger.carrying.contains(&hold.channel.owner)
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
        for epoch in ledger.timeline(way.opposite()).during(span) {
            free.iter_mut()
                .zip(epoch.all_lit::<W>())
                .filter(|(_, lit)| bits::any(*lit))
                .for_each(|(free, _)| *free = [0; W]);
        }
    }
}

/// Appends, for each lane, the price of its fibre and its core if they hold no reservation yet.
#[inline(always)]
fn push_opening(ledger: &Ledger, way: Way, weights: Weights, out: &mut Vec<u64>) {
    let own = &ledger.timeline(way).reservations;
    let opposite = if ledger.network().counter {
        &ledger.timeline(way.opposite()).reservations
    } else {
        own
    };
    let (cores, mut first) = (ledger.network().link(way).cores.len(), 0);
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
fn too_noisy<const W: usize>(link: &Link, lane: Lane, lit: &[[u64; W]], limit: Power) -> [u64; W] {
    const COUNTED: usize = 6;
    if link.core(lane).floor > limit {
        return [u64::MAX; W];
    }
    // at_least[n] has the slots on which more than n of the neighbours seen so far are lit.
    let (mut at_least, mut noisy) = ([[0; W]; COUNTED], [0; W]);
    for (seen, (other, leak)) in link.neighbors(lane).enumerate() {
        // Neighbours come strongest first, so each of those seen leaks at least this much.
        let Some(tolerated) = (0..COUNTED).find(|&count| (count as u64 + 1) * leak > limit) else {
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
