//! Poisson traffic on the engine.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BinaryHeap},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::{Duration, Instant},
};

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::traffic::{self, exponential, mean_and_ci95, uniform_pair};
use crate::{
    engine::{
        Demand, Engine, FOREVER, Interval, Job, Ledger, Placement, Reason, Risks, Size, StartRange,
        Time,
    },
    error::{Error, Result, at_most, in_range},
    network::{Network, NodeId},
    planning::Control,
    proto::{scenario, v1},
    random::generator,
    state::{request, wording},
};

/// Ordered pairs of nodes, each with the sum of the weights up to it.
type Pairs = Vec<(f64, NodeId, NodeId)>;

pub struct Simulation {
    pub network: Arc<Network>,
    demand: Demand,
    sizes: Vec<Size>,
    pairs: Pairs,
    booking: Option<scenario::Booking>,
    loads: Vec<f64>,
    warmup: u32,
    requests: u32,
    runs: u32,
    seed: u64,
}

impl Simulation {
    /// `weights` is a traffic matrix; without one, all pairs are equally likely.
    pub fn new(
        network: Arc<Network>,
        scenario: &scenario::Scenario,
        weights: &[(NodeId, NodeId, f64)],
    ) -> Result<Self> {
        let template = scenario.request.clone().unwrap_or_default();
        let sizes = traffic::sizes(scenario.gbps.as_ref(), scenario.slots.as_ref(), &template)?;
        let named = !(template.id.is_empty()
            && template.source.is_empty()
            && template.destination.is_empty()
            && template.disjoint_from.is_empty());
        if named || template.schedule.is_some() || template.working.is_some() {
            return Err(Error::invalid(
                "request",
                "a template has no id, ends, disjoint_from, placement or schedule; for bookings, use booking",
            ));
        }
        if [&template.constraints, &template.backup_constraints]
            .into_iter()
            .flatten()
            .any(|given| !given.route.is_empty())
        {
            return Err(Error::invalid(
                "request.constraints.route",
                "cannot hold for every pair of nodes",
            ));
        }
        let demand = Self::template_demand(
            &network,
            traffic::with_size(&template, sizes[sizes.len() - 1]),
        )?;
        let loads: Vec<f64> = scenario
            .load_erlang
            .iter()
            .chain(&scenario.loads_erlang)
            .copied()
            .collect();
        if scenario.load_erlang.is_some() != scenario.loads_erlang.is_empty() {
            return Err(Error::invalid(
                "load_erlang",
                "give load_erlang or loads_erlang",
            ));
        }
        at_most("loads", loads.len(), 1_000)?;
        loads
            .iter()
            .try_for_each(|&load| in_range("load_erlang", load, 0.001, 1e7).map(drop))?;
        let requests = in_range(
            "requests",
            scenario.requests.unwrap_or(10_000),
            1,
            1_000_000_000,
        )?;
        let mut sum = 0.0;
        let cumulative = |&(source, destination, weight): &(NodeId, NodeId, f64)| {
            sum += weight;
            (sum, source, destination)
        };
        let mut booking = scenario.booking;
        if let Some(booking) = &mut booking {
            in_range(
                "booking.mean_duration_s",
                *booking.mean_duration_s.get_or_insert(3_600),
                60,
                10_000_000,
            )?;
        }
        Ok(Self {
            demand,
            sizes,
            pairs: weights.iter().map(cumulative).collect(),
            booking,
            loads,
            warmup: in_range(
                "warmup",
                scenario.warmup.unwrap_or(requests / 10),
                0,
                1_000_000_000,
            )?,
            requests,
            runs: in_range("runs", scenario.runs.unwrap_or(5), 1, 1_000)?,
            seed: scenario.seed,
            network,
        })
    }

    /// Checks the template between two nodes that its constraints do not name.
    fn template_demand(network: &Network, mut request: v1::Lightpath) -> Result<Demand> {
        let given = [
            request.constraints.clone(),
            request.backup_constraints.clone(),
        ];
        let named: Vec<&String> = given
            .iter()
            .flatten()
            .flat_map(|given| given.exclude_nodes.iter().chain(&given.include_nodes))
            .collect();
        let mut free = network
            .nodes
            .iter()
            .filter(|node| named.iter().all(|name| name != node))
            .map(String::from);
        (request.source, request.destination) = (
            free.next().unwrap_or_default(),
            free.next().unwrap_or_default(),
        );
        request::demand(network, &mut request).map_err(|error| error.within("request"))
    }

