//! The first part of the model: which demands are served, on which routes and in which formats, and the
//! capacity that this takes at the least.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use petgraph::{algo::maximal_cliques, graph::UnGraph};

use super::program::{Expr, Program, TooLarge};
use crate::{
    engine::{FeasibleFormat, Interval, Protection, Reverse, Risks, Route, Time},
    network::{DirectedLink, LinkId, Network},
    planning::{
        candidates::{Candidate, Candidates},
        instants::instants,
        problem::Problem,
        solution::Solution,
    },
    proto::v1::Objective,
};

/// Instants that get capacity rows.
const INSTANTS: usize = 12;

/// One way to carry one channel of a demand.
#[derive(Clone)]
pub struct Choice {
    pub chosen: Expr,
    pub route: Arc<Route>,
    pub format: FeasibleFormat,
    /// For a shared backup, the risks of the working route that it goes with.
    pub shares: Option<Arc<Risks>>,
}

/// One channel of a demand.
pub struct Leg {
    pub item: usize,
    pub is_backup: bool,
    pub is_reverse: bool,
    pub choices: Vec<Choice>,
}

impl Leg {
    pub fn directed_links<'c>(&self, choice: &'c Choice) -> &'c [DirectedLink] {
        if self.is_reverse {
            &choice.route.reverse_links
        } else {
            &choice.route.directed_links
        }
    }

    /// For each way that it may take, the choices that do.
    pub fn by_directed_link(&self) -> BTreeMap<DirectedLink, Vec<&Choice>> {
        let mut found: BTreeMap<DirectedLink, Vec<&Choice>> = BTreeMap::new();
        for choice in &self.choices {
            self.directed_links(choice)
                .iter()
                .for_each(|&directed_link| found.entry(directed_link).or_default().push(choice));
        }
        found
    }
}

pub fn chosen<'c>(choices: impl IntoIterator<Item = &'c Choice>) -> Expr {
    choices.into_iter().map(|choice| &choice.chosen).sum()
}

fn slots<'c>(choices: impl IntoIterator<Item = &'c Choice>) -> Expr {
    choices
        .into_iter()
        .map(|choice| &choice.chosen * choice.format.width as i64)
        .sum()
}

/// The cores that some ways draw on: those of one direction, or of a whole link under counter-propagation.
pub type Pool = (LinkId, bool);

pub fn pool(network: &Network, directed_link: DirectedLink) -> Pool {
    (
        directed_link.link(),
        network.counter || directed_link.a_to_b(),
    )
}

pub struct Routing {
    pub program: Program,
    pub legs: Vec<Leg>,
    pub is_served: Vec<Expr>,
    pub served: Expr,
    /// For each pool, its cores, fibres or spare cells, whichever the objective counts.
    pub amounts: BTreeMap<Pool, Expr>,
    pub max_slot: Expr,
    pub objective: Expr,
}

impl Routing {
    pub fn new(
        problem: &Problem,
        candidates: &[Candidates],
        at_least: usize,
    ) -> Result<Self, TooLarge> {
        let mut program = Program::default();
        let max_slot = program.integer("max_slot", problem.network().slots as i64);
        let (legs, is_served, amounts) = (Vec::new(), Vec::new(), BTreeMap::new());
        let mut routing = Self {
            program,
            legs,
            is_served,
            served: 0.into(),
            amounts,
            max_slot,
            objective: 0.into(),
        };
        for (index, routes) in candidates.iter().enumerate() {
            routing.add_demand(problem, index, routes)?;
        }
        routing.served = routing.is_served.iter().sum();
        routing
            .program
            .at_most((at_least as i64).into(), routing.served.clone())?;
        routing.keep_disjoint(problem)?;
        routing.add_capacity(problem)?;
        Ok(routing)
    }

    pub fn choices(&self) -> impl Iterator<Item = &Expr> {
        self.legs
            .iter()
            .flat_map(|leg| &leg.choices)
            .map(|choice| &choice.chosen)
    }

