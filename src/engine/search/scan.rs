//! Goes through the windows of each route, start and format, skipping those that cannot win.

use std::{cmp::Reverse, collections::BinaryHeap, ops::Range};

use multiversion::multiversion;
use smallvec::SmallVec;

use super::{
    Candidate, ChannelRequest, Cost, FeasibleFormat, Key, Position, Ranking, RouteAtStart, Search,
    Work,
    budget::{Budgets, Edge, Edges},
    descent,
    graph::{Graph, cells_floor},
    window_bounds::WindowBounds,
};
use crate::{
    engine::{Ledger, bits},
    network::SpatialChannel,
};

/// Fewer windows than this are quicker to price one by one.
const WORTH_A_SURVEY: u32 = if cfg!(test) { 2 } else { 16 };

#[derive(Default)]
pub struct Buffers {
    edges: Edges,
    budgets: Budgets,
    window_bounds: WindowBounds,
    /// Windows that have only been bounded.
    deferred: Vec<Reverse<Key>>,
}

/// Compiled once more for processors with AVX2 and POPCNT, and chosen at run time.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt+lzcnt"))]
pub fn best<const W: usize>(
    search: &mut Search,
    ledger: &Ledger,
    request: &ChannelRequest,
    routes_at_starts: &[RouteAtStart],
    barred: &[Position],
) -> Option<Candidate> {
    let network = ledger.network();
    let mut best: Option<Candidate> = None;
    let (mut feasible_formats, mut shapes_for): (SmallVec<[FeasibleFormat; 8]>, _) =
        (SmallVec::new(), None);
    // A window within an admissible one is admissible and no dearer, so a format that is no narrower and no
    // more tolerant than an earlier one cannot win. That fails if what is taken depends on the width.
    let keep_all = request.ranking == Ranking::Unaware || !barred.is_empty();
    for route_at_start in routes_at_starts {
        if shapes_for.replace(route_at_start.length) != Some(route_at_start.length) {
            feasible_formats.clear();
            for format in request
                .feasible_formats(network, route_at_start.length)
                .filter(|format| format.width <= network.slots)
            {
                if keep_all
                    || feasible_formats
                        .iter()
                        .all(|earlier| earlier.threshold < format.threshold)
                {
                    feasible_formats.push(format);
                }
            }
        }
        let position = |format: &FeasibleFormat| {
            Position::new(
                route_at_start.route,
                format.modulation,
                route_at_start.start,
                0,
            )
        };
        let could_win = |format: &FeasibleFormat, best: &Option<Candidate>| {
            best.as_ref().is_none_or(|best| {
                request.ranking.key(
                    position(format),
                    format.width,
                    route_floor(ledger, request, route_at_start, format.width),
                ) < best.key
            })
        };
        if !feasible_formats
            .iter()
            .any(|format| could_win(format, &best))
        {
            continue;
        }
        let changes = route_at_start
            .directed_links
            .iter()
            .map(|&directed_link| {
                ledger
                    .timeline(directed_link)
                    .during(route_at_start.interval)
                    .len() as u64
                    - 1
            })
            .sum();
        if changes > 0 && !search.work.spend(changes) {
            break;
        }
        search.scan.budgets.forget();
        let mut graph = Graph::<W>::new(ledger, request, route_at_start, &mut search.graph);
        for format in &feasible_formats {
            if !could_win(format, &best) {
                continue;
            }
            let (buffers, work) = (&mut search.scan, &mut search.work);
            let mut scan = Scan {
                graph: &mut graph,
                format: *format,
                origin: position(format),
                buffers,
                work,
                best: &mut best,
            };
            let by_core = network.core_continuity
                && request.core.is_none()
                && request.ranking != Ranking::Unaware;
            for core in 0..if by_core {
                network.link(route_at_start.directed_links[0]).cores.len()
            } else {
                1
            } {
                scan.run(if by_core { Some(core) } else { request.core }, barred);
            }
        }
    }
    best
}

/// A bound that needs no graph: links that are still empty must be opened.
#[inline(always)]
fn route_floor(
    ledger: &Ledger,
    request: &ChannelRequest,
    route_at_start: &RouteAtStart,
    width: usize,
) -> Cost {
    let weights = request.ranking.weights();
    let unused = |directed_link| ledger.timeline(directed_link).total_reservations == 0;
    let empty = route_at_start
        .directed_links
        .iter()
        .filter(|&&directed_link| {
            unused(directed_link) && (!ledger.network().counter || unused(directed_link.opposite()))
        });
    let opening = Cost {
        price: empty.count() as u64 * (weights.fiber + weights.core),
        ..Cost::default()
    };
    opening
        + cells_floor(
            request,
            route_at_start.interval,
            width * route_at_start.directed_links.len(),
        )
}

