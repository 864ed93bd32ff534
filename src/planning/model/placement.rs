//! The second part of the model: slots, cores and times, and the rules between channels.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use super::{
    program::{Expr, Program, TooLarge},
    routing::{Choice, Leg, Pool, Routing, chosen, pool},
    starts::starts,
};
use crate::{
    engine::{Channel, Hop, Interval, Path, Placement, Reverse, Risks},
    network::{Crosstalk, DirectedLink, SpatialChannel},
    planning::{candidates::Candidates, problem::Problem, solution::Solution},
    proto::v1::Objective,
};

/// A channel in the model. For one that is in service, all of this is constant. Each value is 0 or 1.
#[derive(Clone)]
pub struct Signal {
    /// The channels of a lightpath have the same owner and interval.
    pub owner: u64,
    pub is_backup: bool,
    pub is_planned: bool,
    pub intervals: Vec<(Interval, Expr)>,
    /// Which first slot it has.
    pub firsts: Vec<(usize, Expr)>,
    /// Whether it covers each slot.
    pub covers: Vec<Expr>,
    /// Whether it is in each lane of each way that it may take.
    pub spatial_channels: BTreeMap<DirectedLink, Vec<Expr>>,
    /// Each threshold that it may have, with the most that it could then suffer.
    pub thresholds: Vec<(Crosstalk, Crosstalk, Expr)>,
    /// For a shared backup, each set of risks that it may share under.
    pub shares: Vec<(Arc<Risks>, Expr)>,
}

pub struct Model<'a> {
    pub problem: &'a Problem<'a>,
    pub routing: Routing,
    /// One for each leg, then those in service.
    pub signals: Vec<Signal>,
    /// Whether a (way, lane, slot) is lit from an instant on.
    pub lit: BTreeMap<(DirectedLink, SpatialChannel, usize, i64), Expr>,
}

impl<'a> Model<'a> {
    /// With `any_cores`, plans that differ only in the numbering of equivalent cores are left out.
    pub fn new(
        problem: &'a Problem<'a>,
        candidates: &[Candidates],
        served: usize,
        any_cores: bool,
    ) -> Result<Self, TooLarge> {
        let routing = Routing::new(problem, candidates, served)?;
        let mut model = Self {
            problem,
            routing,
            signals: Vec::new(),
            lit: BTreeMap::new(),
        };
        model.add_signals()?;
        model.keep_apart()?;
        model.count_amounts()?;
        let binds = model.limit_crosstalk()?;
        let pinned = problem.items.iter().any(|item| {
            item.demand
                .working
                .core
                .or(item.demand.backup.core)
                .is_some()
        });
        if any_cores
            && !binds
            && !pinned
            && problem.state.count() == 0
            && !problem.network().core_continuity
        {
            model.number_cores_by_first_use()?;
        }
        Ok(model)
    }

