//! The price of an edge under `least_blocking`: an estimate of the room that it takes from later requests.

use std::ops::Range;

use crate::{
    engine::bits,
    network::{Lane, Link, power::Power},
};

pub static K: std::sync::LazyLock<Vec<f64>> = std::sync::LazyLock::new(|| {
    std::env::var("K").unwrap_or("4,3,1,2,1,40,0.5,1".into()).split(',').map(|v| v.parse().unwrap()).collect()
});

/// The price of one cell on an empty link.
const CELL: f64 = 1_024.0;

pub fn slot_price() -> u64 {
    K[5] as u64
}

/// What a link has left in one direction.
#[derive(Clone, Copy, Default)]
pub struct Room {
    /// The price of a cell here.
    pub cell: u64,
    /// The price of putting the first lit neighbour beside a free cell.
    exposure: u64,
    /// The price of a lit slot beside the channel.
    contact: u64,
}

impl Room {
    /// `free` has each lane's free slots. Appends those of them that have no held neighbour to `quiet`.
    pub fn of<const W: usize>(link: &Link, free: &[[u64; W]], tolerated: Power, quiet: &mut Vec<u64>) -> Self {
        let (mut free_cells, mut quiet_cells) = (0, 0);
        let strongest =
            link.cores.iter().filter_map(|core| core.neighbors.first()).map(|near| near.1).max().unwrap_or(0);
        for (lane, &own) in (0..).zip(free) {
            let near = link.neighbors(lane).filter(|near| 2 * near.1 > strongest);
            let calm = near.fold(own, |calm, (other, _)| bits::and(calm, free[usize::from(other)]));
            quiet.extend(calm);
            free_cells += bits::count(&own, 0..W * 64);
            quiet_cells += bits::count(&calm, 0..W * 64);
        }
        // How much of a channel's tolerance one neighbour on this link uses up.
        let severity = (K[2] * strongest as f64 / tolerated.max(1) as f64).min(1.0);
        let all = (free.len() as u32 * bits::count(&link.open, 0..link.open.len() * 64)).max(1);
        let full =
            1.0 - (f64::from(free_cells) * (1.0 - severity) + f64::from(quiet_cells) * severity) / f64::from(all);
        let cell = CELL * (1.0 + K[0] * full.powi(K[1] as i32));
        Self { cell: cell as u64, exposure: (cell * severity * K[6]) as u64, contact: (cell * severity * K[7]) as u64 }
    }

    /// For `cells` that are newly lit in `slots` of a lane.
    #[inline]
    pub fn price<const W: usize>(
        &self,
        link: &Link,
        lane: Lane,
        slots: &Range<usize>,
        cells: u64,
        free: &[[u64; W]],
        quiet: &[[u64; W]],
    ) -> u64 {
        let own = &free[usize::from(lane)];
        let loose_ends = u64::from(slots.start > 0 && bits::test(own, slots.start - 1))
            + u64::from(slots.end < W * 64 && bits::test(own, slots.end));
        let (mut exposed, mut touched) = (0, 0);
        for (other, _) in link.neighbors(lane) {
            exposed += u64::from(bits::count(&quiet[usize::from(other)], slots.clone()));
            touched += slots.len() as u64 - u64::from(bits::count(&free[usize::from(other)], slots.clone()));
        }
        let share = |price: u64| price * cells / slots.len() as u64;
        self.cell * cells
            + share(
                (self.cell as f64 * K[3]) as u64 * loose_ends
                    + self.exposure * exposed
                    + self.contact * touched
                    + (K[4] * self.contact as f64) as u64 * link.neighbors(lane).count() as u64 * slots.len() as u64,
            )
    }
}
