//! A discrete mixing law.

/// A discrete mixing law, with the structural parameters that go with it.
///
/// ```
/// let mut law = npmle_cnm::steps::Mixture::new(&[2.0, 1.0, 2.0, 5.0], &[1.0, 2.0, 1.0, 0.0]);
/// law.tidy();
/// assert_eq!((law.support, law.weights), (vec![1.0, 2.0], vec![0.5, 0.5]));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mixture {
    /// The support points.
    pub support: Vec<f64>,
    /// A weight for each point.
    pub weights: Vec<f64>,
    /// A value for each of the kernel's structural parameters.
    pub structural: Vec<f64>,
}

impl Mixture {
    /// These points and weights, with no structural parameters.
    pub fn new(support: &[f64], weights: &[f64]) -> Mixture {
        Mixture { support: support.to_vec(), weights: weights.to_vec(), structural: Vec::new() }
    }

    /// Drops empty points, sorts the rest, joins equal ones, and makes the weights sum to 1.
    pub fn tidy(&mut self) {
        let total: f64 = self.weights.iter().sum();
        let atoms = self.sorted_atoms();
        self.support.clear();
        self.weights.clear();
        for (point, weight) in atoms {
            if self.support.last() == Some(&point) {
                let last = self.weights.len() - 1;
                self.weights[last] += weight / total;
            } else {
                self.support.push(point);
                self.weights.push(weight / total);
            }
        }
    }

    /// Each point that has weight, and that weight, in increasing order.
    pub(crate) fn sorted_atoms(&self) -> Vec<(f64, f64)> {
        let all = self.support.iter().copied().zip(self.weights.iter().copied());
        let mut atoms: Vec<(f64, f64)> = all.filter(|&(_, weight)| weight > 0.0).collect();
        atoms.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        atoms
    }

    /// The weights, then the points, then the structural parameters.
    pub(crate) fn coordinates(&self) -> Vec<f64> {
        [&self.weights[..], &self.support, &self.structural].concat()
    }

    /// The inverse of [`Mixture::coordinates`], for this many points.
    pub(crate) fn from_coordinates(mut weights: Vec<f64>, count: usize) -> Mixture {
        let structural = weights.split_off(2 * count);
        let support = weights.split_off(count);
        Mixture { support, weights, structural }
    }

    /// The least point of a tidy law that has at least this probability at or under it.
    pub(crate) fn quantile(&self, probability: f64) -> f64 {
        let mut below = 0.0;
        for (&point, weight) in self.support.iter().zip(&self.weights) {
            below += weight;
            if below >= probability {
                return point;
            }
        }
        self.support[self.support.len() - 1]
    }

    /// The weight on exactly this point.
    pub(crate) fn weight_at(&self, point: f64) -> f64 {
        let atoms = self.support.iter().zip(&self.weights);
        atoms.filter(|(other, _)| **other == point).map(|(_, weight)| weight).sum()
    }

    /// Puts new points, with no weight, in their places in a tidy law.
    pub(crate) fn add_points(&mut self, points: &[f64]) {
        for &point in points {
            let place = self.support.partition_point(|&other| other < point);
            self.support.insert(place, point);
            self.weights.insert(place, 0.0);
        }
    }

    /// Joins the point at `j` and the next, at their centre of mass.
    pub(crate) fn join(&mut self, j: usize) {
        let point = self.support.remove(j + 1);
        let weight = self.weights.remove(j + 1);
        self.weights[j] += weight;
        self.support[j] += (point - self.support[j]) * weight / self.weights[j];
    }
}