    fn add_signals(&mut self) -> Result<(), TooLarge> {
        let (problem, program) = (self.problem, &mut self.routing.program);
        let mut intervals = Vec::new();
        for ((item, starts), is_served) in problem
            .items
            .iter()
            .zip(starts(problem)?)
            .zip(&self.routing.is_served)
        {
            let slides = starts.len() > 1;
            let each = starts.into_iter().map(|start| {
                (
                    item.start_range.interval(start),
                    if slides {
                        program.binary("start")
                    } else {
                        1.into()
                    },
                )
            });
            let each: Vec<(Interval, Expr)> = each.collect();
            if slides {
                program.equal(each.iter().map(|start| &start.1).sum(), is_served)?;
            }
            intervals.push(each);
        }
        for leg in &self.routing.legs {
            let mirrored =
                leg.is_reverse && problem.items[leg.item].demand.reverse == Reverse::Symmetric;
            let (firsts, covers) = match self.signals.last().filter(|_| mirrored) {
                Some(forward) => (forward.firsts.clone(), forward.covers.clone()),
                None => add_slots(problem, program, leg, &self.routing.max_slot)?,
            };
            let ceiling = |choice: &Choice| -> Crosstalk {
                let links = choice
                    .route
                    .directed_links
                    .iter()
                    .map(|&directed_link| problem.network().link(directed_link));
                links
                    .map(|link| {
                        link.cores
                            .iter()
                            .map(|core| core.ceiling)
                            .max()
                            .unwrap_or_default()
                    })
                    .fold(Crosstalk::ZERO, Crosstalk::saturating_add)
            };
            self.signals.push(Signal {
                owner: problem.owner(leg.item),
                is_backup: leg.is_backup,
                is_planned: true,
                intervals: intervals[leg.item].clone(),
                spatial_channels: add_spatial_channels(problem, program, leg, &covers)?,
                firsts,
                covers,
                thresholds: leg
                    .choices
                    .iter()
                    .map(|choice| {
                        (
                            choice.format.threshold,
                            ceiling(choice),
                            choice.chosen.clone(),
                        )
                    })
                    .collect(),
                shares: leg
                    .choices
                    .iter()
                    .filter_map(|choice| Some((choice.shares.clone()?, choice.chosen.clone())))
                    .collect(),
            });
        }
        for (channel, role) in problem.in_service() {
            let is_backup = role == crate::engine::PathRole::Backup;
            // Constant rows add nothing, but they count towards the limit on the model's size.
            (0..problem.network().slots).try_for_each(|_| program.at_most(0.into(), 0))?;
            self.signals.push(in_service(problem, channel, is_backup));
        }
        Ok(())
    }

    /// Rule 2, and one direction a core.
    fn keep_apart(&mut self) -> Result<(), TooLarge> {
        let (program, counter, never) = (
            &mut self.routing.program,
            self.problem.network().counter,
            Expr::default(),
        );
        for (index, one) in self
            .signals
            .iter()
            .enumerate()
            .filter(|(_, signal)| signal.is_planned)
        {
            for other in &self.signals[index + 1..] {
                let beside = |opposite: bool| -> Vec<(&Expr, &Expr)> {
                    let theirs = |directed_link: &DirectedLink| {
                        other.spatial_channels.get(&if opposite {
                            directed_link.opposite()
                        } else {
                            *directed_link
                        })
                    };
                    one.spatial_channels
                        .iter()
                        .filter_map(|(directed_link, spatial_channels)| {
                            Some(spatial_channels.iter().zip(theirs(directed_link)?))
                        })
                        .flatten()
                        .collect()
                };
                let along = if one.owner == other.owner {
                    Vec::new()
                } else {
                    beside(false)
                };
                let against = if counter { beside(true) } else { Vec::new() };
                if along.is_empty() && against.is_empty() {
                    continue;
                }
                let meet = if one.owner == other.owner {
                    1.into()
                } else {
                    any_pair(program, "meet", &one.intervals, &other.intervals, |a, b| {
                        a.overlaps(*b)
                    })?
                };
                against.into_iter().try_for_each(|(mine, theirs)| {
                    program.implies(&[mine, theirs, &meet], &never)
                })?;
                let may_share = !one.shares.is_empty() && !other.shares.is_empty();
                let clash = if may_share {
                    any_pair(program, "risk", &one.shares, &other.shares, |a, b| {
                        a.common(b).is_some()
                    })?
                } else {
                    1.into()
                };
                if along.is_empty() || meet.is_zero() || clash.is_zero() {
                    continue;
                }
                let overlap = program.binary("overlap");
                one.covers
                    .iter()
                    .zip(&other.covers)
                    .try_for_each(|(mine, theirs)| program.implies(&[mine, theirs], &overlap))?;
                along.into_iter().try_for_each(|(mine, theirs)| {
                    program.implies(&[mine, theirs, &overlap, &meet, &clash], &never)
                })?;
            }
        }
        Ok(())
    }

