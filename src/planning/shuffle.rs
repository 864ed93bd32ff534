//! The papers' method: place the demands one by one, in many orders, and keep the best.

use std::sync::atomic::{AtomicU32, Ordering};

use parking_lot::Mutex;
use rand::seq::SliceRandom;

use super::{
    control::Allowance, outcome::Outcome, problem::Problem, solution::Score, solution::Solution,
};
use crate::{engine::Engine, random::generator};

/// Order 0 is the given one, so one order is the greedy method.
pub(super) fn best_order(problem: &Problem, orders: u32, allowance: Allowance) -> Outcome {
    let pass = |engine: &mut Engine, number: u32| {
        let (mut solution, mut order) = (
            Solution::empty(problem),
            (0..problem.items.len()).collect::<Vec<_>>(),
        );
        if number > 0 {
            order.shuffle(&mut generator(problem.seed, number.into()));
        }
        for index in order
            .into_iter()
            .take_while(|_| !allowance.control.is_cancelled())
        {
            solution.place(problem, engine, index, &problem.items[index].demand);
        }
        (solution.score(problem), number, solution)
    };
    let best: Mutex<(Score, u32, Solution)> = Mutex::new(pass(&mut Engine::default(), 0));
    let (next, done) = (AtomicU32::new(1), AtomicU32::new(1));
    let work = || {
        let engine = &mut Engine::default();
        while !allowance.is_spent()
            && let Ok(number) = next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |number| {
                (number < orders).then(|| number + 1)
            })
        {
            let (found, mut best) = (pass(engine, number), best.lock());
            // Ties go to the earlier order, whichever thread finishes first.
            if (found.0, found.1) < (best.0, best.1) {
                *best = found;
            }
            allowance.found(problem.in_public_units(best.0.value));
            allowance
                .control
                .advance(f64::from(done.fetch_add(1, Ordering::Relaxed)) / f64::from(orders));
        }
    };
    rayon::scope(|scope| (0..rayon::current_num_threads()).for_each(|_| scope.spawn(|_| work())));
    Outcome {
        best: best.into_inner().2,
        iterations: done.into_inner(),
        proof: None,
    }
}
