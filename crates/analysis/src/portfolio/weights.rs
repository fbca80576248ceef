//! What a portfolio holds.

use std::str::FromStr;

use series_io::Table;

use crate::error::Error;

/// The weight of each of a portfolio's columns, as a share of its worth. A short position has a negative one.
///
/// It is parsed from `equal`, or from a list such as `A=0.6,B=0.4` or `A=130%,B=-30%`.
///
/// ```
/// use analysis::Weights;
/// use analysis::series_io::{Options, Table};
///
/// let table = Table::from_bytes(b"Date,A,B\n2021-01-04,10,20\n2021-01-05,12,17\n", &Options::new())?;
/// assert_eq!("B=130%,A=-30%".parse::<Weights>()?.holdings(&table, &[])?, [(2, 1.3), (1, -0.3)]);
/// assert_eq!(Weights::Equal.holdings(&table, &[])?, [(1, 0.5), (2, 0.5)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Weights {
    /// The same share in each series.
    Equal,
    /// Each column's name, and its share.
    Named(Vec<(String, f64)>),
}

impl Weights {
    /// Each holding's column, and its weight. Equal weights go to the columns that are `chosen` or, if none is, to
    /// the table's series: of several stocks' opens and closes, to the closes.
    ///
    /// # Errors
    ///
    /// If a name is no column's, if there are names and some columns are chosen too, or if the table is of one asset.
    pub fn holdings(&self, table: &Table, chosen: &[usize]) -> Result<Vec<(usize, f64)>, Error> {
        match self {
            Weights::Named(_) if !chosen.is_empty() => {
                Err(Error::invalid("--weights names its own columns: drop --column and --all-columns"))
            }
            Weights::Named(named) => {
                let holding = |(name, weight): &(String, f64)| match table.column(name) {
                    Ok(column) => Ok((column, *weight)),
                    Err(error) => {
                        Err(Error::invalid(error.to_string().replace("with --column", "in --weights")))
                    }
                };
                named.iter().map(holding).collect()
            }
            Weights::Equal => {
                let columns = match (chosen, table.leading_columns()) {
                    ([], leading) if leading.len() > 1 => leading,
                    ([], leading) if leading.iter().any(|&close| !table.range_columns(close).is_empty()) => {
                        return Err(Error::invalid(
                            "its columns are the open, high, low and close of one asset, which is no portfolio: drop --weights",
                        ));
                    }
                    ([], _) => table.series_columns(),
                    _ => chosen.to_vec(),
                };
                Ok(columns.iter().map(|&column| (column, 1.0 / columns.len() as f64)).collect())
            }
        }
    }
}

impl FromStr for Weights {
    type Err = Error;

    fn from_str(text: &str) -> Result<Weights, Error> {
        if text.trim() == "equal" {
            return Ok(Weights::Equal);
        }
        let holding = |item: &str| {
            // A ticker such as EURUSD=X has the sign in it too.
            let (name, weight) = item.rsplit_once('=')?;
            let weight = match weight.trim().strip_suffix('%') {
                Some(percent) => format!("{}e-2", percent.trim()),
                None => weight.trim().to_owned(),
            };
            Some((name.trim().to_owned(), weight.parse().ok()?))
        };
        match text.split(',').map(holding).collect() {
            Some(named) => Ok(Weights::Named(named)),
            None => Err(Error::invalid("expected equal, or names and weights as in A=0.6,B=0.4")),
        }
    }
}
