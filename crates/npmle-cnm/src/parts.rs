//! A sample as the solver holds it: in the kernel's own parts, with its frequencies in a handy unit.

use crate::error::{Error, frequencies};
use crate::kernel::{Kernel, Weighted};
use crate::sample::Sample;
use crate::tuning::frequency_unit;

/// What a [`Sample`] borrows.
pub(crate) struct Parts<'a> {
    kernel: &'a dyn Kernel,
    /// How many times each of the kernel's observations counts, in units.
    frequencies: Vec<f64>,
    /// The frequency that counts as one observation.
    pub(crate) unit: f64,
    parts: Vec<Weighted>,
    null: Option<Null>,
    /// How many observations are made up for the null.
    null_observations: [f64; 1],
}

impl<'a> Parts<'a> {
    /// Checks the frequencies, and lets the kernel divide the sample.
    pub(crate) fn new(
        kernel: &'a dyn Kernel,
        given: Option<&[f64]>,
        null: Option<f64>,
        null_observations: f64,
    ) -> Result<Parts<'a>, Error> {
        let mut frequencies = frequencies(given, kernel.observations())?;
        let unit = frequency_unit(&frequencies);
        for frequency in &mut frequencies {
            *frequency /= unit;
        }
        let parts = kernel.partition(&frequencies).unwrap_or_default();
        for (part, frequencies) in &parts {
            if frequencies.len() != part.observations() {
                return Err(Error::unsolvable(
                    "each part of a kernel needs a frequency for each observation",
                ));
            }
        }
        Ok(Parts {
            kernel,
            frequencies,
            unit,
            parts,
            null: null.map(Null),
            null_observations: [null_observations],
        })
    }

    pub(crate) fn sample(&self) -> Sample<'_> {
        let null = self.null.as_ref().map(|null| (null.0, null as &dyn Kernel, &self.null_observations[..]));
        Sample::in_parts(self.kernel, &self.frequencies, &self.parts, null)
    }
}

/// An observation that is known to come from exactly this point.
struct Null(f64);

impl Kernel for Null {
    fn observations(&self) -> usize {
        1
    }

    fn range(&self, _: &[f64]) -> (f64, f64) {
        (self.0, self.0)
    }

    fn log_density(&self, point: f64, _: &[f64], out: &mut [f64]) {
        out.fill(if point == self.0 { 0.0 } else { f64::NEG_INFINITY });
    }

    fn derivatives(&self, point: f64, _: &[f64], [value, first, second]: [&mut [f64]; 3]) {
        self.log_density(point, &[], value);
        first.fill(0.0);
        second.fill(0.0);
    }

    fn structural_derivatives(&self, _: f64, _: &[f64], out: &mut [&mut [f64]]) {
        for column in out {
            column.fill(0.0);
        }
    }
}