    /// Ties each pool's amount to the cores, fibres or cells that are really taken.
    fn count_amounts(&mut self) -> Result<(), TooLarge> {
        let (network, objective, program) = (
            self.problem.network(),
            self.problem.objective,
            &mut self.routing.program,
        );
        let mut taken: BTreeMap<Pool, BTreeMap<(usize, usize), Expr>> = BTreeMap::new();
        for signal in self.signals.iter().filter(|signal| {
            objective != Objective::MaxSlot && (objective != Objective::Spare || signal.is_backup)
        }) {
            for (&directed_link, spatial_channels) in &signal.spatial_channels {
                let units = taken.entry(pool(network, directed_link)).or_default();
                for (spatial_channel, inside) in spatial_channels
                    .iter()
                    .enumerate()
                    .filter(|(_, inside)| !inside.is_zero())
                {
                    let mut take = |unit: (usize, usize), also: &Expr| {
                        let used = units.entry(unit).or_insert_with(|| program.binary("used"));
                        program.implies(&[inside, also], used)
                    };
                    match objective {
                        Objective::Spare => signal
                            .covers
                            .iter()
                            .enumerate()
                            .try_for_each(|(slot, covers)| take((spatial_channel, slot), covers))?,
                        Objective::Fibers => take(
                            (spatial_channel / network.link(directed_link).cores.len(), 0),
                            &1.into(),
                        )?,
                        _ => take((spatial_channel, 0), &1.into())?,
                    }
                }
            }
        }
        for (pool, units) in taken {
            let mut total: Expr = units.values().sum();
            if objective == Objective::Spare {
                // Counted slot by slot, so that what the solver learns of a slot holds whichever cores it uses.
                total = Expr::default();
                for slot in 0..network.slots {
                    let cells: Expr = units
                        .iter()
                        .filter(|(unit, _)| unit.1 == slot)
                        .map(|(_, used)| used)
                        .sum();
                    let count = program.integer("spare_in_slot", cells.terms.len() as i64);
                    program.at_most(cells, count.clone())?;
                    total = total + &count;
                }
            }
            program.at_most(total, self.routing.amounts[&pool].clone())?;
        }
        Ok(())
    }

    /// A channel takes a lane only if an earlier one in its pool has the lane before.
    fn number_cores_by_first_use(&mut self) -> Result<(), TooLarge> {
        let mut earlier: BTreeMap<Pool, Vec<&Vec<Expr>>> = BTreeMap::new();
        // Backups first, so that their numbers do not depend on where working channels go.
        let in_order = [true, false].into_iter().flat_map(|backups| {
            self.signals
                .iter()
                .filter(move |signal| signal.is_backup == backups)
        });
        for (&directed_link, spatial_channels) in
            in_order.flat_map(|signal| &signal.spatial_channels)
        {
            let before = earlier
                .entry(pool(self.problem.network(), directed_link))
                .or_default();
            for spatial_channel in 1..spatial_channels.len() {
                self.routing.program.at_most(
                    spatial_channels[spatial_channel].clone(),
                    before
                        .iter()
                        .map(|theirs| &theirs[spatial_channel - 1])
                        .sum::<Expr>(),
                )?;
            }
            before.push(spatial_channels);
        }
        Ok(())
    }

    /// The variables that are 1 and that together fix a plan.
    pub fn decisions(&self, values: &[i64]) -> Vec<Expr> {
        let own = self.signals.iter().flat_map(|signal| {
            let (intervals, firsts) = (
                signal.intervals.iter().map(|interval| &interval.1),
                signal.firsts.iter().map(|first| &first.1),
            );
            intervals
                .chain(firsts)
                .chain(signal.spatial_channels.values().flatten())
        });
        own.chain(self.routing.choices())
            .filter(|decision| decision.value(values) == 1)
            .cloned()
            .collect()
    }

