//! The small pieces of statistics that the tests share.

pub(crate) use simd_math::dot;
use statrs::function::beta::beta_reg;
use statrs::function::gamma::gamma_ur;

/// A test's statistic, and the probability of one as extreme if the forecasts are right.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Test {
    /// The statistic.
    pub statistic: f64,
    /// The p-value.
    pub p_value: f64,
}

impl Test {
    pub(crate) fn chi_squared(statistic: f64, degrees_of_freedom: usize) -> Test {
        let p_value = match statistic {
            ..=1e-30 => 1.0,
            f64::INFINITY => 0.0,
            _ if degrees_of_freedom == 1 => libm::erfc((0.5 * statistic).sqrt()),
            _ => gamma_ur(0.5 * degrees_of_freedom as f64, 0.5 * statistic),
        };
        Test { statistic: statistic.max(0.0), p_value }
    }

    /// Two-sided.
    pub(crate) fn student(statistic: f64, degrees_of_freedom: usize) -> Test {
        let nu = (degrees_of_freedom as f64).min(1e5);
        let x = nu / (nu + statistic * statistic);
        Test { statistic, p_value: if x.is_nan() { 1.0 } else { beta_reg(0.5 * nu, 0.5, x) } }
    }
}

/// Whether a statistic is at least as large as the observed one, but for rounding.
pub(crate) fn reaches(statistic: f64, observed: f64) -> bool {
    statistic >= observed - 1e-9
}

/// The p-value of a statistic among draws from its null law. It counts as one of them, which makes
/// the test exact for any number of draws.
pub(crate) fn simulated_p_value(observed: f64, draws: &[f64]) -> f64 {
    let as_large = draws.iter().filter(|&&draw| reaches(draw, observed)).count();
    (as_large + 1) as f64 / (draws.len() + 1) as f64
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub(crate) fn centred(values: &[f64]) -> Vec<f64> {
    let centre = mean(values);
    let constant = values.iter().all(|&value| value == values[0]);
    values.iter().map(|value| if constant { 0.0 } else { value - centre }).collect()
}

/// The values over the largest of their sizes, so that no power of them overflows.
pub(crate) fn normalized(values: &[f64]) -> Vec<f64> {
    let size = values.iter().fold(f64::MIN_POSITIVE, |size, value| size.max(value.abs()));
    values.iter().map(|value| value / size).collect()
}

/// `x·ln y`, with `0·ln 0 = 0`.
pub(crate) fn x_ln_y(x: f64, y: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x * y.ln() }
}

pub(crate) fn ln_choose(n: usize, k: usize) -> f64 {
    let ln_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
    ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k)
}

/// A least squares fit by modified Gram–Schmidt. A column that repeats earlier ones is left out.
pub(crate) struct Regression {
    /// The response's coordinate on what each column adds to those before it.
    pub(crate) effects: Vec<Option<f64>>,
    pub(crate) residual_squares: f64,
}

impl Regression {
    pub(crate) fn new(mut response: Vec<f64>, mut columns: Vec<Vec<f64>>) -> Regression {
        let sizes: Vec<f64> = columns.iter().map(|column| dot(column, column)).collect();
        let mut effects = Vec::new();
        for j in 0..columns.len() {
            let column = std::mem::take(&mut columns[j]);
            let size = dot(&column, &column);
            effects.push((size > 1e-18 * sizes[j]).then(|| dot(&column, &response) / size.sqrt()));
            for other in columns[j + 1..].iter_mut().chain([&mut response]).filter(|_| effects[j].is_some()) {
                let slope = dot(&column, other) / size;
                for (y, x) in other.iter_mut().zip(&column) {
                    *y -= slope * x;
                }
            }
        }
        Regression { effects, residual_squares: dot(&response, &response) }
    }

    /// The sum of squares that the columns from `first` on explain, and their rank.
    pub(crate) fn explained(&self, first: usize) -> (f64, usize) {
        self.effects[first..]
            .iter()
            .flatten()
            .fold((0.0, 0), |(sum, rank), effect| (sum + effect * effect, rank + 1))
    }
}
