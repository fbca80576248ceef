//! What to draw of a mixing law and its data.

use npmle_cnm::{Kernel, Posterior, Prior, Solution};

use crate::error::Error;
use crate::npmle::kernel::{Columns, KernelOptions, Purpose};

/// A histogram has the root of its number of rows in bins, within these limits.
const FEWEST_BINS: f64 = 10.0;
const MOST_BINS: f64 = 50.0;
/// The fitted density of values that are not counts is found at this many places in each bin.
const PLACES_PER_BIN: usize = 4;
/// The fitted density is an average over at most this many rows, which differ in their errors, sizes and covariates.
const MOST_TYPICAL_ROWS: usize = 100;
/// At most this many rows are drawn as dots.
const MOST_DOTS: usize = 600;
/// The gradient function is drawn in this many even steps, and through each support point.
const GRADIENT_STEPS: u32 = 400;
/// A picture leaves out what is further from the middle 90% than this many times its length.
const FENCE: f64 = 2.0;

/// The data beside the fitted law, as points to draw. Far outliers are left out.
///
/// ```
/// use analysis::NpmleRequest;
/// use analysis::series_io::{Options, PlainTable};
///
/// let table = PlainTable::from_bytes(b"claims,count\n0,7840\n1,1317\n2,239\n3,42\n", &Options::new())?;
/// let result = NpmleRequest::new("poisson").weights("count").picture(true).run(&table)?;
/// let picture = result.picture.unwrap();
/// assert!((picture.histogram[1].1 - picture.fitted[1].1).abs() < 1e-3); // the share with one claim
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NpmlePicture {
    /// The name of the column of observations.
    pub column: String,
    /// The centre of each bin of the observations, and their density in it.
    pub histogram: Vec<(f64, f64)>,
    /// Values, and the density that the law gives them.
    pub fitted: Vec<(f64, f64)>,
    /// For some rows, the estimate of its point from that row alone, and its posterior mean.
    pub shrinkage: Vec<(f64, f64)>,
    /// Points around the discrete law, and its gradient function at each. It is empty for a saved law.
    pub gradient: Vec<(f64, f64)>,
}

/// Rows in increasing order of some value, each with the share of the weight up to and with it.
struct Ranked {
    rows: Vec<usize>,
    shares: Vec<f64>,
}

impl Ranked {
    fn new(values: &[f64], weights: &[f64]) -> Ranked {
        let mut rows: Vec<usize> = (0..values.len()).filter(|&row| weights[row] > 0.0).collect();
        rows.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        let total: f64 = weights.iter().sum();
        let mut shares = Vec::with_capacity(rows.len());
        for &row in &rows {
            shares.push(shares.last().unwrap_or(&0.0) + weights[row] / total);
        }
        Ranked { rows, shares }
    }

    /// The row at a quantile.
    fn at(&self, share: f64) -> usize {
        self.rows[self.shares.partition_point(|&below| below < share).min(self.rows.len() - 1)]
    }

    /// The rows but for far outliers. A fence is at least `least_length` from the middle.
    fn within_fences(&self, values: &[f64], least_length: f64) -> &[usize] {
        let lower = values[self.at(0.05)];
        let upper = values[self.at(0.95)];
        let length = if upper > lower { (FENCE * (upper - lower)).max(least_length) } else { f64::INFINITY };
        let first = self.rows.partition_point(|&row| values[row] < lower - length);
        &self.rows[first..self.rows.partition_point(|&row| values[row] <= upper + length)]
    }
}

/// Bins of equal width. Those of counts each hold the same number of whole numbers.
struct Bins {
    start: f64,
    width: f64,
    count: usize,
    is_of_counts: bool,
}

impl Bins {
    fn new(least: f64, greatest: f64, rows: f64, is_of_counts: bool) -> Bins {
        let span = greatest - least;
        let wanted = rows.sqrt().clamp(FEWEST_BINS, MOST_BINS).ceil();
        if is_of_counts {
            let width =
                if span < MOST_BINS && rows > 2.0 * span { 1.0 } else { ((span + 1.0) / wanted).ceil() };
            return Bins {
                start: least - 0.5,
                width,
                count: ((span + 1.0) / width).ceil() as usize,
                is_of_counts,
            };
        }
        let span = if span > 0.0 { span } else { least.abs().max(1.0) };
        Bins { start: least, width: span / wanted, count: wanted as usize, is_of_counts }
    }

    fn histogram(&self, rows: &[usize], values: &[f64], weights: &[f64]) -> Vec<(f64, f64)> {
        let total: f64 = weights.iter().sum();
        let mut bars: Vec<(f64, f64)> =
            (0..self.count).map(|bin| (self.start + (bin as f64 + 0.5) * self.width, 0.0)).collect();
        for &row in rows {
            let bin = ((values[row] - self.start) / self.width) as usize;
            bars[bin.min(self.count - 1)].1 += weights[row] / (total * self.width);
        }
        bars
    }

