//! Counts that are seen only if they lie in a window, such as the species that were caught at least once.
//!
//! Each kernel is the law of a count, given that it lies in the window. So the mixing law is that of the units that
//! were seen, and not of all units. The posteriors of those that were seen are the same either way.
//!
//! The window's ends are whole numbers, and the upper one may be infinite. Each function fails on empty or unequal
//! lists, a window with fewer than two counts, a count outside it, and a count or a size above 1e7.

use std::fmt::Debug;
use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::bins::{Binned, Reduced, class_of, reduce};
use super::blocks::{partition, pick};
use super::grid::{Peak, extremes, grid_around};
use super::power_series::{Count, Series, Window};
use crate::domain::Domain;
use crate::error::{COUNT, Error, MODERATE, check_trials};
use crate::kernel::{Kernel, Weighted};
use crate::tuning::{EDGE, GRID_REACH, LEAST_REDUCTION, LOG_ODDS_WIDTH};

/// Above this, a count's log probability has a rounding error that the solver's tolerance would notice.
const GREATEST_COUNT: f64 = 1e7;
/// A probability's edge is no nearer to 1 than this, which `f64` can still tell apart.
const LEAST_CHANCE: f64 = 1e-15;
/// Exposures share a bin if they agree in this many bits of the mantissa: a sixteenth of an octave.
const EXPOSURE_BITS: u32 = 4;
/// An observation's best position is found to this, since it may be an end of the range.
const POSITION_TOLERANCE: f64 = 1e-10;
/// Even if each is a bisection, this many steps reach that tolerance.
const MOST_STEPS: usize = 50;

/// What all the observations share.
#[derive(Clone, Copy, Debug)]
struct Law {
    count: Count,
    low: f64,
    high: f64,
    /// The least and the greatest position. A point beyond is taken to be there, where one end of the window has
    /// all but 1e-12 of the mass.
    edges: (f64, f64),
}

impl Law {
    /// The point at a position, which is the log of a rate or the log odds of a probability.
    fn point(&self, position: f64) -> f64 {
        if self.count == Count::Poisson { position.exp() } else { 1.0 / (1.0 + (-position).exp()) }
    }

    /// As [`Law::point`], but on an edge it is exactly 0, or a probability of exactly 1.
    fn shown_point(&self, position: f64) -> f64 {
        let (least, greatest) = self.edges;
        if position <= least {
            0.0
        } else if position >= greatest && self.count != Count::Poisson {
            1.0
        } else {
            self.point(position)
        }
    }

    fn window(&self, size: f64, point: f64) -> Window {
        Series::new(self.count, size, point).within(self.low, self.high)
    }

    /// A count's peak, as a position. There the count equals its mean, which Newton's method finds within a bracket.
    fn peak(&self, count: f64, size: f64) -> Peak {
        let (mut lower, mut upper) = self.edges;
        let rises_with_count = self.count != Count::NegativeBinomial;
        let is_highest = count == self.high || (self.count == Count::Binomial && count == size);
        if count == self.low || is_highest {
            let centre = if (count == self.low) == rises_with_count { lower } else { upper };
            return Peak { centre, width: LOG_ODDS_WIDTH };
        }
        let without_window = match self.count {
            Count::Poisson => count / size,
            Count::Binomial => count / (size - count),
            Count::NegativeBinomial => size / count,
        };
        let mut peak = Peak { centre: without_window.ln().clamp(lower, upper), width: LOG_ODDS_WIDTH };
        for _ in 0..MOST_STEPS {
            let point = self.point(peak.centre);
            let window = self.window(size, point);
            // The slope of `ln x` by the position.
            let rate = if rises_with_count { 1.0 } else { -point };
            let slope = rate * window.excess(count);
            let information = rate * rate * window.variance;
            peak.width = information.sqrt().recip().min(LOG_ODDS_WIDTH);
            if slope > 0.0 {
                lower = peak.centre;
            } else {
                upper = peak.centre;
            }
            let step = slope / information;
            if step.abs() < POSITION_TOLERANCE {
                break;
            }
            let next = peak.centre + step;
            peak.centre = if lower < next && next < upper { next } else { 0.5 * (lower + upper) };
        }
        peak
    }
}

#[derive(Clone, Copy, Debug)]
struct Row {
    count: f64,
    size: f64,
    ln_coefficient: f64,
    peak: Peak,
}

