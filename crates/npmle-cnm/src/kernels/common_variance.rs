//! Groups of normal values, each with its own mean, that share a standard deviation.

use std::fmt::Debug;

use super::bins::{Binned, Reduced, fine_bin, reduce};
use super::blocks::{partition, pick};
use super::densities::LN_ROOT_TAU;
use super::grid::{Peak, extremes, grid_around};
use super::groups::group_rows;
use crate::domain::Domain;
use crate::error::{Error, FINITE, check_count};
use crate::kernel::{Kernel, Structural, Weighted};
use crate::tuning::{LEAST_REDUCTION, LEAST_SHARE_OF_WITHIN, LEAST_SPREAD, STEP_PER_WIDTH};

/// All that the likelihood needs of a group's values.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
struct Group {
    size: f64,
    mean: f64,
    /// The sum of squares about the mean.
    squares: f64,
}

impl Group {
    fn new(values: &[f64], rows: &[usize]) -> Group {
        let size = rows.len() as f64;
        let mean = rows.iter().map(|&i| values[i]).sum::<f64>() / size;
        let squares = rows.iter().map(|&i| (values[i] - mean).powi(2)).sum();
        Group { size, mean, squares }
    }

    fn peak(&self, sd: f64) -> Peak {
        Peak { centre: self.mean, width: sd / self.size.sqrt() }
    }

    fn squares_about(&self, point: f64) -> f64 {
        self.squares + self.size * (self.mean - point).powi(2)
    }
}

#[derive(Clone, Debug)]
pub(super) struct CommonVariance {
    groups: Vec<Group>,
    /// The standard deviation within groups, from which the estimate starts.
    within: f64,
}

impl CommonVariance {
    pub(super) fn new(values: &[f64], labels: &[usize]) -> Result<CommonVariance, Error> {
        FINITE.check("the value", values, values.len())?;
        check_count("group labels", values.len(), labels.len())?;
        let groups: Vec<Group> = group_rows(labels).iter().map(|rows| Group::new(values, rows)).collect();
        let squares: f64 = groups.iter().map(|group| group.squares).sum();
        let degrees_of_freedom = (values.len() - groups.len()).max(1);
        Ok(CommonVariance { groups, within: (squares / degrees_of_freedom as f64).sqrt() })
    }
}

impl Kernel for CommonVariance {
    fn observations(&self) -> usize {
        self.groups.len()
    }

    fn range(&self, _: &[f64]) -> (f64, f64) {
        extremes(self.groups.iter().map(|group| group.mean))
    }

    fn log_density(&self, point: f64, structural: &[f64], out: &mut [f64]) {
        let sd = structural[0];
        let constant = sd.ln() + LN_ROOT_TAU;
        let precision = sd.powi(-2);
        for (out, group) in out.iter_mut().zip(&self.groups) {
            *out = -group.size * constant - 0.5 * precision * group.squares_about(point);
        }
    }

    fn derivatives(&self, point: f64, structural: &[f64], [value, first, second]: [&mut [f64]; 3]) {
        let sd = structural[0];
        self.log_density(point, structural, value);
        for (i, group) in self.groups.iter().enumerate() {
            second[i] = -group.size / sd.powi(2);
            first[i] = second[i] * (point - group.mean);
        }
    }

    fn grid(&self, structural: &[f64]) -> Vec<f64> {
        grid_around(self.groups.iter().map(|group| group.peak(structural[0])), self.range(structural))
    }

    fn domain(&self) -> Domain {
        Domain::Line
    }

    fn coarsen(&self, frequencies: &[f64]) -> Option<Weighted> {
        let (origin, _) = self.range(&[]);
        let binned = self.groups.iter().zip(frequencies).map(|(group, &frequency)| Binned {
            bin: fine_bin(group.peak(self.within), origin, group.size),
            value: group.mean,
            companions: [group.size, group.squares],
            frequency,
        });
        let Reduced { values, companions: [sizes, squares], frequencies } = reduce(binned, LEAST_REDUCTION)?;
        let groups =
            (0..values.len()).map(|i| Group { size: sizes[i], mean: values[i], squares: squares[i] });
        Some((Box::new(CommonVariance { groups: groups.collect(), within: self.within }), frequencies))
    }

    fn partition(&self, frequencies: &[f64]) -> Option<Vec<Weighted>> {
        partition(
            frequencies,
            |i| (self.groups[i].peak(self.within), self.groups[i]),
            |rows| CommonVariance { groups: pick(&self.groups, rows), within: self.within },
        )
    }

    fn structural(&self) -> Vec<Structural> {
        let stride = STEP_PER_WIDTH * self.within;
        let least = LEAST_SHARE_OF_WITHIN * self.within;
        vec![
            Structural::new("sd", self.within).between(least, f64::INFINITY).unit(self.within).stride(stride),
        ]
    }

    fn structural_derivatives(&self, point: f64, structural: &[f64], out: &mut [&mut [f64]]) {
        const BY_SD: usize = 0;
        const BY_SD_AND_POINT: usize = 1;
        const BY_SD_TWICE: usize = 2;
        let sd = structural[0];
        for (i, group) in self.groups.iter().enumerate() {
            let chi_square = group.squares_about(point) / (sd * sd);
            out[BY_SD][i] = (chi_square - group.size) / sd;
            out[BY_SD_AND_POINT][i] = -2.0 * group.size * (group.mean - point) / sd.powi(3);
            out[BY_SD_TWICE][i] = (group.size - 3.0 * chi_square) / (sd * sd);
        }
    }
}

/// The Neyman–Scott problem: each group of normal values has its own mean `θ`, and all share one
/// standard deviation, the structural parameter. An observation is a group, in the order of the labels.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// // Each value is 1 from its group's mean, which is 0 or 20.
/// let kernel = kernels::common_variance(&[-1.0, 1.0, 19.0, 21.0], &[0, 0, 1, 1])?;
/// let fit = Solver::new().solve(&kernel)?;
/// assert_eq!(fit.support().len(), 2);
/// assert!((fit.structural()[0] - 1.0).abs() < 1e-6);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the lists are empty or unequal, a value is not finite, or no group has two different values.
pub fn common_variance(
    values: &[f64],
    groups: &[usize],
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    let kernel = CommonVariance::new(values, groups)?;
    if !(kernel.within > LEAST_SPREAD) {
        return Err(Error::unsolvable("no group has two different values, so the likelihood has no bound"));
    }
    Ok(kernel)
}
