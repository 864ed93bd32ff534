//! Multi-start greedy, the papers' "shuffled" method: place the demands one by one, in many random
//! orders, and keep the best plan.
//!
//! Each order has a number, which fixes its random stream and breaks ties, so the plan does not
//! depend on the threads. A pass is given up once it is sure to be worse than the best so far.

use std::sync::atomic::{AtomicU32, Ordering};

use parking_lot::Mutex;
use rand::seq::SliceRandom;

use super::{
    control::Allowance,
    outcome::Outcome,
    problem::{Item, Problem},
    refusals::Refusals,
    solution::{Rank, Score, Solution},
};
use crate::{engine::Engine, random::generator};

/// The number of the order that the demands came in.
const GIVEN_ORDER: u32 = 0;

/// The plan that one order gives.
struct Pass {
    number: u32,
    score: Score,
    solution: Solution,
}

/// One pass, in the given order.
pub fn greedy(problem: &Problem, allowance: Allowance) -> Outcome {
    best_order(problem, 1, allowance)
}

/// The best of `orders` passes, of which the first is in the given order.
pub fn best_order(problem: &Problem, orders: u32, allowance: Allowance) -> Outcome {
    let first = pass(
        problem,
        &mut Engine::default(),
        GIVEN_ORDER,
        None,
        allowance,
    );
    let shuffles = Shuffles {
        problem,
        orders,
        allowance,
        next: AtomicU32::new(GIVEN_ORDER + 1),
        done: AtomicU32::new(1),
        best: Mutex::new(first),
    };

    rayon::scope(|scope| {
        for _ in 0..rayon::current_num_threads() {
            scope.spawn(|_| shuffles.work());
        }
    });

    Outcome {
        best: shuffles.best.into_inner().solution,
        iterations: shuffles.done.into_inner(),
        proof: None,
    }
}

/// What the threads share.
struct Shuffles<'a> {
    problem: &'a Problem<'a>,
    orders: u32,
    allowance: Allowance<'a>,
    /// The number of the first order that no thread has claimed.
    next: AtomicU32,
    done: AtomicU32,
    best: Mutex<Pass>,
}

impl Shuffles<'_> {
    fn work(&self) {
        let mut engine = Engine::default();
        while !self.allowance.is_spent()
            && let Some(number) = self.claim_order()
        {
            let to_beat = self.best.lock().solution.rank(self.problem);
            let found = pass(
                self.problem,
                &mut engine,
                number,
                Some(to_beat),
                self.allowance,
            );
            self.keep_if_best(found);
        }
    }

    fn claim_order(&self) -> Option<u32> {
        let following = |number| (number < self.orders).then(|| number + 1);
        self.next
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, following)
            .ok()
    }

    fn keep_if_best(&self, found: Pass) {
        let mut best = self.best.lock();
        // Ties go to the earlier order, whichever thread finishes first.
        if (found.score, found.number) < (best.score, best.number) {
            *best = found;
        }

        let value = self.problem.in_public_units(best.score.value);
        self.allowance.report_best(value);
        let done = self.done.fetch_add(1, Ordering::Relaxed);
        self.allowance
            .control
            .advance(f64::from(done) / f64::from(self.orders));
    }
}

/// If it is given up, the demands that are left count as blocked.
fn pass(
    problem: &Problem,
    engine: &mut Engine,
    number: u32,
    to_beat: Option<Rank>,
    allowance: Allowance,
) -> Pass {
    let mut order: Vec<usize> = (0..problem.items.len()).collect();
    if number != GIVEN_ORDER {
        order.shuffle(&mut generator(problem.seed, number.into()));
    }

    let mut solution = Solution::empty(problem);
    let mut refusals = Refusals::default();
    // The value only grows, unless tied demands move.
    let value_may_fall = problem.items.iter().any(Item::is_tied);
    for (tried, &index) in order.iter().enumerate() {
        let at_best = Rank {
            blocked: solution.blocked - (order.len() - tried),
            value: if value_may_fall {
                0
            } else {
                solution.value(problem)
            },
        };
        if allowance.control.is_cancelled() || to_beat.is_some_and(|best| at_best > best) {
            break;
        }
        solution.place_with_partners(problem, engine, &mut refusals, index);
    }
    Pass {
        number,
        score: solution.score(problem),
        solution,
    }
}
