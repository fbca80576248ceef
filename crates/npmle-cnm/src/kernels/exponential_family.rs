//! Kernels whose log density is `constant + a·A(θ) + b·B(θ)`.

use simd_math::{Lanes, vectorize};

use super::bins::{Binned, Reduced, class_of, fine_bin, reduce};
use super::blocks::{partition, pick};
use super::densities::{LN_ROOT_TAU, half_deviance, ln_binomial_peak, ln_choose, ln_poisson_peak};
use super::grid::{Peak, extremes, grid_around};
use crate::domain::Domain;
use crate::kernel::{Kernel, Weighted};
use crate::taylor::Taylor;
use crate::tuning::{
    COUNT_WIDTH, EDGE, HUGE_COUNT, LARGE_SAMPLE, LEAST_REDUCTION, LEAST_SPREAD, LOG_SCALE_STEP, SQUARE_BITS,
};

/// The law of an observation, which sets `A` and `B` and the meaning of `a` and `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Law {
    /// `a·ln θ − b·θ`, for a count `a` in an exposure `b`.
    Poisson,
    /// `a·ln θ − b·θ`, for a waiting time `b`, with `a = 1`.
    Exponential,
    /// `a·ln θ + b·ln(1 − θ)`, for `a` successes and `b` failures in a fixed number of trials.
    Binomial,
    /// `a·ln θ + b·ln(1 − θ)`, for `b` failures before a fixed number `a` of successes.
    NegativeBinomial,
    /// `−a·ln θ − b/(2θ²)`, for a squared value `b`, with `a = 1`.
    NormalScale,
    /// `−a·ln θ − b/θ`, for a gamma variable `b/a` with shape `a`.
    Gamma,
}

impl Law {
    /// The values that a point may have. Only a scale has a floor.
    fn domain(self, floor: f64) -> Domain {
        match self {
            Law::Poisson => Domain::Rate,
            Law::Binomial | Law::NegativeBinomial => Domain::Probability,
            Law::Exponential | Law::NormalScale | Law::Gamma => Domain::Positive { floor },
        }
    }

    /// The variance-stabilising transformation: the scale on which a kernel's width is the same at every point. For
    /// every law but one, that is its domain's own.
    fn stabilize(self, point: f64) -> f64 {
        match self {
            Law::NegativeBinomial => -point.sqrt().recip().acosh(),
            _ => self.domain(0.0).position(point),
        }
    }

    /// The inverse of [`Law::stabilize`].
    fn point_at(self, stabilized: f64) -> f64 {
        match self {
            Law::NegativeBinomial => stabilized.cosh().powi(-2),
            _ => self.domain(0.0).point(stabilized),
        }
    }

    /// The part of an observation's log density that is the same at every point.
    fn constant(self, a: f64, b: f64) -> f64 {
        match self {
            Law::Poisson => a * b.ln() - libm::lgamma(a + 1.0),
            Law::Exponential => 0.0,
            Law::Binomial => ln_choose(a + b, a),
            Law::NegativeBinomial => ln_choose(a + b - 1.0, b),
            Law::NormalScale => -LN_ROOT_TAU,
            Law::Gamma => a * b.ln() - libm::lgamma(a) - (b / a).ln(),
        }
    }

    /// An observation's greatest log density, with no cancellation however large its counts.
    fn peak_height(self, a: f64, b: f64) -> f64 {
        match self {
            Law::Poisson => ln_poisson_peak(a),
            Law::Exponential => -b.ln() - 1.0,
            Law::Binomial => ln_binomial_peak(a, b),
            Law::NegativeBinomial => ln_binomial_peak(a, b) + (a / (a + b)).ln(),
            Law::NormalScale => -LN_ROOT_TAU - 0.5 * b.ln() - 0.5,
            Law::Gamma => ln_poisson_peak(a) + (a * a / b).ln(),
        }
    }
}

/// A sample, as each observation's sufficient statistics `a` and `b`.
#[derive(Clone, Debug)]
pub(super) struct Family {
    law: Law,
    a: Vec<f64>,
    b: Vec<f64>,
    /// Each observation's [`Law::constant`] or, if the sample `is_huge`, its [`Law::peak_height`].
    constant: Vec<f64>,
    /// Whether some count is so large that the log density's terms would cancel.
    is_huge: bool,
    range: (f64, f64),
    /// The least point that is allowed.
    floor: f64,
    /// How near to 0, or to 1, a rate or a probability is taken to be when it is there.
    edge: f64,
}

