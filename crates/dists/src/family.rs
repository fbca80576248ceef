//! The families by name, and the plumbing that they share.

use std::sync::Arc;

use crate::*;

/// The names that [`by_name`] knows.
pub const NAMES: &[&str] = &[
    "normal",
    "t",
    "ged",
    "skew-normal",
    "skew-t",
    "skew-ged",
    "hansen-t",
    "nig",
    "gamma",
    "mirrored-gamma",
    "nln",
    "two-normal",
    "cauchy",
];

/// A typical member of the family with this name. Fails unless it is one of [`NAMES`].
///
/// ```
/// let law = dists::by_name("skew-t")?.with_values(&[5.0, 1.3])?;
/// assert!(law.skewness().unwrap() > 0.0);
/// # Ok::<(), dists::Error>(())
/// ```
pub fn by_name(name: &str) -> Result<Arc<dyn Innovation>, Error> {
    Ok(match name {
        "normal" => Arc::new(Normal),
        "t" => Arc::new(StudentT::default()),
        "ged" => Arc::new(Ged::default()),
        "skew-normal" => Arc::new(Skewed::<Normal>::default()),
        "skew-t" => Arc::new(Skewed::<StudentT>::default()),
        "skew-ged" => Arc::new(Skewed::<Ged>::default()),
        "hansen-t" => Arc::new(HansenT::default()),
        "nig" => Arc::new(Nig::default()),
        "gamma" => Arc::new(ShiftedGamma::default()),
        "mirrored-gamma" => Arc::new(ShiftedGamma::default().mirrored()),
        "nln" => Arc::new(Nln::default()),
        "two-normal" => Arc::new(TwoNormal::default()),
        "cauchy" => Arc::new(Cauchy),
        _ => return Err(Error::unknown("a law", name, NAMES)),
    })
}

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

/// A family's values as an array.
pub(crate) fn unpack<const N: usize>(values: &[f64]) -> Result<[f64; N], Error> {
    Error::check_count("parameters of the law", N, values.len())?;
    Ok(std::array::from_fn(|i| values[i]))
}

/// The mean, variance, skewness and excess kurtosis from the first four raw moments.
pub(crate) fn describe([m1, m2, m3, m4]: [Option<f64>; 4]) -> [Option<f64>; 4] {
    let variance = || Some(m2? - m1?.powi(2));
    let skewness = || Some((m3? - 3.0 * m1? * m2? + 2.0 * m1?.powi(3)) / variance()?.powf(1.5));
    let kurtosis = || {
        let central = m4? - 4.0 * m1? * m3? + 6.0 * m1?.powi(2) * m2? - 3.0 * m1?.powi(4);
        Some(central / variance()?.powi(2) - 3.0)
    };
    [m1, variance(), skewness(), kurtosis()]
}

/// The moments of a standardised law, in an `impl Predictive`.
macro_rules! standard_moments {
    (|$law:pat_param| $skewness:expr, $excess_kurtosis:expr) => {
        fn mean(&self) -> Option<f64> {
            Some(0.0)
        }

        fn variance(&self) -> Option<f64> {
            Some(1.0)
        }

        fn skewness(&self) -> Option<f64> {
            #[allow(unused_variables)]
            let $law = self;
            $skewness
        }

        fn excess_kurtosis(&self) -> Option<f64> {
            let $law = self;
            $excess_kurtosis
        }
    };
}
pub(crate) use standard_moments;

/// Hands methods of `Predictive` to a field.
macro_rules! delegate {
    ($field:tt) => {
        $crate::family::delegate!($field: ln_pdf(x) -> f64, cdf(x) -> f64, sf(x) -> f64, quantile(p) -> f64,
            partial_mean(x) -> Option<f64>, breakpoints() -> Vec<f64>, tail_index() -> f64,
            mean() -> Option<f64>, variance() -> Option<f64>, skewness() -> Option<f64>,
            excess_kurtosis() -> Option<f64>);

        fn sample(&self, rng: &mut dyn rand::Rng) -> f64 {
            self.$field.sample(rng)
        }
    };
    ($field:tt: $($name:ident($($x:ident)?) -> $output:ty),*) => {$(
        fn $name(&self $(, $x: f64)?) -> $output {
            self.$field.$name($($x)?)
        }
    )*};
}
pub(crate) use delegate;
