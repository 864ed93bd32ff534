//! Means and confidence intervals of independent samples.

/// The chance that the interval misses the true mean.
const SIGNIFICANCE: f64 = 0.05;

/// The mean, and half the width of its 95% confidence interval. One sample gives no interval.
///
/// The half-width is t·√(s²/n), for n samples of variance s², with t from Student's distribution
/// with n − 1 degrees of freedom. That holds if the samples are independent and about normal, as
/// averages over separate long runs are.
pub fn mean_and_ci95(samples: &[f64]) -> (f64, Option<f64>) {
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    if samples.len() < 2 {
        return (mean, None);
    }

    let degrees_of_freedom = count - 1.0;
    let squares = samples.iter().map(|sample| (sample - mean).powi(2));
    let variance = squares.sum::<f64>() / degrees_of_freedom;
    let half_width = students_t(degrees_of_freedom) * (variance / count).sqrt();
    (mean, Some(half_width))
}

/// The t for which P(|T| > t) is `SIGNIFICANCE`.
///
/// With ν degrees of freedom that chance is the regularised incomplete beta function Iₓ(ν/2, 1/2)
/// at x = ν/(ν + t²).
fn students_t(degrees_of_freedom: f64) -> f64 {
    let x = puruspe::invbetai(SIGNIFICANCE, degrees_of_freedom / 2.0, 0.5);
    (degrees_of_freedom * (1.0 / x - 1.0)).sqrt()
}
