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
    engine::{FOREVER, Interval, Time},
    network::{Crosstalk, DirectedLink, SpatialChannel},
};

/// A threshold, or the total that is to be lowered, is this many units.
pub const UNITS: i64 = 100_000;

fn active(signal: &Signal, time: Time) -> Expr {
    signal
        .intervals
        .iter()
        .filter(|interval| interval.0.contains(time))
        .map(|interval| &interval.1)
        .sum()
}

impl Model<'_> {
    /// Rules 4 and 5, for the channels that could break them. Gives whether there are any.
    pub fn limit_crosstalk(&mut self) -> Result<bool, TooLarge> {
        let starts: BTreeSet<Time> = self
            .signals
            .iter()
            .flat_map(|signal| &signal.intervals)
            .map(|interval| interval.0.start)
            .collect();
        let at_risk = |signal: &&Signal| {
            signal
                .thresholds
                .iter()
                .any(|(threshold, ceiling, _)| ceiling > threshold)
        };
        let at_risk: Vec<Signal> = self.signals.iter().filter(at_risk).cloned().collect();
        for signal in &at_risk {
            let loosest = signal
                .thresholds
                .iter()
                .map(|threshold| threshold.0.units())
                .max()
                .unwrap_or(0)
                .max(1);
            let in_units = |power: Crosstalk| {
                (u128::from(power.units()) * UNITS as u128 / u128::from(loosest))
                    .min(UNITS as u128 + 1) as i64
            };
            let threshold: Expr = signal
                .thresholds
                .iter()
                .map(|(threshold, _, taken)| taken * in_units(*threshold))
                .sum();
            for &time in &starts {
                for slot in 0..signal.covers.len() {
                    let suffered =
                        self.suffered(signal, slot, time, &active(signal, time), &in_units)?;
                    self.routing.program.at_most(suffered, threshold.clone())?;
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
            .flat_map(|signal| &signal.intervals)
            .flat_map(|interval| [interval.0.start, interval.0.end])
            .collect();
        let edges: Vec<Time> = edges.into_iter().collect();
        let mut total = Expr::default();
        for signal in &self.signals.clone() {
            let own = signal.intervals[0].0;
            for piece in edges.windows(2).map(|pair| Interval {
                start: pair[0],
                end: pair[1],
            }) {
                if (own.end == FOREVER) != (piece.end == FOREVER) {
                    continue;
                }
                let share = own.weight(piece) as f64 / own.weight(own) as f64;
                let in_units = |power: Crosstalk| {
                    ((power.units() as f64 * share / unit) as i64).min(UNITS + 1)
                };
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
        in_units: &dyn Fn(Crosstalk) -> i64,
    ) -> Result<Expr, TooLarge> {
        let mut total = Expr::default();
        if active.is_zero() || signal.covers[slot].is_zero() {
            return Ok(total);
        }
        for (&directed_link, spatial_channels) in &signal.spatial_channels {
            let link = self.problem.network().link(directed_link);
            let on_hop = self.routing.program.integer("crosstalk", UNITS);
            for (spatial_channel, inside) in (0..)
                .zip(spatial_channels)
                .filter(|(_, inside)| !inside.is_zero())
            {
                let mut noise = Expr::from(in_units(link.core(spatial_channel).floor));
                let mut most = noise.constant;
                for (other, leak) in link
                    .neighbors(spatial_channel)
                    .map(|(other, leak)| (other, in_units(leak)))
                    .filter(|near| near.1 > 0)
                {
                    noise = noise + &(&self.is_lit(directed_link, other, slot, time)? * leak);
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

    fn is_lit(
        &mut self,
        directed_link: DirectedLink,
        spatial_channel: SpatialChannel,
        slot: usize,
        time: Time,
    ) -> Result<Expr, TooLarge> {
        if let Some(known) = self.lit.get(&(directed_link, spatial_channel, slot, time)) {
            return Ok(known.clone());
        }
        let lit = self.routing.program.binary("lit");
        for (signal, spatial_channels) in self
            .signals
            .iter()
            .filter_map(|signal| Some((signal, signal.spatial_channels.get(&directed_link)?)))
        {
            self.routing.program.implies(
                &[
                    &spatial_channels[usize::from(spatial_channel)],
                    &signal.covers[slot],
                    &active(signal, time),
                ],
                &lit,
            )?;
        }
        self.lit
            .insert((directed_link, spatial_channel, slot, time), lit.clone());
        Ok(lit)
    }
}
