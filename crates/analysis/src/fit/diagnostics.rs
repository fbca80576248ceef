//! What is left in a fit's residuals.

use backtest::{
    Test, arch_lm_test, box_pierce_after_arma, ljung_box, ljung_box_after_arma, moments, sign_bias_test,
};
use models::Fit;
use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::serialize::TestFields;

/// The customary number of lags in a portmanteau test of daily returns: two weeks.
const USUAL_LAGS: usize = 10;
/// More ARMA terms than this take up most of the usual lags, and leave little to test in them.
const FEW_ARMA_TERMS: usize = 5;
/// The customary number of lags in Engle's test: one week.
const ARCH_LM_LAGS: usize = 5;

/// Tests of a fit's standardised residuals. Under the right model they are independent, so small p-values
/// point to dynamics that the model misses. A figure that the residuals are too few for is `None`.
///
/// The numbers of lags serialise only as part of `box_pierce` and `ljung_box`.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use analysis::{FitRequest, ModelOptions};
///
/// let diagnostics = FitRequest::new(ModelOptions::new().dist("t").mean("ar:2")).run(&data)?.diagnostics;
/// assert_eq!(diagnostics.degrees_of_freedom, diagnostics.lags - 2);
/// assert!(diagnostics.arch_lm.is_some_and(|test| test.p_value > 0.05));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostics {
    /// The skewness.
    pub skewness: Option<f64>,
    /// The kurtosis, less the normal law's 3.
    pub excess_kurtosis: Option<f64>,
    /// Box and Pierce's test for autocorrelation.
    pub box_pierce: Option<Test>,
    /// Ljung and Box's test for autocorrelation.
    pub ljung_box: Option<Test>,
    /// Ljung and Box's test for autocorrelation in the squares.
    pub ljung_box_squares: Option<Test>,
    /// Engle's Lagrange multiplier test for remaining volatility clusters.
    pub arch_lm: Option<Test>,
    /// Engle and Ng's joint test for an effect of the last shock's sign.
    pub sign_bias: Option<Test>,
    /// How many lags `box_pierce` and `ljung_box` cover.
    pub lags: usize,
    /// Those lags, less the autoregressive moving average (ARMA) terms that were estimated.
    pub degrees_of_freedom: usize,
    /// How many lags `ljung_box_squares` covers.
    pub squares_lags: usize,
    /// How many lags `arch_lm` covers.
    pub arch_lm_lags: usize,
}

impl Diagnostics {
    pub(crate) fn of(fit: &Fit) -> Diagnostics {
        let residuals = fit.series().standardized_residuals();
        let squares: Vec<f64> = residuals.iter().map(|z| z * z).collect();
        let shape = moments(residuals).ok();
        let arma_terms = fit.free_arma_terms();
        let lags = if arma_terms <= FEW_ARMA_TERMS { USUAL_LAGS } else { arma_terms + USUAL_LAGS };
        Diagnostics {
            skewness: shape.map(|shape| shape.skewness),
            excess_kurtosis: shape.map(|shape| shape.excess_kurtosis),
            box_pierce: box_pierce_after_arma(residuals, lags, arma_terms).ok(),
            ljung_box: ljung_box_after_arma(residuals, lags, arma_terms).ok(),
            ljung_box_squares: ljung_box(&squares, USUAL_LAGS).ok(),
            arch_lm: arch_lm_test(residuals, ARCH_LM_LAGS).ok(),
            sign_bias: sign_bias_test(residuals).ok().map(|bias| bias.joint),
            lags,
            degrees_of_freedom: lags - arma_terms,
            squares_lags: USUAL_LAGS,
            arch_lm_lags: ARCH_LM_LAGS,
        }
    }
}

#[derive(serde::Serialize)]
struct PortmanteauFields {
    #[serde(flatten)]
    test: TestFields,
    lags: usize,
    degrees_of_freedom: usize,
}

impl Serialize for Diagnostics {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let with_lags = |test: Test| PortmanteauFields {
            test: test.into(),
            lags: self.lags,
            degrees_of_freedom: self.degrees_of_freedom,
        };
        let mut fields = serializer.serialize_struct("Diagnostics", 7)?;
        fields.serialize_field("skewness", &self.skewness)?;
        fields.serialize_field("excess_kurtosis", &self.excess_kurtosis)?;
        fields.serialize_field("box_pierce", &self.box_pierce.map(with_lags))?;
        fields.serialize_field("ljung_box", &self.ljung_box.map(with_lags))?;
        fields.serialize_field("ljung_box_squares", &self.ljung_box_squares.map(TestFields::from))?;
        fields.serialize_field("arch_lm", &self.arch_lm.map(TestFields::from))?;
        fields.serialize_field("sign_bias", &self.sign_bias.map(TestFields::from))?;
        fields.end()
    }
}
