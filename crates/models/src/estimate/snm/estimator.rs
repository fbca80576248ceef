//! SNM-GARCH by CNM-MS: a CNM step on the mixing law, a joint step on everything, and a rescaling.

use dists::ScaleMixture;
use garch_core::internal::Graph;
use npmle_cnm::internal::{Mixture, Objective, Peak, Settings, Stop, maximize};

use super::cnm::{GRADIENT, Sizes, moment};
use super::joint::{Joint, moment_factors};
use crate::estimate::climb::{Effort, Summit};
use crate::estimate::inference::{Outcome, conclude};
use crate::estimate::likelihood::Task;
use crate::estimate::starts::bounds;
use crate::{Error, Warning};

const ROUNDS: usize = 80;
/// In this many first rounds, a coarse sample may stand in for the CNM step.
const COARSE_ROUNDS: usize = 5;

/// The model's coordinates and the mixing law, with what the last round learnt of them.
#[derive(Clone, Debug)]
pub(super) struct State {
    pub(super) x: Vec<f64>,
    law: Mixture,
    pub(super) value: f64,
    height: f64,
    pub(super) converged: bool,
    kink: bool,
    /// The widest scale allowed, if the law's variance is held to 1 by a constraint.
    ceiling: Option<f64>,
}

pub(super) struct Estimator<'a> {
    task: Task<'a>,
    floor: f64,
    bounds: Vec<(f64, f64)>,
    joints: Vec<Joint<'a>>,
}

impl State {
    pub(super) fn new(x: Vec<f64>, support: &[f64], weights: &[f64]) -> State {
        let law = Mixture { support: support.to_vec(), weights: weights.to_vec(), structural: Vec::new() };
        State {
            x,
            law,
            value: f64::NEG_INFINITY,
            height: f64::INFINITY,
            converged: false,
            kink: false,
            ceiling: None,
        }
    }

    fn coordinates(&self) -> Vec<f64> {
        let scales = self.law.support.iter().map(|scale| scale.ln());
        self.x.iter().copied().chain(scales).chain(self.law.weights.iter().copied()).collect()
    }

    pub(super) fn beats(&self, other: &State) -> bool {
        let score = |state: &State| state.value - if state.converged { 0.0 } else { 1.0 };
        score(self) > score(other) + 1e-6
    }
}

impl<'a> Estimator<'a> {
    pub(super) fn new(task: Task<'a>, floor: f64) -> Self {
        Estimator { task, floor, bounds: bounds(task), joints: Vec::new() }
    }

