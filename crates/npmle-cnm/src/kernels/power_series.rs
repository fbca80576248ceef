//! Laws of counts whose probabilities are in proportion to `c(k)·xᵏ`, and their sums over a window of counts.

use super::densities::ln_choose;

/// A term under this share of a sum changes nothing, and the terms after it fall fast enough to ignore.
const NEGLIGIBLE_TERM: f64 = 1e-18;
/// A law has no mass to speak of this many spreads above its mean.
const FAR_SPREADS: f64 = 45.0;

/// A kind of count. Its size is an exposure, a number of trials, or a number of successes waited for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Count {
    Poisson,
    Binomial,
    NegativeBinomial,
}

/// The law of a count of one size at one point.
#[derive(Clone, Copy)]
pub(super) struct Series {
    count: Count,
    size: f64,
    point: f64,
    x: f64,
}

/// A law, given that its count lies in a window. All is relative to an anchor near its mode, so that nothing cancels
/// when nearly all the mass is there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    anchor: f64,
    ln_x: f64,
    /// The log of the window's sum of `c(k)·x^(k − anchor)`.
    ln_sum: f64,
    /// The mean, less the anchor.
    offset: f64,
    pub(super) variance: f64,
}

/// Sums of terms, and of their products with the count's distance from an anchor and with its square.
#[derive(Default)]
struct Moments {
    mass: f64,
    first: f64,
    second: f64,
}

impl Moments {
    fn add(&mut self, term: f64, distance: f64) {
        self.mass += term;
        self.first += term * distance;
        self.second += term * distance * distance;
    }
}

impl Count {
    /// `ln c(k)`.
    pub(super) fn ln_coefficient(self, size: f64, k: f64) -> f64 {
        match self {
            Count::Poisson => -libm::lgamma(k + 1.0),
            Count::Binomial => ln_choose(size, k),
            Count::NegativeBinomial => ln_choose(k + size - 1.0, k),
        }
    }

    /// The first and the second derivative of `ln x` by the point.
    pub(super) fn ln_x_derivatives(self, point: f64) -> (f64, f64) {
        let rest = 1.0 - point;
        match self {
            Count::Poisson => (1.0 / point, -1.0 / (point * point)),
            Count::Binomial => (1.0 / (point * rest), (point - rest) / (point * rest).powi(2)),
            Count::NegativeBinomial => (-1.0 / rest, -1.0 / (rest * rest)),
        }
    }
}

impl Series {
    /// The point must not be on an edge.
    pub(super) fn new(count: Count, size: f64, point: f64) -> Series {
        let x = match count {
            Count::Poisson => size * point,
            Count::Binomial => point / (1.0 - point),
            Count::NegativeBinomial => 1.0 - point,
        };
        Series { count, size, point, x }
    }

    /// The term of `k + 1` over that of `k`.
    fn ratio(&self, k: f64) -> f64 {
        let factor = match self.count {
            Count::Poisson => 1.0,
            Count::Binomial => self.size - k,
            Count::NegativeBinomial => self.size + k,
        };
        self.x * factor / (k + 1.0)
    }

    /// The log of the sum of all the terms.
    fn ln_whole_sum(&self) -> f64 {
        match self.count {
            Count::Poisson => self.x,
            Count::Binomial => self.size * self.x.ln_1p(),
            Count::NegativeBinomial => -self.size * self.point.ln(),
        }
    }

    /// The mean and the variance, with no window.
    fn whole_moments(&self) -> (f64, f64) {
        let Series { size, point, x, .. } = *self;
        match self.count {
            Count::Poisson => (x, x),
            Count::Binomial => (size * point, size * point * (1.0 - point)),
            Count::NegativeBinomial => (size * x / point, size * x / (point * point)),
        }
    }

    /// The law of the counts from `low` to `high`, which may be infinite.
    pub(super) fn within(&self, low: f64, high: f64) -> Window {
        let (mean, variance) = self.whole_moments();
        // A negative binomial tail falls geometrically, over the distance `variance/mean`.
        let is_cut_above = high < mean + FAR_SPREADS * (variance.sqrt() + variance / mean);
        if is_cut_above || mean <= low + 1.0 {
            self.summed(low, high, mean)
        } else {
            self.all_but_those_under(low)
        }
    }

    /// Adds the terms up, outwards from the count nearest the mean.
    fn summed(&self, low: f64, high: f64, mean: f64) -> Window {
        let high = if self.count == Count::Binomial { high.min(self.size) } else { high };
        let anchor = mean.floor().min(high).max(low);
        let mut sums = Moments::default();
        let mut term = 1.0;
        let mut k = anchor;
        // The moments rest on the terms beside the anchor, however small those are.
        while k < high && term > NEGLIGIBLE_TERM * sums.mass {
            term *= self.ratio(k);
            k += 1.0;
            sums.add(term, k - anchor);
        }
        term = 1.0;
        k = anchor;
        while k > low && term > NEGLIGIBLE_TERM * sums.mass {
            k -= 1.0;
            term /= self.ratio(k);
            sums.add(term, k - anchor);
        }
        let ln_sum = self.count.ln_coefficient(self.size, anchor) + sums.mass.ln_1p();
        sums.mass += 1.0;
        self.window(anchor, ln_sum, &sums)
    }

    /// Takes the terms under `low` from the whole law, of which they are the lesser part.
    fn all_but_those_under(&self, low: f64) -> Window {
        let (mean, variance) = self.whole_moments();
        let ln_whole = self.ln_whole_sum();
        let mut sums = Moments { mass: 1.0, first: 0.0, second: variance };
        let mut chance = (self.count.ln_coefficient(self.size, low) + low * self.x.ln() - ln_whole).exp();
        let mut k = low;
        while k > 0.0 && chance > NEGLIGIBLE_TERM {
            k -= 1.0;
            chance /= self.ratio(k);
            sums.add(-chance, k - mean);
        }
        self.window(mean, ln_whole - mean * self.x.ln() + sums.mass.ln(), &sums)
    }

    fn window(&self, anchor: f64, ln_sum: f64, sums: &Moments) -> Window {
        let offset = sums.first / sums.mass;
        Window {
            anchor,
            ln_x: self.x.ln(),
            ln_sum,
            offset,
            variance: sums.second / sums.mass - offset * offset,
        }
    }
}

impl Window {
    /// The log probability of a count `k`, from its `ln c(k)`.
    pub(super) fn ln_probability(&self, k: f64, ln_coefficient: f64) -> f64 {
        ln_coefficient - self.ln_sum + (k - self.anchor) * self.ln_x
    }

    /// A count less the mean, which is the slope of its log probability by `ln x`.
    pub(super) fn excess(&self, k: f64) -> f64 {
        k - self.anchor - self.offset
    }
}
