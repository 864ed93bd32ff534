//! Crosstalk in the model, as a constraint and as an objective.
//!
//! The solver works in small whole numbers, so leaks are rounded down. The model therefore admits every
//! true plan, and what is proved in it holds.

use std::collections::BTreeSet;

use super::{
    placement::{Model, Signal},
    program::{Expr, TooLarge},
};
use crate::{
    engine::{FOREVER, Span, Time},
    network::{Lane, Way, power::Power},
};

/// A threshold, or the total that is to be lowered, is this many units.
pub const UNITS: i64 = 100_000;

fn active(signal: &Signal, time: Time) -> Expr {
    signal
        .spans
        .iter()
        .filter(|span| span.0.contains(time))
        .map(|span| &span.1)
        .sum()
}

impl Model<'_> {
    /// Rules 4 and 5, for the channels that could break them. Gives whether there are any.
    pub fn limit_crosstalk(&mut self) -> Result<bool, TooLarge> {
        let starts: BTreeSet<Time> = self
            .signals
            .iter()
            .flat_map(|signal| &signal.spans)
            .map(|span| span.0.start)
            .collect();
        let at_risk = |signal: &&Signal| {
            signal
                .limits
                .iter()
                .any(|(limit, ceiling, _)| ceiling > limit)
        };
        let at_risk: Vec<Signal> = self.signals.iter().filter(at_risk).cloned().collect();
        for signal in &at_risk {
            let loosest = signal
                .limits
                .iter()
                .map(|limit| limit.0)
                .max()
                .unwrap_or(0)
                .max(1);
            let in_units = |power: Power| {
                (u128::from(power) * UNITS as u128 / u128::from(loosest)).min(UNITS as u128 + 1)
                    as i64
            };
            let limit: Expr = signal
                .limits
                .iter()
                .map(|(limit, _, taken)| taken * in_units(*limit))
                .sum();
            for &time in &starts {
                for slot in 0..signal.covers.len() {
                    let suffered =
                        self.suffered(signal, slot, time, &active(signal, time), &in_units)?;
                    self.routing.program.at_most(suffered, limit.clone())?;
                }
            }
        }
        Ok(!at_risk.is_empty())
    }

    /// What `Solution::crosstalk` sums, in multiples of `unit`.
    pub fn total_crosstalk(&mut self, unit: f64) -> Result<Expr, TooLarge> {
        let edges: BTreeSet<Time> = self
            .signals
            .iter()
            .flat_map(|signal| &signal.spans)
            .flat_map(|span| [span.0.start, span.0.end])
            .collect();
        let edges: Vec<Time> = edges.into_iter().collect();
        let mut total = Expr::default();
        for signal in &self.signals.clone() {
            let own = signal.spans[0].0;
            for piece in edges.windows(2).map(|pair| Span {
                start: pair[0],
                end: pair[1],
            }) {
                if (own.end == FOREVER) != (piece.end == FOREVER) {
                    continue;
                }
                let share = own.weight(piece) as f64 / own.weight(own) as f64;
                let in_units = |power: Power| ((power as f64 * share / unit) as i64).min(UNITS + 1);
                for slot in 0..signal.covers.len() {
                    total = total
                        + &self.suffered(
                            signal,
                            slot,
                            piece.start,
                            &active(signal, piece.start),
                            &in_units,
                        )?;
                }
            }
        }
        Ok(total)
    }

    /// At least what a channel suffers on a slot at an instant, if it is there.
    fn suffered(
        &mut self,
        signal: &Signal,
        slot: usize,
        time: Time,
        active: &Expr,
        in_units: &dyn Fn(Power) -> i64,
    ) -> Result<Expr, TooLarge> {
        let mut total = Expr::default();
        if active.is_zero() || signal.covers[slot].is_zero() {
            return Ok(total);
        }
        for (&way, lanes) in &signal.lanes {
            let link = self.problem.network().link(way);
            let on_hop = self.routing.program.integer("crosstalk", UNITS);
            for (lane, inside) in (0..).zip(lanes).filter(|(_, inside)| !inside.is_zero()) {
                let mut noise = Expr::from(in_units(link.core(lane).floor));
                let mut most = noise.constant;
                for (other, leak) in link
                    .neighbors(lane)
                    .map(|(other, leak)| (other, in_units(leak)))
                    .filter(|near| near.1 > 0)
                {
                    noise = noise + &(&self.is_lit(way, other, slot, time)? * leak);
                    most += leak;
                }
                let absent = Expr::from(3) - inside - &signal.covers[slot] - active;
                self.routing
                    .program
                    .at_most(noise - &(&absent * most), on_hop.clone())?;
            }
            total = total + &on_hop;
        }
        Ok(total)
    }

    fn is_lit(&mut self, way: Way, lane: Lane, slot: usize, time: Time) -> Result<Expr, TooLarge> {
        if let Some(known) = self.lit.get(&(way, lane, slot, time)) {
            return Ok(known.clone());
        }
        let lit = self.routing.program.binary("lit");
        for (signal, lanes) in self
            .signals
            .iter()
            .filter_map(|signal| Some((signal, signal.lanes.get(&way)?)))
        {
            self.routing.program.implies(
                &[
                    &lanes[usize::from(lane)],
                    &signal.covers[slot],
                    &active(signal, time),
                ],
                &lit,
            )?;
        }
        self.lit.insert((way, lane, slot, time), lit.clone());
        Ok(lit)
    }
}
