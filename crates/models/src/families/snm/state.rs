//! Where the rounds stand.

use npmle_cnm::steps::Mixture;

use crate::search::tuning;

/// The model's coordinates and the mixing law, with what the last round learnt of them.
#[derive(Clone, Debug)]
pub(super) struct State {
    pub(super) x: Vec<f64>,
    pub(super) law: Mixture,
    /// The log-likelihood.
    pub(super) value: f64,
    /// The largest value of the gradient function.
    pub(super) max_gradient: f64,
    pub(super) converged: bool,
    /// Whether the mean is held, at a kink.
    pub(super) at_kink: bool,
    /// The widest scale allowed, if the law's variance is held to 1 by a constraint and not by rescaling.
    pub(super) max_scale: Option<f64>,
}

impl State {
    pub(super) fn new(x: Vec<f64>, scales: &[f64], weights: &[f64]) -> State {
        State {
            x,
            law: Mixture::new(scales, weights),
            value: f64::NEG_INFINITY,
            max_gradient: f64::INFINITY,
            converged: false,
            at_kink: false,
            max_scale: None,
        }
    }

    /// How many support points the law has.
    pub(super) fn points(&self) -> usize {
        self.law.support.len()
    }

    pub(super) fn is_variance_constrained(&self) -> bool {
        self.max_scale.is_some()
    }

    /// The coordinates of a joint step: the model's, then the log scales, then the weights.
    pub(super) fn joint_coordinates(&self) -> Vec<f64> {
        let mut all = self.x.clone();
        all.extend(self.law.support.iter().map(|scale| scale.ln()));
        all.extend(&self.law.weights);
        all
    }

    /// Moves to the coordinates of a joint step. A scale that is on the floor is put there exactly.
    pub(super) fn move_to(&mut self, joint_coordinates: &[f64], floor: f64) {
        let (x, of_law) = joint_coordinates.split_at(self.x.len());
        let (log_scales, weights) = of_law.split_at(self.points());
        self.x = x.to_vec();
        self.law.support =
            log_scales.iter().map(|&log| if log <= floor.ln() { floor } else { log.exp() }).collect();
        self.law.weights = weights.to_vec();
        self.law.tidy();
    }

    pub(super) fn beats(&self, other: &State) -> bool {
        self.score() > other.score() + tuning::SNM_TIE
    }

    fn score(&self) -> f64 {
        if self.converged { self.value } else { self.value - tuning::UNCONVERGED_PENALTY }
    }
}
