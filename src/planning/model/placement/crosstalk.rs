//! P16 to P18 of the placement model: crosstalk, as a constraint and as an objective.
//!
//! The solver works in small whole numbers, so leaks are rounded down. The model therefore admits
//! every true plan, and what is proved in it holds.

use std::collections::{BTreeMap, BTreeSet};

use super::channel::PlacedChannel;
use crate::{
    engine::{FOREVER, Interval, Time},
    network::{Crosstalk, DirectedLink, Network, SpatialChannel},
    planning::model::{
        expr::Expr,
        program::{Kind, Program, TooLarge},
    },
};

/// A threshold, or the total that is to be lowered, is this many units.
pub const CROSSTALK_UNITS: i64 = 100_000;
/// Any more than `CROSSTALK_UNITS` is too much, so larger leaks are cut down to this.
const TOO_MUCH: i64 = CROSSTALK_UNITS + 1;

/// Turns crosstalk into the solver's units, rounding down.
type Scale<'a> = &'a dyn Fn(Crosstalk) -> i64;

/// A cell at an instant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct CellAt {
    directed_link: DirectedLink,
    spatial_channel: SpatialChannel,
    slot: usize,
    time: Time,
}

/// `lit[e,n,s,t]`, for the cells that some row has needed so far.
pub type LitCells = BTreeMap<CellAt, Expr>;

pub struct CrosstalkRows<'a> {
    program: &'a mut Program,
    network: &'a Network,
    channels: &'a [PlacedChannel],
    lit: &'a mut LitCells,
}

impl<'a> CrosstalkRows<'a> {
    pub fn new(
        program: &'a mut Program,
        network: &'a Network,
        channels: &'a [PlacedChannel],
        lit: &'a mut LitCells,
    ) -> Self {
        Self {
            program,
            network,
            channels,
            lit,
        }
    }

    /// Holds each channel that could exceed its threshold to it.
    pub fn add_thresholds(&mut self) -> Result<(), TooLarge> {
        // Crosstalk rises only when a channel starts.
        let starts: BTreeSet<Time> = self.intervals().map(|interval| interval.start).collect();
        for channel in self.channels {
            if channel.may_exceed_threshold {
                self.p18_within_threshold(channel, &starts)?;
            }
        }
        Ok(())
    }

    /// Gives the total crosstalk, in multiples of `unit`.
    pub fn add_total(&mut self, unit: f64) -> Result<Expr, TooLarge> {
        let pieces = self.steady_pieces();
        let mut total = Expr::default();
        for channel in self.channels {
            // Every interval that it may have is as long as any other.
            let Some(&own) = channel.interval.values().next() else {
                continue;
            };
            for &piece in &pieces {
                // An open-ended channel counts only the last piece, which no other reaches.
                if (own.end == FOREVER) != (piece.end == FOREVER) {
                    continue;
                }

                let share = own.weight(piece) as f64 / own.weight(own) as f64;
                let scale = |crosstalk: Crosstalk| {
                    let units = crosstalk.units() as f64 * share / unit;
                    (units as i64).min(TOO_MUCH)
                };
                for slot in 0..self.network.slots {
                    total += &self.suffered(channel, slot, piece.start, &scale)?;
                }
            }
        }
        Ok(total)
    }

    /// Every interval that any channel may have.
    fn intervals(&self) -> impl Iterator<Item = &Interval> {
        self.channels
            .iter()
            .flat_map(|channel| channel.interval.values())
    }

    /// Time, cut wherever a channel may start or end.
    fn steady_pieces(&self) -> Vec<Interval> {
        let edges: BTreeSet<Time> = self
            .intervals()
            .flat_map(|interval| [interval.start, interval.end])
            .collect();
        let ends = edges.iter().skip(1);
        edges
            .iter()
            .zip(ends)
            .map(|(&start, &end)| Interval { start, end })
            .collect()
    }

    /// At least what a channel suffers on a slot at an instant, if it is there:
    /// `Σe crosstalk[c,e,s,t]`.
    fn suffered(
        &mut self,
        channel: &PlacedChannel,
        slot: usize,
        time: Time,
        scale: Scale,
    ) -> Result<Expr, TooLarge> {
        let mut total = Expr::default();
        let active = channel.active(time);
        let covered = &channel.window.covers[slot];
        if active.is_zero() || covered.is_zero() {
            return Ok(total);
        }

        for (&directed_link, is_in) in &channel.assignment {
            let on_hop = self.program.integer(Kind::Crosstalk, CROSSTALK_UNITS);
            for (spatial_channel, is_here) in (0..).zip(is_in) {
                if is_here.is_zero() {
                    continue;
                }
                let cell = CellAt {
                    directed_link,
                    spatial_channel,
                    slot,
                    time,
                };
                let absent = Expr::from(3) - is_here - covered - &active;
                self.p17_hop_suffers_its_neighbors(cell, &absent, &on_hop, scale)?;
            }
            total += &on_hop;
        }
        Ok(total)
    }

    /// Gives `lit[e,n,s,t]`.
    fn p16_lit_by_any_holder(&mut self, cell: CellAt) -> Result<Expr, TooLarge> {
        if let Some(known) = self.lit.get(&cell) {
            return Ok(known.clone());
        }

        let lit = self.program.binary(Kind::Lit);
        for channel in self.channels {
            let Some(is_in) = channel.assignment.get(&cell.directed_link) else {
                continue;
            };
            let is_here = &is_in[usize::from(cell.spatial_channel)];
            let covered = &channel.window.covers[cell.slot];
            let active = channel.active(cell.time);
            self.program.implies(&[is_here, covered, &active], &lit)?;
        }
        self.lit.insert(cell, lit.clone());
        Ok(lit)
    }

    /// A big-M constraint: `absent` is 0 if the channel holds the cell, and otherwise at least 1,
    /// which voids the row.
    fn p17_hop_suffers_its_neighbors(
        &mut self,
        cell: CellAt,
        absent: &Expr,
        on_hop: &Expr,
        scale: Scale,
    ) -> Result<(), TooLarge> {
        let link = self.network.link(cell.directed_link);
        let floor = scale(link.core(cell.spatial_channel).floor);
        let mut noise = Expr::from(floor);
        let mut most_noise = floor;

        for (spatial_channel, leak) in link.neighbors(cell.spatial_channel) {
            let leak = scale(leak);
            if leak > 0 {
                let lit = self.p16_lit_by_any_holder(CellAt {
                    spatial_channel,
                    ..cell
                })?;
                noise += &(&lit * leak);
                most_noise += leak;
            }
        }
        self.program.at_most(noise - &(absent * most_noise), on_hop)
    }

    fn p18_within_threshold(
        &mut self,
        channel: &PlacedChannel,
        starts: &BTreeSet<Time>,
    ) -> Result<(), TooLarge> {
        let thresholds = channel.threshold.values().map(|each| each.units());
        let loosest = u128::from(thresholds.max().unwrap_or(0).max(1));
        let scale = |crosstalk: Crosstalk| {
            let units = u128::from(crosstalk.units()) * CROSSTALK_UNITS as u128 / loosest;
            units.min(TOO_MUCH as u128) as i64
        };
        let threshold: Expr = channel
            .threshold
            .iter()
            .map(|each| &each.taken * scale(each.value))
            .sum();

        for &time in starts {
            for slot in 0..self.network.slots {
                let suffered = self.suffered(channel, slot, time, &scale)?;
                self.program.at_most(suffered, &threshold)?;
            }
        }
        Ok(())
    }
}
