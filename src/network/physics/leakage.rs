//! What a core suffers over a link, under each of the two crosstalk models.
//!
//! In both, `coupling` is the core's row of the coupling matrix: h per metre to each core of the fibre.

use std::cmp::Reverse;

use crate::network::{Crosstalk, link::Core};

/// Under the worst-case model, a core is a neighbour if it couples within 1% of the strongest.
const NEIGHBOR_SHARE: f64 = 0.99;

/// The precise model: over L metres, each lit core leaks tanh(h·L).
pub fn precise(coupling: &[f64], metres: f64) -> Core {
    let mut neighbors = Vec::new();
    for (other, h) in coupling.iter().enumerate() {
        let leak = Crosstalk::from_ratio((h * metres).tanh());
        if leak > Crosstalk::ZERO {
            neighbors.push((other, leak));
        }
    }
    neighbors.sort_by_key(|&(_, leak)| Reverse(leak));

    Core {
        floor: Crosstalk::ZERO,
        ceiling: neighbors.iter().map(|&(_, leak)| leak).sum(),
        neighbors,
    }
}

/// The worst-case model, as in Zheng and Zhang. Whatever is lit, a core with n neighbours suffers
///
/// ```text
/// (n − n·e) / (1 + n·e),   where e = exp(−(n + 1)·2·h·L)
/// ```
pub fn worst_case(coupling: &[f64], metres: f64) -> Core {
    let h = coupling.iter().copied().fold(0.0, f64::max);
    let neighbors = coupling.iter().filter(|&&other| other > NEIGHBOR_SHARE * h);
    let n = neighbors.count() as f64;

    // e is very close to 1, so e − 1 is computed directly, to keep its digits.
    let e_minus_1 = (-(n + 1.0) * 2.0 * h * metres).exp_m1();
    let suffered = Crosstalk::from_ratio(-n * e_minus_1 / (1.0 + n * (e_minus_1 + 1.0)));

    Core {
        neighbors: Vec::new(),
        floor: suffered,
        ceiling: suffered,
    }
}
