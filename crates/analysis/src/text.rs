//! Numbers in messages.

use std::ops::Range;

use models::Level;

/// A number outside these sizes would need a long run of zeros, so it gets an exponent.
const PLAIN_SIZES: Range<f64> = 1e-4..1e7;
/// This many figures tell any two `f64`s apart.
const MAX_DIGITS: usize = 17;

/// A number to `digits` significant figures, from 1 to 17, as warnings write it, or a dash if there is none.
///
/// ```
/// use analysis::figure;
///
/// assert_eq!(figure(0.012345, 3), "0.0123");
/// assert_eq!(figure(1.5e-9, 2), "1.5e-9");
/// assert_eq!(figure(None, 3), "-");
/// ```
pub fn figure(value: impl Into<Option<f64>>, digits: usize) -> String {
    let Some(value) = value.into().filter(|value| !value.is_nan()) else {
        return "-".into();
    };
    if value == 0.0 {
        return "0".into();
    }
    let digits_after_first = digits.clamp(1, MAX_DIGITS) - 1;
    if !PLAIN_SIZES.contains(&value.abs()) {
        return format!("{value:.digits_after_first$e}");
    }
    let exponent = value.abs().log10().floor();
    let decimals = (digits_after_first as f64 - exponent).max(0.0) as usize;
    format!("{value:.decimals$}")
}

/// A level in percent, as sentences write it. Ten decimals hide the error of the product.
///
/// ```
/// assert_eq!(analysis::percent(analysis::models::Level::new(0.975)?), "2.5%");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn percent(level: Level) -> String {
    format!("{}%", (level.probability() * 1e12).round() / 1e10)
}
