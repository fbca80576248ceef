//! What is left in a fit's residuals.

use backtest::{Test, arch_lm_test, box_pierce, ljung_box, moments, sign_bias_test};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure, probability};
use serde_json::{Value, json};

pub(crate) fn test_json(test: Option<Test>) -> Value {
    test.map_or(Value::Null, |test| json!({ "statistic": test.statistic, "p_value": test.p_value }))
}

pub(crate) fn diagnostics(residuals: &[f64]) -> (Value, Sheet) {
    let (squares, shape): (Vec<f64>, _) =
        (residuals.iter().map(|z| z * z).collect(), moments(residuals).ok());
    let (skewness, kurtosis) = (shape.map(|shape| shape.skewness), shape.map(|shape| shape.excess_kurtosis));
    let mut json = json!({ "skewness": skewness, "excess_kurtosis": kurtosis });
    let mut rows =
        vec![row!["skewness", figure(skewness, 4), ""], row!["excess kurtosis", figure(kurtosis, 4), ""]];
    let tests = [
        ("box_pierce", "Box-Pierce(10)", box_pierce(residuals, 10).ok()),
        ("ljung_box", "Ljung-Box(10)", ljung_box(residuals, 10).ok()),
        ("ljung_box_squares", "Ljung-Box(10), squares", ljung_box(&squares, 10).ok()),
        ("arch_lm", "ARCH-LM(5)", arch_lm_test(residuals, 5).ok()),
        ("sign_bias", "sign bias, joint", sign_bias_test(residuals).ok().map(|bias| bias.joint)),
    ];
    for (key, name, test) in tests {
        json[key] = test_json(test);
        rows.push(row![
            name,
            figure(test.map(|test| test.statistic), 4),
            probability(test.map(|test| test.p_value))
        ]);
    }
    (json, Sheet::new("", &["standardised residuals", "statistic", "p"], rows))
}
