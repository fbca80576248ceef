//! All that the solver knows of a mixture.

/// A parameter that all observations share, such as a regression slope.
#[derive(Clone, Debug, PartialEq)]
pub struct Structural {
    name: String,
    pub(crate) start: f64,
    pub(crate) bounds: (f64, f64),
    pub(crate) unit: f64,
}

impl Structural {
    /// A parameter with no bounds, for which 1 is a large change.
    pub fn new(name: impl Into<String>, start: f64) -> Structural {
        Structural { name: name.into(), start, bounds: (f64::NEG_INFINITY, f64::INFINITY), unit: 1.0 }
    }

    /// Sets the least and the greatest estimate.
    #[must_use]
    pub fn between(self, lower: f64, upper: f64) -> Structural {
        Structural { bounds: (lower, upper), ..self }
    }

    /// Sets the size of a large change.
    #[must_use]
    pub fn unit(self, unit: f64) -> Structural {
        Structural { unit, ..self }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }
}

/// The observations, and the density of each given a support point.
///
/// `structural` has a value for each of [`Kernel::structural`], and each output column has a place
/// for each observation.
///
/// ```
/// use npmle_cnm::{Kernel, Solver};
///
/// /// Logistic noise around an unknown location.
/// struct Logistic(Vec<f64>);
///
/// impl Kernel for Logistic {
///     fn observations(&self) -> usize {
///         self.0.len()
///     }
///     fn range(&self, _: &[f64]) -> (f64, f64) {
///         (-10.0, 10.0)
///     }
///     fn log_density(&self, point: f64, _: &[f64], out: &mut [f64]) {
///         for (out, x) in out.iter_mut().zip(&self.0) {
///             *out = -2.0 * (2.0 * (0.5 * (x - point)).cosh()).ln();
///         }
///     }
/// }
///
/// let fit = Solver::new().solve(&Logistic(vec![-7.0, -6.0, 6.0, 7.0]))?;
/// assert!((fit.support()[1] - 6.5).abs() < 1e-3);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
pub trait Kernel {
    /// How many observations there are.
    fn observations(&self) -> usize;

    /// A finite interval that holds every support point.
    fn range(&self, structural: &[f64]) -> (f64, f64);

    /// Each observation's log density at `point`. It may be `−∞`.
    fn log_density(&self, point: f64, structural: &[f64], out: &mut [f64]);

    /// The log density, and its first and second derivatives by the point. By default, from
    /// finite differences, which cost three times as much.
    fn derivatives(&self, point: f64, structural: &[f64], [value, first, second]: [&mut [f64]; 3]) {
        let (lower, upper) = self.range(structural);
        // A range of several decades is taken to be that of a scale.
        let step = 2e-5 * if lower > 0.0 { (upper - lower).min(10.0 * point) } else { upper - lower };
        let centre = point.min(upper - step).max(lower + step);
        self.log_density(centre, structural, value);
        self.log_density(centre + step, structural, first);
        self.log_density(centre - step, structural, second);
        for i in 0..value.len() {
            let bend = (first[i] + second[i] - 2.0 * value[i]) / (step * step);
            let slope = (first[i] - second[i]) / (2.0 * step) + bend * (point - centre);
            (first[i], second[i]) = if slope.is_finite() { (slope, bend) } else { (0.0, 0.0) };
        }
        if centre != point {
            self.log_density(point, structural, value);
        }
    }

    /// Increasing points, from one end of the range to the other, at which to scan the gradient
    /// function. They should be no more than about half a kernel's width apart. By default, 200
    /// even steps, on a log scale if the range is positive.
    fn grid(&self, structural: &[f64]) -> Vec<f64> {
        let (lower, upper) = self.range(structural);
        let point = |k: i32| match f64::from(k) / 200.0 {
            share if lower > 0.0 => lower * (upper / lower).powf(share),
            share => lower + (upper - lower) * share,
        };
        (0..200).map(point).chain([upper]).collect()
    }

    /// The structural parameters. By default there are none.
    fn structural(&self) -> Vec<Structural> {
        Vec::new()
    }

    /// The log density's derivatives by the structural parameters `b₀, b₁, …`. For each `bᵢ` in
    /// turn, the columns are those by `bᵢ`, by `bᵢ` and the point, and by `bᵢ` and each `bⱼ` up to
    /// `bᵢ`. By default, from finite differences.
    fn structural_derivatives(&self, point: f64, structural: &[f64], out: &mut [&mut [f64]]) {
        let steps: Vec<f64> = self.structural().iter().map(|parameter| 1e-4 * parameter.unit).collect();
        let at = |moves: &[(usize, f64)]| {
            let mut moved = structural.to_vec();
            let mut columns = [0; 3].map(|_| vec![0.0; self.observations()]);
            for &(i, side) in moves.iter() {
                moved[i] += side * steps[i];
            }
            self.derivatives(point, &moved, columns.each_mut().map(Vec::as_mut_slice));
            columns
        };
        let mut out = out.iter_mut();
        let mut write = |value: &dyn Fn(usize) -> f64| {
            let column = out.next().into_iter().flat_map(|column| column.iter_mut()).enumerate();
            for (t, slot) in column {
                *slot = Some(value(t)).filter(|x| x.is_finite()).unwrap_or(0.0);
            }
        };
        for i in 0..steps.len() {
            let up = at(&[(i, 1.0)]);
            let down = at(&[(i, -1.0)]);
            for order in 0..2 {
                write(&|t| (up[order][t] - down[order][t]) / (2.0 * steps[i]));
            }
            for j in 0..=i {
                let [a, b, c, d] =
                    [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)].map(|(x, y)| at(&[(i, x), (j, y)]));
                write(&|t| (a[0][t] - b[0][t] - c[0][t] + d[0][t]) / (4.0 * steps[i] * steps[j]));
            }
        }
    }

    /// A much smaller problem with nearly the same answer, and its frequencies.
    ///
    /// The solver starts from that problem's answer. By default there is none.
    fn coarsen(&self, _frequencies: &[f64]) -> Option<(Box<dyn Kernel>, Vec<f64>)> {
        None
    }
}