    fn add_demand(
        &mut self,
        problem: &Problem,
        item: usize,
        routes: &Candidates,
    ) -> Result<(), TooLarge> {
        let (network, demand) = (problem.network(), &problem.items[item].demand);
        let mut legs = [(false, false), (false, true), (true, false), (true, true)].map(
            |(is_backup, is_reverse)| Leg {
                item,
                is_backup,
                is_reverse,
                choices: Vec::new(),
            },
        );
        // Adds a path's channels on one route, and gives whether that route is taken.
        let mut add_path = |program: &mut Program,
                            first: usize,
                            route: &Arc<Route>,
                            shares: Option<Arc<Risks>>| {
            let mut choices = |name, reverse| -> Vec<Choice> {
                let choice = |format| Choice {
                    chosen: program.binary(name),
                    route: route.clone(),
                    format,
                    shares: shares.clone(),
                };
                demand
                    .feasible_formats(network, route, reverse)
                    .into_iter()
                    .map(choice)
                    .collect()
            };
            let forward = choices("route", false);
            let reverse = match demand.reverse {
                Reverse::None => Vec::new(),
                Reverse::Symmetric => forward.clone(),
                Reverse::Own(_) => choices("format", true),
            };
            let taken = chosen(&forward);
            if demand.reverse != Reverse::None {
                program.equal(chosen(&reverse), &taken)?;
            }
            legs[first].choices.extend(forward);
            legs[first + 1].choices.extend(reverse);
            Ok(taken)
        };
        let mut is_served = Expr::default();
        for Candidate {
            working: route,
            backups,
        } in &routes.routes
        {
            let taken = add_path(&mut self.program, 0, route, None)?;
            if demand.is_protected() {
                let shares = (demand.protection == Protection::Shared)
                    .then(|| Arc::new(demand.risks(network, route)));
                let each = backups
                    .iter()
                    .map(|backup| add_path(&mut self.program, 2, backup, shares.clone()));
                let backed = each.collect::<Result<Vec<Expr>, TooLarge>>()?;
                self.program.equal(backed.iter().sum(), &taken)?;
            }
            is_served = is_served + &taken;
        }
        self.program.at_most(is_served.clone(), 1)?;
        self.is_served.push(is_served);
        self.legs
            .extend(legs.into_iter().filter(|leg| !leg.choices.is_empty()));
        Ok(())
    }

    fn keep_disjoint(&mut self, problem: &Problem) -> Result<(), TooLarge> {
        let network = problem.network();
        for leg in self
            .legs
            .iter()
            .filter(|leg| !leg.is_reverse && !problem.items[leg.item].avoids.is_empty())
        {
            let item = &problem.items[leg.item];
            let named = self.legs.iter().filter(|other| {
                item.avoids.contains(&other.item) && !other.is_backup && !other.is_reverse
            });
            for theirs in named.flat_map(|other| &other.choices) {
                let risks =
                    item.demand
                        .avoidable(network, &theirs.route, item.demand.node_disjoint);
                let clashing = leg
                    .choices
                    .iter()
                    .filter(|choice| risks.on_route(network, &choice.route).is_some());
                self.program
                    .implies(&[&theirs.chosen, &chosen(clashing)], &0.into())?;
            }
        }
        Ok(())
    }

