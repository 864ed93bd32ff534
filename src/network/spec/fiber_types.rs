//! Checks a network's fibre types, and gives each its core positions and its coupling matrix.

use super::{
    coupling::{self, Matrix},
    geometry,
};
use crate::{
    error::{Error, Result, at_most, in_range},
    limits,
    network::{
        Names,
        physics::layout::{self, Position},
    },
    proto::v1,
};

const DEFAULT_PITCH_UM: f64 = 50.0;
const MIN_PITCH_UM: f64 = 1.0;
const MAX_PITCH_UM: f64 = 1000.0;
/// How far from the fibre's axis a core may lie, in x and in y.
const MAX_OFFSET_UM: f64 = 1e4;
/// Positions within a nanometre of each other are the same.
const SAME_POSITION_UM: f64 = 1e-3;

pub struct FiberTypes {
    names: Names<usize>,
    couplings: Vec<Matrix>,
}

impl FiberTypes {
    pub fn build(specs: &mut Vec<v1::FiberType>) -> Result<Self> {
        at_most("fibre types", specs.len(), limits::FIBER_TYPES)?;
        if specs.is_empty() {
            specs.push(v1::FiberType::default());
        }
        if let [only] = specs.as_mut_slice()
            && only.id.is_empty()
        {
            only.id = "default".into();
        }

        let mut names = Names::new("fibre type");
        let mut couplings = Vec::new();
        for (index, spec) in specs.iter_mut().enumerate() {
            let within = |error: Error| error.within(format!("fiber_types[{index}]"));
            names.add("id", &spec.id).map_err(within)?;
            couplings.push(fill(spec).map_err(within)?);
        }
        Ok(Self { names, couplings })
    }

    /// The type of a link that names none.
    pub fn default_name(&self) -> &str {
        self.names.name(0)
    }

    pub fn coupling(&self, name: &str) -> Result<&Matrix> {
        let index = self.names.find("fiber_type", name)?;
        Ok(&self.couplings[index])
    }
}

/// Fills in one type, down to each core's position and row of the matrix, and gives the matrix.
fn fill(spec: &mut v1::FiberType) -> Result<Matrix> {
    at_most("cores", spec.cores.len(), limits::CORES)?;
    at_most("coupling steps", spec.coupling_per_m.len(), limits::CORES)?;
    if spec.geometry.is_some() && !spec.coupling_per_m.is_empty() {
        let cause = "give coupling_per_m or geometry, not both";
        return Err(Error::malformed(cause));
    }

    if spec.cores.is_empty() && spec.layout() == v1::Layout::Unspecified {
        spec.set_layout(v1::Layout::Hex7);
    }
    let measured = coupling::measured(&spec.cores)?;
    if measured.is_none() && spec.coupling_per_m.is_empty() {
        spec.geometry.get_or_insert_default();
    }

    let positions = positions(spec)?;
    let derived = derived_matrix(spec, &positions)?;

    // An answer has both the recipe and the matrix, and must be accepted again. The matrix is kept as it
    // is, so that a stored network never shifts in its last digits.
    if let (Some(measured), Some(derived)) = (&measured, &derived) {
        coupling::check_agreement(measured, derived)?;
    }
    let matrix = measured.or(derived).unwrap_or_default();

    let core = |(position, row): (&Position, &Vec<f64>)| v1::Core {
        x_um: Some(position.x_um),
        y_um: Some(position.y_um),
        coupling_per_m: row.clone(),
    };
    spec.cores = positions.iter().zip(&matrix).map(core).collect();
    Ok(matrix)
}

/// The matrix that the type's recipe gives, if it has one: a geometry, or couplings by steps.
fn derived_matrix(spec: &mut v1::FiberType, positions: &[Position]) -> Result<Option<Matrix>> {
    if let Some(given) = &mut spec.geometry {
        let matrix =
            geometry::matrix(given, positions).map_err(|error| error.within("geometry"))?;
        return Ok(Some(matrix));
    }
    if spec.coupling_per_m.is_empty() {
        return Ok(None);
    }
    coupling::by_steps(&spec.coupling_per_m, positions).map(Some)
}

/// Where the cores lie: by the layout, else as the user placed them.
fn positions(spec: &mut v1::FiberType) -> Result<Vec<Position>> {
    let own = own_positions(&spec.cores)?;
    if spec.layout() != v1::Layout::Unspecified {
        return layout_positions(spec, &own);
    }

    if spec.geometry.is_some_and(|given| given.pitch_um.is_some()) {
        let cause = "applies to a layout, not to cores with their own positions";
        return Err(Error::invalid("geometry.pitch_um", cause));
    }
    if !own.is_empty() {
        return Ok(own);
    }

    let has_recipe = spec.geometry.is_some() || !spec.coupling_per_m.is_empty();
    if has_recipe {
        let cause = "need x_um and y_um, unless only a matrix is given";
        return Err(Error::invalid("cores", cause));
    }
    Ok(layout::ring_for_drawing(spec.cores.len()))
}

/// The layout's positions. Cores that are listed as well, with or without `own` positions, must agree.
fn layout_positions(spec: &mut v1::FiberType, own: &[Position]) -> Result<Vec<Position>> {
    let pitch_um = match &mut spec.geometry {
        Some(given) => *given.pitch_um.get_or_insert(DEFAULT_PITCH_UM),
        None => DEFAULT_PITCH_UM,
    };
    in_range("geometry.pitch_um", pitch_um, MIN_PITCH_UM, MAX_PITCH_UM)?;
    let positions = layout::positions(spec.layout(), pitch_um);

    let miscounted = !spec.cores.is_empty() && spec.cores.len() != positions.len();
    let misplaced = own
        .iter()
        .zip(&positions)
        .any(|(own, &expected)| own.distance_um(expected) > SAME_POSITION_UM);
    if miscounted || misplaced {
        let cause = "do not match the layout; leave out one of the two";
        return Err(Error::invalid("cores", cause));
    }
    Ok(positions)
}

/// The positions that the user gave: one for every core, or none at all.
fn own_positions(cores: &[v1::Core]) -> Result<Vec<Position>> {
    let is_placed = |core: &v1::Core| core.x_um.is_some() || core.y_um.is_some();
    if !cores.iter().any(is_placed) {
        return Ok(Vec::new());
    }

    let mut positions = Vec::new();
    for (index, core) in cores.iter().enumerate() {
        let field = format!("cores[{index}]");
        let (Some(x_um), Some(y_um)) = (core.x_um, core.y_um) else {
            return Err(Error::invalid(field, "needs both x_um and y_um"));
        };
        in_range(&field, x_um, -MAX_OFFSET_UM, MAX_OFFSET_UM)?;
        in_range(&field, y_um, -MAX_OFFSET_UM, MAX_OFFSET_UM)?;

        let position = Position { x_um, y_um };
        let coincides = |&other: &Position| position.distance_um(other) < SAME_POSITION_UM;
        if let Some(other) = positions.iter().position(coincides) {
            let cause = format!("lies on top of core {other}");
            return Err(Error::invalid(field, cause));
        }
        positions.push(position);
    }
    Ok(positions)
}