    /// The plan that these values stand for, if it passes the strict check.
    pub fn solution(&self, values: &[i64]) -> Option<Solution> {
        let on = |expr: &Expr| expr.value(values) == 1;
        let mut placements: BTreeMap<usize, Placement> = BTreeMap::new();
        for (leg, signal) in self.routing.legs.iter().zip(&self.signals) {
            let Some(choice) = leg.choices.iter().find(|choice| on(&choice.chosen)) else {
                continue;
            };
            let (interval, first) = (
                signal.intervals.iter().find(|interval| on(&interval.1))?.0,
                signal.firsts.iter().find(|first| on(&first.1))?.0,
            );
            let hops = leg.directed_links(choice).iter().map(|&directed_link| {
                Some(Hop {
                    directed_link,
                    spatial_channel: signal.spatial_channels[&directed_link]
                        .iter()
                        .position(on)? as SpatialChannel,
                })
            });
            let channel = Arc::new(Channel {
                owner: signal.owner,
                hops: hops.collect::<Option<_>>()?,
                modulation: choice.format.modulation,
                slots: first..first + choice.format.width,
                interval: interval.held(self.problem.state.now()),
                threshold: choice.format.threshold,
                shares: choice.shares.clone(),
            });
            let path = Path {
                route: choice.route.clone(),
                forward: channel.clone(),
                reverse: None,
            };
            let placement = placements.entry(leg.item).or_insert_with(|| Placement {
                interval,
                working: path.clone(),
                backup: None,
                restoration: None,
            });
            let path = if leg.is_backup {
                placement.backup.get_or_insert(path)
            } else {
                &mut placement.working
            };
            path.reverse = leg.is_reverse.then_some(channel);
        }
        let mut solution = Solution::empty(self.problem);
        placements
            .into_iter()
            .all(|(index, placement)| solution.admit(self.problem, index, placement))
            .then_some(solution)
    }
}

type Slots = (Vec<(usize, Expr)>, Vec<Expr>);

pub fn add_slots(
    problem: &Problem,
    program: &mut Program,
    leg: &Leg,
    max_slot: &Expr,
) -> Result<Slots, TooLarge> {
    let (band, demand) = (problem.network().slots, &problem.items[leg.item].demand);
    let pinned = if leg.is_backup {
        demand.backup.first_slot
    } else {
        demand.working.first_slot
    };
    let (mut firsts, mut covering) = (Vec::new(), vec![Expr::default(); band]);
    for width in leg
        .choices
        .iter()
        .map(|choice| choice.format.width)
        .collect::<BTreeSet<_>>()
    {
        let from = firsts.len();
        for first in (0..=band - width).filter(|&first| pinned.is_none_or(|pinned| pinned == first))
        {
            let starts_here = program.binary("first_slot");
            covering[first..first + width]
                .iter_mut()
                .for_each(|sum| *sum = std::mem::take(sum) + &starts_here);
            firsts.push((first, starts_here));
        }
        program.equal(
            firsts[from..].iter().map(|first| &first.1).sum(),
            &chosen(
                leg.choices
                    .iter()
                    .filter(|choice| choice.format.width == width),
            ),
        )?;
    }
    let mut covers = Vec::new();
    for (slot, sum) in covering.into_iter().enumerate() {
        let covered = if sum.is_zero() {
            Expr::default()
        } else {
            program.binary("covers")
        };
        program.equal(sum, &covered)?;
        if matches!(problem.objective, Objective::MaxSlot | Objective::Spare) {
            program.at_most(&covered * (slot as i64 + 1), max_slot.clone())?;
        }
        covers.push(covered);
    }
    Ok((firsts, covers))
}