    /// Runs every load, with all runs in parallel. Gives nothing if it is cancelled.
    pub fn run(&self, control: &Control) -> Option<Vec<scenario::SimulationResult>> {
        let runs = self.runs as usize;
        let (done, all) = (
            AtomicU64::new(0),
            (self.loads.len() * runs) as f64 * f64::from(self.warmup + self.requests),
        );
        let go_on = |arrivals: u64| {
            control.advance(done.fetch_add(arrivals, Ordering::Relaxed) as f64 / all);
            !control.is_cancelled()
        };
        let each = (0..self.loads.len() * runs).into_par_iter().with_max_len(1);
        let counts: Vec<Counts> = each
            .map(|nth| self.count(self.loads[nth / runs], (nth % runs) as u64, &go_on))
            .collect::<Option<_>>()?;
        Some(
            self.loads
                .iter()
                .zip(counts.chunks(runs))
                .map(|(&load, counts)| self.summary(load, counts))
                .collect(),
        )
    }

    fn count(&self, load: f64, stream: u64, go_on: &dyn Fn(u64) -> bool) -> Option<Counts> {
        const STRIDE: u32 = 1_024;
        let (mut run, began) = (self.start(load, stream), Instant::now());
        let mut counts = Counts {
            by_size: vec![(0, 0); self.sizes.len()],
            ..Counts::default()
        };
        for arrival in 0..self.warmup + self.requests {
            if arrival % STRIDE == 0 && !go_on(STRIDE.into()) {
                return None;
            }
            let (size, outcome) = (run.next_request(), run.decide());
            counts.limited += u64::from(run.engine.limited());
            if arrival >= self.warmup {
                counts.by_size[size].0 += 1;
                if let Err(reason) = outcome {
                    counts.by_size[size].1 += 1;
                    *counts.by_reason.entry(reason).or_default() += 1;
                }
            }
        }
        Some(Counts {
            took: began.elapsed(),
            ..counts
        })
    }

    pub fn start(&self, load: f64, stream: u64) -> Run<'_> {
        Run {
            simulation: self,
            load,
            random: generator(self.seed, stream),
            engine: Engine::default(),
            ledger: Ledger::new(self.network.clone()),
            demand: self.demand.clone(),
            start_range: StartRange::fixed(Interval {
                start: 0,
                end: FOREVER,
            }),
            clock: 0.0,
            holding: 0.0,
            held: Vec::new(),
            vacant: Vec::new(),
            departures: BinaryHeap::new(),
        }
    }

    fn summary(&self, load_erlang: f64, runs: &[Counts]) -> scenario::SimulationResult {
        let all = f64::from(self.requests) * runs.len() as f64;
        let fractions: Vec<f64> = runs
            .iter()
            .map(|run| run.by_reason.values().sum::<u64>() as f64 / f64::from(self.requests))
            .collect();
        let (blocking, blocking_ci95) = mean_and_ci95(&fractions);
        let mut by_reason = BTreeMap::new();
        for (reason, &count) in runs.iter().flat_map(|run| &run.by_reason) {
            *by_reason
                .entry(wording::reason_name(*reason).into())
                .or_default() += count as f64;
        }
        by_reason
            .values_mut()
            .for_each(|count: &mut f64| *count /= all);
        let of_size = |(index, size): (usize, &Size)| {
            let (requests, blocked) = runs
                .iter()
                .map(|run| run.by_size[index])
                .fold((0, 0), |sum, run| (sum.0 + run.0, sum.1 + run.1));
            let size = match *size {
                Size::Gbps(gbps) => gbps,
                Size::Slots(slots) => slots as f64,
            };
            (requests > 0).then(|| scenario::SizeBlocking {
                size,
                requests,
                blocking: blocked as f64 / requests as f64,
            })
        };
        let by_bandwidth: Vec<scenario::SizeBlocking> =
            self.sizes.iter().enumerate().filter_map(of_size).collect();
        let offered = |each: &scenario::SizeBlocking| each.size * each.requests as f64;
        scenario::SimulationResult {
            load_erlang,
            blocking,
            blocking_ci95,
            by_reason,
            bandwidth_blocking: by_bandwidth
                .iter()
                .map(|each| offered(each) * each.blocking)
                .sum::<f64>()
                / by_bandwidth.iter().map(offered).sum::<f64>(),
            by_bandwidth,
            decisions_per_s: (f64::from(self.warmup + self.requests) * runs.len() as f64
                / runs.iter().map(|run| run.took.as_secs_f64()).sum::<f64>())
            .round(),
            search_limited: runs.iter().map(|run| run.limited).sum(),
        }
    }
}

