//! The cells of a histogram, and laws on some of them.

use crate::domain::Domain;
use crate::mesh::graded;
use crate::mixture::Mixture;
use crate::piece::Piece;
use crate::sample::Sample;
use crate::tuning::{
    BUMP_REACH, COST_OF_SPREAD, LEAST_CELL, LEAST_RELATIVE_CELL, SPREADS_PER_FLAT_BUMP, TAIL_SHARE,
    WIDEST_BUMP,
};

/// The square of a position beyond this could overflow.
const FARTHEST_SHIFT: f64 = 1e150;

/// Intervals from end to end, with one of no width at the null.
pub(super) struct Cells {
    pub(super) domain: Domain,
    /// The edges, as positions on the domain's scale.
    pub(super) positions: Vec<f64>,
    /// The edges, as points.
    pub(super) edges: Vec<f64>,
    /// The cell of the null.
    pub(super) atom: Option<usize>,
    /// The standard deviation of a bump that is flat over most of the data, as a distance between positions.
    pub(super) flat_width: f64,
    /// The standard deviation of the widest bump.
    pub(super) greatest_width: f64,
    /// What a component pays for each factor of e by which it is narrower than a flat one.
    pub(super) price: f64,
}

/// A law on some neighbouring cells.
pub(super) struct Component {
    pub(super) first: usize,
    /// The probability of each cell, from the first on.
    pub(super) masses: Vec<f64>,
    /// What its likelihoods are multiplied by. Under 1, it must fit better than others to be chosen.
    pub(super) discount: f64,
}

impl Component {
    /// With probabilities in these proportions, unless they are all zero.
    pub(super) fn new(first: usize, mut masses: Vec<f64>) -> Option<Component> {
        let total: f64 = masses.iter().sum();
        for mass in &mut masses {
            *mass /= total;
        }
        if total > 0.0 { Some(Component { first, masses, discount: 1.0 }) } else { None }
    }

    /// Makes a component with this standard deviation pay for its narrowness, among this many observations.
    pub(super) fn priced(self, cells: &Cells, width: f64, payers: f64) -> Component {
        let price = cells.price * (cells.flat_width / width).ln();
        Component { discount: if price > 0.0 { (-price / payers).exp() } else { 1.0 }, ..self }
    }
}

impl Cells {
    /// Cells of half the kernel's grid steps, which reach well beyond a discrete law that was fitted to the sample.
    pub(super) fn around(sample: &Sample<'_>, law: &Mixture, price: f64) -> Cells {
        let domain = sample.kernel.domain();
        let (least, greatest) = domain.limits(sample.kernel.range(&law.structural));
        let first = domain.position(law.support[0]);
        let last = domain.position(law.support[law.support.len() - 1]);
        let middle =
            domain.position(law.quantile(1.0 - TAIL_SHARE)) - domain.position(law.quantile(TAIL_SHARE));
        let flat_width = 0.5 * middle + SPREADS_PER_FLAT_BUMP * spread(sample, law, (least, greatest));
        let greatest_width = (0.5 * (last - first)).clamp(flat_width, WIDEST_BUMP * flat_width);
        let margin = BUMP_REACH * greatest_width;
        let limits = ((first - margin).max(least).min(first), (last + margin).min(greatest).max(last));

        let whole_steps = graded(domain, &sample.kernel.grid(&law.structural), limits);
        let mut positions = vec![whole_steps[0]];
        for pair in whole_steps.windows(2) {
            positions.extend([0.5 * (pair[0] + pair[1]), pair[1]]);
        }
        positions.dedup_by(|later, earlier| domain.point(*later) <= domain.point(*earlier));
        let edges = positions.iter().map(|&position| domain.point(position)).collect();
        let mut cells = Cells { domain, positions, edges, atom: None, flat_width, greatest_width, price };
        if let Some(null) = sample.null {
            cells.add_atom(null);
        }
        cells
    }

    /// Moves the nearest edge to the null, and doubles it.
    fn add_atom(&mut self, null: f64) {
        let position = self.domain.position(null);
        let place = self.nearest_edge(position);
        self.positions.splice(place..=place, [position; 2]);
        self.edges.splice(place..=place, [null; 2]);
        self.atom = Some(place);
    }

    pub(super) fn len(&self) -> usize {
        self.edges.len() - 1
    }

    pub(super) fn nearest_edge(&self, position: f64) -> usize {
        let after = self.positions.partition_point(|&edge| edge < position).min(self.len());
        let is_before = after > 0 && position - self.positions[after - 1] < self.positions[after] - position;
        after - usize::from(is_before)
    }

    pub(super) fn piece(&self, cell: usize, weight: f64) -> Piece {
        Piece::new(self.edges[cell], self.edges[cell + 1], weight)
    }
}

/// How widely the data lie about the law, as a distance between positions: the least shift of the whole law, to one
/// side or the other, that costs as much as a standard deviation would.
fn spread(sample: &Sample<'_>, law: &Mixture, (least, greatest): (f64, f64)) -> f64 {
    let domain = sample.kernel.domain();
    let log_likelihood = |shift: f64| {
        let shifted = |&point: &f64| domain.point((domain.position(point) + shift).min(greatest).max(least));
        let moved = Mixture { support: law.support.iter().map(shifted).collect(), ..law.clone() };
        sample.observed_log_likelihood(&sample.densities(&moved))
    };
    let least_value = log_likelihood(0.0) - COST_OF_SPREAD * sample.total;
    let size = domain.position(law.quantile(0.5)).abs();
    // A bisection on the exponent, to a quarter of an octave.
    let mut lower = (LEAST_RELATIVE_CELL * size).max(LEAST_CELL).log2();
    let mut upper = (greatest - least).clamp(LEAST_CELL, FARTHEST_SHIFT).log2();
    while upper - lower > 0.25 {
        let middle = 0.5 * (lower + upper);
        if [-1.0, 1.0].iter().all(|sign| log_likelihood(sign * middle.exp2()) > least_value) {
            lower = middle;
        } else {
            upper = middle;
        }
    }
    upper.exp2()
}