impl Family {
    pub(super) fn new(law: Law, a: Vec<f64>, b: Vec<f64>) -> Family {
        let len = a.len();
        let mut family = Family {
            law,
            a,
            b,
            constant: Vec::new(),
            is_huge: false,
            range: (0.0, 0.0),
            floor: 0.0,
            edge: 0.0,
        };
        family.range = extremes((0..len).map(|i| family.best_point(i)));

        let (_, largest_a) = extremes(family.a.iter().copied());
        let (_, largest_b) = extremes(family.b.iter().copied());
        let has_failures = matches!(law, Law::Binomial | Law::NegativeBinomial);
        let largest_size = if has_failures { largest_a + largest_b } else { largest_b };
        family.edge = EDGE / largest_size.max(LEAST_SPREAD);
        family.is_huge = largest_a >= HUGE_COUNT || (has_failures && largest_b >= HUGE_COUNT);
        let constant = if family.is_huge { Law::peak_height } else { Law::constant };
        family.constant = family.a.iter().zip(&family.b).map(|(&a, &b)| constant(law, a, b)).collect();
        family
    }

    /// The same sample, with no point under `floor`.
    pub(super) fn at_least(self, floor: f64) -> Family {
        let (lower, upper) = self.range;
        Family { range: (lower.max(floor), upper.max(floor)), floor, ..self }
    }

    /// The point at which an observation is most likely.
    fn best_point(&self, i: usize) -> f64 {
        match self.law {
            Law::Poisson | Law::Exponential => self.a[i] / self.b[i],
            Law::Binomial | Law::NegativeBinomial => self.a[i] / (self.a[i] + self.b[i]),
            Law::NormalScale => self.b[i].sqrt(),
            Law::Gamma => self.b[i] / self.a[i],
        }
    }

    /// What is fixed before an observation is made: its exposure, trials, successes or shape.
    fn size(&self, i: usize) -> f64 {
        match self.law {
            Law::Poisson => self.b[i],
            Law::Binomial => self.a[i] + self.b[i],
            Law::Exponential | Law::NegativeBinomial | Law::NormalScale | Law::Gamma => self.a[i],
        }
    }

    /// An observation's peak, on the variance-stabilising scale.
    fn peak(&self, i: usize) -> Peak {
        let (lower, _) = self.range;
        // A gamma variable is not a count, and is twice as wide. With a small shape it is still steep on one side.
        let size = if self.law == Law::Gamma { (0.25 * self.size(i)).max(1.0) } else { self.size(i) };
        Peak { centre: self.law.stabilize(self.best_point(i).max(lower)), width: COUNT_WIDTH / size.sqrt() }
    }

    /// The natural parameters `A(θ)` and `B(θ)`.
    fn natural_parameters(&self, point: f64) -> (Taylor, Taylor) {
        if point < 0.0 {
            return (Taylor::UNDEFINED, Taylor::UNDEFINED);
        }
        let minus_point = Taylor { value: -point, slope: -1.0, curvature: 0.0 };
        match self.law {
            Law::Poisson => (Taylor::ln(point.max(self.edge)), minus_point),
            Law::Exponential => (Taylor::ln(point), minus_point),
            Law::Binomial | Law::NegativeBinomial => {
                let failure =
                    if point > 1.0 { Taylor::UNDEFINED } else { Taylor::ln((1.0 - point).max(self.edge)) };
                (Taylor::ln(point.max(self.edge)), Taylor { slope: -failure.slope, ..failure })
            }
            Law::NormalScale => {
                let minus_half_precision = Taylor {
                    value: -0.5 / point.powi(2),
                    slope: point.powi(-3),
                    curvature: -3.0 * point.powi(-4),
                };
                (Taylor::ln(point).negated(), minus_half_precision)
            }
            Law::Gamma => {
                let minus_reciprocal =
                    Taylor { value: -1.0 / point, slope: point.powi(-2), curvature: -2.0 * point.powi(-3) };
                (Taylor::ln(point).negated(), minus_reciprocal)
            }
        }
    }

    /// Each observation's log density, from the natural parameters' values at `point`.
    fn values(&self, point: f64, of_a: f64, of_b: f64, out: &mut [f64]) {
        if !self.is_huge || (of_a + of_b).is_nan() {
            return self.combine(1.0, of_a, of_b, out);
        }
        let chance = point.max(self.edge);
        let rest = (1.0 - point).max(self.edge);
        vectorize!(|zero| for at in zero.offsets(out.len()) {
            let a = zero.load(&self.a, at);
            let b = zero.load(&self.b, at);
            let drop = match self.law {
                Law::Poisson => half_deviance(a, b * chance),
                Law::Exponential => half_deviance(a, b * point),
                Law::Binomial | Law::NegativeBinomial => {
                    half_deviance(a, (a + b) * chance) + half_deviance(b, (a + b) * rest)
                }
                Law::NormalScale => half_deviance(a, b * point.powi(-2)) * 0.5,
                Law::Gamma => half_deviance(a, b * point.recip()),
            };
            (zero.load(&self.constant, at) - drop).store(out, at);
        });
    }

