//! The bounds and constraints that bind, and the quadratic model's step among them.

use super::dense::{Cholesky, dot, eigen, product, sandwich};
use super::{Peak, Row};

#[derive(Clone, Debug, Default)]
pub struct Face {
    /// The coordinates that sit on a bound.
    pub held: Vec<bool>,
    /// The constraints that bind.
    pub binding: Vec<usize>,
    normals: Vec<Vec<f64>>,
    /// Lengths are measured after multiplying each coordinate by this.
    pub(crate) scales: Vec<f64>,
}

pub(crate) struct Plan {
    pub(crate) x: Vec<f64>,
    pub(crate) face: Face,
    pub(crate) gain: f64,
    pub(crate) length: f64,
    /// Whether the trust region shortened the step.
    pub(crate) cut: bool,
}

/// The inverse of an information matrix within a face.
#[derive(Clone, Debug)]
pub struct Inverse {
    pub matrix: Vec<f64>,
    /// The directions in which the matrix is not positive. The inverse leaves them out.
    pub flat: Vec<Vec<f64>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Wall {
    Bound(usize),
    Constraint(usize),
}

impl Face {
    pub(crate) fn at(x: &[f64], bounds: &[(f64, f64)], rows: &[Row], scales: Vec<f64>) -> Face {
        let held = x.iter().zip(bounds).map(|(&x, &(lower, upper))| x <= lower || x >= upper).collect();
        let binding: Vec<usize> =
            (0..rows.len()).filter(|&i| rows[i].equality || rows[i].value <= 1e-10).collect();
        Face { held, normals: binding.iter().map(|&i| rows[i].gradient.clone()).collect(), binding, scales }
    }

    /// The binding constraints' gradients on the free coordinates, in scaled units.
    fn scaled_normals(&self) -> Vec<Vec<f64>> {
        self.normals.iter().map(|normal| self.scaled(normal)).collect()
    }

    fn scaled(&self, gradient: &[f64]) -> Vec<f64> {
        (0..gradient.len()).map(|i| if self.held[i] { 0.0 } else { gradient[i] / self.scales[i] }).collect()
    }

    pub(crate) fn multipliers(&self, gradient: &[f64], rows: usize) -> Vec<f64> {
        let mut all = vec![0.0; rows];
        if !self.binding.is_empty() {
            let (normals, gradient) = (self.scaled_normals(), self.scaled(gradient));
            let mut solution: Vec<f64> = normals.iter().map(|normal| -dot(normal, &gradient)).collect();
            Cholesky::of_products(&normals).solve(&mut solution);
            self.binding.iter().zip(solution).for_each(|(&i, multiplier)| all[i] = multiplier);
        }
        all
    }

    /// Directions that span the face, each of about unit scaled length, by elimination.
    pub fn basis(&self) -> Vec<Vec<f64>> {
        let k = self.held.len();
        let unit = |i: usize| (0..k).map(|j| if i == j { 1.0 / self.scales[i] } else { 0.0 }).collect();
        let mut basis: Vec<Vec<f64>> = (0..k).filter(|&i| !self.held[i]).map(unit).collect();
        for normal in &self.normals {
            let mut slopes: Vec<f64> = basis.iter().map(|direction| dot(direction, normal)).collect();
            let size =
                normal.iter().zip(&self.scales).map(|(x, scale)| (x / scale).abs()).fold(0.0, f64::max);
            let steepest = (0..slopes.len()).max_by(|&i, &j| slopes[i].abs().total_cmp(&slopes[j].abs()));
            let Some(pivot) = steepest.filter(|&i| slopes[i].abs() > 1e-11 * size) else { continue };
            let (out, slope) = (basis.remove(pivot), slopes.remove(pivot));
            for (direction, own) in basis.iter_mut().zip(slopes) {
                direction.iter_mut().zip(&out).for_each(|(x, y)| *x -= own / slope * y);
            }
        }
        basis
    }

