//! The exact law of the next return.

use std::sync::Arc;

use garch_core::numeric::invert;
use garch_core::{Predictive, choose};
use rand::Rng;

use super::filter::Filter;
use crate::model::pooled::Model;

#[derive(Clone, Debug)]
struct Part {
    weight: f64,
    location: f64,
    scale: f64,
    law: Arc<dyn Predictive>,
}

impl Part {
    /// `E (X − about)^order` for an order up to 4, by the binomial theorem on the central moments.
    fn moment(&self, about: f64, order: usize) -> Option<f64> {
        let gap = self.location + self.scale * self.law.mean()? - about;
        let mut total = gap.powi(order as i32);
        // The binomial coefficient of the first central moment, which is zero.
        let mut ways = order as f64;
        for k in 2..=order {
            ways = ways * (order - k + 1) as f64 / k as f64;
            let standardized = match k {
                3 => self.law.skewness()?,
                4 => self.law.excess_kurtosis()? + 3.0,
                _ => 1.0,
            };
            let std_dev = self.scale * self.law.variance()?.sqrt();
            total += ways * standardized * std_dev.powi(k as i32) * gap.powi((order - k) as i32);
        }
        Some(total)
    }
}

/// `ln(exp(a) + exp(b))`, with no overflow.
fn log_sum(a: f64, b: f64) -> f64 {
    if a.min(b) == f64::NEG_INFINITY { a.max(b) } else { a.max(b) + (-(a - b).abs()).exp().ln_1p() }
}

/// The law of the next return: a mixture of shifted and scaled laws, and perhaps an atom at zero.
/// Its quantile is the root of its own cdf.
///
/// ```
/// use models::{Level, Position, Predictive};
///
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// // `model` is GARCH(1,1) with omega 0.1, alpha1 0.1 and beta1 0.8, at its long-run variance of 1.
/// let risk = model.filter().predict().risk(Level::new(0.01)?, Position::Long);
/// // The standard normal law's 1% quantile, and its mean beyond that.
/// assert!((risk.var - 2.3263).abs() < 1e-4 && (risk.es.unwrap() - 2.6652).abs() < 1e-4);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NextReturn {
    /// Their weights sum to 1 less the atom.
    parts: Vec<Part>,
    atom: f64,
}

impl Filter {
    /// The law of the next return.
    ///
    /// ```
    /// use models::Predictive;
    ///
    /// let values = [("mu", 0.0), ("omega", 0.05), ("alpha1", 0.1), ("beta1", 0.85)];
    /// let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// let tomorrow = model.filter().predict();
    /// assert!((tomorrow.quantile(0.01) + 2.3263).abs() < 1e-4);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn predict(&self) -> NextReturn {
        let mut atom = 0.0;
        let mut parts = Vec::new();
        for (share, filter) in self.members.active() {
            let zero_mass = filter.member.zero_mass.unwrap_or(0.0);
            atom += share * zero_mass;
            for (k, &weight) in filter.weights().iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
                parts.push(Part {
                    weight: (1.0 - zero_mass) * share * weight,
                    location: filter.stepper.location(),
                    scale: filter.stepper.variances()[k].sqrt(),
                    law: filter.member.laws[k].clone(),
                });
            }
        }
        NextReturn { parts, atom }
    }

    /// The law of the next standardised residual, with mean 0 and variance 1. An atom stays at zero.
    pub fn standardized_law(&self) -> NextReturn {
        let (mean, volatility) = self.moments();
        let mut law = self.predict();
        for part in &mut law.parts {
            part.location = (part.location - mean) / volatility;
            part.scale = part.scale / volatility;
        }
        law
    }
}

impl Model {
    /// The lead's fitted law of a standardised residual, with mean 0 and variance 1. In a mixture of
    /// recursions it changes from day to day, and this is the next day's. For that of a whole pool, see
    /// [`Filter::standardized_law`].
    pub fn standardized_law(&self) -> NextReturn {
        self.members().lead().filter().standardized_law()
    }
}

impl NextReturn {
    fn sum(&self, x: f64, f: impl Fn(&dyn Predictive, f64) -> f64) -> f64 {
        self.parts.iter().map(|part| part.weight * f(&*part.law, (x - part.location) / part.scale)).sum()
    }

