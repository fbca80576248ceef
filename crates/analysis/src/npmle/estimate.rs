//! Fitting a mixing law to a table, or applying a saved one.

use std::cell::Cell;

use npmle_cnm::{Kernel, Piece, Posterior, Prior, Solution, Status, Uncertainty};
use series_io::PlainTable;

use crate::error::Error;
use crate::npmle::doubts;
use crate::npmle::kernel::{Columns, Purpose};
use crate::npmle::law::{NpmleLaw, Origin};
use crate::npmle::picture::NpmlePicture;
use crate::npmle::result::{GradientCurve, NpmleResult, NpmleRow, StructuralEstimate};
use crate::npmle::sample::{Sample, number_for_all};
use crate::npmle::settings::Settings;
use crate::observer::Observer;

/// The steps of each stage, for an observer.
const STEPS_PER_STAGE: usize = 100;
/// Where the data cannot tell the slopes, a climb that has not ended after this many steps is on its way to infinity.
const STEPS_IF_SLOPES_ARE_HIDDEN: usize = 40;

/// A table's rows, read and made into a kernel.
struct Problem<'a> {
    settings: &'a Settings,
    observer: &'a dyn Observer,
    /// The name of the column of observations.
    column: &'a str,
    sample: Sample<'a>,
    columns: Columns,
    kernel: Box<dyn Kernel>,
    /// How many times each of the kernel's observations counts.
    frequencies: Vec<f64>,
    /// The name of the column of labels, and its place.
    label: Option<(&'a str, usize)>,
}

pub(super) fn fit(
    settings: &Settings,
    table: &PlainTable,
    observer: &dyn Observer,
) -> Result<NpmleResult, Error> {
    let problem = Problem::read(settings, table, observer, Purpose::Fit)?;
    let kernel = problem.kernel.as_ref();
    let has_structural = !kernel.structural().is_empty();
    let stages = [true, has_structural, settings.shape().is_some(), problem.needs_posteriors()];
    observer.expect_tasks(stages.iter().filter(|&&is_needed| is_needed).count());

    let mut solver = settings.solver(&problem.frequencies);
    let hides_slopes = problem.columns.hides_slopes();
    if hides_slopes {
        solver = solver.search(false).max_iterations(STEPS_IF_SLOPES_ARE_HIDDEN);
    }
    let solution = problem.stage(|listener| solver.solve_with(kernel, listener))?;
    let mut estimates = Vec::new();
    if has_structural && solution.status() == Status::Converged {
        estimates = problem.structural_estimates(&solution)?;
    }
    let mut law = problem.discrete_law(&solution);
    let mut log_likelihood = solution.log_likelihood();
    if let Some(shape) = settings.shape() {
        let shaped = problem.stage(|listener| solution.reshape_with(kernel, shape, listener))?;
        law.prior = shaped.prior;
        law.origin.mode = shaped.mode;
        law.origin.max_gradient = shaped.max_gradient;
        if solution.status() == Status::Converged {
            law.origin.status = shaped.status;
        }
        log_likelihood = shaped.log_likelihood;
    }

    let mut result = problem.result(law, log_likelihood)?;
    let points = kernel.grid(solution.structural());
    result.gradient_curve = GradientCurve { values: solution.gradient_curve(kernel, &points)?, points };
    if let Some(picture) = &mut result.picture {
        picture.add_gradient(&solution, kernel)?;
    }
    result.discrete_log_likelihood = settings.shape().map(|_| solution.log_likelihood());
    // A row with no weight is held out, so the law need not explain it.
    if settings.each_row && problem.frequencies.contains(&0.0) {
        let prior = result.law.prior();
        result.warnings.extend(problem.unexplained_rows(prior, &prior.log_densities(kernel)?));
    }
    if hides_slopes {
        result.warnings.push(doubts::HIDDEN_SLOPES.into());
    }
    result.warnings.extend(doubts::of_structural(&estimates));
    result.structural_estimates = estimates;
    Ok(result)
}

