//! Goes through the windows of one graph and format, best first, and skips those that cannot win.
//!
//! Solving a window is dear and bounding it is cheap. So windows are first only bounded, and then solved
//! in the order of their bounds, until the best candidate beats the next bound and so all that are left.
//! Hard windows come last, when the best candidate rules out most of them and most of their edges.

use std::{cmp::Reverse, collections::BinaryHeap, mem};

use super::{
    cost::{Cost, Key, Position},
    graph::OpenWindows,
    layers::Opening,
    price_bounds::{self, BoundedWindow},
    window::Solver,
    window_bounds::{Scoring, WindowBounds},
};
use crate::engine::{
    Ranking,
    bits::{self, Span, WORD_BITS},
};

/// Fewer windows than this are quicker to bound one by one.
const WORTH_BOUNDING_TOGETHER: u32 = 8;

#[derive(Default)]
pub struct Buffers {
    window_bounds: WindowBounds,
    by_price: Vec<BoundedWindow>,
    /// The bounds of the windows that are still to be solved.
    deferred: Vec<Reverse<Key>>,
    /// The bounds of those whose cheapest edges are not admissible.
    hard: Vec<Key>,
}

pub struct Scan<'s, 'a, const W: usize> {
    solver: Solver<'s, 'a, W>,
    buffers: &'s mut Buffers,
}

impl<'s, 'a, const W: usize> Scan<'s, 'a, W> {
    #[inline(always)]
    pub fn new(solver: Solver<'s, 'a, W>, buffers: &'s mut Buffers) -> Self {
        Self { solver, buffers }
    }

    /// Offers the solver every window that could beat its best candidate, except those in `barred`.
    #[inline(always)]
    pub fn run(&mut self, barred: &[Position]) {
        let surroundings = &self.solver.graph.surroundings;
        let request = surroundings.request;
        // Under core continuity each core number has a graph of its own. `Unaware` does not choose
        // its cores, so the solver checks those.
        let by_core = surroundings.ledger.network().core_continuity
            && request.core.is_none()
            && request.ranking != Ranking::Unaware;
        let passes = if by_core {
            surroundings.links[0].cores.len()
        } else {
            1
        };

        for pass in 0..passes {
            let core = if by_core { Some(pass) } else { request.core };
            let opening = Opening {
                width: self.solver.format.width,
                threshold: self.solver.format.threshold,
                core,
                lit_only: self.must_light_nothing(),
            };
            let Some(mut open) = self.solver.graph.open_windows(opening) else {
                continue;
            };
            self.drop_unwanted(&mut open.first_slots, barred);
            if request.pays_blocking_price() {
                self.solve_by_price(&open);
            } else {
                self.bound_windows(&open);
                self.solve_deferred();
            }
            self.solve_hard_windows();
        }
    }

    /// Whether a single newly lit cell would lose to the best candidate, as it does once a backup shares all its own.
    #[inline(always)]
    fn must_light_nothing(&self) -> bool {
        let one_cell = Cost {
            lit: 1,
            ..Cost::default()
        };
        !self.could_win(0, one_cell)
    }

    #[inline(always)]
    fn drop_unwanted(&self, first_slots: &mut [u64; W], barred: &[Position]) {
        for position in barred {
            if position.with_slot(0) == self.solver.origin {
                bits::clear(first_slots, position.slot()..position.slot() + 1);
            }
        }
        let surroundings = &self.solver.graph.surroundings;
        let request = surroundings.request;
        request.band.narrow(
            surroundings.ledger.network(),
            self.solver.format.width,
            first_slots,
        );
        if let Some(pinned) = request.first_slot {
            bits::clear(first_slots, 0..pinned);
            bits::clear(first_slots, pinned + 1..W * WORD_BITS);
        }
    }

    /// Solves the windows in the order of the bounds on their prices.
    #[inline(always)]
    fn solve_by_price(&mut self, open: &OpenWindows<W>) {
        let price_to_beat =
            |solver: &Solver<W>| solver.best_key().map_or(u64::MAX, |best| best.cost.price);
        let mut windows = mem::take(&mut self.buffers.by_price);
        let width = self.solver.format.width;
        price_bounds::bound_windows(
            self.solver.graph,
            open,
            width,
            price_to_beat(&self.solver),
            &mut windows,
        );

        // The most promising window as a rule leaves few others to be sorted.
        if let Some(&promising) = windows.iter().min() {
            self.price_and_solve(promising.first_slot);
            let price = price_to_beat(&self.solver);
            windows.retain(|&window| window.price <= price && window != promising);
            windows.sort_unstable();
        }
        for window in &windows {
            if window.price > price_to_beat(&self.solver) {
                break;
            }
            self.price_and_solve(window.first_slot);
        }
        self.buffers.by_price = windows;
    }