    /// `E (X − about)^order`, for an order up to 4.
    fn moment(&self, about: f64, order: usize) -> Option<f64> {
        let mut total = 0.0;
        for part in &self.parts {
            total += part.weight * part.moment(about, order)?;
        }
        Some(total + self.atom * (-about).powi(order as i32))
    }

    /// The law given that the return is not the atom's zero.
    fn without_atom(&self) -> NextReturn {
        let mut parts = self.parts.clone();
        for part in &mut parts {
            part.weight /= 1.0 - self.atom;
        }
        NextReturn { parts, atom: 0.0 }
    }
}

impl Predictive for NextReturn {
    fn ln_pdf(&self, x: f64) -> f64 {
        if x == 0.0 && self.atom > 0.0 {
            return self.atom.ln();
        }
        let log =
            |part: &Part| part.law.ln_pdf((x - part.location) / part.scale) + (part.weight / part.scale).ln();
        self.parts.iter().map(log).reduce(log_sum).unwrap_or(f64::NEG_INFINITY)
    }

    fn support(&self) -> (f64, f64) {
        let mut lower = if self.atom > 0.0 { 0.0 } else { f64::INFINITY };
        let mut upper = if self.atom > 0.0 { 0.0 } else { f64::NEG_INFINITY };
        for part in &self.parts {
            let (first, last) = part.law.support();
            lower = lower.min(part.location + part.scale * first);
            upper = upper.max(part.location + part.scale * last);
        }
        (lower, upper)
    }

    fn breakpoints(&self) -> Vec<f64> {
        self.parts
            .iter()
            .flat_map(|part| part.law.breakpoints().into_iter().map(|z| part.location + part.scale * z))
            .collect()
    }

    fn tail_index(&self) -> f64 {
        self.parts.iter().map(|part| part.law.tail_index()).fold(f64::INFINITY, f64::min)
    }

    fn cdf(&self, x: f64) -> f64 {
        self.sum(x, |law, z| law.cdf(z)) + if x >= 0.0 { self.atom } else { 0.0 }
    }

    fn sf(&self, x: f64) -> f64 {
        self.sum(x, |law, z| law.sf(z)) + if x < 0.0 { self.atom } else { 0.0 }
    }

    fn quantile(&self, p: f64) -> f64 {
        if self.atom > 0.0 {
            let below = self.sum(0.0, |law, z| law.cdf(z));
            if (below..=below + self.atom).contains(&p) {
                return 0.0;
            }
            let of_parts = if p < below { p } else { p - self.atom };
            return self.without_atom().quantile(of_parts / (1.0 - self.atom));
        }
        match &self.parts[..] {
            [only] => only.location + only.scale * only.law.quantile(p),
            parts => {
                let spread = parts.iter().map(|part| part.weight * part.scale).sum::<f64>();
                invert(self, p, parts[0].location + spread * dists::Normal.quantile(p), spread)
            }
        }
    }

    fn partial_mean(&self, x: f64) -> Option<f64> {
        let term = |part: &Part| {
            let z = (x - part.location) / part.scale;
            Some(part.weight * (part.location * part.law.cdf(z) + part.scale * part.law.partial_mean(z)?))
        };
        self.parts.iter().map(term).sum()
    }

    fn mean(&self) -> Option<f64> {
        self.moment(0.0, 1)
    }

    fn variance(&self) -> Option<f64> {
        self.moment(self.mean()?, 2)
    }

    fn skewness(&self) -> Option<f64> {
        Some(self.moment(self.mean()?, 3)? / self.variance()?.powf(1.5))
    }

    fn excess_kurtosis(&self) -> Option<f64> {
        Some(self.moment(self.mean()?, 4)? / self.variance()?.powi(2) - 3.0)
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        match choose(self.parts.iter().map(|part| part.weight), rng) {
            None if self.atom > 0.0 => 0.0,
            index => {
                let part = &self.parts[index.unwrap_or(0)];
                part.location + part.scale * part.law.sample(rng)
            }
        }
    }
}
