//! R6 to R16 of the routing model: the slots, cores and fibres that the chosen routes need.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    engine::{PathRole, Time},
    network::DirectedLink,
    planning::{
        instants::instants,
        model::{
            clash::clashing_groups,
            expr::Expr,
            pool::{Pool, Unit},
            program::{Kind, Program, TooLarge},
            routed::{Choice, RoutedChannel, chosen, chosen_width},
        },
        problem::Problem,
        solution::Solution,
    },
    proto::v1::Objective,
};

/// Instants that get capacity rows.
const INSTANTS: usize = 12;

/// Adds the capacity constraints, and gives `amount[p]`.
pub fn add(
    program: &mut Program,
    problem: &Problem,
    channels: &[RoutedChannel],
    max_slot: &Expr,
) -> Result<BTreeMap<Pool, Expr>, TooLarge> {
    let mut capacity = Capacity {
        program,
        problem,
        max_slot,
    };
    capacity.r6_max_slot_fits_each_channel(channels)?;
    capacity.r7_max_slot_fits_those_in_service()?;

    let instants = instants(problem, INSTANTS);
    let mut amounts = BTreeMap::new();
    for (pool, usage) in pool_usage(problem, channels) {
        amounts.insert(pool, capacity.add_pool(&usage, &instants)?);
    }
    Ok(amounts)
}

/// A channel that may cross a directed link, with `K(c,e)`.
struct Crossing<'a> {
    channel: &'a RoutedChannel,
    choices: Vec<&'a Choice>,
}

impl Crossing<'_> {
    /// `on[c,e]`.
    fn is_taken(&self) -> Expr {
        chosen(self.choices.iter().copied())
    }
}

/// A pool's size, and all that draws on it.
struct PoolUsage<'a> {
    /// `N[p]`.
    spatial_channels: i64,
    /// `F[p]`.
    cores_per_fiber: i64,
    /// Its one or two directed links, each with the channels that may cross it.
    directions: Vec<(DirectedLink, Vec<Crossing<'a>>)>,
    /// What lightpaths in service add to the objective.
    in_service: BTreeSet<Unit>,
}

/// What a directed link, or a whole pool, needs at one instant.
#[derive(Default)]
struct Load {
    cells: Expr,
    lit_cores: Expr,
    backup_cells: Expr,
}

struct Capacity<'a> {
    program: &'a mut Program,
    problem: &'a Problem<'a>,
    max_slot: &'a Expr,
}

