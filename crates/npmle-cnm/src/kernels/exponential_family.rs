//! Kernels whose log density is `constant + a·A(θ) + b·B(θ)`.

use std::fmt::Debug;

use simd_math::vectorize;

use super::bins::reduce;
use super::{LN_ROOT_TAU, check_trials, extremes, grid_around, ln_choose};
use crate::error::{COUNT, FINITE, NON_NEGATIVE, POSITIVE};
use crate::{Error, Kernel};

/// How near its edge a rate or a probability is taken to be. On the edge the log density has no slope.
const EDGE: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
enum Link {
    /// `a·ln θ − b·θ`, for a count `a`.
    Poisson,
    /// The same, for a waiting time `b`.
    Exponential,
    /// `a·ln θ + b·ln(1 − θ)`, with the total fixed.
    Binomial,
    /// The same, with `a` fixed.
    NegativeBinomial,
    /// `−a·ln θ − b/(2θ²)`.
    Scale,
}

#[derive(Clone, Debug)]
struct Family {
    link: Link,
    constant: Vec<f64>,
    a: Vec<f64>,
    b: Vec<f64>,
    range: (f64, f64),
}

impl Family {
    fn new(link: Link, constant: Vec<f64>, a: Vec<f64>, b: Vec<f64>) -> Family {
        let mut family = Family { link, constant, a, b, range: (0.0, 0.0) };
        family.range = extremes((0..family.a.len()).map(|i| family.best(i)));
        family
    }

    /// The point at which an observation is most likely.
    fn best(&self, i: usize) -> f64 {
        match self.link {
            Link::Poisson | Link::Exponential => self.a[i] / self.b[i],
            Link::Binomial | Link::NegativeBinomial => self.a[i] / (self.a[i] + self.b[i]),
            Link::Scale => self.b[i].sqrt(),
        }
    }

    /// `A` and `B`, their first derivatives, and their second.
    fn terms(&self, point: f64) -> [[f64; 2]; 3] {
        let log = |x: f64| [x.ln(), 1.0 / x, -1.0 / (x * x)];
        let (a, b) = match self.link {
            _ if point < 0.0 => ([f64::NAN; 3], [f64::NAN; 3]),
            Link::Poisson => (log(point.max(EDGE * self.range.1.clamp(1e-100, 1.0))), [-point, -1.0, 0.0]),
            Link::Exponential => (log(point), [-point, -1.0, 0.0]),
            Link::Binomial | Link::NegativeBinomial => {
                let [value, slope, bend] = log(if point > 1.0 { f64::NAN } else { (1.0 - point).max(EDGE) });
                (log(point.max(EDGE * self.range.1.max(1e-100))), [value, -slope, bend])
            }
            Link::Scale => {
                (log(point).map(|x| -x), [-0.5 / point.powi(2), point.powi(-3), -3.0 * point.powi(-4)])
            }
        };
        std::array::from_fn(|order| [a[order], b[order]])
    }

    fn fill(&self, [x, y]: [f64; 2], share: f64, out: &mut [f64]) {
        let terms = self.a.iter().zip(&self.b).zip(&self.constant);
        let fill = move |(out, ((a, b), constant)): (&mut f64, ((&f64, &f64), &f64))| {
            *out = share * constant + a * x + b * y
        };
        vectorize!(|_zero| out.iter_mut().zip(terms).for_each(fill));
    }
}

type Transform = fn(f64) -> f64;

impl Kernel for Family {
    fn observations(&self) -> usize {
        self.a.len()
    }

    fn range(&self, _: &[f64]) -> (f64, f64) {
        self.range
    }

    fn log_density(&self, point: f64, _: &[f64], out: &mut [f64]) {
        self.fill(self.terms(point)[0], 1.0, out);
    }

    fn derivatives(&self, point: f64, _: &[f64], out: [&mut [f64]; 3]) {
        for ((terms, out), share) in self.terms(point).into_iter().zip(out).zip([1.0, 0.0, 0.0]) {
            self.fill(terms, share, out);
        }
    }

