//! Modulation formats: what a slot carries, how far, and under how much crosstalk.

use super::{Crosstalk, Length, NONE_DB, Names};
use crate::{
    error::{Error, Result, at_most, in_range},
    limits,
    proto::v1::{self, Profile},
};

#[derive(Debug)]
pub struct Modulation {
    pub name: String,
    pub gbps_per_slot: f64,
    /// The loosest threshold first.
    levels: Vec<Level>,
}

#[derive(Debug)]
pub struct Level {
    reach: Length,
    /// With the network's margin taken off.
    pub threshold_db: f64,
    pub threshold: Crosstalk,
}

impl Modulation {
    /// The loosest level that reaches.
    pub fn level(&self, length: Length) -> Option<&Level> {
        self.levels.iter().find(|level| level.reach >= length)
    }
}

/// Checks and fills in a network's formats, and gives them most efficient first.
pub fn modulations(spec: &mut v1::Network) -> Result<Vec<Modulation>> {
    if spec.modulations.is_empty() {
        spec.modulations = profile(spec.profile());
    } else if spec.profile() != Profile::Unspecified {
        return Err(Error::invalid(
            "profile",
            "stands in for modulations; give one of the two",
        ));
    }
    spec.set_profile(Profile::Unspecified);
    at_most("modulations", spec.modulations.len(), limits::MODULATIONS)?;
    let mut names = Names::<usize>::new("modulation");
    let mut modulations = Vec::new();
    for (index, given) in spec.modulations.iter().enumerate() {
        let built = names
            .add("name", &given.name)
            .and_then(|_| modulation(given, spec.margin_db));
        modulations.push(built.map_err(|error| error.within(format!("modulations[{index}]")))?);
    }
    modulations.sort_by(|one, other| other.gbps_per_slot.total_cmp(&one.gbps_per_slot));
    Ok(modulations)
}

fn modulation(given: &v1::Modulation, margin_db: f64) -> Result<Modulation> {
    at_most("levels", given.levels.len(), limits::LEVELS)?;
    if given.levels.is_empty() {
        return Err(Error::invalid(
            "levels",
            "a format needs at least one level",
        ));
    }
    let level = |level: &v1::ModulationLevel| {
        let threshold = level
            .threshold_db
            .ok_or_else(|| Error::invalid("threshold_db", "is required"))?;
        let threshold_db = in_range("threshold_db", threshold, NONE_DB, 0.0)? - margin_db;
        let reach = level
            .reach_km
            .map(|km| in_range("reach_km", km, 0.001, 1e9))
            .transpose()?;
        Ok(Level {
            reach: reach.map_or(Length::UNLIMITED, Length::from_km),
            threshold_db,
            threshold: Crosstalk::from_db(threshold_db),
        })
    };
    let levels = given
        .levels
        .iter()
        .enumerate()
        .map(|(i, l)| level(l).map_err(|e: Error| e.within(format!("levels[{i}]"))));
    let mut levels = levels.collect::<Result<Vec<Level>>>()?;
    levels.sort_by(|one, other| other.threshold_db.total_cmp(&one.threshold_db));
    let gbps_per_slot = in_range("gbps_per_slot", given.gbps_per_slot, 0.001, 1e5)?;
    Ok(Modulation {
        name: given.name.clone(),
        gbps_per_slot,
        levels,
    })
}

fn profile(profile: Profile) -> Vec<v1::Modulation> {
    const FORMATS: [(&str, f64); 4] = [
        ("BPSK", 12.5),
        ("QPSK", 25.0),
        ("8QAM", 37.5),
        ("16QAM", 50.0),
    ];
    const REACH_KM: [Option<f64>; 4] = [None, Some(2000.0), Some(1000.0), Some(500.0)];
    // Takeda et al., tables I and II: SNR penalties of 0, 0.25, 0.5, 0.75, 1, 1.5 and 2 dB.
    const JOINT_KM: [[f64; 7]; 4] = [
        [4000.0, 3760.0, 3560.0, 3360.0, 3160.0, 2840.0, 2520.0],
        [2000.0, 1880.0, 1780.0, 1680.0, 1580.0, 1420.0, 1260.0],
        [1000.0, 940.0, 890.0, 840.0, 790.0, 710.0, 630.0],
        [500.0, 470.0, 445.0, 420.0, 395.0, 355.0, 315.0],
    ];
    const JOINT_DB: [[f64; 7]; 4] = [
        [NONE_DB, -19.0, -17.0, -15.0, -14.0, -12.0, -11.0],
        [NONE_DB, -22.0, -20.0, -18.0, -17.0, -15.0, -14.0],
        [NONE_DB, -27.0, -25.0, -23.0, -22.0, -21.0, -20.0],
        [NONE_DB, -29.0, -27.0, -25.0, -24.0, -22.0, -21.0],
    ];
    const ONE_DB_PENALTY: usize = 4;

    let level = |reach_km: Option<f64>, db: f64| v1::ModulationLevel {
        reach_km,
        threshold_db: Some(db),
    };
    let joint = |modulation: usize, penalty: usize| {
        level(
            Some(JOINT_KM[modulation][penalty]),
            JOINT_DB[modulation][penalty],
        )
    };
    let levels = |modulation: usize| match profile {
        Profile::Fixed | Profile::Unspecified => vec![level(REACH_KM[modulation], -30.0)],
        Profile::PerModulation => vec![level(
            REACH_KM[modulation],
            [-14.0, -18.5, -21.0, -25.0][modulation],
        )],
        Profile::SingleLevel => vec![joint(modulation, ONE_DB_PENALTY)],
        Profile::Joint => (0..7).map(|penalty| joint(modulation, penalty)).collect(),
    };
    let modulations = FORMATS.into_iter().enumerate();
    modulations
        .map(|(i, (name, gbps_per_slot))| v1::Modulation {
            name: name.into(),
            gbps_per_slot,
            levels: levels(i),
        })
        .collect()
}
