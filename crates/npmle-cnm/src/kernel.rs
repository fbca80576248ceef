//! All that the solver knows of a mixture.

use crate::differences::{self, Columns};
use crate::domain::Domain;
use crate::tuning::{DEFAULT_GRID_STEPS, POINT_STEP, RANGE_PER_SCALE, STRIDE_PER_UNIT, STRUCTURAL_STEP};

/// A kernel, and how many times each of its observations counts.
pub type Weighted = (Box<dyn Kernel>, Vec<f64>);

/// A parameter that all observations share, such as a regression slope.
///
/// | Setting | Default | Range | Meaning |
/// |---|---|---|---|
/// | [`new`](Structural::new) | | a finite start | its name, and the value that a fit starts from |
/// | [`between`](Structural::between) | no bounds | lower ≤ upper | the least and the greatest estimate |
/// | [`unit`](Structural::unit) | 1 | positive | the size of a large change, which scales steps and finite differences |
/// | [`stride`](Structural::stride) | a quarter of the unit | positive | the step at which its profile is searched for other peaks |
/// | [`drift`](Structural::drift) | 0 | finite | how far the best points move as it rises by 1 |
///
/// ```
/// use npmle_cnm::{Kernel, Solver, Structural};
///
/// /// Pairs of normal values. Each pair has its own mean, and the second value has a common effect added.
/// struct Pairs(Vec<(f64, f64)>);
///
/// impl Kernel for Pairs {
///     fn observations(&self) -> usize {
///         self.0.len()
///     }
///     fn range(&self, _: &[f64]) -> (f64, f64) {
///         (-10.0, 10.0)
///     }
///     fn structural(&self) -> Vec<Structural> {
///         vec![Structural::new("effect", 0.0).between(-5.0, 5.0)]
///     }
///     fn log_density(&self, mean: f64, structural: &[f64], out: &mut [f64]) {
///         for (out, (before, after)) in out.iter_mut().zip(&self.0) {
///             let squares = (before - mean).powi(2) + (after - mean - structural[0]).powi(2);
///             *out = -0.5 * squares - std::f64::consts::TAU.ln();
///         }
///     }
/// }
///
/// let fit = Solver::new().solve(&Pairs(vec![(-5.0, -4.0), (4.0, 7.0)]))?;
/// assert!((fit.structural()[0] - 2.0).abs() < 1e-4); // the mean of the two differences
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Structural {
    name: String,
    pub(crate) start: f64,
    pub(crate) bounds: (f64, f64),
    pub(crate) unit: f64,
    stride: Option<f64>,
    pub(crate) drift: f64,
}

impl Structural {
    /// A parameter with no bounds, for which 1 is a large change.
    pub fn new(name: impl Into<String>, start: f64) -> Structural {
        Structural {
            name: name.into(),
            start,
            bounds: (f64::NEG_INFINITY, f64::INFINITY),
            unit: 1.0,
            stride: None,
            drift: 0.0,
        }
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

    /// Sets the step at which its profile likelihood is searched for other peaks. It should move a typical
    /// observation's kernel by about half its width.
    #[must_use]
    pub fn stride(self, stride: f64) -> Structural {
        Structural { stride: Some(stride), ..self }
    }

    /// Sets how far the best support points move as it rises by 1. For a slope, that is minus the mean of its
    /// covariate. The solver then moves them along, without which a covariate far from zero would make it crawl.
    #[must_use]
    pub fn drift(self, drift: f64) -> Structural {
        Structural { drift, ..self }
    }

    pub(crate) fn search_stride(&self) -> f64 {
        self.stride.unwrap_or(STRIDE_PER_UNIT * self.unit)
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
        let extent = if lower > 0.0 { (upper - lower).min(RANGE_PER_SCALE * point) } else { upper - lower };
        let step = POINT_STEP * extent;
        // The log density need not exist outside the range.
        let centre = point.min(upper - step).max(lower + step);
        self.log_density(centre, structural, value);
        self.log_density(centre + step, structural, first);
        self.log_density(centre - step, structural, second);
        differences::by_point(value, first, second, step, point - centre);
        if centre != point {
            self.log_density(point, structural, value);
        }
    }

    /// Increasing points, from one end of the range to the other, at which to scan the gradient
    /// function. They should be no more than about half a kernel's width apart. By default, 200
    /// even steps, on a log scale if the range is positive.
    fn grid(&self, structural: &[f64]) -> Vec<f64> {
        let (lower, upper) = self.range(structural);
        let mut grid = Vec::new();
        for k in 0..DEFAULT_GRID_STEPS {
            let share = f64::from(k) / f64::from(DEFAULT_GRID_STEPS);
            if lower > 0.0 {
                grid.push(lower * (upper / lower).powf(share));
            } else {
                grid.push(lower + (upper - lower) * share);
            }
        }
        grid.push(upper);
        grid
    }

    /// The structural parameters. By default there are none.
    fn structural(&self) -> Vec<Structural> {
        Vec::new()
    }

    /// The log density's derivatives by the structural parameters `b₀, b₁, …`. For each `bᵢ` in
    /// turn, the columns are those by `bᵢ`, by `bᵢ` and the point, and by `bᵢ` and each `bⱼ` up to
    /// `bᵢ`. By default, from finite differences.
    fn structural_derivatives(&self, point: f64, structural: &[f64], out: &mut [&mut [f64]]) {
        let evaluate = |structural: &[f64]| {
            let mut values = vec![0.0; self.observations()];
            let mut slopes = values.clone();
            let mut curvatures = values.clone();
            self.derivatives(point, structural, [&mut values, &mut slopes, &mut curvatures]);
            Columns { values, slopes }
        };
        let steps: Vec<f64> =
            self.structural().iter().map(|parameter| STRUCTURAL_STEP * parameter.unit).collect();
        differences::by_structural(&evaluate, structural, &steps, out);
    }

    /// A much smaller problem with nearly the same answer, and its frequencies.
    ///
    /// The solver starts from that problem's answer, and searches its profile for peaks in place of this one's. By default there is none.
    fn coarsen(&self, _frequencies: &[f64]) -> Option<Weighted> {
        None
    }

    /// The same problem in small parts, each with its frequencies. By default there are none.
    ///
    /// Equal observations should become one, and a part should hold neighbours. Beyond a part's own
    /// [`range`](Kernel::range) each of its densities must only fall, so that the solver can skip it at points that
    /// are far away.
    fn partition(&self, _frequencies: &[f64]) -> Option<Vec<Weighted>> {
        None
    }

    /// The values that a point may have. A law with a [`Shape`](crate::Shape) spreads beyond the
    /// [`range`](Kernel::range), but by default it may not.
    fn domain(&self) -> Domain {
        Domain::Range
    }
}
