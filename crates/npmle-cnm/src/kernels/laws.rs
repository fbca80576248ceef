//! The ready-made kernels of the exponential family.

use std::fmt::Debug;

use super::exponential_family::{Family, Law};
use crate::error::{COUNT, EXPOSURE, Error, FINITE, MODERATE, NON_NEGATIVE, POSITIVE, check_trials};
use crate::kernel::Kernel;
use crate::tuning::LEAST_SCALE;

/// Counts that are Poisson with mean `θ · exposure`. Without exposures, each is 1.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::poisson(&[2.0, 7.0], Some(&[1.0, 3.0]))?)?;
/// assert!((fit.support()[0] - 2.25).abs() < 1e-4); // 9 events in 4 years
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the lists are empty or unequal, a count is not a whole number from 0, or an exposure is not positive
/// and under 1e100.
pub fn poisson(
    counts: &[f64],
    exposures: Option<&[f64]>,
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    COUNT.check("the count", counts, counts.len())?;
    let exposures = EXPOSURE.or_ones("the exposure", exposures, counts.len())?;
    Ok(Family::new(Law::Poisson, counts.to_vec(), exposures))
}

/// Successes in a number of trials, each with probability `θ`.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::binomial(&[3.0, 4.0], &[10.0, 10.0])?)?;
/// assert!((fit.support()[0] - 0.35).abs() < 1e-4); // 7 of 20
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the lists are empty or unequal, a count is not whole, or a row has no trials or more successes than trials.
pub fn binomial(successes: &[f64], trials: &[f64]) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    check_trials(successes, trials)?;
    let failures = successes.iter().zip(trials).map(|(y, n)| n - y).collect();
    Ok(Family::new(Law::Binomial, successes.to_vec(), failures))
}

/// Failures before the first success, at probability `θ`.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::geometric(&[2.0, 4.0])?)?;
/// assert!((fit.support()[0] - 0.25).abs() < 1e-4); // 2 successes in 8 trials
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the list is empty, or a count is not a whole number from 0.
pub fn geometric(failures: &[f64]) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    negative_binomial(failures, 1.0)
}

/// Failures before success number `size`, at probability `θ`. The size need not be whole.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::negative_binomial(&[5.0, 7.0], 4.0)?)?;
/// assert!((fit.support()[0] - 0.4).abs() < 1e-4); // 8 successes in 20 trials
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the list is empty, a count is not a whole number from 0, or the size is not positive.
pub fn negative_binomial(failures: &[f64], size: f64) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    COUNT.check("the count", failures, failures.len())?;
    POSITIVE.check("the size", &[size], 1)?;
    Ok(Family::new(Law::NegativeBinomial, vec![size; failures.len()], failures.to_vec()))
}

/// Positive waiting times with rate `θ`.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::exponential(&[1.0, 3.0])?)?;
/// assert!((fit.support()[0] - 0.5).abs() < 1e-4); // 2 events in a time of 4
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the list is empty, or a time is not positive and finite.
pub fn exponential(times: &[f64]) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    POSITIVE.check("the time", times, times.len())?;
    Ok(Family::new(Law::Exponential, vec![1.0; times.len()], times.to_vec()))
}

/// Normal values with mean zero and standard deviation `θ`, which is at least `floor`.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let values = [0.0, 5.0, -5.0];
/// let fit = Solver::new().solve(&kernels::normal_scale(&values, 0.1)?)?;
/// assert_eq!(fit.support()[0], 0.1); // the zero asks for the least scale that it may have
/// assert!(kernels::normal_scale(&values, 0.0).is_err());
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the list is empty, a value is not finite, or the floor is negative. With a floor of zero, also if a value is
/// zero, since the likelihood then has no bound.
pub fn normal_scale(values: &[f64], floor: f64) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    FINITE.check("the value", values, values.len())?;
    NON_NEGATIVE.check("the floor", &[floor], 1)?;
    let squares = values.iter().map(|x| x * x).collect();
    let family = Family::new(Law::NormalScale, vec![1.0; values.len()], squares).at_least(floor);
    let (lower, _) = family.range(&[]);
    if lower <= LEAST_SCALE {
        return Err(Error::unsolvable(
            "a value is zero, so the likelihood has no bound: set a floor on the scale",
        ));
    }
    Ok(family)
}

/// Sample variances of normal values with variance `θ`, each with its degrees of freedom. A variance is then a gamma
/// variable with mean `θ` and a shape of half its degrees of freedom, which need not be whole.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::gamma(&[1.0, 2.0], &[3.0, 9.0])?)?;
/// assert!((fit.support()[0] - 1.75).abs() < 1e-4); // the pooled variance
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the lists are empty or unequal, or a value is not from 1e-60 to 1e60.
pub fn gamma(
    variances: &[f64],
    degrees_of_freedom: &[f64],
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    MODERATE.check("the variance", variances, variances.len())?;
    MODERATE.check("the number of degrees of freedom", degrees_of_freedom, variances.len())?;
    let shapes: Vec<f64> = degrees_of_freedom.iter().map(|degrees| 0.5 * degrees).collect();
    let products = shapes.iter().zip(variances).map(|(shape, variance)| shape * variance).collect();
    Ok(Family::new(Law::Gamma, shapes, products))
}
