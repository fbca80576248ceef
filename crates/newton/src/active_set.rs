//! The bounds and constraints that hold with equality, and the directions that they leave free.

use crate::linear::{Cholesky, add_scaled, combine, dot, sandwich, symmetric_eigen};
use crate::objective::ConstraintValue;
use crate::tuning::{ACTIVE, FLAT, REDUNDANT_SLOPE, SHARE_ALONG_FLAT};

/// The bounds and constraints that hold with equality at a point.
///
/// Its [inverse](ActiveSet::invert) of minus the Hessian is the covariance of a maximum likelihood estimate:
///
/// ```
/// # struct Bowl;
/// # impl newton::Objective for Bowl {
/// #     fn value(&mut self, x: &[f64]) -> f64 { -2.0 * (x[0] - 1.0).powi(2) - (x[1] + 1.0).powi(2) }
/// #     fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
/// #         gradient.copy_from_slice(&[-4.0 * (x[0] - 1.0), -2.0 * (x[1] + 1.0)]);
/// #         hessian.copy_from_slice(&[-4.0, 0.0, 0.0, -2.0]);
/// #         self.value(x)
/// #     }
/// # }
/// // `Bowl` is −2(x − 1)² − (y + 1)².
/// let optimum = newton::Newton::new(&[(0.0, 5.0); 2]).maximize(&mut Bowl, &[3.0, 3.0]);
/// assert_eq!(optimum.active_set.on_bound, [false, true]);
/// let covariance = optimum.active_set.invert(&[4.0, 0.0, 0.0, 2.0]);
/// assert_eq!(covariance.matrix, [0.25, 0.0, 0.0, 0.0]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct ActiveSet {
    /// For each coordinate, whether it is held on a bound.
    pub on_bound: Vec<bool>,
    /// The places of the active constraints, and the gradient of each.
    constraints: Vec<usize>,
    normals: Vec<Vec<f64>>,
    /// Lengths are measured after multiplying each coordinate by this.
    pub(crate) scales: Vec<f64>,
}

/// The inverse of an information matrix in the directions that an [`ActiveSet`] leaves free.
///
/// ```
/// # struct Bowl;
/// # impl newton::Objective for Bowl {
/// #     fn value(&mut self, x: &[f64]) -> f64 { -2.0 * (x[0] - 1.0).powi(2) - (x[1] + 1.0).powi(2) }
/// #     fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
/// #         gradient.copy_from_slice(&[-4.0 * (x[0] - 1.0), -2.0 * (x[1] + 1.0)]);
/// #         hessian.copy_from_slice(&[-4.0, 0.0, 0.0, -2.0]);
/// #         self.value(x)
/// #     }
/// # }
/// // `Bowl` is −2(x − 1)² − (y + 1)².
/// let active_set = newton::Newton::new(&[(-5.0, 5.0); 2]).maximize(&mut Bowl, &[3.0, 3.0]).active_set;
/// let inverse = active_set.invert(&[1.0, 1.0, 1.0, 1.0]); // information on x + y alone
/// assert!(active_set.is_undetermined(&inverse, &[1.0, 0.0]));
/// assert!(!active_set.is_undetermined(&inverse, &[1.0, 1.0]));
/// ```
#[derive(Clone, Debug)]
pub struct Inverse {
    /// The inverse, by rows, with a row for every coordinate.
    pub matrix: Vec<f64>,
    /// The directions in which the information is not positive. The inverse leaves them out.
    flat_directions: Vec<Vec<f64>>,
}

/// One bound or one constraint, by its place.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Restriction {
    Bound(usize),
    Constraint(usize),
}

impl ActiveSet {
    /// All that `x` touches.
    pub(crate) fn touching(
        x: &[f64],
        bounds: &[(f64, f64)],
        constraints: &[ConstraintValue],
        scales: Vec<f64>,
    ) -> ActiveSet {
        let on_bound = x.iter().zip(bounds).map(|(&x, &(lower, upper))| x <= lower || x >= upper).collect();
        let mut set = ActiveSet { on_bound, constraints: Vec::new(), normals: Vec::new(), scales };
        for (i, constraint) in constraints.iter().enumerate() {
            if constraint.is_equality || constraint.value <= ACTIVE {
                set.add(Restriction::Constraint(i), constraints);
            }
        }
        set
    }

    /// The places of the active constraints in the objective's list.
    pub fn constraints(&self) -> &[usize] {
        &self.constraints
    }

    pub(crate) fn add(&mut self, restriction: Restriction, constraints: &[ConstraintValue]) {
        match restriction {
            Restriction::Bound(i) => self.on_bound[i] = true,
            Restriction::Constraint(i) => {
                self.constraints.push(i);
                self.normals.push(constraints[i].gradient.clone());
            }
        }
    }

