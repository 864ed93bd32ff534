//! Power coupling between two step-index cores, from coupled-mode theory.

use std::f64::consts::TAU;

use puruspe::{besselik, besseljy};

use crate::{
    error::{Error, Result, in_range},
    proto::v1,
};

pub const DEFAULT_PITCH_UM: f64 = 50.0;
/// The first zero of J0. The fundamental mode's U lies below it.
const J0_ZERO: f64 = 2.404_825_557_695_773;

/// The fundamental mode of a core. Lengths are in metres.
pub struct Mode {
    pub v: f64,
    pub u: f64,
    w: f64,
    beta: f64,
    radius: f64,
    contrast: f64,
    bend_radius: f64,
}

fn bessel_j(order: f64, x: f64) -> f64 {
    besseljy(order, x).0
}

fn bessel_k(order: f64, x: f64) -> f64 {
    // Far below anything that counts, and where the series would overflow.
    if x > 300.0 { 0.0 } else { besselik(order, x).1 }
}

impl Mode {
    /// Fills in the geometry's defaults and solves it.
    pub fn solve(geometry: &mut v1::Geometry) -> Result<Self> {
        let radius = in_range(
            "core_radius_um",
            *geometry.core_radius_um.get_or_insert(4.5),
            0.5,
            50.0,
        )? * 1e-6;
        let contrast = in_range(
            "index_contrast",
            *geometry.index_contrast.get_or_insert(0.0035),
            1e-4,
            0.1,
        )?;
        let index = in_range(
            "core_index",
            *geometry.core_index.get_or_insert(1.45),
            1.0,
            4.0,
        )?;
        let wavelength = in_range(
            "wavelength_nm",
            *geometry.wavelength_nm.get_or_insert(1550.0),
            400.0,
            3000.0,
        )? * 1e-9;
        let bend_radius = in_range(
            "bend_radius_mm",
            *geometry.bend_radius_mm.get_or_insert(50.0),
            1.0,
            1e4,
        )? * 1e-3;
        let v = TAU * radius * index * (2.0 * contrast).sqrt() / wavelength;
        if !(0.8..=20.0).contains(&v) {
            return Err(Error::malformed(format!(
                "gives a V number of {v:.3}; the model holds from 0.8 to 20"
            )));
        }
        let (mut low, mut high) = (0.0, v.min(J0_ZERO));
        for _ in 0..52 {
            let u = (low + high) / 2.0;
            let w = (v * v - u * u).sqrt();
            if u * bessel_j(1.0, u) / bessel_j(0.0, u) < w * bessel_k(1.0, w) / bessel_k(0.0, w) {
                low = u;
            } else {
                high = u;
            }
        }
        let beta = ((TAU * index / wavelength).powi(2) - (low / radius).powi(2)).sqrt();
        Ok(Self {
            v,
            u: low,
            w: (v * v - low * low).sqrt(),
            beta,
            radius,
            contrast,
            bend_radius,
        })
    }

    /// The coupling per metre between two cores whose centres are `distance_um` apart.
    pub fn coupling(&self, distance_um: f64) -> Result<f64> {
        let distance = distance_um * 1e-6;
        if distance < 2.0 * self.radius {
            return Err(Error::malformed(format!(
                "cores that are {distance_um:.2} um apart overlap"
            )));
        }
        let kappa = self.contrast.sqrt() / self.radius * self.u.powi(2) / self.v.powi(3)
            * bessel_k(0.0, self.w * distance / self.radius)
            / bessel_k(1.0, self.w).powi(2);
        Ok((2.0 * kappa * kappa * self.bend_radius / (self.beta * distance)).min(1.0))
    }
}