fn add_spatial_channels(
    problem: &Problem,
    program: &mut Program,
    leg: &Leg,
    covers: &[Expr],
) -> Result<BTreeMap<DirectedLink, Vec<Expr>>, TooLarge> {
    let (network, demand) = (problem.network(), &problem.items[leg.item].demand);
    let constraints = if leg.is_backup {
        &demand.backup
    } else {
        &demand.working
    };
    let pinned = if leg.is_reverse {
        constraints.reverse_core(network)
    } else {
        constraints.core
    };
    let mut kept_core: BTreeMap<usize, Expr> = BTreeMap::new();
    let mut all = BTreeMap::new();
    for (directed_link, choices) in leg.by_directed_link() {
        let (link, passes) = (network.link(directed_link), chosen(choices));
        let spatial_channel = |spatial_channel: SpatialChannel| {
            if pinned.is_none_or(|core| core == link.core_of(spatial_channel)) {
                program.binary("lane")
            } else {
                Expr::default()
            }
        };
        let spatial_channels: Vec<Expr> = (0..link.spatial_channels(directed_link)
            as SpatialChannel)
            .map(spatial_channel)
            .collect();
        program.equal(spatial_channels.iter().sum(), &passes)?;
        for (_, covered) in covers
            .iter()
            .enumerate()
            .filter(|(slot, _)| !link.is_open(*slot))
        {
            program.implies(&[&passes, covered], &0.into())?;
        }
        for (spatial_channel, inside) in (0..)
            .zip(&spatial_channels)
            .filter(|_| network.core_continuity)
        {
            let core = kept_core
                .entry(link.core_of(spatial_channel))
                .or_insert_with(|| program.binary("core"));
            program.implies(&[inside], core)?;
        }
        all.insert(directed_link, spatial_channels);
    }
    program.at_most(kept_core.values().sum(), 1).map(|()| all)
}

fn in_service(problem: &Problem, channel: &Channel, is_backup: bool) -> Signal {
    let network = problem.network();
    let spatial_channels = |hop: &Hop| {
        (0..network
            .link(hop.directed_link)
            .spatial_channels(hop.directed_link) as SpatialChannel)
            .map(|spatial_channel| (spatial_channel == hop.spatial_channel).into())
            .collect()
    };
    let ceiling = channel
        .hops
        .iter()
        .map(|hop| {
            network
                .link(hop.directed_link)
                .core(hop.spatial_channel)
                .ceiling
        })
        .fold(Crosstalk::ZERO, Crosstalk::saturating_add);
    Signal {
        owner: channel.owner,
        is_backup,
        is_planned: false,
        intervals: vec![(
            Interval {
                start: channel.interval.start.max(problem.state.now()),
                ..channel.interval
            },
            1.into(),
        )],
        firsts: Vec::new(),
        covers: (0..network.slots)
            .map(|slot| channel.slots.contains(&slot).into())
            .collect(),
        spatial_channels: channel
            .hops
            .iter()
            .map(|hop| (hop.directed_link, spatial_channels(hop)))
            .collect(),
        thresholds: vec![(channel.threshold, ceiling, 1.into())],
        shares: channel
            .shares
            .iter()
            .map(|risks| (risks.clone(), 1.into()))
            .collect(),
    }
}

/// Something that is 1 if the options taken from the two lists are related. At most one is taken from each.
fn any_pair<T>(
    program: &mut Program,
    name: &'static str,
    one: &[(T, Expr)],
    other: &[(T, Expr)],
    related: impl Fn(&T, &T) -> bool,
) -> Result<Expr, TooLarge> {
    let pairs = || {
        one.iter()
            .flat_map(|mine| other.iter().map(|theirs| related(&mine.0, &theirs.0)))
    };
    if pairs().all(|is| is) || !pairs().any(|is| is) {
        return Ok(pairs().any(|is| is).into());
    }
    let holds = program.binary(name);
    for (mine, taken) in one {
        let theirs: Expr = other
            .iter()
            .filter(|theirs| related(mine, &theirs.0))
            .map(|theirs| &theirs.1)
            .sum();
        program.implies(&[taken, &theirs], &holds)?;
    }
    Ok(holds)
}
