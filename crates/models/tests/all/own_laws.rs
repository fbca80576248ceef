//! A user's law that is awkward, or wrong.

use std::sync::Arc;

use models::garch_core::{Expr, Innovation, Parameter, Real, Scale};

use crate::*;

/// The asymmetric Laplace law, whose kink is away from zero. `excess` is added to its log density.
#[derive(Clone, Copy, Debug)]
struct Laplace {
    kappa: f64,
    excess: f64,
}

fn shift_and_scale<R: Real>(kappa: R) -> (R, R) {
    (kappa.recip() - kappa, (kappa.square() + kappa.square().recip()).sqrt())
}

fn laplace<R: Real>(z: R, kappa: R) -> R {
    let (shift, scale) = shift_and_scale(kappa);
    let x = z * scale + shift;
    (scale / (kappa + kappa.recip())).ln() + x.if_negative(x / kappa, -x * kappa)
}

impl Predictive for Laplace {
    fn ln_pdf(&self, z: f64) -> f64 {
        laplace(z, self.kappa) + self.excess
    }

    fn breakpoints(&self) -> Vec<f64> {
        let (shift, scale) = shift_and_scale(self.kappa);
        vec![-shift / scale]
    }
}

impl Innovation for Laplace {
    fn name(&self) -> &str {
        "laplace"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("kappa", self.kappa).between(0.2, 5.0).on_scale(Scale::Log).neutral_at(1.0)]
    }

    fn values(&self) -> Vec<f64> {
        vec![self.kappa]
    }

    fn with_values(&self, values: &[f64]) -> Result<Arc<dyn Innovation>, garch_core::Error> {
        garch_core::Error::check_count("parameters", 1, values.len())?;
        Ok(Arc::new(Laplace { kappa: values[0], ..*self }))
    }

    fn log_density<'g>(&self, z: Expr<'g>, parameters: &[Expr<'g>]) -> Expr<'g> {
        laplace(z, parameters[0]) + self.excess
    }
}

fn with_laplace(excess: f64) -> SpecBuilder {
    Spec::garch().law(Laplace { kappa: 1.0, excess })
}

fn simulated(seed: u64) -> Vec<f64> {
    let values = [("mu", 0.0), ("omega", 0.05), ("alpha1", 0.1), ("beta1", 0.85), ("kappa", 1.3)];
    let model = with_laplace(0.0).build().unwrap().model(&values, 1.0).unwrap();
    model.filter().simulate(3000, &mut stream(seed, 0)).unwrap()
}

#[test]
fn a_kink_away_from_zero_does_not_leave_the_mean_at_zero() {
    let returns = simulated(1);
    let free = fit(with_laplace(0.0), &returns);
    for mu in [-0.016, -0.008, 0.0, 0.008] {
        let held = with_laplace(0.0).fix("mu", mu).build().unwrap().fit(&returns).unwrap();
        assert!(free.log_likelihood() > held.log_likelihood() - 0.02, "mu = {mu}: {:?}", free.warnings());
    }
}

#[test]
fn a_wrong_mass_is_warned_of_and_a_law_that_is_never_normal_gives_no_test() {
    let returns = series("dem2gbp");
    let has_wrong_mass =
        |fit: &Fit| fit.warnings().iter().any(|warning| warning.to_string().contains("integrates to 1.3499"));
    let right = fit(with_laplace(0.0), &returns);
    assert!(has_wrong_mass(&fit(with_laplace(0.3), &returns)));
    assert!(!right.warnings().iter().any(|warning| matches!(warning, Warning::WrongMass { .. })));
    assert!(!right.likelihood_ratio(&fit(Spec::garch(), &returns)).unwrap().is_regular);
}
