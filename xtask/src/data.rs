//! The series that the tools run on.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use models::SpecBuilder;
use series_io::{Options, Series, Table};

use crate::summary::mean;

#[derive(Debug, clap::Args)]
pub(crate) struct Folder {
    /// A folder with the series that cannot be committed; see fixtures/README.md
    #[arg(long, value_name = "DIR")]
    pub(crate) data: Option<PathBuf>,
}

const FIXTURES: [&str; 5] =
    ["dem2gbp", "sp500-excess-1988-1998", "sp500-1999-2018", "wti-1986-2019", "eurusd-2015-2016"];
const OTHERS: [&str; 4] = ["coal-1980-2011", "nyse-1984-1991", "nikkei-1984-2000", "smi-1990-2000"];

fn read(folder: &Path, name: &str) -> Result<Vec<Series>> {
    let path = folder.join(format!("{name}.csv"));
    let table = Table::from_reader(
        std::fs::File::open(&path).with_context(|| format!("cannot open {}", path.display()))?,
        &Options::new(),
    )?;
    table.series_columns().into_iter().map(|column| Ok(table.returns(column)?)).collect()
}

pub(crate) fn fixture(name: &str) -> Result<Series> {
    read(&crate::shell::root().join("fixtures"), name)?.pop().context("the fixture is empty")
}

pub(crate) fn times(factor: f64, values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| factor * value).collect()
}

impl Folder {
    /// A file's series, or none if the folder lacks it.
    pub(crate) fn optional(&self, name: &str) -> Result<Vec<Series>> {
        anyhow::ensure!(self.data.as_ref().is_none_or(|folder| folder.is_dir()), "--data must name a folder");
        self.data
            .iter()
            .find(|folder| folder.join(format!("{name}.csv")).exists())
            .map_or(Ok(Vec::new()), |folder| read(folder, name))
    }

    /// The Dow's 30 stocks, in percent.
    pub(crate) fn stocks(&self) -> Result<Vec<(String, Vec<f64>)>> {
        Ok(self
            .optional("dow30-returns-1987-2009")?
            .into_iter()
            .map(|series| (series.name, times(100.0, &series.values)))
            .collect())
    }

    /// Every series, by name.
    pub(crate) fn all(&self) -> Result<Vec<(String, Vec<f64>)>> {
        let mut all = self.stocks()?;
        for name in FIXTURES {
            all.push((name.into(), fixture(name)?.values));
        }
        for name in OTHERS {
            all.extend(self.optional(name)?.into_iter().map(|series| (name.into(), series.values)));
        }
        all.sort_by_key(|series| series.0.to_lowercase());
        Ok(all)
    }
}

/// A series with a file of its own.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) name: String,
    pub(crate) returns: Vec<f64>,
    /// How many days each return covers.
    pub(crate) days_in_return: usize,
    /// Each day's realised variance or range, with NaN where it has none.
    pub(crate) measure: Option<Vec<f64>>,
}

impl Sample {
    pub(crate) fn daily(name: impl Into<String>, returns: Vec<f64>) -> Sample {
        Sample { name: name.into(), returns, days_in_return: 1, measure: None }
    }

    /// Its class, which is its name up to the first hyphen.
    pub(crate) fn class(&self) -> &str {
        self.name.split('-').next().unwrap_or_default()
    }

    /// The returns over this many days each, with no measure.
    pub(crate) fn summed(&self, days: usize) -> Sample {
        let sums = self.returns.chunks_exact(days).map(simd_math::sum).collect();
        Sample { days_in_return: days, ..Sample::daily(&self.name, sums) }
    }

    /// The same series in the units in which its variance is 1.
    pub(crate) fn standardized(&self) -> Sample {
        let centre = mean(self.returns.iter().copied());
        let deviation = mean(self.returns.iter().map(|value| (value - centre).powi(2))).sqrt();
        Sample { returns: times(deviation.recip(), &self.returns), ..self.clone() }
    }

    /// A model that reads its measure, if it has one.
    pub(crate) fn measured(&self, builder: SpecBuilder) -> SpecBuilder {
        match &self.measure {
            Some(values) => builder.measure("measure", values),
            None => builder,
        }
    }

    /// Its stretches of `width` days, each `step` days after the last.
    pub(crate) fn windows(&self, width: usize, step: usize) -> impl Iterator<Item = Sample> {
        let starts = (0..(self.returns.len() + 1).saturating_sub(width)).step_by(step.max(1));
        starts.map(move |first| Sample {
            name: format!("{}[{first}..{}]", self.name, first + width),
            returns: self.returns[first..][..width].to_vec(),
            days_in_return: self.days_in_return,
            measure: self.measure.as_ref().map(|values| values[first..][..width].to_vec()),
        })
    }
}

/// The main column of each CSV file in a folder, in the order of their names. Its measure is a column `rv`, or the
/// trading day's range, if the file has either.
pub(crate) fn samples_in(folder: &Path) -> Result<Vec<Sample>> {
    let entries = std::fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<PathBuf>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "csv"));
    paths.sort();
    let mut samples = Vec::new();
    for path in paths {
        let table = Table::from_reader(std::fs::File::open(&path)?, &Options::new())?;
        let series = table.returns(table.main_column()?)?;
        let measure = match table.column("rv") {
            Ok(column) => {
                let values = table.numbers(column)?;
                Some(series.rows.iter().map(|&row| values[row]).collect())
            }
            Err(_) => table.trading_day_variances(&series).ok(),
        };
        samples.push(Sample {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into(),
            returns: series.values,
            days_in_return: 1,
            measure: measure
                .map(|values| values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect()),
        });
    }
    Ok(samples)
}