struct Scan<'s, 'a, const W: usize> {
    graph: &'s mut Graph<'a, W>,
    format: FeasibleFormat,
    origin: Position,
    buffers: &'s mut Buffers,
    work: &'s mut Work,
    best: &'s mut Option<Candidate>,
}

impl<const W: usize> Scan<'_, '_, W> {
    #[inline(always)]
    fn key(&self, first: usize, cost: Cost) -> Key {
        self.graph
            .request
            .ranking
            .key(self.origin.with_slot(first), self.format.width, cost)
    }

    /// An equal key is the same window on another core number, where the lower lanes win.
    #[inline(always)]
    fn beaten(&self, key: &Key) -> bool {
        self.best.as_ref().is_some_and(|best| *key > best.key)
    }

    #[inline(always)]
    fn run(&mut self, core: Option<usize>, barred: &[Position]) {
        let Some((mut windows, floor)) = self.graph.open_windows(self.format, core) else {
            return;
        };
        for position in barred
            .iter()
            .filter(|position| position.with_slot(0) == self.origin)
        {
            bits::clear(&mut windows, position.slot()..position.slot() + 1);
        }
        if let Some(slot) = self.graph.request.first_slot {
            bits::clear(&mut windows, 0..slot);
            bits::clear(&mut windows, slot + 1..W * 64);
        }
        let (positional, surveyable) = (
            self.graph.request.ranking.is_positional(),
            WindowBounds::applies(self.graph, self.format.width),
        );
        let mut deferred = std::mem::take(&mut self.buffers.deferred);
        let mut left = bits::count(&windows, 0..W * 64);
        let mut all = bits::members(&windows);
        while let Some(first) = all
            .next()
            .filter(|&first| !self.beaten(&self.key(first, floor)))
        {
            // The first window comes by itself, since on an empty route nothing can beat it.
            let bound = self
                .cheapest_edges(first)
                .map(|cost| self.key(first, cost))
                .filter(|bound| !self.beaten(bound));
            match bound {
                Some(bound) if positional || bound.cost == floor => self.solve(first, bound.cost),
                _ => deferred.extend(bound.map(Reverse)),
            }
            left -= 1;
            if surveyable && left >= WORTH_A_SURVEY && !self.beaten(&self.key(first + 1, floor)) {
                self.window_bounds(all, &mut deferred);
                break;
            }
        }
        let mut deferred = BinaryHeap::from(deferred);
        while let Some(Reverse(bound)) = deferred.pop().filter(|bound| !self.beaten(&bound.0)) {
            self.price_and_solve(bound.position.slot());
        }
        deferred.clear();
        self.buffers.deferred = deferred.into_vec();
    }

    /// Bounds the windows together, solves the most promising, and defers those that could still beat it.
    #[inline(always)]
    fn window_bounds(
        &mut self,
        windows: impl Iterator<Item = usize> + Clone,
        deferred: &mut Vec<Reverse<Key>>,
    ) {
        self.buffers
            .window_bounds
            .take(self.graph, self.format.width);
        let (weights, seconds) = (self.graph.request.ranking.weights(), self.graph.seconds);
        let bound =
            |scan: &Self, first: usize| scan.buffers.window_bounds.bound(first, weights, seconds);
        // Keys of one route and shape order as this does, and it is quicker to compare.
        let merit = |scan: &Self, first: usize| {
            let cost = bound(scan, first);
            (
                cost.price + weights.slot * first as u64,
                cost.price,
                cost.lit,
                cost.crosstalk,
            )
        };
        let mut promising = None;
        for first in windows.clone() {
            let merit = merit(self, first);
            if promising.is_none_or(|(least, _)| merit < least) {
                promising = Some((merit, first));
            }
        }
        let Some(promising) = promising
            .map(|(_, first)| self.key(first, bound(self, first)))
            .filter(|key| !self.beaten(key))
        else {
            return;
        };
        self.price_and_solve(promising.position.slot());
        if self.best.as_ref().is_none_or(|best| best.key != promising) {
            let others = windows
                .filter(|&first| first != promising.position.slot())
                .map(|first| self.key(first, bound(self, first)));
            deferred.extend(others.filter(|key| !self.beaten(key)).map(Reverse));
        }
    }

