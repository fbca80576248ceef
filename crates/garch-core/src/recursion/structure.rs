//! A mean and one or more variance recursions, and the list of their parameters.

use std::ops::Range;
use std::sync::Arc;

use super::stationary::stationary_law;
use crate::{Mean, Parameter, Real, Scale, StartRule, Variance};

/// The range of a first variance, as a multiple of the sample's. Beyond it one day can make a spike in the
/// likelihood.
const INITIAL_VARIANCE: (f64, f64) = (1e-3, 1e3);

/// No move of a chain is less likely than this, so that it has one stationary law and no return is impossible.
const LEAST_CHANCE: f64 = 1e-9;

/// The parts of a model, but for its law.
///
/// | Field | Default | Range |
/// |---|---|---|
/// | `mean`, `variance`, `start` | given to [`new`](Structure::new) | any |
/// | `components` | 1 | 1 or more |
/// | `switching` | off | on only with several components, and with no volatility in the mean |
/// | `mean_regressors`, `variance_regressors` | none | a name for each column of the [`Data`](super::Data) |
///
/// ```
/// use garch_core::recursion::Structure;
/// use garch_core::{Garch, Mean, StartRule};
///
/// let mut structure = Structure::new(Mean::constant(), std::sync::Arc::new(Garch::default()), StartRule::Sample);
/// structure.components = 2;
/// let (parameters, places) = structure.parameters();
/// assert_eq!(parameters[places.components[1].recursion.start].name(), "c2.omega");
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Structure {
    /// The mean.
    pub mean: Mean,
    /// The recursion.
    pub variance: Arc<dyn Variance>,
    /// How many copies of the recursion run side by side on the one residual.
    pub components: usize,
    /// Whether a Markov chain chooses each day's component, and not fixed weights.
    pub switching: bool,
    /// How the recursion starts.
    pub start: StartRule,
    /// The names of the mean's regressors.
    pub mean_regressors: Vec<String>,
    /// The names of the regressors that join the news.
    pub variance_regressors: Vec<String>,
}

/// Where one recursion's parameters stand in the list.
///
/// ```
/// use std::sync::Arc;
///
/// use garch_core::recursion::Structure;
/// use garch_core::{Garch, Mean, StartRule};
///
/// let structure = Structure::new(Mean::constant(), Arc::new(Garch::default()), StartRule::Local(5));
/// let (_, places) = structure.parameters();
/// let own = &places.components[0];
/// assert_eq!((own.recursion.clone(), own.initial, own.weight), (1..4, Some(4), None));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComponentPlaces {
    /// The recursion's own.
    pub recursion: Range<usize>,
    /// The slopes of the variance regressors.
    pub regressors: Range<usize>,
    /// `initial_variance`, if the start rule has it.
    pub initial: Option<usize>,
    /// Its weight, if there are several components and they do not switch.
    pub weight: Option<usize>,
    /// If they switch: the chance of staying, and then that of moving to each other component but the last.
    pub transitions: Range<usize>,
}

/// Where each parameter stands in the list.
///
/// ```
/// use std::sync::Arc;
///
/// use garch_core::recursion::Structure;
/// use garch_core::{Garch, Mean, StartRule};
///
/// let structure = Structure::new(Mean::arma(2, 1)?, Arc::new(Garch::default()), StartRule::Sample);
/// let (parameters, places) = structure.parameters();
/// assert_eq!((places.intercept, places.ar), (Some(0), 1..3));
/// assert_eq!(parameters[places.ma.start].name(), "ma1");
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Places {
    /// `mu`.
    pub intercept: Option<usize>,
    /// The coefficients of past returns.
    pub ar: Range<usize>,
    /// The coefficients of past residuals.
    pub ma: Range<usize>,
    /// The coefficient of the day's volatility.
    pub in_mean: Option<usize>,
    /// The slopes of the mean's regressors.
    pub regressors: Range<usize>,
    /// Those of each recursion.
    pub components: Vec<ComponentPlaces>,
    /// How many parameters there are.
    pub len: usize,
}

impl Structure {
    /// One component, with no regressors.
    pub fn new(mean: Mean, variance: Arc<dyn Variance>, start: StartRule) -> Structure {
        Structure {
            mean,
            variance,
            components: 1,
            switching: false,
            start,
            mean_regressors: Vec::new(),
            variance_regressors: Vec::new(),
        }
    }