    fn add_capacity(&mut self, problem: &Problem) -> Result<(), TooLarge> {
        let (network, present) = (problem.network(), Solution::empty(problem).tally.usage());
        let mut users: BTreeMap<DirectedLink, Vec<(&Leg, Vec<&Choice>)>> = BTreeMap::new();
        for leg in &self.legs {
            leg.by_directed_link()
                .into_iter()
                .for_each(|(directed_link, choices)| {
                    users.entry(directed_link).or_default().push((leg, choices))
                });
            self.program
                .at_most(slots(&leg.choices), self.max_slot.clone())?;
        }
        self.program
            .at_most(i64::from(present.max_slot).into(), self.max_slot.clone())?;
        let mut pools: BTreeMap<Pool, Vec<DirectedLink>> = BTreeMap::new();
        network.directed_links().for_each(|directed_link| {
            pools
                .entry(pool(network, directed_link))
                .or_default()
                .push(directed_link)
        });
        let mut held: BTreeMap<Pool, BTreeSet<(usize, usize)>> = BTreeMap::new();
        for (channel, role) in problem.in_service() {
            let is_backup = role == crate::engine::PathRole::Backup;
            for hop in &channel.hops {
                let (spatial_channel, fiber) = (
                    usize::from(hop.spatial_channel),
                    hop.fiber_and_core(network).0,
                );
                let units = held.entry(pool(network, hop.directed_link)).or_default();
                match problem.objective {
                    Objective::Fibers => units.extend([(fiber, 0)]),
                    Objective::Spare => units.extend(
                        channel
                            .slots
                            .clone()
                            .filter(|_| is_backup)
                            .map(|slot| (spatial_channel, slot)),
                    ),
                    _ => units.extend([(spatial_channel, 0)]),
                }
            }
        }

        let (program, band, instants) = (
            &mut self.program,
            network.slots as i64,
            instants(problem, INSTANTS),
        );
        for (pool, directed_links) in pools {
            let (spatial_channels, cores) = (
                network
                    .link(directed_links[0])
                    .spatial_channels(directed_links[0]) as i64,
                network.link(directed_links[0]).cores.len() as i64,
            );
            let amount = match problem.objective {
                Objective::Fibers => program.integer("fibers", spatial_channels / cores),
                Objective::Spare => program.integer("spare", spatial_channels * band),
                _ => program.integer("cores", spatial_channels),
            };
            program.at_most(
                (held.get(&pool).map_or(0, BTreeSet::len) as i64).into(),
                amount.clone(),
            )?;
            let on = |directed_link: &DirectedLink| {
                users.get(directed_link).map_or(&[][..], Vec::as_slice)
            };
            for (leg, choices) in directed_links.iter().flat_map(on) {
                let needed = if problem.objective != Objective::Spare {
                    chosen(choices.iter().copied())
                } else {
                    &slots(choices.iter().copied()) * leg.is_backup.into()
                };
                program.at_most(needed, amount.clone())?;
            }
            for &time in &instants {
                // What each direction needs at this instant: cells, cores, and cells of backups.
                let mut totals = [(); 3].map(|()| Expr::default());
                for directed_link in &directed_links {
                    let lit: Vec<_> = on(directed_link)
                        .iter()
                        .filter(|(leg, _)| {
                            problem.items[leg.item]
                                .start_range
                                .unavoidable()
                                .contains(time)
                        })
                        .collect();
                    let (cells, in_use) = (
                        program.integer("cells", spatial_channels * band),
                        program.integer(
                            if problem.minimises_crosstalk() {
                                "lit_cores"
                            } else {
                                "filled_cores"
                            },
                            spatial_channels,
                        ),
                    );
                    let in_service = Expr::from(exclusive_cells(problem, *directed_link, time));
                    for load in loads(lit.iter().flat_map(|(_, choices)| choices.iter().copied())) {
                        program.at_most(load + &in_service, cells.clone())?;
                    }
                    program.at_most(cells.clone(), &in_use * band)?;
                    lit.iter().try_for_each(|(_, choices)| {
                        program.at_most(chosen(choices.iter().copied()), in_use.clone())
                    })?;
                    let mut spare = Expr::default();
                    if problem.objective == Objective::Spare {
                        spare = program.integer("backup_cells", spatial_channels * band);
                        let backups = lit
                            .iter()
                            .filter(|(leg, _)| leg.is_backup)
                            .flat_map(|(_, choices)| choices.iter().copied());
                        loads(backups)
                            .into_iter()
                            .try_for_each(|load| program.at_most(load, spare.clone()))?;
                    }
                    totals
                        .iter_mut()
                        .zip([cells, in_use, spare])
                        .for_each(|(total, part)| *total = total.clone() + &part);
                }
                let [cells, in_use, spare] = totals;
                program.at_most(cells, &self.max_slot * spatial_channels)?;
                program.at_most(in_use.clone(), spatial_channels)?;
                match problem.objective {
                    Objective::Fibers => program.at_most(in_use, &amount * cores)?,
                    Objective::Spare => program.at_most(spare, amount.clone())?,
                    _ => program.at_most(in_use, amount.clone())?,
                }
            }
            self.amounts.insert(pool, amount);
        }
        let total: Expr = self.amounts.values().sum();
        self.objective = match problem.objective {
            Objective::MaxSlot => self.max_slot.clone(),
            Objective::Spare => {
                &total * problem.spare_costs.cell as i64
                    + &(&self.max_slot * problem.spare_costs.slot as i64)
            }
            _ => total,
        };
        Ok(())
    }
}

