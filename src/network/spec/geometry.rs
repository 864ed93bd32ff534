//! Checks a fibre's geometry, and derives the coupling matrix from it.

use super::coupling::Matrix;
use crate::{
    error::{Error, Result, in_range},
    network::physics::{
        coupled_mode::{Mode, StepIndexCore},
        layout::Position,
    },
    proto::v1,
};

const METRES_PER_MM: f64 = 1e-3;
const METRES_PER_UM: f64 = 1e-6;
const METRES_PER_NM: f64 = 1e-9;
const PICOMETRES_PER_UM: f64 = 1e6;

/// The V numbers for which the model holds.
const MIN_V: f64 = 0.8;
const MAX_V: f64 = 20.0;

/// A field of `v1::Geometry`, in the unit that its name says.
struct Parameter {
    field: &'static str,
    default: f64,
    min: f64,
    max: f64,
}

const CORE_RADIUS: Parameter = Parameter {
    field: "core_radius_um",
    default: 4.5,
    min: 0.5,
    max: 50.0,
};
const INDEX_CONTRAST: Parameter = Parameter {
    field: "index_contrast",
    default: 0.0035,
    min: 1e-4,
    max: 0.1,
};
const CORE_INDEX: Parameter = Parameter {
    field: "core_index",
    default: 1.45,
    min: 1.0,
    max: 4.0,
};
const WAVELENGTH: Parameter = Parameter {
    field: "wavelength_nm",
    default: 1550.0,
    min: 400.0,
    max: 3000.0,
};
const BEND_RADIUS: Parameter = Parameter {
    field: "bend_radius_mm",
    default: 50.0,
    min: 1.0,
    max: 1e4,
};

impl Parameter {
    fn fill(&self, given: &mut Option<f64>) -> Result<f64> {
        let value = *given.get_or_insert(self.default);
        in_range(self.field, value, self.min, self.max)
    }
}

/// Fills in the geometry's defaults, and solves for its fundamental mode.
pub fn mode(geometry: &mut v1::Geometry) -> Result<Mode> {
    let core = StepIndexCore {
        radius: CORE_RADIUS.fill(&mut geometry.core_radius_um)? * METRES_PER_UM,
        index_contrast: INDEX_CONTRAST.fill(&mut geometry.index_contrast)?,
        refractive_index: CORE_INDEX.fill(&mut geometry.core_index)?,
        wavelength: WAVELENGTH.fill(&mut geometry.wavelength_nm)? * METRES_PER_NM,
        bend_radius: BEND_RADIUS.fill(&mut geometry.bend_radius_mm)? * METRES_PER_MM,
    };

    let v = core.v_number();
    if !(MIN_V..=MAX_V).contains(&v) {
        let cause = format!("gives a V number of {v:.3}; the model holds from {MIN_V} to {MAX_V}");
        return Err(Error::malformed(cause));
    }
    Ok(Mode::solve(core))
}

pub fn matrix(geometry: &mut v1::Geometry, positions: &[Position]) -> Result<Matrix> {
    let mode = mode(geometry)?;

    let mut matrix = vec![vec![0.0; positions.len()]; positions.len()];
    for (i, &one) in positions.iter().enumerate() {
        for (j, &other) in positions.iter().enumerate() {
            if i != j {
                matrix[i][j] = coupling_between(&mode, one, other)?;
            }
        }
    }
    Ok(matrix)
}

fn coupling_between(mode: &Mode, one: Position, other: Position) -> Result<f64> {
    // Rounded to a picometre, so that cores at the same distance get the very same value.
    let distance_um = (one.distance_um(other) * PICOMETRES_PER_UM).round() / PICOMETRES_PER_UM;

    let distance = distance_um * METRES_PER_UM;
    if distance < 2.0 * mode.core.radius {
        let cause = format!("cores that are {distance_um:.2} um apart overlap");
        return Err(Error::malformed(cause));
    }
    Ok(mode.coupling(distance))
}