pub(super) fn apply(
    law: &NpmleLaw,
    given: &Settings,
    table: &PlainTable,
    observer: &dyn Observer,
) -> Result<NpmleResult, Error> {
    // New rows need not have the fit's weights.
    let if_there = |name: &String| {
        Some(name.clone()).filter(|name| number_for_all(name).is_none() && table.column(name).is_ok())
    };
    let settings = Settings {
        kernel: law.kernel_for(given)?,
        column: Some(given.column.as_ref().unwrap_or(&law.origin.column).clone()),
        weights: given.weights.clone().or_else(|| law.origin.weights.as_ref().and_then(if_there)),
        ..given.clone()
    };
    let problem = Problem::read(&settings, table, observer, Purpose::Apply)?;
    let kernel = problem.kernel.as_ref();
    let log_densities = law.prior.log_densities(kernel).map_err(|error| problem.sample.locate(error))?;
    let log_likelihood =
        log_densities.iter().zip(&problem.frequencies).map(|(log, frequency)| log * frequency).sum();

    let mut result = problem.result(law.clone(), log_likelihood)?;
    result.applied = true;
    if law.origin.status == Status::Failed {
        result.warnings.push("the law was saved from a fit that had not converged".into());
    }
    result.warnings.extend(problem.unexplained_rows(&law.prior, &log_densities));
    Ok(result)
}

impl<'a> Problem<'a> {
    fn read(
        settings: &'a Settings,
        table: &'a PlainTable,
        observer: &'a dyn Observer,
        purpose: Purpose,
    ) -> Result<Problem<'a>, Error> {
        settings.kernel.check_complete()?;
        let group = settings.kernel.group.as_deref();
        if let Some(name) = settings.label.as_ref().filter(|name| table.column(name).is_err()) {
            let names: Vec<&str> = table.names().collect();
            return Err(Error::unknown("a column for --label", name, &names));
        }
        let column = settings.observation_column(table)?;
        let sample = settings.read(table, column)?;
        observer.note(&sample.note);
        if let Some(remark) = sample.similar_labels(group) {
            observer.note(&remark);
        }
        let label = match settings.label.as_deref().or(group) {
            Some(name) => Some(table.column(name)?),
            None if settings.each_row => sample.plain_label_column(),
            None => None,
        };