    fn joint(&mut self, points: usize) -> &mut Joint<'a> {
        let known = self.joints.iter().position(|joint| joint.points == points).unwrap_or_else(|| {
            // Each holds a dozen columns, so only the last few are kept.
            self.joints.drain(..self.joints.len().saturating_sub(1));
            self.joints.push(Joint::new(self.task, points));
            self.joints.len() - 1
        });
        &mut self.joints[known]
    }

    /// The likelihood for a state's number of points, with its cap on persistence under that law.
    fn joint_at(&mut self, state: &State) -> Result<&mut Joint<'a>, Error> {
        let (law, joint) = (self.mixing(state)?, self.joint(state.law.support.len()));
        joint.likelihood.hold_moments(&state.coordinates(), &[(1.0, &law)]);
        Ok(joint)
    }

    fn skew(&self, x: &[f64]) -> Option<f64> {
        let layout = self.task.layout;
        (layout.len() > layout.parts.len)
            .then(|| layout.fixed[layout.parts.len].unwrap_or(x[layout.parts.len].exp()))
    }

    fn mixing(&self, state: &State) -> Result<ScaleMixture, Error> {
        Ok(ScaleMixture::with_skew(&state.law.support, &state.law.weights, self.skew(&state.x))?)
    }

    fn joint_bounds(&self, state: &State) -> Vec<(f64, f64)> {
        let (points, scale) = (state.law.support.len(), (self.floor.ln(), state.ceiling.unwrap_or(1e4).ln()));
        [self.bounds.clone(), vec![scale; points], vec![(0.0, f64::INFINITY); points]].concat()
    }

    /// The coordinates at which every variance is `factor` times as large, if there are any.
    fn multiplied(&self, x: &[f64], factor: f64) -> Option<Vec<f64>> {
        let layout = self.task.layout;
        let (component, mut values) = (&layout.parts.components[0], layout.standard(x));
        layout
            .structure
            .variance
            .multiply_variance(&mut values[component.recursion.clone()], factor)
            .then_some(())?;
        if !component.regressors.is_empty() {
            let graph = Graph::default();
            let unit = layout
                .news_unit(&graph, &graph.constants(&values[component.recursion.clone()]), factor)
                .known()?;
            component.regressors.clone().for_each(|i| values[i] *= unit);
        }
        component.initial.into_iter().for_each(|i| values[i] *= factor);
        layout.parts.in_mean.into_iter().for_each(|i| values[i] /= factor.sqrt());
        let moved = layout.coordinates(&values);
        let blocked = |i: usize| {
            layout.fixed[i].is_some() && Some(i) != component.initial && (moved[i] - x[i]).abs() > 1e-12
        };
        let clamp = |(x, &(lower, upper)): (&f64, &(f64, f64))| x.clamp(lower, upper);
        (!(0..x.len()).any(blocked)).then(|| moved.iter().zip(&self.bounds).map(clamp).collect())
    }

    /// Divides the scales by the law's standard deviation. Those on the floor stay there.
    fn standardize(&self, state: &mut State) -> f64 {
        let (first, second) = moment_factors(self.skew(&state.x).unwrap_or(1.0));
        let variance = second * moment(&state.law, 2) - (first * moment(&state.law, 1)).powi(2);
        for scale in &mut state.law.support {
            *scale = if *scale < self.floor * (1.0 + 1e-9) {
                self.floor
            } else {
                (*scale / variance.sqrt()).max(self.floor)
            };
        }
        state.law.tidy();
        variance
    }

    /// Climbs in everything at once, and restores the unit variance. Returns the peak before that.
    fn climb(&mut self, state: &mut State, level: f64, rough: bool) -> Option<Peak> {
        let (points, k) = (state.law.support.len(), state.x.len());
        let (start, mut bounds) = (state.coordinates(), self.joint_bounds(state));
        let (layout, pinned) = (self.task.layout, state.ceiling.is_none());
        let joint = self.joint_at(state).ok()?;
        joint.pin(pinned.then_some(level));
        if pinned {
            // The pinned likelihood is flat along the level, so the climb keeps to a plane across it.
            let tangents = joint.likelihood.program.tangents(&start, joint.squares);
            let normal: Vec<f64> =
                tangents.iter().map(|tangent| simd_math::sum(tangent) / level.exp()).collect();
            joint.likelihood.constraints.plane = Some((normal.clone(), simd_math::dot(&normal, &start)));
        }
        if state.kink {
            layout.mean().for_each(|i| bounds[i] = (start[i], start[i]));
        }
        let (tolerance, steps) = if rough { (0.05, 5) } else { (1e-14, 12) };
        let Summit { peak, kink } =
            joint.likelihood.climb_over_kinks(&start, &bounds, Effort::Partial { tolerance, steps });
        joint.likelihood.program.move_to(&peak.x);
        let drift = level - joint.level();
        joint.likelihood.constraints.plane = None;
        joint.pin(None);
        (peak.stop != Stop::Infeasible).then_some(())?;
        state.kink |= kink && !rough;
        state.x = peak.x[..k].to_vec();
        let floor = self.floor;
        state.law.support =
            peak.x[k..k + points].iter().map(|&x| if x <= floor.ln() { floor } else { x.exp() }).collect();
        state.law.weights = peak.x[k + points..].to_vec();
        state.law.tidy();
        if pinned {
            let variance = self.standardize(state);
            state.x = self.multiplied(&state.x, variance * (-drift).exp())?;
        }
        Some(peak)
    }

    /// The size of each day's shock, and their level.
    fn shocks(&mut self, state: &State) -> (Vec<f64>, f64) {
        let points = self.joints.last().map_or(state.law.support.len(), |joint| joint.points);
        let any_law = || [state.x.clone(), vec![0.0; points], vec![1.0; points]].concat();
        let x = if points == state.law.support.len() { state.coordinates() } else { any_law() };
        let joint = self.joint(points);
        joint.likelihood.program.move_to(&x);
        (
            joint.likelihood.program.values(joint.squares).iter().map(|square| square.sqrt()).collect(),
            joint.level(),
        )
    }

    fn run(&mut self, mut state: State) -> State {
        let (mut last, mut rough): (Option<Peak>, _) = (None, true);
        state.value = f64::NEG_INFINITY;
        for round in 0..ROUNDS {
            let ((sizes, level), mask) = (self.shocks(&state), self.task.window.mask.as_deref());
            let Some(exact) = Sizes::new(&sizes, mask, self.floor, state.ceiling) else { break };
            let price = last.as_ref().filter(|_| state.ceiling.is_some()).map(|peak| peak.multipliers[0]);
            let skew = self.skew(&state.x).unwrap_or(1.0);
            let coarse = (round < COARSE_ROUNDS).then(|| exact.coarse()).flatten();
            let merged = last.is_some() && exact.merge_twins(&mut state.law);
            // Only the whole sample can show convergence.
            let (sizes, scan) = (coarse.iter().map(|coarse| (coarse, coarse.scan(&state.law, skew, price))))
                .find(|(coarse, scan)| rough || merged || scan.height > coarse.blur())
                .unwrap_or_else(|| (&exact, exact.scan(&state.law, skew, price)));
            state.height = scan.height;
            if let Some(peak) = &last {
                let (x, joint) = (state.coordinates(), self.joint(state.law.support.len()));
                let before = std::mem::replace(&mut state.value, joint.likelihood.value(&x));
                let still = (state.value - peak.value).abs() < 1e-7 || (state.value - before).abs() < 1e-9;
                state.converged =
                    still && !rough && !merged && scan.height <= GRADIENT && peak.stop == Stop::Converged;
                if state.converged {
                    break;
                }
            }
            if price.is_some() {
                sizes.seed(&mut state.law, scan);
            } else if scan.height > GRADIENT && !merged {
                sizes.improve(&mut state.law, scan);
            }
            // Far from the peak, a law with few points makes the joint step cheap and well conditioned.
            rough = round < 2 && state.height > 20.0 + 0.002 * self.task.window.returns.len() as f64;
            match state.ceiling {
                Some(_) if last.is_none() => _ = self.standardize(&mut state),
                None if round < 2 && state.height > 0.05 => {
                    sizes.thin(&mut state.law, if rough { 0.5 } else { 0.0 })
                }
                _ => {}
            }
            last = self.climb(&mut state, level, rough);
            if last.is_none() {
                break;
            }
        }
        state
    }

    /// From one start. If the recursion cannot take up the law's scale, or the cap on persistence
    /// binds, the law's variance is constrained.
    pub(super) fn solve(&mut self, start: State, least: f64) -> State {
        let free = self.multiplied(&start.x, 1.5).is_some().then(|| match self.task.cap {
            Some(_) => Estimator::new(Task { cap: None, ..self.task }, self.floor).run(start.clone()),
            None => self.run(start.clone()),
        });
        match free.filter(|state| self.within_cap(state)) {
            Some(free) if free.converged && free.value > least - 1e-4 => free,
            free => {
                let ceiling = self.shocks(&start).0.into_iter().fold(2.0, f64::max);
                let held = self.run(State { ceiling: Some(ceiling), ..start });
                free.filter(|free| free.beats(&held)).unwrap_or(held)
            }
        }
    }

    /// A state moved to other coordinates, with its law roughly fitted there, and its value.
    pub(super) fn sketch(&mut self, from: &State, x: Vec<f64>) -> Option<State> {
        let mut state = State::new(x, &from.law.support, &from.law.weights);
        let value = self.joint(state.law.support.len()).likelihood.value(&state.coordinates());
        let exact = Sizes::new(&self.shocks(&state).0, self.task.window.mask.as_deref(), self.floor, None)?;
        state.value = value + exact.coarse().unwrap_or(exact).gain(&mut state.law);
        state.value.is_finite().then_some(state)
    }

    fn within_cap(&mut self, state: &State) -> bool {
        self.task.cap.is_none()
            || self.joint_at(state).is_ok_and(|joint| {
                let rows = joint.likelihood.constraints(&state.coordinates());
                rows.iter().all(|row| row.equality || row.value >= -1e-11)
            })
    }

    pub(super) fn conclude(&mut self, state: &State) -> Result<Outcome, Error> {
        let (law, x, bounds, mean) =
            (self.mixing(state)?, state.coordinates(), self.joint_bounds(state), self.task.layout.mean());
        let (floor, likelihood) = (self.floor, &mut self.joint_at(state)?.likelihood);
        if state.ceiling.is_none() && state.law.support[0] <= floor {
            // The floor's pull on the variance is not the likelihood's, so its curvature is left out.
            let normal = likelihood.constraints(&x).swap_remove(0).gradient;
            likelihood.constraints.plane = Some((normal.clone(), simd_math::dot(&normal, &x)));
        }
        let held: Vec<_> = (0..x.len())
            .map(|i| if state.kink && mean.contains(&i) { (x[i], x[i]) } else { bounds[i] })
            .collect();
        let mut peak =
            maximize(likelihood, &x, Settings { bounds: &held, tolerance: 0.0, steps: 0, shortest: 0.0 });
        if peak.stop == Stop::Infeasible {
            return Err(crate::estimate::infeasible());
        }
        peak.stop = if state.converged { Stop::Converged } else { Stop::OutOfSteps };
        peak.stay(&held, &likelihood.constraints(&peak.x.clone()));
        let mut outcome = conclude(likelihood, &Summit { peak, kink: state.kink }, &bounds);
        outcome.warnings.extend(
            (state.law.support[0] <= self.floor && state.law.weights[0] > 0.02)
                .then(|| Warning::OnFloor { weight: state.law.weights[0] }),
        );
        outcome.warnings.extend(state.ceiling.map(|_| Warning::VarianceConstrained));
        Ok(Outcome { mixing: Some((law, state.height)), ..outcome })
    }
}
