//! What draws on each pool: the channels that may cross its links, and the lightpaths in service.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    engine::{PathRole, Time},
    network::DirectedLink,
    planning::{
        model::{
            expr::Expr,
            pool::{Pool, Unit},
            routed::{Choice, RoutedChannel, chosen},
        },
        problem::Problem,
    },
    proto::v1::Objective,
};

/// A channel that may cross a directed link, with `K(c,e)`.
pub struct Crossing<'a> {
    pub channel: &'a RoutedChannel,
    pub choices: Vec<&'a Choice>,
}

impl Crossing<'_> {
    /// `on[c,e]`.
    pub fn is_taken(&self) -> Expr {
        chosen(self.choices.iter().copied())
    }
}

/// A pool's size, and all that draws on it.
pub struct PoolUsage<'a> {
    /// `N[p]`.
    pub spatial_channels: i64,
    /// `F[p]`.
    pub cores_per_fiber: i64,
    /// Its one or two directed links, each with the channels that may cross it.
    pub directions: Vec<(DirectedLink, Vec<Crossing<'a>>)>,
    /// What lightpaths in service add to the objective.
    pub in_service: BTreeSet<Unit>,
}

/// Every pool of the network, with all that draws on it.
pub fn pool_usage<'a>(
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
pub fn unshared_cells_in_service(
    problem: &Problem,
    directed_link: DirectedLink,
    time: Time,
) -> i64 {
    let mut cells = 0;
    for (channel, _) in problem.in_service() {
        let crosses = || {
            channel
                .hops
                .iter()
                .any(|hop| hop.directed_link == directed_link)
        };
        if channel.shared_under.is_none() && channel.interval.contains(time) && crosses() {
            cells += channel.slots.len() as i64;
        }
    }
    cells
}
