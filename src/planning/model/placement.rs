//! The placement model: the routing model, with slots, cores, starts and crosstalk added.
//!
//! Its solutions are the true plans, but for one thing: crosstalk is rounded down, so it may also
//! admit a plan that is just over a threshold. What is proved in it therefore holds, and what is
//! found in it must pass the strict check.
//!
//! ```text
//! Sets: those of the routing model, and
//!   c, c'  channels, with those in service, whose variables are all constants
//!   s, f   slots
//!   n, m   spatial channels of a directed link e. On the opposite one, ē, the same n is the same
//!          core under counter-propagation.
//!   a      the starts of a demand that are worth trying
//!   t      the instants at which any channel may start
//!   u      the units of a pool that the objective counts: cores, fibres or spare cells
//!
//! Variables: those of the routing model, and these, which are 0 or 1
//!   start[d,a]         d starts at a
//!   first_slot[c,w,f]  c has width w and begins at slot f
//!   covers[c,s]        c covers s
//!   in[c,e,n]          c is in spatial channel n of e (named `lane` in an LP file)
//!   core[c,i]          c keeps to core number i
//!   meet[c,c']         their intervals overlap
//!   risk[c,c']         they may not share a cell; always 1 unless both are shared backups
//!   overlap[c,c']      their windows overlap
//!   used[p,u]          something holds u
//!   lit[e,n,s,t]       something lights that cell at t
//! and these, which are whole numbers
//!   spare_in_slot[p,s]  spare cells of p on s
//!   crosstalk[c,e,s,t]  what c suffers on that hop
//! and in short
//!   active[c,t] = Σ start[d,a] over the starts with which c is lit at t
//!
//! Minimise the routing model's objective, the demands that are blocked, or the total crosstalk:
//!   Σ crosstalk[c,e,s,t], with each t weighted by its share of the interval of c
//!
//! Subject to R1 to R16, and
//!   `channel`, `slots`: each channel has one place
//!   P1   Σa start[d,a] = served[d]                       if d can slide
//!   P2   Σf first_slot[c,w,f] = Σ x[k] of width w
//!   P3   covers[c,s] = Σ first_slot[c,w,f] over f ≤ s < f + w
//!   P4   (s + 1) · covers[c,s] ≤ max_slot                if the objective has max_slot
//!   P5   Σn in[c,e,n] = on[c,e]
//!   P6   ¬(on[c,e] ∧ covers[c,s])                        each s that is closed on e
//!   P7   in[c,e,n] ⇒ core[c, core of n]                  with core continuity
//!   P8   Σi core[c,i] ≤ 1
//!
//!   `conflicts`: channels keep out of each other's way
//!   P9   start[d,a] ∧ start[d',a'] ⇒ meet[c,c']          if those intervals overlap
//!   P10  ¬(in[c,e,n] ∧ in[c',ē,n] ∧ meet[c,c'])          under counter-propagation
//!   P11  x[k] ∧ x[k'] ⇒ risk[c,c']                       if their working routes share a risk
//!   P12  covers[c,s] ∧ covers[c',s] ⇒ overlap[c,c']
//!   P13  ¬(in[c,e,n] ∧ in[c',e,n] ∧ overlap[c,c'] ∧ meet[c,c'] ∧ risk[c,c'])
//!
//!   `amounts`: the objective counts what is really taken
//!   P14  in[c,e,n] ⇒ used[p, core or fibre of n]         or for spare, and each backup c,
//!        in[c,e,n] ∧ covers[c,s] ⇒ used[p,(n,s)]
//!   P15  Σu used[p,u] ≤ amount[p]                        or for spare,
//!        Σn used[p,(n,s)] ≤ spare_in_slot[p,s] and Σs spare_in_slot[p,s] ≤ amount[p]
//!
//!   `crosstalk`: no channel suffers more than its threshold
//!   P16  in[c,e,n] ∧ covers[c,s] ∧ active[c,t] ⇒ lit[e,n,s,t]
//!   P17  floor[n] + Σm leak[n,m] · lit[e,m,s,t]
//!          − M · (3 − in[c,e,n] − covers[c,s] − active[c,t]) ≤ crosstalk[c,e,s,t]
//!        where M is the most that the first line can be
//!   P18  Σe crosstalk[c,e,s,t] ≤ Σk threshold[k] · x[k]
//!
//!   `symmetry`: where cores are interchangeable, they are numbered by first use
//!   P19  in[c,e,n] ≤ Σ in[c',e',n − 1] over the earlier c' and e' of the same pool
//! ```

mod amounts;
mod channel;
mod conflicts;
mod crosstalk;
mod decode;
mod starts;
mod symmetry;

pub use self::crosstalk::CROSSTALK_UNITS;
use self::{
    channel::PlacedChannel,
    crosstalk::{CrosstalkRows, LitCells},
};
use super::{expr::Expr, program::TooLarge, routing::Routing};
use crate::planning::{candidates::Candidates, problem::Problem, solution::Solution};

/// Whether to leave out plans that differ from another only in the numbering of their cores.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symmetry {
    /// Wherever no constraint tells the cores apart.
    Break,
    /// For an objective that tells them apart, as crosstalk does.
    Keep,
}

pub struct PlacementModel<'a> {
    problem: &'a Problem<'a>,
    /// Its program has this model's variables and rows too.
    pub routing: Routing,
    /// One for each of `routing.channels`, then those in service.
    pub channels: Vec<PlacedChannel>,
    lit: LitCells,
}

impl<'a> PlacementModel<'a> {
    /// The model of the plans that serve at least `served` demands.
    pub fn new(
        problem: &'a Problem<'a>,
        candidates: &[Candidates],
        served: usize,
        symmetry: Symmetry,
    ) -> Result<Self, TooLarge> {
        let network = problem.network();
        let mut routing = Routing::new(problem, candidates, served)?;
        let channels = channel::add_all(problem, &mut routing)?;

        let program = &mut routing.program;
        conflicts::add(program, network, &channels)?;
        amounts::add(program, problem, &channels, &routing.amounts)?;
        let mut lit = LitCells::new();
        CrosstalkRows::new(program, network, &channels, &mut lit).add_thresholds()?;
        if symmetry == Symmetry::Break && symmetry::cores_are_interchangeable(problem, &channels) {
            symmetry::p19_number_cores_by_first_use(program, network, &channels)?;
        }

        Ok(Self {
            problem,
            routing,
            channels,
            lit,
        })
    }

    /// Adds what it takes to express the sum of `Solution::crosstalk`, and gives that in multiples
    /// of `unit`.
    pub fn add_total_crosstalk(&mut self, unit: f64) -> Result<Expr, TooLarge> {
        let program = &mut self.routing.program;
        let network = self.problem.network();
        CrosstalkRows::new(program, network, &self.channels, &mut self.lit).add_total(unit)
    }

    /// The variables that are 1 and that together fix a plan.
    pub fn decisions_taken(&self, values: &[i64]) -> Vec<Expr> {
        let of_channels = self.channels.iter().flat_map(PlacedChannel::decisions);
        let decisions = of_channels.chain(self.routing.choices());
        decisions
            .filter(|decision| decision.holds(values))
            .cloned()
            .collect()
    }

    /// The plan that these values stand for, if it passes the strict check.
    pub fn solution(&self, values: &[i64]) -> Option<Solution> {
        decode::solution(self.problem, &self.routing.channels, &self.channels, values)
    }
}
