//! The checked sample that one fit sees.

use std::borrow::Cow;

use garch_core::internal::{Data, check_finite};
use simd_math::internal::add_scaled;

use crate::layout::{Layout, Units};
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
    /// The regressors that add nothing to the terms before them, by their places among all.
    pub(crate) redundant: Vec<usize>,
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
        let lags = spec.parts.lags().min(all.len());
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
                let size = (simd_math::dot(values, values) / len).sqrt();
                sizes[side].push(if size > 0.0 { size } else { 1.0 });
                regressors[side].push(values);
            }
        }
        let units = Units { returns: size, regressors: sizes };
        let (zero_mass, redundant) = (1.0 - found as f64 / len, redundant(&spec.layout, &regressors));
        Ok(Window { returns, earlier, regressors, units, centre, mask, zero_mass, redundant })
    }

    pub(crate) fn check_regressors_vary(&self, spec: &Spec) -> Result<(), Error> {
        let mut regressors = spec.layout.regressor_names().zip(self.regressors.iter().flatten());
        regressors.try_for_each(|(name, values)| varies(&format!("the regressor {name}"), values))
    }

    /// The layout with the slopes of the redundant regressors held at zero.
    pub(crate) fn without_redundant<'l>(&self, given: &'l Layout) -> Cow<'l, Layout> {
        let mut layout = Cow::Borrowed(given);
        for i in self.redundant.iter().flat_map(|&regressor| given.slopes(regressor)) {
            layout.to_mut().fixed[i].get_or_insert(0.0);
        }
        layout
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

/// Each regressor with a free slope that is a combination of its side's constant and earlier regressors.
fn redundant(layout: &Layout, regressors: &[Vec<&[f64]>; 2]) -> Vec<usize> {
    /// The share of a sum of squares that rounding in a file can leave.
    const NOTHING_NEW: f64 = 1e-12;
    let is_free = |i: usize| layout.fixed[i].is_none();
    let omega = layout.constant_places().next();
    let (mut found, mut place) = (Vec::new(), 0);
    for (side, constant) in regressors.iter().zip([layout.parts.intercept, omega]) {
        // Gram–Schmidt: what each term so far adds to those before it.
        let mut basis: Vec<Vec<f64>> = Vec::new();
        if let Some(first) = side.first().filter(|_| constant.is_some_and(is_free)) {
            basis.push(vec![1.0; first.len()]);
        }
        for &values in side {
            if layout.slopes(place).into_iter().any(is_free) {
                let mut rest = values.to_vec();
                for earlier in &basis {
                    let slope = simd_math::dot(earlier, &rest) / simd_math::dot(earlier, earlier);
                    add_scaled(&mut rest, -slope, earlier);
                }
                if simd_math::dot(&rest, &rest) > NOTHING_NEW * simd_math::dot(values, values) {
                    basis.push(rest);
                } else {
                    found.push(place);
                }
            }
            place += 1;
        }
    }
    found
}
