//! A law of your own: the logistic, fitted through the public traits.

use std::sync::Arc;

use garch_core::{Error, Expr, Innovation, Parameter, Predictive, Real};
use models::{Level, Position, Spec};

#[derive(Debug)]
struct Logistic;

/// Written once, for plain numbers and for the formulas that the estimator differentiates.
fn log_density<R: Real>(z: R) -> R {
    let rate = std::f64::consts::PI / 3f64.sqrt();
    let x = z.abs() * rate;
    -x - (-x).exp().ln_1p() * 2.0 + rate.ln()
}

impl Predictive for Logistic {
    fn ln_pdf(&self, z: f64) -> f64 {
        log_density(z)
    }
}

impl Innovation for Logistic {
    fn name(&self) -> &str {
        "logistic"
    }

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn values(&self) -> Vec<f64> {
        Vec::new()
    }

    fn with_values(&self, _: &[f64]) -> Result<Arc<dyn Innovation>, Error> {
        Ok(Arc::new(Logistic))
    }

    fn log_density<'g>(&self, z: Expr<'g>, _: &[Expr<'g>]) -> Expr<'g> {
        log_density(z)
    }
}

fn main() -> Result<(), models::Error> {
    let spec = Spec::garch().law(Logistic).build()?;
    let truth = spec.model(&[("mu", 0.0), ("omega", 0.05), ("alpha1", 0.1), ("beta1", 0.85)], 1.0)?;
    let fit = spec.fit(&truth.filter().simulate(3000, &mut models::stream(1, 0))?)?.accepted()?;
    for estimate in fit.estimates() {
        println!("{:8}{:8.4}", estimate.name, estimate.value);
    }
    println!("1% VaR  {:8.4}", fit.model().filter().predict().risk(Level::new(0.01)?, Position::Long).var);
    Ok(())
}
