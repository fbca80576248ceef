//! One thing for each regressor.

/// Something for each regressor of the mean, and for each of the variance.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sides<T> {
    pub(crate) mean: Vec<T>,
    pub(crate) variance: Vec<T>,
}

impl<T> Sides<T> {
    pub(crate) fn empty() -> Sides<T> {
        Sides { mean: Vec::new(), variance: Vec::new() }
    }

    /// Those of the mean, then those of the variance.
    pub(crate) fn all(&self) -> impl Iterator<Item = &T> {
        self.mean.iter().chain(&self.variance)
    }

    pub(crate) fn map<'a, U>(&'a self, make: impl Fn(&'a T) -> U) -> Sides<U> {
        Sides {
            mean: self.mean.iter().map(&make).collect(),
            variance: self.variance.iter().map(&make).collect(),
        }
    }
}
