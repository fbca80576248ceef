//! The settings of a request for a mixing law.

use npmle_cnm::{Algorithm, Shape, Solver};
use serde::{Deserialize, Serialize};
use series_io::PlainTable;

use crate::error::Error;
use crate::npmle::kernel::KernelOptions;
use crate::npmle::sample::{Sample, number_for_all};

const DEFAULT_INTERVAL: f64 = 0.9;

/// What is assumed of a mixing law's shape.
///
/// ```
/// use analysis::series_io::{Options, PlainTable};
/// use analysis::{NpmleRequest, PriorShape};
///
/// let table = PlainTable::from_bytes(b"effect\n-4\n-1\n0\n0.5\n1\n5\n", &Options::new())?;
/// let result = NpmleRequest::new("normal").atom(0.0).prior_shape(PriorShape::Unimodal).run(&table)?;
/// assert_eq!(result.mode, Some(0.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PriorShape {
    /// Nothing.
    #[default]
    Free,
    /// Its density only falls away from one mode. That is the atom if there is one, and else it is estimated.
    Unimodal,
}

impl std::fmt::Display for PriorShape {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            PriorShape::Free => "free",
            PriorShape::Unimodal => "unimodal",
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub(super) kernel: KernelOptions,
    pub(super) column: Option<String>,
    pub(super) weights: Option<String>,
    pub(super) label: Option<String>,
    pub(super) algorithm: Algorithm,
    pub(super) max_support: Option<usize>,
    pub(super) atom: Option<f64>,
    pub(super) prior_shape: PriorShape,
    pub(super) smooth: bool,
    pub(super) interval: f64,
    pub(super) each_row: bool,
    pub(super) picture: bool,
}

impl Settings {
    pub(super) fn new(kernel: KernelOptions) -> Settings {
        Settings {
            kernel,
            column: None,
            weights: None,
            label: None,
            algorithm: Algorithm::default(),
            max_support: None,
            atom: None,
            prior_shape: PriorShape::default(),
            smooth: false,
            interval: DEFAULT_INTERVAL,
            each_row: false,
            picture: false,
        }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if !(0.0 < self.interval && self.interval < 1.0) {
            return Err(Error::invalid(format!(
                "--interval is {}, but it must be a probability between 0 and 1, such as 0.9",
                self.interval
            )));
        }
        if self.max_support.is_some() && self.shape().is_some() {
            return Err(Error::invalid(
                "--max-support applies only to a discrete law, not to a smooth or unimodal one",
            ));
        }
        self.kernel.check()
    }

    /// The shape of the law, unless it is discrete.
    pub(super) fn shape(&self) -> Option<Shape> {
        match (self.prior_shape, self.smooth) {
            (PriorShape::Free, false) => None,
            (PriorShape::Free, true) => Some(Shape::Smooth),
            (PriorShape::Unimodal, false) => Some(Shape::Unimodal),
            (PriorShape::Unimodal, true) => Some(Shape::SmoothUnimodal),
        }
    }

    pub(super) fn solver(&self, frequencies: &[f64]) -> Solver {
        let mut solver = Solver::new().algorithm(self.algorithm).frequencies(frequencies);
        if let Some(points) = self.max_support {
            solver = solver.max_support(points);
        }
        if let Some(null) = self.atom {
            solver = solver.atom(null);
        }
        solver
    }

    /// The rows that have an observation in this column, and all that the settings name beside it.
    pub(super) fn read<'a>(&self, table: &'a PlainTable, column: usize) -> Result<Sample<'a>, Error> {
        let KernelOptions { std_errors, group, .. } = &self.kernel;
        Sample::read(table, column, &self.number_columns(), std_errors.as_deref(), group.as_deref())
    }

    /// The columns of numbers that the settings name.
    fn number_columns(&self) -> Vec<&str> {
        self.weights.iter().chain(self.kernel.number_columns()).map(String::as_str).collect()
    }

    pub(super) fn observation_column(&self, table: &PlainTable) -> Result<usize, Error> {
        if let Some(name) = &self.column {
            return Ok(table.column(name)?);
        }
        let mut unused = table.numeric_columns();
        // A number for all rows is not the number of a column.
        let names = self.number_columns().into_iter().filter(|name| number_for_all(name).is_none());
        for name in names.chain(self.kernel.group.as_deref()).chain(self.label.as_deref()) {
            let column = table.column(name)?;
            unused.retain(|&other| other != column);
        }
        if let [only] = unused[..] {
            return Ok(only);
        }
        let names: Vec<&str> = unused.iter().map(|&column| table.name(column)).collect();
        Err(Error::invalid(format!("choose the observations with --column: {}", names.join(", "))))
    }
}