impl Capacity<'_> {
    /// `S`.
    fn slots(&self) -> i64 {
        self.problem.network().slots as i64
    }

    /// Adds R8 to R16 for one pool, and gives its amount.
    fn add_pool(&mut self, pool: &PoolUsage, instants: &[Time]) -> Result<Expr, TooLarge> {
        let cores = pool.spatial_channels;
        let amount = match self.problem.objective {
            Objective::Fibers => self
                .program
                .integer(Kind::Fibers, cores / pool.cores_per_fiber),
            Objective::Spare => self.program.integer(Kind::Spare, cores * self.slots()),
            _ => self.program.integer(Kind::Cores, cores),
        };
        self.r8_amount_covers_those_in_service(pool, &amount)?;
        self.r9_amount_covers_each_channel(pool, &amount)?;

        for &time in instants {
            let mut total = Load::default();
            for (directed_link, crossings) in &pool.directions {
                let load = self.add_load(pool, *directed_link, crossings, time)?;
                total.cells += &load.cells;
                total.lit_cores += &load.lit_cores;
                total.backup_cells += &load.backup_cells;
            }
            self.r14_cells_fit_below_max_slot(pool, &total)?;
            self.r15_lit_cores_exist(pool, &total)?;
            self.r16_amount_covers_load(pool, &total, &amount)?;
        }
        Ok(amount)
    }

    /// Adds the variables of one directed link at one instant, and R10 to R13.
    fn add_load(
        &mut self,
        pool: &PoolUsage,
        directed_link: DirectedLink,
        crossings: &[Crossing],
        time: Time,
    ) -> Result<Load, TooLarge> {
        let problem = self.problem;
        let is_lit =
            |crossing: &&Crossing| problem.items[crossing.channel.item].is_surely_lit(time);
        let lit: Vec<&Crossing> = crossings.iter().filter(is_lit).collect();

        let all_cells = pool.spatial_channels * self.slots();
        let kind_of_cores = match problem.objective {
            Objective::MaxSlot | Objective::Spare => Kind::FilledCores,
            _ => Kind::LitCores,
        };
        let mut load = Load {
            cells: self.program.integer(Kind::Cells, all_cells),
            lit_cores: self.program.integer(kind_of_cores, pool.spatial_channels),
            backup_cells: Expr::default(),
        };

        let in_service = unshared_cells_in_service(problem, directed_link, time);
        self.r10_cells_cover_each_group(&lit, in_service, &load)?;
        self.r11_lit_cores_hold_cells(&load)?;
        self.r12_each_channel_lights_a_core(&lit, &load)?;
        if problem.objective == Objective::Spare {
            load.backup_cells = self.program.integer(Kind::BackupCells, all_cells);
            self.r13_backup_cells_cover_each_group(&lit, &load)?;
        }
        Ok(load)
    }

    fn r6_max_slot_fits_each_channel(
        &mut self,
        channels: &[RoutedChannel],
    ) -> Result<(), TooLarge> {
        for channel in channels {
            let width = chosen_width(&channel.choices);
            self.program.at_most(width, self.max_slot)?;
        }
        Ok(())
    }

    fn r7_max_slot_fits_those_in_service(&mut self) -> Result<(), TooLarge> {
        let in_service = Solution::empty(self.problem).tally.usage();
        self.program
            .at_most(i64::from(in_service.max_slot), self.max_slot)
    }

    fn r8_amount_covers_those_in_service(
        &mut self,
        pool: &PoolUsage,
        amount: &Expr,
    ) -> Result<(), TooLarge> {
        self.program.at_most(pool.in_service.len() as i64, amount)
    }

    /// This also counts a booking that is not surely lit at any of the instants.
    fn r9_amount_covers_each_channel(
        &mut self,
        pool: &PoolUsage,
        amount: &Expr,
    ) -> Result<(), TooLarge> {
        for crossing in pool.directions.iter().flat_map(|(_, crossings)| crossings) {
            let needed = match self.problem.objective {
                Objective::Spare if crossing.channel.is_backup() => {
                    chosen_width(crossing.choices.iter().copied())
                }
                Objective::Spare => Expr::from(0),
                _ => crossing.is_taken(),
            };
            self.program.at_most(needed, amount)?;
        }
        Ok(())
    }

    fn r10_cells_cover_each_group(
        &mut self,
        lit: &[&Crossing],
        in_service: i64,
        load: &Load,
    ) -> Result<(), TooLarge> {
        for width in group_widths(lit) {
            self.program
                .at_most(width + &in_service.into(), &load.cells)?;
        }
        Ok(())
    }

    fn r11_lit_cores_hold_cells(&mut self, load: &Load) -> Result<(), TooLarge> {
        let room = &load.lit_cores * self.slots();
        self.program.at_most(&load.cells, room)
    }

    /// R10 and R11 imply this in whole numbers, but not in the fractions that give the solver its bounds.
    fn r12_each_channel_lights_a_core(
        &mut self,
        lit: &[&Crossing],
        load: &Load,
    ) -> Result<(), TooLarge> {
        for crossing in lit {
            self.program.at_most(crossing.is_taken(), &load.lit_cores)?;
        }
        Ok(())
    }

    fn r13_backup_cells_cover_each_group(
        &mut self,
        lit: &[&Crossing],
        load: &Load,
    ) -> Result<(), TooLarge> {
        let mut backups = lit.to_vec();
        backups.retain(|crossing| crossing.channel.is_backup());
        for width in group_widths(&backups) {
            self.program.at_most(width, &load.backup_cells)?;
        }
        Ok(())
    }

    fn r14_cells_fit_below_max_slot(
        &mut self,
        pool: &PoolUsage,
        total: &Load,
    ) -> Result<(), TooLarge> {
        let room = self.max_slot * pool.spatial_channels;
        self.program.at_most(&total.cells, room)
    }

    fn r15_lit_cores_exist(&mut self, pool: &PoolUsage, total: &Load) -> Result<(), TooLarge> {
        self.program
            .at_most(&total.lit_cores, pool.spatial_channels)
    }

    fn r16_amount_covers_load(
        &mut self,
        pool: &PoolUsage,
        total: &Load,
        amount: &Expr,
    ) -> Result<(), TooLarge> {
        let program = &mut *self.program;
        match self.problem.objective {
            Objective::Fibers => program.at_most(&total.lit_cores, amount * pool.cores_per_fiber),
            Objective::Spare => program.at_most(&total.backup_cells, amount),
            _ => program.at_most(&total.lit_cores, amount),
        }
    }
}

