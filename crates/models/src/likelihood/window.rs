//! The checked sample that one fit sees.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use garch_core::recursion::Data;
use newton::linear::Regression;

use super::measured_days::MeasuredDays;
use crate::error::Error;
use crate::sample::mean;
use crate::spec::checked::Spec;
use crate::spec::layout::Layout;
use crate::spec::sides::Sides;
use crate::spec::units::Units;

/// Fewer returns than this say next to nothing about a variance's dynamics.
const LEAST_RETURNS: usize = 30;
/// With fewer returns than this for each parameter, a fit can follow single days.
const RETURNS_PER_PARAMETER: usize = 3;
/// Beyond these standard deviations, the fourth powers in a Hessian come near the limits of an `f64`.
const STANDARD_DEVIATIONS: RangeInclusive<f64> = 1e-30..=1e30;
/// A standard deviation below this share of the mean is rounding error.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(crate) struct Window<'a> {
    pub(crate) returns: &'a [f64],
    /// The returns before those, which serve only as lags.
    pub(crate) earlier: &'a [f64],
    pub(crate) regressors: Sides<&'a [f64]>,
    pub(crate) measure: Option<MeasuredDays<'a>>,
    pub(crate) units: Units,
    /// The returns' mean.
    pub(crate) centre: f64,
    /// With an atom at zero, 0 on its days and 1 on the others.
    pub(crate) mask: Option<Vec<f64>>,
    /// The share of days that the atom takes.
    pub(crate) zero_mass: f64,
    /// The regressors that add nothing to the terms before them, by their places among all.
    pub(crate) redundant: Vec<usize>,
}

/// The fewest returns to which a model with this many free parameters can be fitted.
fn least_returns(parameters: usize) -> usize {
    LEAST_RETURNS.max(RETURNS_PER_PARAMETER * parameters)
}

fn check_varies(what: &str, values: &[f64]) -> Result<(), Error> {
    if values.iter().all(|&value| value == values[0]) {
        return Err(Error::NoVariation { what: what.into(), value: values[0], last: values.len() - 1 });
    }
    Ok(())
}

impl<'a> Window<'a> {
    /// The days `from..` of `history`.
    pub(crate) fn new(spec: &'a Spec, history: &'a [f64], from: usize) -> Result<Window<'a>, Error> {
        let all = history.get(from..).unwrap_or_default();
        if !simd_math::sum(all).is_finite() {
            garch_core::Error::check_finite("the return", all)?;
        }
        let lags = spec.parts.lags().min(all.len());
        let (earlier, returns) = all.split_at(lags);
        let mask: Option<Vec<f64>> =
            spec.parts.zero_mass.then(|| returns.iter().map(|&r| f64::from(r != 0.0)).collect());
        let found = mask.as_deref().map_or(returns.len(), |mask| simd_math::sum(mask) as usize);
        let parameters = spec.layout.fixed.iter().filter(|fixed| fixed.is_none()).count();
        let needed = least_returns(parameters);
        if returns.len() >= needed {
            check_varies("the return", returns)?;
        }
        if found < needed {
            return Err(Error::TooFew { found, needed, parameters });
        }
        let len = returns.len() as f64;
        let centre = simd_math::sum(returns) / len;
        let deviations: Vec<f64> = returns.iter().map(|r| r - centre).collect();
        let size = (simd_math::dot(&deviations, &deviations) / len).sqrt();
        if !STANDARD_DEVIATIONS.contains(&size) || size < ROUNDING * centre.abs() {
            let expected = "from 1e-30 to 1e30, and more than rounding error: rescale the returns";
            return Err(Error::range("the returns' standard deviation", size, expected));
        }

        for regressor in spec.parts.regressors.all() {
            let found = regressor.values.len().min(history.len());
            garch_core::Error::check_count("values of each regressor", history.len(), found)?;
        }
        let regressors = spec.parts.regressors.map(|regressor| &regressor.values[from + lags..history.len()]);
        let units = Units { returns: size, regressors: regressors.map(|values| size_of_regressor(values)) };
        let mut measure = None;
        if let Some(given) = &spec.parts.measure {
            let found = given.values.len().min(history.len());
            garch_core::Error::check_count("values of the measure", history.len(), found)?;
            let values = &given.values[from + lags..history.len()];
            measure = Some(MeasuredDays::new(&given.name, values, returns, centre, size * size)?);
        }
        let zero_mass = 1.0 - found as f64 / len;
        let redundant = redundant(&spec.layout, &regressors);
        Ok(Window { returns, earlier, regressors, measure, units, centre, mask, zero_mass, redundant })
    }

    pub(crate) fn check_regressors_vary(&self, spec: &Spec) -> Result<(), Error> {
        for (name, values) in spec.layout.regressor_names().zip(self.regressors.all()) {
            check_varies(&format!("the regressor {name}"), values)?;
        }
        Ok(())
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
        let mut data = Data::new(self.returns);
        data.earlier = self.earlier;
        data.mean_regressors = &self.regressors.mean;
        data.variance_regressors = &self.regressors.variance;
        data.measure = self.measure.as_ref().map(|measure| &measure.values[..]);
        data
    }

    pub(crate) fn variance(&self) -> f64 {
        self.units.returns * self.units.returns
    }

    /// The mean of each variance regressor.
    pub(crate) fn regressor_means(&self) -> Vec<f64> {
        self.regressors.variance.iter().map(|values| mean(values)).collect()
    }
}

/// Each regressor with a free slope that is a combination of its side's constant and earlier regressors.
fn redundant(layout: &Layout, regressors: &Sides<&[f64]>) -> Vec<usize> {
    /// The share of a sum of squares that rounding in a file can leave.
    const NOTHING_NEW: f64 = 1e-12;
    let is_free = |i: usize| layout.fixed[i].is_none();
    let sides = [
        (0, &regressors.mean, layout.places.intercept),
        (regressors.mean.len(), &regressors.variance, layout.constant_places().next()),
    ];
    let mut found = Vec::new();
    for (first_place, side, constant) in sides {
        let Some(first) = side.first() else { continue };
        let ones = vec![1.0; first.len()];
        let mut columns = Vec::new();
        if constant.is_some_and(is_free) {
            columns.push(&ones[..]);
        }
        let constants = columns.len();
        let mut places = Vec::new();
        for (place, &values) in (first_place..).zip(side) {
            if layout.slopes(place).into_iter().any(is_free) {
                places.push(place);
                columns.push(values);
            }
        }
        // Which columns a regression leaves out does not depend on its response.
        let effects = Regression::new(&ones, &columns, NOTHING_NEW).effects();
        for (place, effect) in places.into_iter().zip(&effects[constants..]) {
            if effect.is_none() {
                found.push(place);
            }
        }
    }
    found
}

/// The root mean square, or 1 for a column of zeros.
fn size_of_regressor(values: &[f64]) -> f64 {
    let size = (simd_math::dot(values, values) / values.len() as f64).sqrt();
    if size > 0.0 { size } else { 1.0 }
}
