//! The checked sample that one fit sees.

use garch_core::internal::{Data, check_finite};

use crate::layout::Units;
use crate::{Error, Spec};

const LEAST_RETURNS: usize = 30;

#[derive(Clone, Debug)]
pub(crate) struct Window<'a> {
    pub(crate) returns: &'a [f64],
    pub(crate) earlier: &'a [f64],
    pub(crate) regressors: [Vec<&'a [f64]>; 2],
    pub(crate) units: Units,
    pub(crate) centre: f64,
    /// With an atom at zero, 0 on its days and 1 on the others.
    pub(crate) mask: Option<Vec<f64>>,
    /// The share of days that the atom takes.
    pub(crate) zero_mass: f64,
}

fn varies(what: &str, values: &[f64]) -> Result<(), Error> {
    match values.iter().any(|&value| value != values[0]) {
        true => Ok(()),
        false => Err(Error::NoVariation { what: what.into(), value: values[0], last: values.len() - 1 }),
    }
}

impl<'a> Window<'a> {
    /// The days `from..` of `history`.
    pub(crate) fn new(spec: &'a Spec, history: &'a [f64], from: usize) -> Result<Window<'a>, Error> {
        let all = history.get(from..).unwrap_or_default();
        if !simd_math::sum(all).is_finite() {
            check_finite("the return", all)?;
        }
        let lags = if spec.parts.mean_first { spec.parts.mean.order().0.min(all.len()) } else { 0 };
        let (earlier, returns) = all.split_at(lags);
        let mask: Option<Vec<f64>> =
            spec.parts.zero_mass.then(|| returns.iter().map(|&r| f64::from(r != 0.0)).collect());
        let found = mask.as_deref().map_or(returns.len(), |mask| simd_math::sum(mask) as usize);
        let parameters = spec.layout.fixed.iter().filter(|fixed| fixed.is_none()).count();
        let needed = LEAST_RETURNS.max(3 * parameters);
        if returns.len() >= needed {
            varies("the return", returns)?;
        }
        if found < needed {
            return Err(Error::TooFew { found, needed, parameters });
        }
        let len = returns.len() as f64;
        let centre = simd_math::sum(returns) / len;
        let deviations: Vec<f64> = returns.iter().map(|r| r - centre).collect();
        let size = (simd_math::dot(&deviations, &deviations) / len).sqrt();
        if !(1e-30..=1e30).contains(&size) || size < 1e-9 * centre.abs() {
            let expected = "from 1e-30 to 1e30, and more than rounding error: rescale the returns";
            return Err(Error::range("the returns' standard deviation", size, expected));
        }
        let (mut regressors, mut sizes): ([Vec<_>; 2], [Vec<_>; 2]) = Default::default();
        for side in 0..2 {
            for regressor in &spec.parts.regressors[side] {
                let found = regressor.values.len().min(history.len());
                garch_core::Error::check_count("values of each regressor", history.len(), found)?;
                let values = &regressor.values[from + lags..history.len()];
                varies(&format!("the regressor {}", regressor.name), values)?;
                sizes[side].push((simd_math::dot(values, values) / len).sqrt());
                regressors[side].push(values);
            }
        }
        let units = Units { returns: size, regressors: sizes };
        Ok(Window { returns, earlier, regressors, units, centre, mask, zero_mass: 1.0 - found as f64 / len })
    }

    pub(crate) fn data(&self) -> Data<'_> {
        let [mean_regressors, variance_regressors] = &self.regressors;
        Data { returns: self.returns, earlier: self.earlier, mean_regressors, variance_regressors }
    }

    pub(crate) fn variance(&self) -> f64 {
        self.units.returns * self.units.returns
    }

    /// The mean of each variance regressor.
    pub(crate) fn levels(&self) -> Vec<f64> {
        self.regressors[1].iter().map(|values| simd_math::sum(values) / values.len() as f64).collect()
    }
}
