//! From a true loss to a share of the position, and to money.

use series_io::Input;

use crate::basis::units::Units;
use crate::data::Data;
use crate::error::Error;
use crate::text::figure;

/// How large a position is.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    /// Its worth, in money.
    pub(crate) value: Option<f64>,
    /// How many units it holds, which is the money that it makes when the price or the level rises by 1.
    pub(crate) quantity: Option<f64>,
}

/// What a true loss of 1 comes to. That is all of a position, or for changes and money 1 in their units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exposure {
    pub(crate) value: Option<f64>,
    fraction: Option<f64>,
    money: Option<f64>,
}

impl Size {
    pub(crate) fn check(self) -> Result<(), Error> {
        if self.value.is_some() && self.quantity.is_some() {
            return Err(Error::invalid("give --value or --quantity, not both"));
        }
        if self.value.or(self.quantity).is_some_and(|size| !(size > 0.0 && size.is_finite())) {
            return Err(Error::invalid(
                "--value and --quantity must be positive and finite: for a short position, add --position short",
            ));
        }
        Ok(())
    }

    /// Adds to `warnings` what had to be assumed.
    pub(crate) fn exposure(self, data: &Data<'_>, warnings: &mut Vec<String>) -> Result<Exposure, Error> {
        let series = data.series();
        match data.basis().units {
            Units::Money => {
                let money = self.quantity.unwrap_or(1.0);
                Ok(Exposure { value: self.value, fraction: self.value.map(f64::recip), money: Some(money) })
            }
            Units::Changes if data.as_portfolio().is_some() => {
                self.to_basket(series.last_price.unwrap_or(0.0), warnings)
            }
            Units::Changes => self.to_level(series.last_price.unwrap_or(0.0), warnings),
            _ => {
                let value = match (self.quantity, series.last_price.filter(|_| series.input == Input::Prices))
                {
                    (Some(quantity), Some(price)) => Some(quantity * price),
                    (Some(_), None) => {
                        return Err(Error::invalid(
                            "--quantity needs a column of prices or levels: give --value",
                        ));
                    }
                    (None, _) => self.value,
                };
                Ok(Exposure { value, fraction: Some(1.0), money: value })
            }
        }
    }

    /// The weights of a portfolio of levels are quantities already, so a size multiplies them.
    fn to_basket(self, level: f64, warnings: &mut Vec<String>) -> Result<Exposure, Error> {
        let Some(value) = self.value else {
            return Ok(Exposure { value: None, fraction: None, money: Some(self.quantity.unwrap_or(1.0)) });
        };
        if level <= 0.0 {
            return Err(Error::invalid(
                "the weights are quantities, and are worth nothing at the last levels: drop --value",
            ));
        }
        warnings.push(format!(
            "the weights are quantities, and --value multiplies them by {}, taking the last levels for prices: to hold them as \
             they are, drop it",
            figure(value / level, 4)
        ));
        Ok(Exposure { value: Some(value), fraction: Some(level.recip()), money: Some(value / level) })
    }

    fn to_level(self, level: f64, warnings: &mut Vec<String>) -> Result<Exposure, Error> {
        const ADVICE: &str = "give --quantity, the money that the position makes when the level rises by 1";
        let fraction = (level > 0.0).then(|| level.recip());
        let Some(value) = self.value else {
            return Ok(Exposure { value: None, fraction, money: self.quantity });
        };
        if fraction.is_none() {
            return Err(Error::invalid(format!(
                "the last level is {level}, so a position's worth does not show its size: in place of --value, {ADVICE}"
            )));
        }
        warnings.push(format!(
            "the last level, {level}, is taken as the price of each of {} units; for a yield or a spread, {ADVICE}",
            figure(value / level, 4)
        ));
        Ok(Exposure { value: Some(value), fraction, money: Some(value / level) })
    }
}

impl Exposure {
    pub(crate) fn fraction(self, loss: impl Into<Option<f64>>) -> Option<f64> {
        Some(loss.into()? * self.fraction?)
    }

    pub(crate) fn money(self, loss: impl Into<Option<f64>>) -> Option<f64> {
        Some(loss.into()? * self.money?)
    }
}