    /// Even on the scale that makes the kernel's width the same everywhere.
    fn grid(&self, _: &[f64]) -> Vec<f64> {
        let (to, from): (Transform, Transform) = match self.link {
            Link::Poisson => (f64::sqrt, |t| t * t),
            Link::Exponential | Link::Scale => (f64::ln, f64::exp),
            Link::Binomial => (|p| p.sqrt().asin(), |t| t.sin().powi(2)),
            Link::NegativeBinomial => (|p| -p.sqrt().recip().acosh(), |t| t.cosh().powi(-2)),
        };
        let range = (to(self.range.0), to(self.range.1));
        let width = |i: usize| match self.link {
            Link::Poisson => 0.25 / self.b[i].sqrt(),
            Link::Binomial => 0.25 / (self.a[i] + self.b[i]).sqrt(),
            _ => 0.25 / self.a[i].sqrt(),
        };
        let centres = (0..self.a.len()).map(|i| (to(self.best(i).max(self.range.0)), width(i)));
        let inner: Vec<f64> = match self.link {
            Link::Scale => (1..).map(|k| range.0 + 0.2 * f64::from(k)).take_while(|&t| t < range.1).collect(),
            _ => grid_around(centres, range),
        };
        let inner = inner.into_iter().filter(|&t| range.0 < t && t < range.1).map(from);
        let inner = inner.filter(|&point| self.range.0 < point && point < self.range.1);
        [self.range.0].into_iter().chain(inner).chain([self.range.1]).collect()
    }

    /// For a scale, bins of a quarter of an octave in the squares, or an eighth in a large sample.
    fn coarsen(&self, frequencies: &[f64]) -> Option<(Box<dyn Kernel>, Vec<f64>)> {
        if !matches!(self.link, Link::Scale) {
            return None;
        }
        let least = self.range.0 * self.range.0;
        let shift = if self.b.len() < 20_000 { 50 } else { 49 };
        let item = |(&square, &frequency): (&f64, &f64)| {
            (((square + least).to_bits() >> shift, 0), [square, 1.0, frequency])
        };
        let [mut b, a, frequencies] = reduce(self.b.iter().zip(frequencies).map(item))?;
        for square in b.iter_mut() {
            *square = square.max(0.0);
        }
        Some((Box::new(Family { constant: vec![self.constant[0]; a.len()], a, b, ..*self }), frequencies))
    }
}

/// Counts that are Poisson with mean `θ · exposure`. Without exposures, each is 1.
pub fn poisson(
    counts: &[f64],
    exposures: Option<&[f64]>,
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    COUNT.check("the count", counts, counts.len())?;
    let exposures = POSITIVE.or_ones("the exposure", exposures, counts.len())?;
    let constant = counts.iter().zip(&exposures).map(|(y, t)| y * t.ln() - libm::lgamma(y + 1.0)).collect();
    Ok(Family::new(Link::Poisson, constant, counts.to_vec(), exposures))
}

/// Successes in a number of trials, each with probability `θ`.
pub fn binomial(successes: &[f64], trials: &[f64]) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    check_trials(successes, trials)?;
    let (constant, failures) = successes.iter().zip(trials).map(|(&y, &n)| (ln_choose(n, y), n - y)).unzip();
    Ok(Family::new(Link::Binomial, constant, successes.to_vec(), failures))
}

/// Failures before the first success, at probability `θ`.
pub fn geometric(failures: &[f64]) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    negative_binomial(failures, 1.0)
}

/// Failures before success number `size`, at probability `θ`. The size need not be whole.
pub fn negative_binomial(failures: &[f64], size: f64) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    COUNT.check("the count", failures, failures.len())?;
    POSITIVE.check("the size", &[size], 1)?;
    let constant = failures.iter().map(|&y| ln_choose(y + size - 1.0, y)).collect();
    Ok(Family::new(Link::NegativeBinomial, constant, vec![size; failures.len()], failures.to_vec()))
}

/// Positive waiting times with rate `θ`.
pub fn exponential(times: &[f64]) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    POSITIVE.check("the time", times, times.len())?;
    Ok(Family::new(Link::Exponential, vec![0.0; times.len()], vec![1.0; times.len()], times.to_vec()))
}

/// Normal values with mean zero and standard deviation `θ`, which is at least `floor`. With a floor
/// of zero it fails on a value of zero, at which the likelihood would have no bound.
pub fn normal_scale(values: &[f64], floor: f64) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    FINITE.check("the value", values, values.len())?;
    NON_NEGATIVE.check("the floor", &[floor], 1)?;
    let len = values.len();
    let squares = values.iter().map(|x| x * x).collect();
    let mut family = Family::new(Link::Scale, vec![-LN_ROOT_TAU; len], vec![1.0; len], squares);
    family.range = (family.range.0.max(floor), family.range.1.max(floor));
    if family.range.0 > 1e-60 {
        Ok(family)
    } else {
        Err(Error::unsolvable("a value is zero, so the likelihood has no bound: set a floor on the scale"))
    }
}