    /// The values at which to find the fitted density.
    fn places(&self) -> Vec<f64> {
        let step = self.width / PLACES_PER_BIN as f64;
        let mut places: Vec<f64> =
            (0..self.count * PLACES_PER_BIN).map(|k| self.start + (k as f64 + 0.5) * step).collect();
        if self.is_of_counts {
            places = places.iter().map(|place| place.round().abs()).collect();
            places.dedup();
        }
        places
    }
}

impl NpmlePicture {
    /// `frequencies` and `posteriors` are those of each group.
    pub(super) fn new(
        column: &str,
        options: &KernelOptions,
        columns: &Columns,
        frequencies: &[f64],
        prior: &Prior,
        posteriors: &[Posterior],
    ) -> Result<NpmlePicture, Error> {
        let Columns { values, groups, .. } = columns;
        let weights: Vec<f64> = groups.iter().map(|&group| frequencies[group]).collect();
        if weights.iter().all(|&weight| weight == 0.0) {
            return Err(npmle_cnm::Error::Empty.into());
        }
        let is_of_counts = options.is_of_counts();
        let by_value = Ranked::new(values, &weights);
        let shown = by_value.within_fences(values, if is_of_counts { FEWEST_BINS } else { 0.0 });
        let rows = weights.iter().sum::<f64>().max(shown.len() as f64);
        let bins = Bins::new(values[shown[0]], values[shown[shown.len() - 1]], rows, is_of_counts);

        let own: Vec<f64> =
            (0..values.len()).map(|row| options.own_estimate(columns, row, prior.structural())).collect();
        let by_own = Ranked::new(&own, &vec![1.0; own.len()]);
        let dots = by_own.within_fences(&own, 0.0);
        let dots = dots.iter().step_by(dots.len().div_ceil(MOST_DOTS));
        Ok(NpmlePicture {
            column: column.into(),
            histogram: bins.histogram(shown, values, &weights),
            fitted: fitted_density(options, columns, &weights, prior, &bins.places())?,
            shrinkage: dots.map(|&row| (own[row], posteriors[groups[row]].mean)).collect(),
            gradient: Vec::new(),
        })
    }

    /// Adds the gradient function of a fit, as far as the rows' own estimates go.
    pub(super) fn add_gradient(&mut self, solution: &Solution, kernel: &dyn Kernel) -> Result<(), Error> {
        let (lower, upper) = kernel.range(solution.structural());
        let first = self.shrinkage[0].0.max(lower).min(upper);
        let last = self.shrinkage[self.shrinkage.len() - 1].0.max(lower).min(upper);
        let even =
            (0..=GRADIENT_STEPS).map(|k| first + (last - first) * f64::from(k) / f64::from(GRADIENT_STEPS));
        let mut points: Vec<f64> = even.chain(solution.support().iter().copied()).collect();
        points.retain(|point| (first..=last).contains(point));
        points.sort_by(f64::total_cmp);
        self.gradient = points.iter().copied().zip(solution.gradient_curve(kernel, &points)?).collect();
        Ok(())
    }
}

/// At each place, the density of that value in a row that is drawn at random.
fn fitted_density(
    options: &KernelOptions,
    columns: &Columns,
    weights: &[f64],
    prior: &Prior,
    places: &[f64],
) -> Result<Vec<(f64, f64)>, Error> {
    let by_size = Ranked::new(&columns.sizes, weights);
    let typical_row = |k: usize| by_size.at((k as f64 + 0.5) / MOST_TYPICAL_ROWS as f64);
    let has_trials = matches!(options.name.as_str(), "binomial" | "logistic");
    let high = options.truncate.and_then(|(_, high)| high).map_or(f64::INFINITY, |high| high as f64);

    // Each pair is a place and a row whose count can be there.
    let mut pairs = Vec::new();
    for (place, &value) in places.iter().enumerate() {
        for row in (0..MOST_TYPICAL_ROWS).map(typical_row) {
            if value <= high && !(has_trials && value > columns.sizes[row]) {
                pairs.push((place, row));
            }
        }
    }
    let of_rows = |column: &Vec<f64>| pairs.iter().map(|&(_, row)| column[row]).collect();
    let made_up = Columns {
        values: pairs.iter().map(|&(place, _)| places[place]).collect(),
        sizes: of_rows(&columns.sizes),
        df: of_rows(&columns.df),
        covariates: columns.covariates.iter().map(of_rows).collect(),
        groups: (0..pairs.len()).collect(),
    };
    let log_densities = prior.log_densities(options.build(&made_up, Purpose::Apply)?.as_ref())?;
    let mut curve: Vec<(f64, f64)> = places.iter().map(|&value| (value, 0.0)).collect();
    for (&(place, _), log_density) in pairs.iter().zip(log_densities) {
        curve[place].1 += log_density.exp() / MOST_TYPICAL_ROWS as f64;
    }
    Ok(curve)
}