    /// Bins of a quarter of an octave in the squares, or an eighth in a large sample.
    fn binned_squares(&self, frequencies: &[f64]) -> Option<Weighted> {
        let (lower, _) = self.range;
        let bits = if self.b.len() < LARGE_SAMPLE { SQUARE_BITS } else { SQUARE_BITS + 1 };
        // No kernel is narrow enough to tell apart squares far under the least variance, so they share a bin.
        let binned = self.b.iter().zip(frequencies).map(|(&square, &frequency)| Binned {
            bin: (class_of(square + lower * lower, bits), 0),
            value: square,
            companions: [1.0, 0.0],
            frequency,
        });
        let Reduced { values: mut b, companions: [a, _], frequencies } = reduce(binned, LEAST_REDUCTION)?;
        for square in &mut b {
            *square = square.max(0.0);
        }
        let constant = vec![self.constant[0]; a.len()];
        Some((Box::new(Family { constant, a, b, ..*self }), frequencies))
    }

    /// Bins of observations that have nearly the same size and the same best point.
    fn binned(&self, frequencies: &[f64]) -> Option<Weighted> {
        let origin = self.law.stabilize(self.range.0);
        let binned = frequencies.iter().enumerate().map(|(i, &frequency)| {
            let size = self.size(i);
            let outcome =
                if matches!(self.law, Law::Poisson | Law::Binomial) { self.a[i] } else { self.b[i] };
            let bin = fine_bin(self.peak(i), origin, size);
            Binned { bin, value: outcome / size, companions: [size, 0.0], frequency }
        });
        let Reduced { values, companions: [sizes, _], frequencies } = reduce(binned, LEAST_REDUCTION)?;
        let outcomes: Vec<f64> =
            values.iter().zip(&sizes).map(|(value, size)| (value * size).max(0.0)).collect();
        let (a, b) = match self.law {
            Law::Poisson => (outcomes, sizes),
            Law::Binomial => {
                let failures =
                    outcomes.iter().zip(sizes).map(|(successes, trials)| (trials - successes).max(0.0));
                (outcomes.clone(), failures.collect())
            }
            _ => (sizes, outcomes),
        };
        Some((Box::new(Family::new(self.law, a, b)), frequencies))
    }

    /// Writes `of_constant·constant + of_a·a + of_b·b` for each observation.
    fn combine(&self, of_constant: f64, of_a: f64, of_b: f64, out: &mut [f64]) {
        let terms = self.a.iter().zip(&self.b).zip(&self.constant);
        vectorize!(|_zero| {
            // Local copies stay in registers, where the captured ones would be read again after each store.
            let weights = [of_constant, of_a, of_b];
            for (out, ((a, b), constant)) in out.iter_mut().zip(terms) {
                *out = weights[0] * constant + a * weights[1] + b * weights[2];
            }
        });
    }
}

impl Kernel for Family {
    fn observations(&self) -> usize {
        self.a.len()
    }

    fn range(&self, _: &[f64]) -> (f64, f64) {
        self.range
    }

    fn log_density(&self, point: f64, _: &[f64], out: &mut [f64]) {
        let (of_a, of_b) = self.natural_parameters(point);
        self.values(point, of_a.value, of_b.value, out);
    }

    fn derivatives(&self, point: f64, _: &[f64], [value, first, second]: [&mut [f64]; 3]) {
        let (of_a, of_b) = self.natural_parameters(point);
        self.values(point, of_a.value, of_b.value, value);
        self.combine(0.0, of_a.slope, of_b.slope, first);
        self.combine(0.0, of_a.curvature, of_b.curvature, second);
    }

    /// Even on the scale that makes the kernel's width the same everywhere.
    fn grid(&self, _: &[f64]) -> Vec<f64> {
        let (lower, upper) = self.range;
        let first = self.law.stabilize(lower);
        let last = self.law.stabilize(upper);
        let positions: Vec<f64> = if self.law == Law::NormalScale {
            (1..)
                .map(|k| first + LOG_SCALE_STEP * f64::from(k))
                .take_while(|&position| position < last)
                .collect()
        } else {
            grid_around((0..self.a.len()).map(|i| self.peak(i)), (first, last))
        };
        // The way there and back is rounded, so the ends are put in as they are.
        let mut grid = vec![lower];
        for position in positions {
            let point = self.law.point_at(position);
            if first < position && position < last && lower < point && point < upper {
                grid.push(point);
            }
        }
        grid.push(upper);
        grid
    }

    fn domain(&self) -> Domain {
        self.law.domain(self.floor)
    }

    fn partition(&self, frequencies: &[f64]) -> Option<Vec<Weighted>> {
        let select = |rows: &[usize]| {
            let part = Family::new(self.law, pick(&self.a, rows), pick(&self.b, rows));
            Family { edge: self.edge, ..part.at_least(self.floor) }
        };
        partition(frequencies, |i| (self.peak(i), [self.a[i], self.b[i]]), select)
    }

    fn coarsen(&self, frequencies: &[f64]) -> Option<Weighted> {
        if self.law == Law::NormalScale { self.binned_squares(frequencies) } else { self.binned(frequencies) }
    }
}
