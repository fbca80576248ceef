//! The tables of an estimated mixing law.

use analysis::NpmleResult;
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};

use crate::tables::cells::gradient_bound;

pub(crate) fn sheets(result: &NpmleResult) -> Vec<Sheet> {
    let bound = gradient_bound(result.max_gradient);
    let mut facts = vec![
        row!["kernel", result.kernel],
        row!["status", result.status],
        row!["log-likelihood", format!("{:.6}, within {bound} of the maximum", result.log_likelihood)],
    ];
    for (name, value) in &result.structural {
        facts.push(row![name, figure(*value, 6)]);
    }
    let mut law = Vec::new();
    for (&point, weight) in result.support.iter().zip(&result.weights) {
        law.push(row![figure(point, 5), format!("{weight:.5}")]);
    }
    vec![Sheet::new("", &[], facts), Sheet::new("", &["support", "weight"], law)]
}
