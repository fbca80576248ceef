//! A part of a mixing law.

/// A part of a [`Prior`](crate::Prior): a weight that is spread evenly over an interval, or that lies on one point.
///
/// ```
/// use npmle_cnm::Piece;
///
/// assert_eq!(Piece::atom(2.0, 0.5), Piece::new(2.0, 2.0, 0.5));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// The lower end.
    pub lower: f64,
    /// The upper end. For an atom it is the same.
    pub upper: f64,
    /// The probability.
    pub weight: f64,
}

impl Piece {
    /// A weight that is spread evenly between two ends.
    pub fn new(lower: f64, upper: f64, weight: f64) -> Piece {
        Piece { lower, upper, weight }
    }

    /// A weight on one point.
    pub fn atom(point: f64, weight: f64) -> Piece {
        Piece { lower: point, upper: point, weight }
    }

    /// The point halfway between the ends.
    pub fn centre(&self) -> f64 {
        self.lower + 0.5 * self.width()
    }

    /// The distance between the ends, which is zero for an atom.
    pub fn width(&self) -> f64 {
        self.upper - self.lower
    }
}
