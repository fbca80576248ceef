//! From raw moments to the mean, variance, skewness and kurtosis.

/// A law's first four moments. One that does not exist is `None`, and so are all after it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Moments {
    pub(crate) mean: Option<f64>,
    pub(crate) variance: Option<f64>,
    pub(crate) skewness: Option<f64>,
    pub(crate) excess_kurtosis: Option<f64>,
}

impl Moments {
    /// From `E x`, `E x²`, `E x³` and `E x⁴`.
    pub(crate) fn from_raw([m1, m2, m3, m4]: [Option<f64>; 4]) -> Moments {
        let mut moments = Moments { mean: m1, ..Moments::default() };
        let (Some(m1), Some(m2)) = (m1, m2) else { return moments };
        let variance = m2 - m1.powi(2);
        moments.variance = Some(variance);

        let Some(m3) = m3 else { return moments };
        let third_central = m3 - 3.0 * m1 * m2 + 2.0 * m1.powi(3);
        moments.skewness = Some(third_central / variance.powf(1.5));

        let Some(m4) = m4 else { return moments };
        let fourth_central = m4 - 4.0 * m1 * m3 + 6.0 * m1.powi(2) * m2 - 3.0 * m1.powi(4);
        moments.excess_kurtosis = Some(fourth_central / variance.powi(2) - 3.0);
        moments
    }
}