    pub(crate) fn release(&mut self, restriction: Restriction) {
        match restriction {
            Restriction::Bound(i) => self.on_bound[i] = false,
            Restriction::Constraint(i) => {
                if let Some(place) = self.constraints.iter().position(|&other| other == i) {
                    self.constraints.remove(place);
                    self.normals.remove(place);
                }
            }
        }
    }

    /// A gradient in scaled units, with zeros for the coordinates on a bound.
    pub(crate) fn scaled(&self, gradient: &[f64]) -> Vec<f64> {
        (0..gradient.len())
            .map(|i| if self.on_bound[i] { 0.0 } else { gradient[i] / self.scales[i] })
            .collect()
    }

    /// The least-squares Lagrange multiplier of each of `count` constraints. It is zero for an inactive one.
    pub(crate) fn multipliers(&self, gradient: &[f64], count: usize) -> Vec<f64> {
        let mut all = vec![0.0; count];
        if self.constraints.is_empty() {
            return all;
        }
        let normals: Vec<Vec<f64>> = self.normals.iter().map(|normal| self.scaled(normal)).collect();
        let gradient = self.scaled(gradient);
        let mut active: Vec<f64> = normals.iter().map(|normal| -dot(normal, &gradient)).collect();
        Cholesky::of_products(&normals).solve(&mut active);
        for (&i, multiplier) in self.constraints.iter().zip(active) {
            all[i] = multiplier;
        }
        all
    }

    /// Directions that span all the moves which keep the set active. Each is about one standard error long.
    pub fn free_directions(&self) -> Vec<Vec<f64>> {
        let size = self.on_bound.len();
        let mut directions: Vec<Vec<f64>> = Vec::with_capacity(size);
        for i in (0..size).filter(|&i| !self.on_bound[i]) {
            let mut axis = vec![0.0; size];
            axis[i] = 1.0 / self.scales[i];
            directions.push(axis);
        }
        // Gaussian elimination: each constraint uses up the direction that changes it most.
        for normal in &self.normals {
            let mut slopes: Vec<f64> = directions.iter().map(|direction| dot(direction, normal)).collect();
            let largest =
                normal.iter().zip(&self.scales).map(|(x, scale)| (x / scale).abs()).fold(0.0, f64::max);
            let steepest = (0..slopes.len()).max_by(|&i, &j| slopes[i].abs().total_cmp(&slopes[j].abs()));
            let Some(pivot) = steepest.filter(|&i| slopes[i].abs() > REDUNDANT_SLOPE * largest) else {
                continue;
            };
            let used = directions.remove(pivot);
            let pivot_slope = slopes.remove(pivot);
            for (direction, slope) in directions.iter_mut().zip(slopes) {
                add_scaled(direction, -(slope / pivot_slope), &used);
            }
        }
        directions
    }

    /// Inverts an information matrix, such as minus the Hessian, in the free directions.
    pub fn invert(&self, information: &[f64]) -> Inverse {
        let size = self.on_bound.len();
        let directions = self.free_directions();
        let free = directions.len();
        let reduced = sandwich(&directions, information);
        let factor = Cholesky::new(reduced.clone(), free);
        let mut inverse = Inverse { matrix: vec![0.0; size * size], flat_directions: Vec::new() };
        let is_positive = factor.least_pivot() > FLAT && (0..free).all(|i| reduced[i * free + i] > FLAT);
        if is_positive {
            for (j, direction) in directions.iter().enumerate() {
                let mut column = vec![0.0; free];
                column[j] = 1.0;
                factor.solve(&mut column);
                inverse.add_outer_product(1.0, &combine(&directions, &column, size), direction);
            }
            return inverse;
        }
        let Some(eigenpairs) = symmetric_eigen(&reduced, free) else {
            inverse.flat_directions = directions;
            return inverse;
        };
        for (eigenvalue, eigenvector) in eigenpairs {
            let direction = combine(&directions, &eigenvector, size);
            if eigenvalue > FLAT {
                inverse.add_outer_product(1.0 / eigenvalue, &direction, &direction);
            } else {
                inverse.flat_directions.push(direction);
            }
        }
        inverse
    }

    /// Whether a function with this gradient changes along a direction that `inverse` had to leave out.
    pub fn is_undetermined(&self, inverse: &Inverse, gradient: &[f64]) -> bool {
        let scaled = self.scaled(gradient);
        let negligible = SHARE_ALONG_FLAT * dot(&scaled, &scaled).sqrt();
        inverse.flat_directions.iter().any(|flat| !(dot(flat, gradient).abs() <= negligible))
    }
}

impl Inverse {
    fn add_outer_product(&mut self, weight: f64, left: &[f64], right: &[f64]) {
        for (row, entry) in self.matrix.chunks_mut(right.len()).zip(left) {
            add_scaled(row, weight * entry, right);
        }
    }
}
