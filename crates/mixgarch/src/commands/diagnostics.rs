//! What is left in a fit's residuals.

use backtest::{
    Test, arch_lm_test, box_pierce_after_arma, ljung_box, ljung_box_after_arma, moments, sign_bias_test,
};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure, probability};
use models::Fit;
use serde_json::{Value, json};

pub(crate) fn test_json(test: Option<Test>) -> Value {
    test.map_or(Value::Null, |test| json!({ "statistic": test.statistic, "p_value": test.p_value }))
}

pub(crate) fn diagnostics(fit: &Fit) -> (Value, Sheet) {
    let residuals = fit.series().standardized_residuals();
    let fitted = fit.free_arma_terms();
    // A long ARMA takes up the usual lags, and leaves nothing to test in them.
    let lags = if fitted <= 5 { 10 } else { fitted + 10 };
    let label = |test: &str| match fitted {
        0 => format!("{test}({lags})"),
        _ => format!("{test}({lags}), {} df", lags - fitted),
    };
    let (squares, shape): (Vec<f64>, _) =
        (residuals.iter().map(|z| z * z).collect(), moments(residuals).ok());
    let skewness = shape.map(|shape| shape.skewness);
    let kurtosis = shape.map(|shape| shape.excess_kurtosis);
    let mut json = json!({ "skewness": skewness, "excess_kurtosis": kurtosis });
    let mut rows =
        vec![row!["skewness", figure(skewness, 4), ""], row!["excess kurtosis", figure(kurtosis, 4), ""]];
    let tests = [
        ("box_pierce", label("Box-Pierce"), box_pierce_after_arma(residuals, lags, fitted).ok()),
        ("ljung_box", label("Ljung-Box"), ljung_box_after_arma(residuals, lags, fitted).ok()),
        ("ljung_box_squares", "Ljung-Box(10), squares".into(), ljung_box(&squares, 10).ok()),
        ("arch_lm", "ARCH-LM(5)".into(), arch_lm_test(residuals, 5).ok()),
        ("sign_bias", "sign bias, joint".into(), sign_bias_test(residuals).ok().map(|bias| bias.joint)),
    ];
    for (key, name, test) in tests {
        json[key] = test_json(test);
        rows.push(row![
            name,
            figure(test.map(|test| test.statistic), 4),
            probability(test.map(|test| test.p_value))
        ]);
    }
    for key in ["box_pierce", "ljung_box"] {
        if json[key].is_object() {
            json[key]["lags"] = lags.into();
            json[key]["degrees_of_freedom"] = (lags - fitted).into();
        }
    }
    (json, Sheet::new("", &["standardised residuals", "statistic", "p"], rows))
}
