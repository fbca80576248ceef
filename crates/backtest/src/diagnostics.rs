//! What is left in standardised residuals.
//!
//! Each function fails on a value that is not finite, on constant values, and on too few for its lags.

use crate::error::{at_least, check};
use crate::numeric::{Regression, centred, dot, mean, normalized};
use crate::{Error, Test};

/// The deviations from the mean, in units that cannot overflow.
fn deviations(values: &[f64], needed: usize) -> Result<Vec<f64>, Error> {
    check(&[("the residual", values)], needed)?;
    Some(centred(&normalized(values)))
        .filter(|x| dot(x, x) > 0.0)
        .ok_or(Error::NoVariation { what: "residuals".into() })
}

/// The shape of a sample.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moments {
    /// The skewness.
    pub skewness: f64,
    /// The kurtosis less 3.
    pub excess_kurtosis: f64,
}

/// The sample's skewness and kurtosis, with no correction for its size.
pub fn moments(values: &[f64]) -> Result<Moments, Error> {
    let deviations = deviations(values, 2)?;
    let [second, third, fourth] =
        [2, 3, 4].map(|power| mean(&deviations.iter().map(|x| x.powi(power)).collect::<Vec<f64>>()));
    Ok(Moments { skewness: third / second.powf(1.5), excess_kurtosis: fourth / (second * second) - 3.0 })
}

/// The autocorrelations at lags 1 to `lags`.
pub fn autocorrelations(values: &[f64], lags: usize) -> Result<Vec<f64>, Error> {
    at_least("lags", lags, 1)?;
    let x = deviations(values, lags.saturating_add(2))?;
    let total = dot(&x, &x);
    Ok((1..=lags).map(|lag| dot(&x, &x[lag..]) / total).collect())
}

/// Box and Pierce's test of those autocorrelations, against χ² with `lags` degrees of freedom.
pub fn box_pierce(values: &[f64], lags: usize) -> Result<Test, Error> {
    box_pierce_after_arma(values, lags, 0)
}

/// [`box_pierce`] for the residuals of a mean with `fitted` estimated AR and MA terms. Each takes up
/// one degree of freedom, so `lags` must be more than `fitted`.
pub fn box_pierce_after_arma(residuals: &[f64], lags: usize, fitted: usize) -> Result<Test, Error> {
    at_least("lags", lags, fitted.saturating_add(1))?;
    let correlations = autocorrelations(residuals, lags)?;
    Ok(Test::chi_squared(residuals.len() as f64 * dot(&correlations, &correlations), lags - fitted))
}

/// Ljung and Box's form of [`box_pierce`], which is better in small samples.
pub fn ljung_box(values: &[f64], lags: usize) -> Result<Test, Error> {
    ljung_box_after_arma(values, lags, 0)
}

/// [`ljung_box`] for the residuals of a mean with `fitted` estimated AR and MA terms. Each takes up
/// one degree of freedom, so `lags` must be more than `fitted`.
pub fn ljung_box_after_arma(residuals: &[f64], lags: usize, fitted: usize) -> Result<Test, Error> {
    at_least("lags", lags, fitted.saturating_add(1))?;
    let len = residuals.len() as f64;
    let terms = autocorrelations(residuals, lags)?.into_iter().zip(1..);
    let sum: f64 = terms.map(|(r, lag)| r * r / (len - f64::from(lag))).sum();
    Ok(Test::chi_squared(len * (len + 2.0) * sum, lags - fitted))
}

fn squares(values: &[f64]) -> Vec<f64> {
    normalized(values).iter().map(|x| x * x).collect()
}

/// Engle's test for ARCH: `n·R²` from regressing the squares on their own lags.
pub fn arch_lm_test(values: &[f64], lags: usize) -> Result<Test, Error> {
    at_least("lags", lags, 1)?;
    deviations(values, lags.saturating_mul(2).saturating_add(3))?;
    let squares = squares(values);
    let len = values.len() - lags;
    let columns = [vec![1.0; len]].into_iter().chain((0..lags).map(|first| squares[first..][..len].to_vec()));
    let fit = Regression::new(deviations(&squares[lags..], 1)?, columns.collect());
    Ok(Test::chi_squared(len as f64 * fit.explained(1).0 / (fit.explained(1).0 + fit.residual_squares), lags))
}

/// Engle and Ng's (1993) tests of whether yesterday's residual predicts today's square.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SignBias {
    /// By its sign: a t statistic.
    pub sign: Test,
    /// By its size when negative.
    pub negative_size: Test,
    /// By its size when positive.
    pub positive_size: Test,
    /// By any of them: `n·R²`, against χ²(3).
    pub joint: Test,
}

/// The sign bias tests, from one regression on all three terms.
pub fn sign_bias_test(residuals: &[f64]) -> Result<SignBias, Error> {
    deviations(residuals, 10)?;
    let response = deviations(&squares(&residuals[1..]), 1)?;
    let len = residuals.len() - 1;
    let column = |f: fn(f64) -> f64| normalized(&residuals[..len]).into_iter().map(f).collect::<Vec<f64>>();
    let terms = [column(|z| f64::from(z < 0.0)), column(|z| z.min(0.0)), column(|z| z.max(0.0))];
    // A term's t statistic is its effect when it comes last.
    let fits = [0, 1, 2].map(|last| {
        Regression::new(
            response.clone(),
            [vec![1.0; len]].into_iter().chain((1..=3).map(|i| terms[(last + i) % 3].clone())).collect(),
        )
    });
    let left = fits[0].residual_squares;
    let (explained, rank) = fits[0].explained(1);
    if rank < 3 || left == 0.0 {
        return Err(Error::NoVariation { what: "residuals' signs and sizes".into() });
    }
    let [sign, negative_size, positive_size] = fits
        .map(|fit| Test::student(fit.effects[3].unwrap_or(0.0) / (left / (len - 4) as f64).sqrt(), len - 4));
    Ok(SignBias {
        sign,
        negative_size,
        positive_size,
        joint: Test::chi_squared(len as f64 * explained / (explained + left), 3),
    })
}