    /// Inverts a matrix, such as minus the Hessian, within the face.
    pub fn invert(&self, information: &[f64]) -> Inverse {
        let (basis, k) = (self.basis(), self.held.len());
        let reduced = sandwich(&basis, information);
        let factor = Cholesky::new(reduced.clone(), basis.len());
        let mut inverse = Inverse { matrix: vec![0.0; k * k], flat: Vec::new() };
        let mut add = |left: &[f64], right: &[f64], weight: f64| {
            (0..k * k).for_each(|at| inverse.matrix[at] += weight * left[at / k] * right[at % k]);
        };
        if factor.least > 1e-9 && (0..basis.len()).all(|i| reduced[i * basis.len() + i] > 1e-9) {
            for (j, direction) in basis.iter().enumerate() {
                let mut column: Vec<f64> = (0..basis.len()).map(|i| f64::from(i == j)).collect();
                factor.solve(&mut column);
                add(&combine(&basis, &column, k), direction, 1.0);
            }
            return inverse;
        }
        let Some(parts) = eigen(&reduced, basis.len()) else { return Inverse { flat: basis, ..inverse } };
        for (value, vector) in parts {
            let direction = combine(&basis, &vector, k);
            if value > 1e-9 { add(&direction, &direction, 1.0 / value) } else { inverse.flat.push(direction) }
        }
        inverse
    }

    /// Whether a function with this gradient changes along one of the flat directions.
    pub fn is_undetermined(&self, inverse: &Inverse, gradient: &[f64]) -> bool {
        let scaled = self.scaled(gradient);
        inverse.flat.iter().any(|flat| !(dot(flat, gradient).abs() <= 1e-3 * dot(&scaled, &scaled).sqrt()))
    }

    /// The best step within the face for a model with this gradient, and whether the radius cut it.
    fn ascent(&self, gradient: &[f64], hessian: &[f64], radius: f64) -> (Vec<f64>, bool) {
        let basis = self.basis();
        let curvature: Vec<f64> = sandwich(&basis, hessian).iter().map(|x| -x).collect();
        let slopes: Vec<f64> = basis.iter().map(|direction| dot(direction, gradient)).collect();
        let (factor, mut step) = (Cholesky::new(curvature.clone(), basis.len()), slopes.clone());
        factor.solve(&mut step);
        if factor.least > 1e-11 && dot(&step, &step) <= radius * radius {
            return (combine(&basis, &step, gradient.len()), false);
        }
        // Where the surface curves upward, go uphill as if it curved down as much.
        let parts = eigen(&curvature, basis.len()).unwrap_or_default();
        let terms: Vec<(f64, f64)> =
            parts.iter().map(|(value, vector)| (value.abs().max(1e-11), dot(vector, &slopes))).collect();
        let (mut shift, mut cut) = (0.0, false);
        for _ in 0..50 {
            let sum = |power: i32| {
                terms.iter().map(|(value, slope)| slope * slope / (value + shift).powi(power)).sum::<f64>()
            };
            let length = sum(2).sqrt();
            if length <= 1.05 * radius {
                break;
            }
            (shift, cut) = (shift + (length / radius - 1.0) * sum(2) / sum(3), true);
        }
        step.fill(0.0);
        for ((_, vector), (value, slope)) in parts.iter().zip(terms) {
            step.iter_mut().zip(vector).for_each(|(x, v)| *x += v * slope / (value + shift));
        }
        (combine(&basis, &step, gradient.len()), cut)
    }