/// `Σ w[k]·x[k]` over each group `G` among the choices of these channels.
fn group_widths(crossings: &[&Crossing]) -> Vec<Expr> {
    let choices: Vec<&Choice> = crossings
        .iter()
        .flat_map(|crossing| crossing.choices.iter().copied())
        .collect();
    let width = |group: Vec<usize>| chosen_width(group.into_iter().map(|index| choices[index]));
    clashing_groups(&choices).into_iter().map(width).collect()
}

/// Every pool of the network, with all that draws on it.
fn pool_usage<'a>(
    problem: &Problem,
    channels: &'a [RoutedChannel],
) -> BTreeMap<Pool, PoolUsage<'a>> {
    let network = problem.network();
    let mut in_service = units_in_service(problem);
    let mut crossings: BTreeMap<DirectedLink, Vec<Crossing>> = BTreeMap::new();
    for channel in channels {
        for (directed_link, choices) in channel.by_directed_link() {
            let on_link = crossings.entry(directed_link).or_default();
            on_link.push(Crossing { channel, choices });
        }
    }

    let mut pools = BTreeMap::new();
    for directed_link in network.directed_links() {
        let link = network.link(directed_link);
        let pool = Pool::of(network, directed_link);
        let usage = pools.entry(pool).or_insert_with(|| PoolUsage {
            spatial_channels: link.spatial_channels(directed_link) as i64,
            cores_per_fiber: link.cores.len() as i64,
            directions: Vec::new(),
            in_service: in_service.remove(&pool).unwrap_or_default(),
        });
        let on_link = crossings.remove(&directed_link).unwrap_or_default();
        usage.directions.push((directed_link, on_link));
    }
    pools
}

/// The cores, fibres or spare cells that lightpaths in service hold in each pool.
fn units_in_service(problem: &Problem) -> BTreeMap<Pool, BTreeSet<Unit>> {
    let network = problem.network();
    let mut held: BTreeMap<Pool, BTreeSet<Unit>> = BTreeMap::new();

    for (channel, role) in problem.in_service() {
        for hop in &channel.hops {
            let units = held
                .entry(Pool::of(network, hop.directed_link))
                .or_default();
            let spatial_channel = hop.spatial_channel;
            match problem.objective {
                Objective::Spare if role == PathRole::Backup => {
                    let cell = |slot| Unit::Cell {
                        spatial_channel,
                        slot,
                    };
                    units.extend(channel.slots.clone().map(cell));
                }
                Objective::Spare => {}
                Objective::Fibers => {
                    let (fiber, _) = hop.fiber_and_core(network);
                    units.insert(Unit::Fiber(fiber));
                }
                _ => {
                    units.insert(Unit::Core(spatial_channel));
                }
            }
        }
    }
    held
}

/// The cells of a directed link that lightpaths in service hold at an instant, and would not share.
fn unshared_cells_in_service(problem: &Problem, directed_link: DirectedLink, time: Time) -> i64 {
    let mut cells = 0;
    for (channel, _) in problem.in_service() {
        let crosses = || {
            channel
                .hops
                .iter()
                .any(|hop| hop.directed_link == directed_link)
        };
        if channel.shares.is_none() && channel.interval.contains(time) && crosses() {
            cells += channel.slots.len() as i64;
        }
    }
    cells
}
