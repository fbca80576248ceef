//! Checks of a law's parameters.

use crate::Error;

/// `value`, if it is finite and above `least`.
pub(crate) fn above(name: &str, value: f64, least: f64) -> Result<f64, Error> {
    if value > least && value.is_finite() {
        Ok(value)
    } else {
        Err(Error::out_of_range(name, value, format!("finite and above {least}")))
    }
}

/// `value`, if it is strictly between −1 and 1.
pub(crate) fn correlation(name: &str, value: f64) -> Result<f64, Error> {
    if value.abs() < 1.0 { Ok(value) } else { Err(Error::out_of_range(name, value, "between -1 and 1")) }
}

/// A law's values as an array, if there are `N` of them.
pub(crate) fn unpack<const N: usize>(values: &[f64]) -> Result<[f64; N], Error> {
    Error::check_count("parameters of the law", N, values.len())?;
    Ok(std::array::from_fn(|i| values[i]))
}