    #[inline(always)]
    fn price_and_solve(&mut self, first: usize) {
        if let Some(cost) = self
            .cheapest_edges(first)
            .filter(|&cost| !self.beaten(&self.key(first, cost)))
        {
            self.solve(first, cost);
        }
    }

    #[inline(always)]
    fn slots(&self, first: usize) -> Range<usize> {
        first..first + self.format.width
    }

    /// Leaves each layer's cheapest edge in the buffer, and gives their sum.
    #[inline(always)]
    fn cheapest_edges(&mut self, first: usize) -> Option<Cost> {
        let (graph, slots) = (&*self.graph, self.slots(first));
        let lowest_only = graph.request.ranking == Ranking::Unaware;
        let mut total = Cost::default();
        self.buffers.edges.clear();
        for layer in &graph.layers {
            let mut cheapest: Option<Edge> = None;
            for spatial_channel in 0..layer.spatial_channels.len() as SpatialChannel {
                if !graph.has_window(layer, spatial_channel, first)
                    || cheapest
                        .is_some_and(|edge| edge.cost.price < graph.opening(layer, spatial_channel))
                {
                    continue;
                }
                let cost = graph.cost(layer, spatial_channel, &slots);
                if cheapest.is_none_or(|edge| cost < edge.cost) {
                    cheapest = Some(Edge {
                        cost,
                        spatial_channel,
                    });
                }
                if lowest_only {
                    break;
                }
            }
            total += cheapest?.cost;
            self.buffers.edges.push(cheapest?);
            self.buffers.edges.end_layer();
        }
        Some(total)
    }

    /// Finds the window's best admissible way, starting from the cheapest edges in the buffer.
    #[inline(never)]
    fn solve(&mut self, first: usize, cheapest: Cost) {
        let (slots, threshold) = (self.slots(first), self.format.threshold);
        let changes = self
            .graph
            .epochs
            .iter()
            .map(|epochs| epochs.len() as u64 - 1)
            .sum();
        if changes > 0 && !self.work.spend(changes) {
            return;
        }
        let Buffers { edges, budgets, .. } = &mut *self.buffers;
        let baseline = self.graph.request.ranking == Ranking::Unaware;
        if baseline && self.graph.ledger.network().core_continuity {
            let core = |hop: usize| {
                self.graph.layers[hop]
                    .link
                    .core_of(edges.all[hop].spatial_channel)
            };
            if (1..edges.all.len()).any(|hop| core(hop) != core(0)) {
                return;
            }
        }
        if budgets.draw_up(self.graph, edges, &slots, threshold) {
            let spatial_channels = edges.all.iter().map(|edge| edge.spatial_channel).collect();
            return self.offer(first, cheapest, spatial_channels);
        }
        if baseline {
            return;
        }
        budgets.harmful().for_each(|(hop, spatial_channel, slot)| {
            self.graph
                .close_slot(hop, spatial_channel, slot, slots.len())
        });

        edges.clear();
        for layer in &self.graph.layers {
            for spatial_channel in (0..layer.spatial_channels.len() as SpatialChannel)
                .filter(|&spatial_channel| self.graph.has_window(layer, spatial_channel, first))
            {
                edges.push(Edge {
                    cost: self.graph.cost(layer, spatial_channel, &slots),
                    spatial_channel,
                });
            }
            if edges.end_layer() == 0 {
                return;
            }
        }
        let possible = budgets.draw_up(self.graph, edges, &slots, threshold);
        budgets.harmful().for_each(|(hop, spatial_channel, slot)| {
            self.graph
                .close_slot(hop, spatial_channel, slot, slots.len())
        });
        if possible {
            let (ranking, position) = (self.graph.request.ranking, self.origin.with_slot(first));
            let best = self.best.as_ref().map(|best| best.key);
            let beaten = |cost: Cost| {
                best.is_some_and(|best| ranking.key(position, slots.len(), cost) > best)
            };
            if let Some((cost, spatial_channels)) =
                descent::cheapest_assignment(edges, budgets, &beaten, self.work)
            {
                self.offer(first, cost, spatial_channels);
            }
        }
    }

    fn offer(
        &mut self,
        first: usize,
        cost: Cost,
        spatial_channels: SmallVec<[SpatialChannel; 12]>,
    ) {
        let key = self.key(first, cost);
        if self
            .best
            .as_ref()
            .is_none_or(|best| (&key, &spatial_channels) < (&best.key, &best.spatial_channels))
        {
            *self.best = Some(Candidate {
                key,
                format: self.format,
                interval: self.graph.interval,
                spatial_channels,
            });
        }
    }
}
