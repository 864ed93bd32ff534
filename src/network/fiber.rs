//! Fibre types: from what the user gave to a full coupling matrix.

use super::{
    Names,
    geometry::{DEFAULT_PITCH_UM, Mode},
    layout::{self, Position},
};
use crate::{
    error::{Error, Result, at_most, in_range},
    limits,
    proto::v1,
};

/// Power coupling per metre, from each core to each.
type Matrix = Vec<Vec<f64>>;

pub struct FiberType {
    pub coupling: Matrix,
}

impl FiberType {
    /// Checks and fills in a network's types.
    pub fn all(specs: &mut Vec<v1::FiberType>) -> Result<(Vec<Self>, Names<usize>)> {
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
        let mut types = Vec::new();
        for (index, spec) in specs.iter_mut().enumerate() {
            let built = names.add("id", &spec.id).and_then(|_| Self::new(spec));
            types.push(built.map_err(|error| error.within(format!("fiber_types[{index}]")))?);
        }
        Ok((types, names))
    }

    fn new(spec: &mut v1::FiberType) -> Result<Self> {
        at_most("cores", spec.cores.len(), limits::CORES)?;
        at_most("coupling steps", spec.coupling_per_m.len(), limits::CORES)?;
        if spec.geometry.is_some() && !spec.coupling_per_m.is_empty() {
            return Err(Error::malformed(
                "give coupling_per_m or geometry, not both",
            ));
        }
        if spec.cores.is_empty() && spec.layout() == v1::Layout::Unspecified {
            spec.set_layout(v1::Layout::Hex7);
        }
        let measured = measured_matrix(&spec.cores)?;
        if measured.is_none() && spec.coupling_per_m.is_empty() {
            spec.geometry.get_or_insert_default();
        }
        let at = positions(spec, measured.is_some())?;
        let derived = match &mut spec.geometry {
            Some(geometry) => {
                Some(by_geometry(geometry, &at).map_err(|error| error.within("geometry"))?)
            }
            None if spec.coupling_per_m.is_empty() => None,
            None => Some(by_steps(&spec.coupling_per_m, &at)?),
        };
        // An answer has both the recipe and the matrix, and must be accepted again. The matrix is kept as it
        // is, so that a stored network never shifts in its last digits.
        if let (Some(measured), Some(derived)) = (&measured, &derived)
            && measured
                .iter()
                .flatten()
                .zip(derived.iter().flatten())
                .any(|(x, y)| (x - y).abs() > 1e-6 * x + 1e-30)
        {
            return Err(Error::invalid(
                "cores",
                "the matrix differs from what coupling_per_m or geometry gives; keep one",
            ));
        }
        let coupling = measured.or(derived).unwrap_or_default();
        let core = |(at, row): (&Position, &Vec<f64>)| v1::Core {
            x_um: Some(at.0),
            y_um: Some(at.1),
            coupling_per_m: row.clone(),
        };
        spec.cores = at.iter().zip(&coupling).map(core).collect();
        Ok(Self { coupling })
    }
}

fn measured_matrix(cores: &[v1::Core]) -> Result<Option<Matrix>> {
    if cores.iter().all(|core| core.coupling_per_m.is_empty()) {
        return Ok(None);
    }
    for (i, core) in cores.iter().enumerate() {
        let field = format!("cores[{i}].coupling_per_m");
        if core.coupling_per_m.len() != cores.len() {
            let cause = format!(
                "has {} values, but there are {} cores",
                core.coupling_per_m.len(),
                cores.len()
            );
            return Err(Error::invalid(field, cause));
        }
        for (j, &h) in core.coupling_per_m.iter().enumerate() {
            in_range(&field, h, 0.0, 1.0)?;
            if i == j && h != 0.0 {
                return Err(Error::invalid(
                    field,
                    format!("a core's coupling to itself must be 0, not {h:e}"),
                ));
            }
            if let Some(back) = cores[..i].get(j).map(|other| other.coupling_per_m[i])
                && (h - back).abs() > 1e-9 * h
            {
                let cause = format!(
                    "coupling is mutual, but core {i} has {h:e} to core {j}, which has {back:e} back"
                );
                return Err(Error::invalid(field, cause));
            }
        }
    }
    // Mirrored, so that the engine can rely on exact symmetry.
    let row = |i: usize| {
        (0..cores.len())
            .map(|j| cores[i.min(j)].coupling_per_m[i.max(j)])
            .collect()
    };
    Ok(Some((0..cores.len()).map(row).collect()))
}