        let columns = settings.kernel.columns(&sample)?;
        let kernel = settings.kernel.build(&columns, purpose).map_err(|error| sample.locate(error))?;
        let weights = sample.beside_or_ones(settings.weights.as_ref())?;
        if let Some(index) = weights.iter().position(|weight| !(*weight >= 0.0 && weight.is_finite())) {
            let reason = format!("the weight is {}, but it must be finite and not negative", weights[index]);
            return Err(Error::BadRow { row: sample.row_numbers[index], reason });
        }
        Ok(Problem {
            settings,
            observer,
            column: table.name(column),
            frequencies: group_weights(&weights, &columns.groups, kernel.observations())?,
            label: label.map(|column| (table.name(column), column)),
            sample,
            columns,
            kernel,
        })
    }

    fn needs_posteriors(&self) -> bool {
        self.settings.each_row || self.settings.picture
    }

    /// Does one stage of the work, which tells its listener the share of it that is done.
    fn stage<T>(&self, work: impl FnOnce(&dyn Fn(f64)) -> Result<T, npmle_cnm::Error>) -> Result<T, Error> {
        let step = self.observer.start_task(STEPS_PER_STAGE);
        let steps_done = Cell::new(0);
        let listener = |share: f64| {
            while (steps_done.get() as f64) < (share.min(1.0) * STEPS_PER_STAGE as f64).floor() {
                step();
                steps_done.set(steps_done.get() + 1);
            }
        };
        work(&listener).map_err(|error| self.sample.locate(error))
    }

    /// A warning of the rows that lie where a law has next to no weight. `log_densities` are those under that law.
    fn unexplained_rows(&self, prior: &Prior, log_densities: &[f64]) -> Option<String> {
        let is_unexplained = doubts::unexplained(self.kernel.as_ref(), prior, log_densities);
        let rows = self.sample.row_numbers.iter().zip(&self.columns.groups);
        let rows: Vec<usize> =
            rows.filter(|&(_, &group)| is_unexplained[group]).map(|(&row, _)| row).collect();
        doubts::of_unexplained(&rows)
    }

    fn discrete_law(&self, solution: &Solution) -> NpmleLaw {
        let settings = self.settings;
        let origin = Origin {
            kernel: settings.kernel.clone(),
            column: self.column.into(),
            weights: settings.weights.clone(),
            prior_shape: settings.prior_shape,
            smooth: settings.smooth,
            has_atom: settings.atom.is_some(),
            mode: None,
            status: solution.status(),
            max_gradient: solution.max_gradient(),
        };
        NpmleLaw { prior: solution.prior(), origin }
    }

    fn structural_estimates(&self, solution: &Solution) -> Result<Vec<StructuralEstimate>, Error> {
        let kernel = self.kernel.as_ref();
        let all =
            self.stage(|listener| solution.uncertainty_with(kernel, self.settings.interval, listener))?;
        let names = self.settings.kernel.structural_names(kernel);
        let mut estimates = Vec::new();
        for ((name, &estimate), uncertainty) in names.into_iter().zip(solution.structural()).zip(all) {
            let [lower, upper] =
                [uncertainty.lower, uncertainty.upper].map(|end| Some(end).filter(|end| end.is_finite()));
            let Uncertainty { std_error, smooth_estimate, .. } = uncertainty;
            estimates.push(StructuralEstimate { name, estimate, std_error, lower, upper, smooth_estimate });
        }
        Ok(estimates)
    }

    /// All that follows from a law, whether it was fitted or saved.
    fn result(&self, law: NpmleLaw, log_likelihood: f64) -> Result<NpmleResult, Error> {
        let Settings { kernel: options, interval, each_row, picture, .. } = self.settings;
        let NpmleLaw { prior, origin } = &law;
        let kernel = self.kernel.as_ref();
        let mut posteriors = Vec::new();
        if self.needs_posteriors() {
            posteriors = self.stage(|listener| prior.posteriors_with(kernel, *interval, listener))?;
        }
        let mut drawing = None;
        if *picture {
            let columns = &self.columns;
            drawing = Some(NpmlePicture::new(
                self.column,
                options,
                columns,
                &self.frequencies,
                prior,
                &posteriors,
            )?);
        }
        let mut warnings = doubts::of_law(&law, &self.columns);
        warnings.extend(self.sample.total_row());
        if *each_row {
            warnings.extend(doubts::of_posteriors(&law));
        }

        let pieces = prior.pieces();
        let atom = Some(prior.null()).filter(|_| origin.has_atom);
        let on_null = pieces.iter().filter(|piece| piece.width() == 0.0 && piece.lower == prior.null());
        let names = options.structural_names(kernel);
        Ok(NpmleResult {
            kernel: options.name.clone(),
            log_likelihood,
            support: pieces.iter().map(Piece::centre).collect(),
            weights: pieces.iter().map(|piece| piece.weight).collect(),
            widths: pieces.iter().map(Piece::width).collect(),
            max_gradient: origin.max_gradient,
            status: origin.status,
            structural: names.into_iter().zip(prior.structural().iter().copied()).collect(),
            structural_estimates: Vec::new(),
            interval: *interval,
            prior_shape: origin.prior_shape.to_string(),
            smooth: origin.smooth,
            atom,
            atom_weight: atom.map(|_| on_null.fold(0.0, |sum, piece| sum + piece.weight)),
            mode: origin.mode,
            discrete_log_likelihood: None,
            applied: false,
            gradient_curve: GradientCurve::default(),
            warnings,
            label_column: self.label.map(|(name, _)| name.into()),
            picture: drawing,
            rows: if *each_row {
                self.rows(&posteriors, options.is_location() || origin.has_atom)
            } else {
                Vec::new()
            },
            law,
        })
    }

    fn rows(&self, posteriors: &[Posterior], has_null: bool) -> Vec<NpmleRow> {
        let labels = self.label.map(|(_, column)| self.sample.labels(column));
        let mut rows = Vec::with_capacity(self.columns.groups.len());
        for (index, &group) in self.columns.groups.iter().enumerate() {
            let posterior = &posteriors[group];
            rows.push(NpmleRow {
                row: self.sample.row_numbers[index],
                value: self.sample.values[index],
                log_density: posterior.log_density,
                posterior_mean: posterior.mean,
                posterior_sd: posterior.sd,
                lower: posterior.lower,
                upper: posterior.upper,
                lfsr: has_null.then_some(posterior.lfsr),
                lfdr: has_null.then_some(posterior.lfdr),
                label: labels.as_ref().and_then(|labels| labels[index]).map(String::from),
            });
        }
        rows
    }
}

/// The weight of each of `count` groups, from those of the rows.
fn group_weights(row_weights: &[f64], groups: &[usize], count: usize) -> Result<Vec<f64>, Error> {
    let mut weights = vec![0.0; count];
    for (&group, &weight) in groups.iter().zip(row_weights) {
        weights[group] = weight;
    }
    if groups.iter().zip(row_weights).any(|(&group, &weight)| weights[group] != weight) {
        return Err(Error::invalid("the rows of a group must share one weight"));
    }
    Ok(weights)
}