/// The places of choices that may not share with each other, in groups that are as large as can be. Backups may
/// clash pair by pair although no one failure calls on them all; with too many to find such groups among, each
/// group is one failure's.
pub fn clashing_groups(choices: &[&Choice]) -> Vec<Vec<usize>> {
    const MOST_FOR_CLIQUES: usize = 32;
    let mut kinds: Vec<&Risks> = Vec::new();
    for risks in choices.iter().filter_map(|choice| choice.shares.as_deref()) {
        kinds.extend((!kinds.contains(&risks)).then_some(risks));
    }
    let mut groups: BTreeSet<BTreeSet<usize>> = [BTreeSet::new()].into();
    if kinds.len() <= MOST_FOR_CLIQUES {
        let mut graph = UnGraph::<(), ()>::default();
        kinds.iter().for_each(|_| _ = graph.add_node(()));
        let pairs = (0..kinds.len() as u32).flat_map(|one| (0..one).map(move |other| (one, other)));
        graph.extend_with_edges(
            pairs.filter(|&(one, other)| {
                kinds[one as usize].common(kinds[other as usize]).is_some()
            }),
        );
        groups.extend(
            maximal_cliques(&graph)
                .into_iter()
                .map(|clique| clique.into_iter().map(|node| node.index()).collect()),
        );
    } else {
        let risks: BTreeSet<_> = kinds.iter().flat_map(|kind| kind.iter()).collect();
        groups.extend(risks.into_iter().map(|risk| {
            (0..kinds.len())
                .filter(|&kind| kinds[kind].contains(risk))
                .collect()
        }));
    }
    let largest = groups.iter().filter(|group| {
        !groups
            .iter()
            .any(|other| other.len() > group.len() && other.is_superset(group))
    });
    let members = |group: &BTreeSet<usize>| {
        let belongs = |index: &usize| {
            choices[*index]
                .shares
                .as_deref()
                .is_none_or(|risks| group.iter().any(|&kind| kinds[kind] == risks))
        };
        (0..choices.len()).filter(belongs).collect()
    };
    largest.map(members).collect()
}

/// The slots that these choices need at once, for each group that may not share.
fn loads<'c>(choices: impl Iterator<Item = &'c Choice>) -> Vec<Expr> {
    let choices: Vec<&Choice> = choices.collect();
    clashing_groups(&choices)
        .into_iter()
        .map(|group| slots(group.into_iter().map(|index| choices[index])))
        .collect()
}

/// The cells of a way that lightpaths in service hold at an instant, and would not share.
fn exclusive_cells(problem: &Problem, directed_link: DirectedLink, time: Time) -> i64 {
    let instant = Interval {
        start: time,
        end: time + 1,
    };
    let holders = problem
        .in_service()
        .filter(|(channel, _)| channel.shares.is_none() && channel.interval.overlaps(instant));
    holders
        .filter(|(channel, _)| {
            channel
                .hops
                .iter()
                .any(|hop| hop.directed_link == directed_link)
        })
        .map(|(channel, _)| channel.slots.len() as i64)
        .sum()
}