    /// The parameters, for returns and regressors of size 1, and where they stand.
    pub fn parameters(&self) -> (Vec<Parameter>, Places) {
        let mut all = self.mean.parameters();
        let (ar, ma) = self.mean.order();
        let first_ar = usize::from(self.mean.has_intercept());
        let in_mean = self.mean.has_in_mean().then(|| all.len() - 1);
        let regressors = append(&mut all, slopes("mean", &self.mean_regressors));
        let components =
            (1..=self.components).map(|number| self.append_component(&mut all, number)).collect();
        let places = Places {
            intercept: self.mean.has_intercept().then_some(0),
            ar: first_ar..first_ar + ar,
            ma: first_ar + ar..first_ar + ar + ma,
            in_mean,
            regressors,
            components,
            len: all.len(),
        };
        (all, places)
    }

    fn append_component(&self, all: &mut Vec<Parameter>, number: usize) -> ComponentPlaces {
        let recursion = append(all, self.variance.parameters());
        let regressors = append(all, slopes("variance", &self.variance_regressors));
        let mut places =
            ComponentPlaces { recursion, regressors, initial: None, weight: None, transitions: 0..0 };
        if self.start.has_parameter() {
            let (least, most) = INITIAL_VARIANCE;
            places.initial = Some(all.len());
            all.push(Parameter::new("initial_variance", 1.0).between(least, most).on_scale(Scale::Log));
        }
        if self.components > 1 {
            let even = 1.0 / self.components as f64;
            if self.switching {
                let others = (1..=self.components).filter(|&other| other != number).take(self.components - 2);
                let names = std::iter::once("stay".into()).chain(others.map(|other| format!("to_c{other}")));
                let chance =
                    |name: String| Parameter::new(name, even).between(LEAST_CHANCE, 1.0 - LEAST_CHANCE);
                places.transitions = append(all, names.map(chance).collect());
            } else {
                places.weight = Some(all.len());
                all.push(Parameter::new("weight", even).between(0.0, 1.0));
            }
            for parameter in &mut all[places.recursion.start..] {
                *parameter = parameter.clone().renamed(format!("c{number}.{}", parameter.name()));
            }
        }
        places
    }
}

impl Places {
    /// For components that switch, the chance of moving from each to each, by rows. `values` follow the list of
    /// parameters.
    pub fn transition_matrix<R: Real>(&self, values: &[R]) -> Vec<Vec<R>> {
        let mut matrix = Vec::new();
        for (k, component) in self.components.iter().enumerate() {
            let Some((&stay, moves)) = values[component.transitions.clone()].split_first() else { break };
            let mut row = moves.to_vec();
            row.push(moves.iter().fold(-stay + 1.0, |left, &chance| left - chance));
            row.insert(k, stay);
            matrix.push(row);
        }
        matrix
    }

    /// Writes a [`transition_matrix`](Places::transition_matrix) into a list of values.
    pub fn set_transition_matrix(&self, values: &mut [f64], matrix: &[Vec<f64>]) {
        for (k, (component, row)) in self.components.iter().zip(matrix).enumerate() {
            let others = (0..row.len()).filter(|&other| other != k);
            for (place, column) in component.transitions.clone().zip(std::iter::once(k).chain(others)) {
                values[place] = row[column];
            }
        }
    }

    /// Each component's long-run share of the days. `one` is 1, as the kind of number that the values are.
    pub fn weights<R: Real>(&self, values: &[R], one: R) -> Vec<R> {
        let matrix = self.transition_matrix(values);
        if matrix.is_empty() {
            return self
                .components
                .iter()
                .map(|component| component.weight.map_or(one, |i| values[i]))
                .collect();
        }
        stationary_law(matrix)
    }
}

/// Adds parameters to the list, and gives their places.
fn append(all: &mut Vec<Parameter>, more: Vec<Parameter>) -> Range<usize> {
    let first = all.len();
    all.extend(more);
    first..all.len()
}

fn slopes(side: &str, regressors: &[String]) -> Vec<Parameter> {
    regressors.iter().map(|name| Parameter::new(format!("{side}.{name}"), 0.0).neutral_at(0.0)).collect()
}
