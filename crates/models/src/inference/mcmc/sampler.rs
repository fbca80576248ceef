//! The sampler's settings, and its run from a fit.

use garch_core::{StartRule, stream};
use newton::Objective;
use newton::linear::sandwich;
use rayon::prelude::*;

use super::chain::Space;
use super::posterior::Posterior;
use crate::error::{Error, within};
use crate::likelihood::compiled::Likelihood;
use crate::likelihood::task::Task;
use crate::likelihood::window::Window;
use crate::model::fit::Fit;
use crate::model::member_fit::MemberFit;
use crate::search::tuning;
use crate::spec::layout::Layout;

/// More chains than a machine has cores tell nothing new.
const MOST_CHAINS: usize = 64;
/// Fewer draws than this in a chain give no usable R-hat.
const LEAST_DRAWS: usize = 100;
/// Every draw is kept, so all the chains together may have this many.
const MOST_DRAWS: usize = 2_000_000;

/// The settings of a Metropolis sampler that starts around a maximum likelihood fit.
///
/// The prior is flat within each parameter's bounds, on the scale that the estimator moves it on:
/// 1/ν for a t law's shape, say. Random-walk and independence proposals alternate. Both take their
/// shape from the first half of each chain, which is then thrown away.
///
/// | Setting | Default | Range |
/// |---|---|---|
/// | draws in each chain, given to [`new`](Self::new) | | at least 100, and 2 million in all |
/// | [`chains`](Self::chains) | 4 | 1 to 64 |
/// | [`seed`](Self::seed) | 0 | any |
///
/// # Errors
///
/// [`run`](Self::run) refuses a setting out of range.
///
/// # Examples
///
/// ```
/// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
/// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
/// # let fit = models::Spec::garch().build()?.fit(&returns)?;
/// // `fit` is the GARCH(1,1) fit of 2,000 draws with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
/// let posteriors = models::mcmc::Sampler::new(500).chains(2).seed(7).run(&fit)?;
/// let alpha = posteriors.iter().find(|posterior| posterior.name == "alpha1").unwrap();
/// assert!((alpha.mean - 0.1).abs() < 3.0 * alpha.std_dev);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Sampler {
    chains: usize,
    draws: usize,
    seed: u64,
}

impl Sampler {
    /// Four chains that each keep this many draws, with seed 0.
    pub fn new(draws: usize) -> Sampler {
        Sampler { chains: 4, draws, seed: 0 }
    }

    /// Sets the number of chains.
    pub fn chains(self, chains: usize) -> Sampler {
        Sampler { chains, ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Sampler {
        Sampler { seed, ..self }
    }

    /// The posterior of each parameter that the likelihood estimated.
    ///
    /// # Errors
    ///
    /// For a nonparametric law, and on settings out of range.
    pub fn run(&self, fit: &Fit) -> Result<Vec<Posterior>, Error> {
        within("the number of chains", self.chains, 1, MOST_CHAINS)?;
        within("the number of draws", self.draws, LEAST_DRAWS, MOST_DRAWS / self.chains)?;
        if fit.mixing().is_some() {
            return Err(Error::invalid(
                "a nonparametric law has no fixed list of parameters to sample: use the bootstrap",
            ));
        }

        let fit = fit.lead();
        let (history, from) = fit.history_with(&fit.returns);
        let window = Window::new(&fit.spec, &history, from)?;
        let layout = sampled_layout(fit, &window);
        let mut likelihood = Likelihood::new(Task { layout: &layout, ..Task::new(&fit.spec, &window) });
        let start = layout.coordinates(&layout.standardize(&fit.opening.values, &window.units));
        let space = space_around(&mut likelihood, &start)?;

        let run_one = |index: usize| {
            space.run_chain(likelihood.clone(), self.draws, &mut stream(self.seed, index as u64))
        };
        let chains: Vec<Vec<Vec<f64>>> = (0..self.chains).into_par_iter().map(run_one).collect();
        let mut posteriors = Vec::new();
        for (i, name) in layout.names().enumerate() {
            if layout.is_free(i) {
                let draws = chains.iter().flatten().map(|draw| draw[i]).collect();
                posteriors.push(Posterior::of(name, draws, self.draws));
            }
        }
        Ok(posteriors)
    }
}

/// The fit's layout, with each parameter that came from elsewhere than the likelihood held at its estimate.
fn sampled_layout(fit: &MemberFit, window: &Window<'_>) -> Layout {
    let mut layout = window.without_redundant(&fit.spec.layout).into_owned();
    let mut held = Vec::new();
    if fit.spec.parts.mean_first {
        held.extend(layout.mean());
    }
    if layout.structure.start == StartRule::BackFilter {
        held.extend(layout.initial_places());
    }
    for i in held {
        layout.fixed[i] = Some(fit.opening.values[i]);
    }
    layout
}

/// The space in which a chain moves: freely, but for fixed parameters and equalities.
fn space_around(likelihood: &mut Likelihood<'_>, start: &[f64]) -> Result<Space, Error> {
    let bounds = likelihood.task.bounds();
    let mut peak = likelihood.inspect(start, &bounds, tuning::INSPECTION_TOLERANCE);
    if !peak.value.is_finite() {
        return Err(Error::failed("the sampler has no feasible start"));
    }
    let mut only_fixed = bounds.clone();
    for (lower, upper) in &mut only_fixed {
        if lower < upper {
            *lower = f64::NEG_INFINITY;
            *upper = f64::INFINITY;
        }
    }
    let mut equalities = likelihood.constraints(&peak.x);
    equalities.retain(|constraint| constraint.is_equality);
    peak.activate_touching(&only_fixed, &equalities);
    let basis = peak.active_set.free_directions();
    Ok(Space { hessian: sandwich(&basis, &peak.hessian), origin: peak.x, basis, bounds })
}