fn positions(spec: &mut v1::FiberType, measured: bool) -> Result<Vec<Position>> {
    let placed = spec
        .cores
        .iter()
        .any(|core| core.x_um.is_some() || core.y_um.is_some());
    let given = if placed {
        own_positions(&spec.cores)?
    } else {
        Vec::new()
    };
    let layout = spec.layout();
    if layout != v1::Layout::Unspecified {
        let pitch = spec.geometry.as_mut().map_or(DEFAULT_PITCH_UM, |g| {
            *g.pitch_um.get_or_insert(DEFAULT_PITCH_UM)
        });
        let at = layout::positions(layout, in_range("geometry.pitch_um", pitch, 1.0, 1000.0)?);
        let miscounted = !spec.cores.is_empty() && spec.cores.len() != at.len();
        if miscounted
            || given
                .iter()
                .zip(&at)
                .any(|(one, other)| layout::distance(*one, *other) > 1e-3)
        {
            return Err(Error::invalid(
                "cores",
                "do not match the layout; leave out one of the two",
            ));
        }
        return Ok(at);
    }
    if spec
        .geometry
        .is_some_and(|geometry| geometry.pitch_um.is_some())
    {
        return Err(Error::invalid(
            "geometry.pitch_um",
            "applies to a layout, not to cores with their own positions",
        ));
    }
    if placed {
        return Ok(given);
    }
    if !measured || spec.geometry.is_some() || !spec.coupling_per_m.is_empty() {
        return Err(Error::invalid(
            "cores",
            "need x_um and y_um, unless only a matrix is given",
        ));
    }
    // A bare matrix has no geometry; a ring lets the fibre be drawn.
    let count = spec.cores.len() as f64;
    let angles = (0..spec.cores.len()).map(|i| std::f64::consts::TAU * i as f64 / count);
    Ok(angles
        .map(|angle| {
            (
                (angle.cos() * 8.0 * count).round(),
                (angle.sin() * 8.0 * count).round(),
            )
        })
        .collect())
}

fn own_positions(cores: &[v1::Core]) -> Result<Vec<Position>> {
    let mut at: Vec<Position> = Vec::new();
    for (i, core) in cores.iter().enumerate() {
        let field = format!("cores[{i}]");
        let (Some(x), Some(y)) = (core.x_um, core.y_um) else {
            return Err(Error::invalid(field, "needs both x_um and y_um"));
        };
        let here = (
            in_range(&field, x, -1e4, 1e4)?,
            in_range(&field, y, -1e4, 1e4)?,
        );
        if let Some(j) = at
            .iter()
            .position(|other| layout::distance(here, *other) < 1e-3)
        {
            return Err(Error::invalid(field, format!("lies on top of core {j}")));
        }
        at.push(here);
    }
    Ok(at)
}

fn by_steps(values: &[f64], at: &[Position]) -> Result<Matrix> {
    for &h in values {
        in_range("coupling_per_m", h, 0.0, 1.0)?;
    }
    let value = |steps: usize| {
        steps
            .checked_sub(1)
            .and_then(|index| values.get(index))
            .copied()
            .unwrap_or(0.0)
    };
    Ok(layout::steps(at)
        .into_iter()
        .map(|row| row.into_iter().map(value).collect())
        .collect())
}

fn by_geometry(geometry: &mut v1::Geometry, at: &[Position]) -> Result<Matrix> {
    let mode = Mode::solve(geometry)?;
    // Rounded to a picometre, so that cores at the same distance get the very same value.
    let apart = |i: usize, j: usize| (layout::distance(at[i], at[j]) * 1e6).round() / 1e6;
    let value = |i: usize, j: usize| {
        if i == j {
            Ok(0.0)
        } else {
            mode.coupling(apart(i, j))
        }
    };
    (0..at.len())
        .map(|i| (0..at.len()).map(|j| value(i, j)).collect())
        .collect()
}
