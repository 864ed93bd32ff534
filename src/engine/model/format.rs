//! How wide a channel is, and how much crosstalk it tolerates, under each modulation.

use crate::network::{Crosstalk, Length, Network};

/// What a channel must carry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Gbps(f64),
    Slots(usize),
}

impl Size {
    /// The slots that it takes under a modulation, guard slots included.
    #[inline]
    pub fn width(self, network: &Network, modulation: usize) -> usize {
        let payload = match self {
            Self::Slots(slots) => slots,
            Self::Gbps(gbps) => {
                let gbps_per_slot = network.modulations[modulation].gbps_per_slot;
                (gbps / gbps_per_slot).ceil() as usize
            }
        };
        payload + network.guard_slots
    }
}

/// A modulation that reaches the end of a route, as it applies to one channel there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FeasibleFormat {
    /// A place in the network's `modulations`.
    pub modulation: usize,
    pub width: usize,
    pub threshold: Crosstalk,
}

impl FeasibleFormat {
    /// The formats that reach, most efficient first. The request may have a threshold of its own, which
    /// can only tighten theirs, and may allow `only` one modulation.
    pub fn all(
        network: &Network,
        size: Size,
        own_threshold: Crosstalk,
        only: Option<usize>,
        length: Length,
    ) -> impl Iterator<Item = Self> {
        let is_allowed = move |modulation: &usize| only.is_none_or(|only| only == *modulation);
        let allowed = (0..network.modulations.len()).filter(is_allowed);
        allowed.filter_map(move |modulation| {
            let level = network.modulations[modulation].level(length)?;
            Some(Self {
                modulation,
                width: size.width(network, modulation),
                threshold: level.threshold.min(own_threshold),
            })
        })
    }

    /// Whether one of the more efficient formats, which are no wider, tolerates as much. Wherever this
    /// format fits, that one then fits inside it, at no more cost.
    #[inline]
    pub fn is_dominated(&self, more_efficient: &[Self]) -> bool {
        let tolerates_as_much = |other: &Self| other.threshold >= self.threshold;
        more_efficient.iter().any(tolerates_as_much)
    }
}