#[derive(Clone, Debug)]
struct Truncated {
    law: Law,
    rows: Vec<Row>,
    /// The least and the greatest of the peaks' positions.
    span: (f64, f64),
}

impl Truncated {
    fn new(
        count: Count,
        counts: &[f64],
        sizes: &[f64],
        window: RangeInclusive<f64>,
    ) -> Result<Truncated, Error> {
        let (low, high) = window.into_inner();
        check_window(counts, low, high)?;
        let (least_size, greatest_size) = extremes(sizes.iter().copied());
        if count != Count::Poisson && greatest_size > GREATEST_COUNT {
            return Err(Error::unsolvable("truncated counts may have at most 1e7 trials or successes"));
        }
        let edges = if count == Count::Poisson {
            ((EDGE / greatest_size).ln(), (high.min(GREATEST_COUNT) / (EDGE * least_size)).ln())
        } else {
            let least = (EDGE / greatest_size.max(1.0)).max(LEAST_CHANCE).ln();
            (least, -least)
        };
        let law = Law { count, low, high, edges };
        let mut known = FxHashMap::default();
        let mut rows = Vec::with_capacity(counts.len());
        for (&k, &size) in counts.iter().zip(sizes) {
            let new_row = || Row {
                count: k,
                size,
                ln_coefficient: count.ln_coefficient(size, k),
                peak: law.peak(k, size),
            };
            rows.push(*known.entry((k as u64, size.to_bits().swap_bytes())).or_insert_with(new_row));
        }
        Ok(Truncated::of_rows(law, rows))
    }

    fn of_rows(law: Law, rows: Vec<Row>) -> Truncated {
        Truncated { law, span: extremes(rows.iter().map(|row| row.peak.centre)), rows }
    }

    /// A point, kept off the edges. It is NaN if the kernel does not allow it.
    fn inside(&self, point: f64) -> f64 {
        let (least, greatest) = self.law.edges;
        match self.domain().refusal(point) {
            Some(_) => f64::NAN,
            None => point.clamp(self.law.point(least), self.law.point(greatest)),
        }
    }

    /// Each row, with the law of its count. Neighbours of one size share that.
    fn laws_at(&self, point: f64) -> impl Iterator<Item = (&Row, Window)> {
        self.rows.chunk_by(|a, b| a.size == b.size).flat_map(move |rows| {
            let window = self.law.window(rows[0].size, point);
            rows.iter().map(move |row| (row, window))
        })
    }
}

impl Kernel for Truncated {
    fn observations(&self) -> usize {
        self.rows.len()
    }

    fn range(&self, _: &[f64]) -> (f64, f64) {
        (self.law.shown_point(self.span.0), self.law.shown_point(self.span.1))
    }

    fn log_density(&self, point: f64, _: &[f64], out: &mut [f64]) {
        for (out, (row, window)) in out.iter_mut().zip(self.laws_at(self.inside(point))) {
            *out = window.ln_probability(row.count, row.ln_coefficient);
        }
    }

    /// By `ln x`, the log probability's slope is the count less its mean, and its curvature is minus the variance.
    fn derivatives(&self, point: f64, _: &[f64], [value, first, second]: [&mut [f64]; 3]) {
        let point = self.inside(point);
        let (slope, curvature) = self.law.count.ln_x_derivatives(point);
        for (i, (row, window)) in self.laws_at(point).enumerate() {
            let excess = window.excess(row.count);
            value[i] = window.ln_probability(row.count, row.ln_coefficient);
            first[i] = excess * slope;
            second[i] = excess * curvature - window.variance * slope * slope;
        }
    }

    /// Half steps of position everywhere, and finer ones around each observation's peak.
    fn grid(&self, _: &[f64]) -> Vec<f64> {
        let (first, last) = self.span;
        let apart = f64::from(GRID_REACH) * LOG_ODDS_WIDTH;
        let centres = (0..).map(|k| first + apart * f64::from(k)).take_while(|&centre| centre < last + apart);
        let even = centres.map(|centre| Peak { centre, width: LOG_ODDS_WIDTH });
        let positions = grid_around(self.rows.iter().map(|row| row.peak).chain(even), self.span);
        positions.into_iter().map(|position| self.law.shown_point(position)).collect()
    }

    fn domain(&self) -> Domain {
        if self.law.count == Count::Poisson { Domain::Rate } else { Domain::Probability }
    }

