//! Asking for a fit.

use models::{Status, mcmc, nln};

use crate::data::Data;
use crate::error::Error;
use crate::fit::result::FitResult;
use crate::options::estimator::Estimator;
use crate::options::settings::ModelOptions;

/// Chains whose R-hat is above this customary limit have not mixed.
const MAX_R_HAT: f64 = 1.05;

/// Estimates a model, and tests its residuals.
///
/// | Setting | Default | Takes |
/// |---|---|---|
/// | [`mcmc`](Self::mcmc) | no posterior | 100 to 500,000 draws a chain |
/// | [`mixture_test`](Self::mixture_test) | no test | 19 to 100,000 replicates |
/// | [`seed`](Self::seed) | 0 | any |
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{FitRequest, ModelOptions};
///
/// let result = FitRequest::new(ModelOptions::new().model("garch")).mcmc(200).seed(1).run(&data)?;
/// let posterior = result.posterior.ok_or("the posterior was asked for")?;
/// assert_eq!(posterior.len(), result.free_parameters);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct FitRequest {
    options: ModelOptions,
    mcmc_draws: Option<usize>,
    mixture_replicates: Option<usize>,
    seed: u64,
}

impl FitRequest {
    /// A fit of this model.
    pub fn new(options: ModelOptions) -> Self {
        Self { options, mcmc_draws: None, mixture_replicates: None, seed: 0 }
    }

    /// Also samples the posterior by Markov chain Monte Carlo, with four chains of this many draws.
    pub fn mcmc(self, draws: impl Into<Option<usize>>) -> Self {
        Self { mcmc_draws: draws.into(), ..self }
    }

    /// Also tests normal shocks against the normal log-normal mixture, with this many replicates if it needs them.
    pub fn mixture_test(self, replicates: impl Into<Option<usize>>) -> Self {
        Self { mixture_replicates: replicates.into(), ..self }
    }

    /// Sets the seed. The same seed gives the same result on any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Fits the model. A search that fails still has a result, whose status is [`Status::Failed`], and which has
    /// no posterior and no mixture test. The example on [`FitRequest`] shows it.
    ///
    /// # Errors
    ///
    /// As [`ModelOptions::check`] fails; if a regressor is missing; if the returns are too few or do not vary; and
    /// if the model has no posterior or mixture test but one was asked for.
    pub fn run(&self, data: &Data<'_>) -> Result<FitResult, Error> {
        let estimator = Estimator::new(&self.options, data, self.seed)?;
        if self.options.is_auto() && self.mcmc_draws.is_some() {
            return Err(Error::invalid(
                "--mcmc samples one model, and auto is a pool: use --bootstrap in forecast",
            ));
        }
        let mut result = FitResult::new(estimator.fit(data.returns())?, data);
        result.warnings.result.extend(estimator.warnings);
        if result.status == Status::Failed {
            return Ok(result);
        }
        if let Some(draws) = self.mcmc_draws {
            let posteriors = mcmc::Sampler::new(draws).seed(self.seed).run(result.fit())?;
            for posterior in &posteriors {
                if posterior.r_hat.is_none_or(|r_hat| r_hat > MAX_R_HAT) {
                    let warning = format!("the chains disagree on {}: raise --mcmc", posterior.name);
                    result.warnings.result.push(warning);
                }
            }
            result.posterior = Some(posteriors);
        }
        if let Some(replicates) = self.mixture_replicates {
            let test = nln::mixture_test(result.fit().spec(), data.returns(), replicates, self.seed)?;
            result.mixture_test = Some(test);
        }
        Ok(result)
    }
}
