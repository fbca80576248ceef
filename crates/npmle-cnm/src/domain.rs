//! The values that a support point may have.

/// Beyond this, a positive point's cube could overflow.
const FARTHEST_LOG: f64 = 200.0;

/// The values that a support point may have, and the scale on which a law is smoothed over them.
///
/// ```
/// use npmle_cnm::{Domain, Kernel, kernels};
///
/// assert_eq!(kernels::binomial(&[3.0], &[10.0])?.domain(), Domain::Probability);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Domain {
    /// Only the kernel's range.
    Range,
    /// Any number.
    Line,
    /// Zero or more, on the scale of the square root.
    Rate,
    /// More than zero and no less than a floor, on a log scale.
    Positive {
        /// The floor, which may be zero.
        floor: f64,
    },
    /// From 0 to 1, on the scale of the angle `asin √θ`.
    Probability,
}

impl Domain {
    /// A point's position on the scale where kernels are about equally wide.
    pub(crate) fn position(self, point: f64) -> f64 {
        match self {
            Domain::Range | Domain::Line => point,
            Domain::Rate => point.sqrt(),
            Domain::Positive { .. } => point.ln(),
            Domain::Probability => point.sqrt().asin(),
        }
    }

    /// The inverse of [`Domain::position`].
    pub(crate) fn point(self, position: f64) -> f64 {
        match self {
            Domain::Range | Domain::Line => position,
            Domain::Rate => position * position,
            Domain::Positive { .. } => position.exp(),
            Domain::Probability => position.sin().powi(2),
        }
    }

    /// The least and the greatest position, for a kernel with this range.
    pub(crate) fn limits(self, range: (f64, f64)) -> (f64, f64) {
        match self {
            Domain::Range => range,
            Domain::Line => (f64::NEG_INFINITY, f64::INFINITY),
            Domain::Positive { floor } => (floor.ln().max(-FARTHEST_LOG), FARTHEST_LOG),
            Domain::Rate => (0.0, f64::INFINITY),
            Domain::Probability => (0.0, std::f64::consts::FRAC_PI_2),
        }
    }

    /// The values that it allows, in words, unless `point` is one. A kernel's range limits only the search for points.
    pub(crate) fn refusal(self, point: f64) -> Option<&'static str> {
        let (is_allowed, allowed) = match self {
            Domain::Range | Domain::Line => (true, "a finite number"),
            Domain::Rate => (point >= 0.0, "a rate, of 0 or more"),
            Domain::Positive { .. } => (point > 0.0, "positive"),
            Domain::Probability => ((0.0..=1.0).contains(&point), "a probability, from 0 to 1"),
        };
        if is_allowed && point.is_finite() { None } else { Some(allowed) }
    }
}
