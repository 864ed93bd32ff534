//! The strategies by which the best of the admissible places is chosen.

/// Each variant says what is compared, in order. `search/cost.rs` does the comparing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ranking {
    /// The cost: new fibres, new cores, newly lit cells, crosstalk suffered.
    LeastCost,
    /// New fibres, route, modulation, start, first slot, cost.
    FirstFit,
    /// New fibres, new cores, route, modulation, start, first slot, cost.
    LitFirst,
    /// Last slot, cost.
    LowestSlot,
    /// Route, modulation, start, first slot, trying only the lowest free spatial channel of each hop. It
    /// is the literature's crosstalk-unaware baseline, though the crosstalk rules still hold.
    Unaware,
    /// An estimate of the room that is taken from later requests.
    LeastBlocking,
    /// A weighted sum, with which the planner steers the search towards its objective.
    Weighted(Weights),
}

/// The price of each resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weights {
    /// For each fibre that holds no reservation yet.
    pub fiber: u64,
    /// For each core that holds no reservation yet.
    pub core: u64,
    /// For each cell that is newly lit.
    pub cell: u64,
    /// For each slot from the band's start to the window's end.
    pub slot: u64,
}
