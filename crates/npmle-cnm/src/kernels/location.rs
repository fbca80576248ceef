//! Normal kernels with an unknown mean.

use std::collections::BTreeMap;
use std::fmt::Debug;

use simd_math::vectorize;

use super::bins::reduce;
use super::{LN_ROOT_TAU, extremes, grid_around};
use crate::error::{FINITE, POSITIVE, check_count};
use crate::{Error, Kernel, Structural};

#[derive(Clone, Debug)]
struct Location {
    values: Vec<f64>,
    precisions: Vec<f64>,
    constants: Vec<f64>,
    range: (f64, f64),
}

impl Location {
    fn new(values: Vec<f64>, precisions: Vec<f64>) -> Location {
        let mut constants = precisions.clone();
        simd_math::ln(&mut constants);
        for x in constants.iter_mut() {
            *x = 0.5 * *x - LN_ROOT_TAU;
        }
        Location { range: extremes(values.iter().copied()), values, precisions, constants }
    }
}

impl Kernel for Location {
    fn observations(&self) -> usize {
        self.values.len()
    }

    fn range(&self, _: &[f64]) -> (f64, f64) {
        self.range
    }

    fn log_density(&self, point: f64, _: &[f64], out: &mut [f64]) {
        let terms = self.values.iter().zip(&self.precisions).zip(&self.constants);
        vectorize!(|_zero| for (out, ((x, precision), constant)) in out.iter_mut().zip(terms) {
            *out = constant - 0.5 * precision * (x - point) * (x - point);
        });
    }

    fn derivatives(&self, point: f64, _: &[f64], [value, first, second]: [&mut [f64]; 3]) {
        self.log_density(point, &[], value);
        let terms = self.values.iter().zip(&self.precisions);
        vectorize!(
            |_zero| for ((first, second), (x, precision)) in first.iter_mut().zip(second).zip(terms) {
                *first = precision * (x - point);
                *second = -precision;
            }
        );
    }

    fn grid(&self, _: &[f64]) -> Vec<f64> {
        grid_around(self.values.iter().zip(&self.precisions).map(|(&x, p)| (x, p.sqrt().recip())), self.range)
    }

    /// Bins of an eighth of a standard error.
    fn coarsen(&self, frequencies: &[f64]) -> Option<(Box<dyn Kernel>, Vec<f64>)> {
        let item = |((&x, &precision), &frequency): ((&f64, &f64), &f64)| {
            let class = precision.to_bits() >> 49;
            let cell = ((x - self.range.0) * 8.0 * f64::from_bits(class << 49).sqrt()) as i64;
            ((class, cell), [x, precision, frequency])
        };
        let [values, precisions, frequencies] =
            reduce(self.values.iter().zip(&self.precisions).zip(frequencies).map(item))?;
        Some((Box::new(Location::new(values, precisions)), frequencies))
    }
}

/// Normal values with mean `θ` and known standard errors. Without them, each is 1.
pub fn normal(
    values: &[f64],
    standard_errors: Option<&[f64]>,
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    FINITE.check("the value", values, values.len())?;
    let errors = POSITIVE.or_ones("the standard error", standard_errors, values.len())?;
    Ok(Location::new(values.to_vec(), errors.iter().map(|error| error.powi(-2)).collect()))
}

/// Each group's size, mean, and sum of squares about its mean.
#[derive(Clone, Debug)]
struct CommonVariance {
    groups: Vec<[f64; 3]>,
    within: f64,
}

impl Kernel for CommonVariance {
    fn observations(&self) -> usize {
        self.groups.len()
    }

    fn range(&self, _: &[f64]) -> (f64, f64) {
        extremes(self.groups.iter().map(|group| group[1]))
    }

    fn log_density(&self, point: f64, structural: &[f64], out: &mut [f64]) {
        let constant = structural[0].ln() + LN_ROOT_TAU;
        let precision = structural[0].powi(-2);
        for (out, [size, mean, squares]) in out.iter_mut().zip(&self.groups) {
            *out = -size * constant - 0.5 * precision * (squares + size * (mean - point).powi(2));
        }
    }

    fn derivatives(&self, point: f64, structural: &[f64], [value, first, second]: [&mut [f64]; 3]) {
        self.log_density(point, structural, value);
        for (i, [size, mean, _]) in self.groups.iter().enumerate() {
            second[i] = -size / structural[0].powi(2);
            first[i] = second[i] * (point - mean);
        }
    }

    fn grid(&self, structural: &[f64]) -> Vec<f64> {
        grid_around(
            self.groups.iter().map(|[size, mean, _]| (*mean, structural[0] / size.sqrt())),
            self.range(structural),
        )
    }

    fn structural(&self) -> Vec<Structural> {
        vec![Structural::new("sd", self.within).between(1e-3 * self.within, f64::INFINITY).unit(self.within)]
    }

    fn structural_derivatives(&self, point: f64, structural: &[f64], out: &mut [&mut [f64]]) {
        let sd = structural[0];
        for (i, [size, mean, squares]) in self.groups.iter().enumerate() {
            let spread = (squares + size * (mean - point).powi(2)) / (sd * sd);
            out[0][i] = (spread - size) / sd;
            out[1][i] = -2.0 * size * (mean - point) / sd.powi(3);
            out[2][i] = (size - 3.0 * spread) / (sd * sd);
        }
    }
}

/// The rows of each group, in the order of the groups' labels.
pub(super) fn group_rows(groups: &[usize]) -> Vec<Vec<usize>> {
    let mut rows = BTreeMap::<usize, Vec<usize>>::new();
    for (i, &group) in groups.iter().enumerate() {
        rows.entry(group).or_default().push(i);
    }
    rows.into_values().collect()
}

/// The Neyman–Scott problem: each group of normal values has its own mean `θ`, and all share one
/// standard deviation, the structural parameter. An observation is a group, in the order of the labels.
pub fn common_variance(
    values: &[f64],
    groups: &[usize],
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    FINITE.check("the value", values, values.len())?;
    check_count("group labels", values.len(), groups.len())?;
    let summarize = |rows: Vec<usize>| {
        let mean = rows.iter().map(|&i| values[i]).sum::<f64>() / rows.len() as f64;
        [rows.len() as f64, mean, rows.iter().map(|&i| (values[i] - mean).powi(2)).sum()]
    };
    let groups: Vec<[f64; 3]> = group_rows(groups).into_iter().map(summarize).collect();
    let within =
        (groups.iter().map(|group| group[2]).sum::<f64>() / (values.len() - groups.len()) as f64).sqrt();
    if within > 1e-100 {
        Ok(CommonVariance { groups, within })
    } else {
        Err(Error::unsolvable("no group has two different values, so the likelihood has no bound"))
    }
}