    /// Leaves each window solved, deferred, hard or beaten.
    #[inline(always)]
    fn bound_windows(&mut self, open: &OpenWindows<W>) {
        let scoring = Scoring::of(self.solver.graph, self.solver.format.width).filter(|_| {
            bits::count(&open.first_slots, 0..W * WORD_BITS) >= WORTH_BOUNDING_TOGETHER
        });

        // Keys rise with the slot, so where the floor is beaten, so is every window from there on.
        let mut windows_left = open.first_slots;
        for first_slot in bits::members(&open.first_slots) {
            if !self.could_win(first_slot, open.floor) {
                return;
            }
            if let Some(scoring) = &scoring {
                let is_first = windows_left == open.first_slots;
                if !is_first || !self.may_end_scan(first_slot) {
                    return self.solve_by_score(scoring, &windows_left);
                }
                bits::clear(&mut windows_left, first_slot..first_slot + 1);
            }
            self.bound_one(first_slot, open.floor);
        }
    }

    /// A guess at whether the lowest window wins outright, as it does on a route that is nearly empty.
    #[inline(always)]
    fn may_end_scan(&self, first_slot: usize) -> bool {
        let graph = &self.solver.graph;
        let window = Span::new(first_slot..first_slot + self.solver.format.width);
        let has_quiet_edge = |layer| graph.has_quiet_edge(layer, &window);
        let may_share = graph.surroundings.request.may_share();
        !may_share && (graph.weights.slot > 0 || graph.layers.iter().all(has_quiet_edge))
    }

    #[inline(always)]
    fn bound_one(&mut self, first_slot: usize, floor: Cost) {
        let Some(cost) = self.solver.take_cheapest_edges(first_slot) else {
            return;
        };
        let bound = self.solver.key(first_slot, cost);
        if self.solver.is_beaten(&bound) {
            return;
        }

        // If it is admissible, such a window most likely ends the scan.
        if self.solver.graph.ranking.is_positional()
            || bound < self.solver.key(first_slot + 1, floor)
        {
            self.solve(first_slot, cost);
        } else {
            self.buffers.deferred.push(Reverse(bound));
        }
    }

    /// Bounds the windows together, and solves them in the order of their scores.
    #[inline(always)]
    fn solve_by_score(&mut self, scoring: &Scoring, first_slots: &[u64; W]) {
        self.buffers
            .window_bounds
            .compute(self.solver.graph, scoring, first_slots);

        let mut queued = *first_slots;
        while let Some((first_slot, score)) = self.buffers.window_bounds.queue.pop() {
            let graph = &*self.solver.graph;
            let position = self.solver.origin.with_slot(first_slot);
            let is_beaten = |best: Key| scoring.is_beaten(graph, position, score, &best);
            if self.solver.best_key().is_some_and(is_beaten) {
                break;
            }
            let bounds = &self.buffers.window_bounds;
            let bound = bounds.of(graph, self.solver.format.width, first_slot);
            if !self.could_win(first_slot, bound) || self.solver.is_hopeless(bound) {
                continue;
            }
            let cheapest = self.solver.take_edges_within(first_slot, Some(bounds));
            self.solve_if_could_win(first_slot, cheapest);

            let still_open = self.solver.graph.still_open;
            if bits::any(&bits::without(queued, still_open)) {
                queued = bits::and(queued, still_open);
                self.buffers.window_bounds.queue.retain(&queued);
            }
        }
    }

    #[inline(always)]
    fn solve_hard_windows(&mut self) {
        self.buffers.hard.sort_unstable();
        for bound in self.buffers.hard.drain(..) {
            if self.solver.is_beaten(&bound) {
                break;
            }
            self.solver.solve_with_all_edges(bound.position.slot());
        }
    }

    /// `take_cheapest_edges` must just have given `cheapest` for the window.
    #[inline(always)]
    fn solve(&mut self, first_slot: usize, cheapest: Cost) {
        let Some(bound) = self.solver.try_cheapest_edges(first_slot, cheapest) else {
            return;
        };
        // Where the slot outranks the cost, no later window would rule this one out.
        if self.solver.graph.ranking.is_positional() {
            self.solver.solve_with_all_edges(first_slot);
        } else {
            self.buffers.hard.push(bound);
        }
    }

    #[inline(always)]
    fn solve_deferred(&mut self) {
        if self.buffers.deferred.is_empty() {
            return;
        }
        let mut deferred = BinaryHeap::from(mem::take(&mut self.buffers.deferred));
        while let Some(Reverse(bound)) = deferred.pop()
            && !self.solver.is_beaten(&bound)
        {
            self.price_and_solve(bound.position.slot());
        }

        // Gives the allocation back, for the next scan.
        deferred.clear();
        self.buffers.deferred = deferred.into_vec();
    }

    #[inline(always)]
    fn price_and_solve(&mut self, first_slot: usize) {
        let cheapest = self.solver.take_cheapest_edges(first_slot);
        self.solve_if_could_win(first_slot, cheapest);
    }

    /// `cheapest` is None if the window is no longer open.
    #[inline(always)]
    fn solve_if_could_win(&mut self, first_slot: usize, cheapest: Option<Cost>) {
        if let Some(cost) = cheapest
            && self.could_win(first_slot, cost)
        {
            self.solve(first_slot, cost);
        }
    }

    #[inline(always)]
    fn could_win(&self, first_slot: usize, bound: Cost) -> bool {
        !self.solver.is_beaten(&self.solver.key(first_slot, bound))
    }
}