    /// Bins of equal counts with nearly equal exposures. Other sizes are whole, so their rows are ties already.
    fn coarsen(&self, frequencies: &[f64]) -> Option<Weighted> {
        let Law { count, low, high, .. } = self.law;
        if count != Count::Poisson {
            return None;
        }
        let binned = self.rows.iter().zip(frequencies).map(|(row, &frequency)| Binned {
            bin: (class_of(row.size, EXPOSURE_BITS), row.count as i64),
            value: row.size,
            companions: [row.count, 0.0],
            frequency,
        });
        let Reduced { values: sizes, companions: [counts, _], frequencies } =
            reduce(binned, LEAST_REDUCTION)?;
        let counts: Vec<f64> = counts.iter().map(|count| count.round()).collect();
        Some((Box::new(Truncated::new(count, &counts, &sizes, low..=high).ok()?), frequencies))
    }

    fn partition(&self, frequencies: &[f64]) -> Option<Vec<Weighted>> {
        partition(
            frequencies,
            |i| (self.rows[i].peak, [self.rows[i].size, self.rows[i].count]),
            |rows| Truncated::of_rows(self.law, pick(&self.rows, rows)),
        )
    }
}

fn check_window(counts: &[f64], low: f64, high: f64) -> Result<(), Error> {
    let ends_are_whole = low.fract() == 0.0 && (high.fract() == 0.0 || high == f64::INFINITY);
    if !(ends_are_whole && 0.0 <= low && low < high) {
        return Err(Error::unsolvable(&format!(
            "the counts are truncated to {low} and {high}, but those must be whole numbers from 0, the lower first"
        )));
    }
    COUNT.check("the count", counts, counts.len())?;
    let greatest = high.min(GREATEST_COUNT);
    match counts.iter().position(|count| !(low..=greatest).contains(count)) {
        Some(index) => {
            let is_under_open_window = counts[index] < low && high.is_infinite();
            let window = if is_under_open_window {
                format!("at least {low}")
            } else {
                format!("from {low} to {greatest}")
            };
            let expected = format!("{window}, as the counts are truncated");
            Err(Error::bad_value("the count", index, counts[index], &expected))
        }
        None => Ok(()),
    }
}

/// [Poisson counts](super::poisson) that lie in a window.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::truncated::poisson(&[2.0, 2.0, 3.0], None, 1.0..=f64::INFINITY)?)?;
/// let rate = fit.support()[0];
/// assert!((rate / (1.0 - (-rate).exp()) - 7.0 / 3.0).abs() < 1e-4); // the mean of the counts above zero
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// As the [module](self) says, and if an exposure is not from 1e-60 to 1e60.
pub fn poisson(
    counts: &[f64],
    exposures: Option<&[f64]>,
    window: RangeInclusive<f64>,
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    let exposures = MODERATE.or_ones("the exposure", exposures, counts.len())?;
    Truncated::new(Count::Poisson, counts, &exposures, window)
}

/// [Binomial counts](super::binomial) that lie in a window.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// // Given a success in two trials, the chance of a second is θ/(2 − θ). Here it is a third.
/// let kernel = kernels::truncated::binomial(&[1.0, 1.0, 2.0], &[2.0; 3], 1.0..=2.0)?;
/// assert!((Solver::new().max_support(1).solve(&kernel)?.support()[0] - 0.5).abs() < 1e-4);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// As the [module](self) says, and if a row has no trials or more successes than trials.
pub fn binomial(
    successes: &[f64],
    trials: &[f64],
    window: RangeInclusive<f64>,
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    check_trials(successes, trials)?;
    Truncated::new(Count::Binomial, successes, trials, window)
}

/// [Negative binomial counts](super::negative_binomial) that lie in a window. With a size of 1 they are geometric.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// // A geometric count has no memory, so these are as 2 and 4 with no window.
/// let kernel = kernels::truncated::negative_binomial(&[12.0, 14.0], 1.0, 10.0..=f64::INFINITY)?;
/// assert!((Solver::new().solve(&kernel)?.support()[0] - 0.25).abs() < 1e-4);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// As the [module](self) says, and if the size is not positive.
pub fn negative_binomial(
    failures: &[f64],
    size: f64,
    window: RangeInclusive<f64>,
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    MODERATE.check("the size", &[size], 1)?;
    Truncated::new(Count::NegativeBinomial, failures, &vec![size; failures.len()], window)
}
