//! Each day's open, high, low and close, and which of them can be believed.

/// A close or an open may lie outside the day's range by this share of the price, as a settlement or a quote from
/// another venue does. Any further, and the prices are not of one day or not on one basis.
const OUTSIDE_RANGE: f64 = 0.02;
/// A real high or low is seldom the same on this many days in a row. It was carried forward.
const FROZEN_DAYS: usize = 4;
/// A real day seldom trades no further than from its open to its close. On this many in a row, the high and the low were
/// filled in from those.
const FILLED_DAYS: usize = 3;

/// One row's prices. Its high is above its low.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bar {
    pub(crate) open: Option<f64>,
    pub(crate) high: f64,
    pub(crate) low: f64,
    pub(crate) close: Option<f64>,
}

impl Bar {
    /// Whether a price lies further outside the range than this share of it.
    pub(crate) fn excludes(&self, price: Option<f64>, margin: f64) -> bool {
        price.is_some_and(|price| !(self.low * (1.0 - margin)..=self.high * (1.0 + margin)).contains(&price))
    }

    fn is_filled_in(&self) -> bool {
        self.open.zip(self.close).is_some_and(|(open, close)| self.high - self.low <= (close - open).abs())
    }
}

/// The same days, with none for those whose high and low are faulty. No later day has a say in that.
pub(crate) fn sound(bars: &[Option<Bar>]) -> Vec<Option<Bar>> {
    let judge = |t: usize| {
        let bar = bars[t]?;
        let has_lasted = |days: usize, test: &dyn Fn(&Bar) -> bool| {
            t + 1 >= days && bars[t + 1 - days..=t].iter().all(|own| own.as_ref().is_some_and(test))
        };
        let is_faulty = bar.excludes(bar.open, OUTSIDE_RANGE)
            || bar.excludes(bar.close, OUTSIDE_RANGE)
            || has_lasted(FROZEN_DAYS, &|own| own.high == bar.high)
            || has_lasted(FROZEN_DAYS, &|own| own.low == bar.low)
            || has_lasted(FILLED_DAYS, &Bar::is_filled_in);
        (!is_faulty).then_some(bar)
    };
    (0..bars.len()).map(judge).collect()
}
