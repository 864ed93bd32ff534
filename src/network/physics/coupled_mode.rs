//! Power coupling between two identical step-index cores, from coupled-mode theory.
//!
//! J and K are the Bessel function of the first kind and the modified one of the second kind.

use std::f64::consts::TAU;

use puruspe::{besselik, besseljy};

/// The first zero of J0. The fundamental mode's U lies below it.
const J0_FIRST_ZERO: f64 = 2.404_825_557_695_773;
/// One for each bit of an `f64`'s mantissa.
const BISECTION_STEPS: usize = 52;
/// Past this argument K is far below anything that counts, and its series would overflow.
const K_NEGLIGIBLE_FROM: f64 = 300.0;

/// A core and the light in it. Lengths are in metres.
#[derive(Clone, Copy)]
pub struct StepIndexCore {
    /// r
    pub radius: f64,
    /// Δ, the relative difference between the refractive indices of core and cladding.
    pub index_contrast: f64,
    /// n
    pub refractive_index: f64,
    /// λ
    pub wavelength: f64,
    /// R, the radius to which the fibre is bent.
    pub bend_radius: f64,
}

impl StepIndexCore {
    /// The normalised frequency, V = 2π·r·n·√(2Δ) / λ.
    pub fn v_number(&self) -> f64 {
        TAU * self.radius * self.refractive_index * (2.0 * self.index_contrast).sqrt()
            / self.wavelength
    }
}

/// The fundamental mode of a core, LP01.
pub struct Mode {
    pub core: StepIndexCore,
    /// The normalised frequency.
    pub v: f64,
    /// The normalised transverse wavenumber in the core.
    pub u: f64,
    /// The normalised rate of decay in the cladding.
    w: f64,
    /// The propagation constant, per metre.
    beta: f64,
}

impl Mode {
    pub fn solve(core: StepIndexCore) -> Self {
        let v = core.v_number();
        let u = solve_for_u(v);
        let w = (v * v - u * u).sqrt();

        // β = √((2πn/λ)² − (U/r)²)
        let wavenumber = TAU * core.refractive_index / core.wavelength;
        let beta = (wavenumber.powi(2) - (u / core.radius).powi(2)).sqrt();

        Self {
            core,
            v,
            u,
            w,
            beta,
        }
    }

    /// The power coupling h, per metre, between two cores whose centres are Λ = `distance` metres apart.
    ///
    /// ```text
    /// κ = (√Δ / r) · (U² / V³) · K0(WΛ/r) / K1(W)²
    /// h = 2κ²R / (βΛ)
    /// ```
    pub fn coupling(&self, distance: f64) -> f64 {
        let Self {
            core,
            v,
            u,
            w,
            beta,
        } = *self;

        let kappa = core.index_contrast.sqrt() / core.radius * u.powi(2) / v.powi(3)
            * bessel_k(0.0, w * distance / core.radius)
            / bessel_k(1.0, w).powi(2);
        let h = 2.0 * kappa * kappa * core.bend_radius / (beta * distance);
        h.min(1.0)
    }
}

/// Solves the characteristic equation of a weakly guiding core by bisection:
///
/// ```text
/// U·J1(U) / J0(U) = W·K1(W) / K0(W),   where U² + W² = V²
/// ```
///
/// Below V and the first zero of J0, the left side rises with U from 0 and the right side falls, so
/// there is one root, and it stays between `low` and `high`.
fn solve_for_u(v: f64) -> f64 {
    let mut low = 0.0;
    let mut high = v.min(J0_FIRST_ZERO);

    for _ in 0..BISECTION_STEPS {
        let u = (low + high) / 2.0;
        let w = (v * v - u * u).sqrt();
        let in_core = u * bessel_j(1.0, u) / bessel_j(0.0, u);
        let in_cladding = w * bessel_k(1.0, w) / bessel_k(0.0, w);
        if in_core < in_cladding {
            low = u;
        } else {
            high = u;
        }
    }
    low
}

fn bessel_j(order: f64, x: f64) -> f64 {
    let (j, ..) = besseljy(order, x);
    j
}

fn bessel_k(order: f64, x: f64) -> f64 {
    if x > K_NEGLIGIBLE_FROM {
        return 0.0;
    }
    let (_, k, ..) = besselik(order, x);
    k
}