#[derive(Default)]
struct Counts {
    /// Requests, and those blocked.
    by_size: Vec<(u64, u64)>,
    by_reason: BTreeMap<Reason, u64>,
    limited: u64,
    took: Duration,
}

/// One run. Its clock counts mean holding times.
pub struct Run<'a> {
    simulation: &'a Simulation,
    load: f64,
    random: ChaCha8Rng,
    pub engine: Engine,
    pub ledger: Ledger,
    pub demand: Demand,
    pub start_range: StartRange,
    clock: f64,
    holding: f64,
    pub held: Vec<Option<Placement>>,
    vacant: Vec<usize>,
    /// Times as their bits, which order as positive floats do.
    departures: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Run<'_> {
    /// Moves on to the next arrival, releasing what ends before it. Gives the place of its size.
    pub fn next_request(&mut self) -> usize {
        let (simulation, random) = (self.simulation, &mut self.random);
        self.clock += exponential(random, 1.0 / self.load);
        self.holding = exponential(random, 1.0);
        while let Some(&Reverse((_, place))) = self
            .departures
            .peek()
            .filter(|next| next.0.0 <= self.clock.to_bits())
        {
            self.departures.pop();
            self.ledger
                .remove_all(self.held[place].take().iter().flat_map(Placement::channels));
            self.vacant.push(place);
        }
        let (source, destination) = match simulation.pairs.last() {
            Some(&(total, ..)) => {
                let drawn = random.random::<f64>() * total;
                let pair =
                    simulation.pairs[simulation.pairs.partition_point(|pair| pair.0 < drawn)];
                (pair.1, pair.2)
            }
            None => uniform_pair(random, simulation.network.nodes.len()),
        };
        let size = random.random_range(0..simulation.sizes.len());
        self.demand.set_ends(source, destination);
        self.demand.size = simulation.sizes[size];
        if let Some(booking) = &simulation.booking {
            let seconds = |time: f64| (time * f64::from(booking.mean_duration_s())).ceil() as Time;
            let first_start = seconds(self.clock) + Time::from(booking.lead_s) + 1;
            self.start_range = StartRange {
                first_start,
                last_start: first_start + Time::from(booking.slack_s),
                duration: Some(seconds(self.holding).max(1)),
            };
        }
        size
    }

    /// Serves the present request, or gives the reason why not.
    pub fn decide(&mut self) -> Result<(), Reason> {
        let (place, outage) = (
            self.vacant.last().copied().unwrap_or(self.held.len()),
            Risks::default(),
        );
        let (demand, owner) = (&self.demand, place as u64);
        let Some(placement) = self.engine.place(
            Job {
                ledger: &mut self.ledger,
                demand,
                outage: &outage,
                owner,
                now: 0,
            },
            self.start_range,
        ) else {
            return Err(self
                .engine
                .explain(
                    Job {
                        ledger: &mut self.ledger,
                        demand,
                        outage: &outage,
                        owner,
                        now: 0,
                    },
                    self.start_range,
                )
                .reason());
        };
        let booked_end = self
            .simulation
            .booking
            .map(|booking| placement.interval.end as f64 / f64::from(booking.mean_duration_s()));
        self.departures.push(Reverse((
            booked_end.unwrap_or(self.clock + self.holding).to_bits(),
            place,
        )));
        match self.vacant.pop() {
            Some(_) => self.held[place] = Some(placement),
            None => self.held.push(Some(placement)),
        }
        Ok(())
    }
}
