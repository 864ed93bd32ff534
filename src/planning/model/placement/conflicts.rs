//! P9 to P13 of the placement model: a cell has one holder, and a core one direction at a time.

use super::channel::PlacedChannel;
use crate::{
    network::{DirectedLink, Network},
    planning::model::{
        expr::Expr,
        program::{Kind, Program, TooLarge},
    },
};

/// Whether each of two channels is in one and the same core.
struct SameCore<'a> {
    one_is_in: &'a Expr,
    other_is_in: &'a Expr,
}

struct Pair<'a> {
    one: &'a PlacedChannel,
    other: &'a PlacedChannel,
}

/// Adds the constraints of every pair of channels, unless both are in service.
pub fn add(
    program: &mut Program,
    network: &Network,
    channels: &[PlacedChannel],
) -> Result<(), TooLarge> {
    // The planned channels come first.
    for (index, one) in channels.iter().take_while(|one| one.is_planned).enumerate() {
        for other in &channels[index + 1..] {
            Pair { one, other }.keep_apart(program, network)?;
        }
    }
    Ok(())
}

impl<'a> Pair<'a> {
    fn keep_apart(&self, program: &mut Program, network: &Network) -> Result<(), TooLarge> {
        // A lightpath's own channels never cross a link in the same direction.
        let alongside = if self.has_one_owner() {
            Vec::new()
        } else {
            self.common_cores(|same| same)
        };
        let head_on = if network.counter_propagating {
            self.common_cores(DirectedLink::opposite)
        } else {
            Vec::new()
        };
        if alongside.is_empty() && head_on.is_empty() {
            return Ok(());
        }

        let meet = self.p9_meet_in_time(program)?;
        p10_one_direction_at_a_time(program, &head_on, &meet)?;

        let risk = self.p11_risk_in_common(program)?;
        if alongside.is_empty() || meet.is_zero() || risk.is_zero() {
            return Ok(());
        }
        let overlap = self.p12_overlap_in_slots(program)?;
        p13_one_holder_of_a_cell(program, &alongside, &overlap, &meet, &risk)
    }

    fn has_one_owner(&self) -> bool {
        self.one.owner == self.other.owner
    }

    /// The cores that both may be in, with `other` on the directed link that `theirs` gives for
    /// each of `one`'s.
    fn common_cores(&self, theirs: fn(DirectedLink) -> DirectedLink) -> Vec<SameCore<'a>> {
        let mut cores = Vec::new();
        for (&directed_link, of_one) in &self.one.assignment {
            let Some(of_other) = self.other.assignment.get(&theirs(directed_link)) else {
                continue;
            };
            for (one_is_in, other_is_in) in of_one.iter().zip(of_other) {
                cores.push(SameCore {
                    one_is_in,
                    other_is_in,
                });
            }
        }
        cores
    }

    /// Gives `meet[c,c']`.
    fn p9_meet_in_time(&self, program: &mut Program) -> Result<Expr, TooLarge> {
        if self.has_one_owner() {
            return Ok(Expr::from(1));
        }
        let Self { one, other } = self;
        one.interval
            .related_to(&other.interval, program, Kind::Meet, |mine, theirs| {
                mine.overlaps(*theirs)
            })
    }

    /// Gives `risk[c,c']`.
    fn p11_risk_in_common(&self, program: &mut Program) -> Result<Expr, TooLarge> {
        let Self { one, other } = self;
        if one.shared_under.is_empty() || other.shared_under.is_empty() {
            return Ok(Expr::from(1));
        }
        one.shared_under
            .related_to(&other.shared_under, program, Kind::Risk, |mine, theirs| {
                mine.common(theirs).is_some()
            })
    }

    /// Gives `overlap[c,c']`.
    fn p12_overlap_in_slots(&self, program: &mut Program) -> Result<Expr, TooLarge> {
        let overlap = program.binary(Kind::Overlap);
        for (mine, theirs) in self.one.window.covers.iter().zip(&self.other.window.covers) {
            program.implies(&[mine, theirs], &overlap)?;
        }
        Ok(overlap)
    }
}

fn p10_one_direction_at_a_time(
    program: &mut Program,
    head_on: &[SameCore],
    meet: &Expr,
) -> Result<(), TooLarge> {
    for core in head_on {
        program.forbid(&[core.one_is_in, core.other_is_in, meet])?;
    }
    Ok(())
}

fn p13_one_holder_of_a_cell(
    program: &mut Program,
    alongside: &[SameCore],
    overlap: &Expr,
    meet: &Expr,
    risk: &Expr,
) -> Result<(), TooLarge> {
    for core in alongside {
        program.forbid(&[core.one_is_in, core.other_is_in, overlap, meet, risk])?;
    }
    Ok(())
}
