//! Coupling matrices that the user gives as numbers: in full, or by steps between cores.

use crate::{
    error::{Error, Result, in_range},
    network::physics::layout::{self, Position},
    proto::v1,
};

/// Power coupling h(i,j) per metre, from each core i to each core j.
pub type Matrix = Vec<Vec<f64>>;

/// The part by which h(i,j) and h(j,i) may differ.
const SYMMETRY_TOLERANCE: f64 = 1e-9;
/// The part by which a given coupling may differ from the one that its recipe gives.
const RECIPE_TOLERANCE: f64 = 1e-6;
/// A difference this small is none, even beside a coupling of 0.
const NEGLIGIBLE_PER_M: f64 = 1e-30;

/// The matrix that the cores spell out, if they do.
pub fn measured(cores: &[v1::Core]) -> Result<Option<Matrix>> {
    if cores.iter().all(|core| core.coupling_per_m.is_empty()) {
        return Ok(None);
    }
    for i in 0..cores.len() {
        check_row(cores, i)?;
    }

    // The upper triangle is mirrored, so that the engine can rely on exact symmetry.
    let row = |i: usize| {
        (0..cores.len())
            .map(|j| cores[i.min(j)].coupling_per_m[i.max(j)])
            .collect()
    };
    Ok(Some((0..cores.len()).map(row).collect()))
}

/// Checks row `i` by itself and against the rows before it, which have been checked.
fn check_row(cores: &[v1::Core], i: usize) -> Result<()> {
    let field = format!("cores[{i}].coupling_per_m");
    let row = &cores[i].coupling_per_m;
    if row.len() != cores.len() {
        let cause = format!(
            "has {} values, but there are {} cores",
            row.len(),
            cores.len()
        );
        return Err(Error::invalid(field, cause));
    }

    for (j, &h) in row.iter().enumerate() {
        in_range(&field, h, 0.0, 1.0)?;
        if j == i && h != 0.0 {
            let cause = format!("a core's coupling to itself must be 0, not {h:e}");
            return Err(Error::invalid(field, cause));
        }

        if j < i {
            let back = cores[j].coupling_per_m[i];
            if (h - back).abs() > SYMMETRY_TOLERANCE * h {
                let cause = format!(
                    "coupling is mutual, but core {i} has {h:e} to core {j}, which has {back:e} back"
                );
                return Err(Error::invalid(field, cause));
            }
        }
    }
    Ok(())
}

/// Neighbours couple by the first value, cores two steps apart by the second, and so on; 0 past the end.
pub fn by_steps(values: &[f64], positions: &[Position]) -> Result<Matrix> {
    for &h in values {
        in_range("coupling_per_m", h, 0.0, 1.0)?;
    }

    let coupling = |steps: usize| match steps {
        0 => 0.0,
        _ => values.get(steps - 1).copied().unwrap_or(0.0),
    };
    let row = |steps: Vec<usize>| steps.into_iter().map(coupling).collect();
    Ok(layout::steps(positions).into_iter().map(row).collect())
}

pub fn check_agreement(measured: &Matrix, derived: &Matrix) -> Result<()> {
    let pairs = measured.iter().flatten().zip(derived.iter().flatten());
    for (measured, derived) in pairs {
        if (measured - derived).abs() > RECIPE_TOLERANCE * measured + NEGLIGIBLE_PER_M {
            let cause = "the matrix differs from what coupling_per_m or geometry gives; keep one";
            return Err(Error::invalid("cores", cause));
        }
    }
    Ok(())
}