    /// Climbs the quadratic model at `from`, taking on walls as it meets them and leaving those
    /// that hold it back.
    pub(crate) fn plan(mut self, from: &Peak, bounds: &[(f64, f64)], rows: &[Row], radius: f64) -> Plan {
        let k = bounds.len();
        let (mut x, mut gradient, mut cut, mut left) =
            (from.x.clone(), from.gradient.clone(), false, Vec::new());
        let mut room: Vec<f64> = rows.iter().map(|row| row.value.max(0.0)).collect();
        while let Some(wall) = self.hindrance(&x, &gradient, bounds, rows, &[]) {
            self.release(wall);
        }
        for _ in 0..4 * k + 4 {
            let (step, short) = self.ascent(&gradient, &from.hessian, radius);
            let end = |i: usize| if step[i] > 0.0 { bounds[i].1 } else { bounds[i].0 };
            let rates: Vec<f64> = rows.iter().map(|row| dot(&row.gradient, &step)).collect();
            let to_bounds =
                (0..k).filter(|&i| step[i] != 0.0).map(|i| ((end(i) - x[i]) / step[i], Wall::Bound(i)));
            let to_rows = (0..rows.len()).filter(|i| rates[*i] < 0.0 && !self.binding.contains(i));
            let first = (to_bounds.chain(to_rows.map(|i| (room[i] / -rates[i], Wall::Constraint(i)))))
                .filter(|(share, _)| *share < 1.0)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let share = first.map_or(1.0, |(share, _)| share.max(0.0));
            for (i, change) in product(&from.hessian, &step).into_iter().enumerate() {
                x[i] += share * step[i];
                gradient[i] += share * change;
            }
            room.iter_mut().zip(rates).for_each(|(room, rate)| *room += share * rate);
            cut |= short && share > 0.0;
            match first {
                Some((_, Wall::Bound(i))) => (x[i], self.held[i]) = (end(i), true),
                Some((_, Wall::Constraint(i))) => {
                    self.binding.push(i);
                    self.normals.push(rows[i].gradient.clone());
                }
                None => match self.hindrance(&x, &gradient, bounds, rows, &left).filter(|_| !short) {
                    Some(wall) => {
                        self.release(wall);
                        left.push(wall);
                    }
                    None => break,
                },
            }
        }
        let step: Vec<f64> = x.iter().zip(&from.x).map(|(to, from)| to - from).collect();
        let length = step.iter().zip(&self.scales).map(|(x, scale)| (x * scale).powi(2)).sum::<f64>().sqrt();
        let gain = 0.5 * (dot(&step, &from.gradient) + dot(&step, &gradient));
        Plan { x, face: self, gain, length, cut }
    }

    /// The wall, not among `except`, that the gradient pulls away from hardest.
    fn hindrance(
        &self,
        x: &[f64],
        gradient: &[f64],
        bounds: &[(f64, f64)],
        rows: &[Row],
        except: &[Wall],
    ) -> Option<Wall> {
        let multipliers = self.multipliers(gradient, rows.len());
        let pull = |i: usize| {
            let slope =
                gradient[i] + rows.iter().zip(&multipliers).map(|(row, m)| m * row.gradient[i]).sum::<f64>();
            (if x[i] <= bounds[i].0 { slope } else { -slope }) / self.scales[i]
        };
        let on_bounds = (0..x.len()).filter(|&i| self.held[i] && bounds[i].0 < bounds[i].1);
        let on_rows = self.binding.iter().filter(|&&i| !rows[i].equality).map(|&i| {
            let normal = self.scaled(&rows[i].gradient);
            (-multipliers[i] * dot(&normal, &normal).sqrt(), Wall::Constraint(i))
        });
        (on_bounds.map(|i| (pull(i), Wall::Bound(i))).chain(on_rows))
            .filter(|(pull, wall)| *pull > 1e-10 && !except.contains(wall))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, wall)| wall)
    }

    fn release(&mut self, wall: Wall) {
        match wall {
            Wall::Bound(i) => self.held[i] = false,
            Wall::Constraint(i) => {
                if let Some(at) = self.binding.iter().position(|&other| other == i) {
                    self.binding.remove(at);
                    self.normals.remove(at);
                }
            }
        }
    }
}

fn combine(directions: &[Vec<f64>], weights: &[f64], len: usize) -> Vec<f64> {
    let mut sum = vec![0.0; len];
    for (direction, weight) in directions.iter().zip(weights) {
        sum.iter_mut().zip(direction).for_each(|(x, y)| *x += weight * y);
    }
    sum
}
