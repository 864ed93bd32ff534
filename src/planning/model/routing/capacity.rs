//! R6 to R16 of the routing model: the slots, cores and fibres that the chosen routes need.

use std::collections::BTreeMap;

use super::usage::{Crossing, PoolUsage, pool_usage, unshared_cells_in_service};
use crate::{
    engine::Time,
    network::DirectedLink,
    planning::{
        instants::instants,
        model::{
            clash::clashing_groups,
            expr::Expr,
            pool::Pool,
            program::{Kind, Program, TooLarge},
            routed::{Choice, RoutedChannel, chosen_width},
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

    /// R10 and R11 imply this in whole numbers, but not in the fractions that give the solver its
    /// bounds.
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
