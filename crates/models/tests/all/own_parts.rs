//! A user's own recursion gets the treatment of a built-in one, whatever its names.

use std::sync::Arc;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use models::garch_core::{Day, Expr, Innovation, Parameter, Real, Variance};

use crate::*;

#[derive(Clone, Copy, Debug)]
enum Own {
    /// GARCH(1,1), with its parameters in another order.
    Copy,
    /// The same, with misleading names.
    Impostor,
    /// EGARCH(1,1) with no asymmetry.
    Logarithmic,
    /// RiskMetrics, which has no parameters.
    NoParameters,
    /// A variance that drifts from its start to a level, at order (0,1).
    NoNews,
    SwappedBounds,
}

impl Variance for Own {
    fn name(&self) -> &str {
        if matches!(self, Own::Impostor) { "igarch" } else { "mine" }
    }

    fn order(&self) -> (usize, usize) {
        (usize::from(!matches!(self, Own::NoNews)), 1)
    }

    fn parameters(&self) -> Vec<Parameter> {
        let names = if matches!(self, Own::Impostor) {
            ["omega", "skew", "shape"]
        } else {
            ["keep", "base", "react"]
        };
        let keep = Parameter::new(names[0], 0.8).between(0.0, 0.9999);
        let base = Parameter::new(names[1], 0.1).between(1e-8, 100.0);
        let react = Parameter::new(names[2], 0.1).between(0.0, 5.0);
        match self {
            Own::NoParameters => Vec::new(),
            Own::NoNews => vec![keep, base],
            Own::SwappedBounds => vec![keep.between(1.0, 0.0), base, react],
            Own::Logarithmic => vec![keep, base.between(-3.0, 3.0), react],
            _ => vec![keep, base, react],
        }
    }

    fn news<'g>(&self, p: &[Expr<'g>], _: usize, day: Day<'g>) -> Expr<'g> {
        match self {
            Own::NoParameters => day.residual.square() * 0.06,
            Own::Logarithmic => p[2] * (day.shock.abs() - std::f64::consts::FRAC_2_PI.sqrt()),
            _ => p[2] * day.residual.square(),
        }
    }

    fn step<'g>(&self, p: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        if p.is_empty() { news + states[0] * 0.94 } else { p[1] + news + p[0] * states[0] }
    }

    fn rescale<'g>(&self, p: &mut [Expr<'g>], factor: f64) {
        match self {
            Own::NoParameters => {}
            Own::Logarithmic => p[1] = p[1] + (1.0 - p[0]) * (2.0 * factor.ln()),
            _ => p[1] = p[1] * (factor * factor),
        }
    }

    fn variance<'g>(&self, _: &[Expr<'g>], state: Expr<'g>) -> Expr<'g> {
        if matches!(self, Own::Logarithmic) { state.exp() } else { state }
    }

    fn state<'g>(&self, _: &[Expr<'g>], variance: Expr<'g>) -> Expr<'g> {
        if matches!(self, Own::Logarithmic) { variance.ln() } else { variance }
    }
}

/// Compares the fit, persistence and forecasts of a recursion, before and after saving, with a built-in's.
fn assert_same(own: Own, builder: SpecBuilder, built_in: SpecBuilder, returns: &[f64]) {
    let (mine, theirs) = (fit(builder.variance(own), returns), fit(built_in, returns));
    assert_abs_diff_eq!(mine.log_likelihood(), theirs.log_likelihood(), epsilon = 1e-5);
    let text = mine.model().to_json();
    assert!(Model::from_json(&text).unwrap_err().to_string().contains("from_json_with"));
    let loaded = Model::from_json_with(&text, Some(Arc::new(own)), None).unwrap();
    let figures = |model: &Model| {
        let steps = Forecast::new(10).paths(2000).run(&model.filter()).unwrap();
        let long_run = model.long_run_variance().unwrap_or(0.0);
        [model.persistence().unwrap(), long_run, steps[0].day.risk[0].var, steps[9].cumulative.volatility]
    };
    assert_eq!(figures(&loaded), figures(mine.model()));
    for (a, b) in figures(mine.model()).into_iter().zip(figures(theirs.model())) {
        assert_relative_eq!(a, b, max_relative = 1e-4);
    }
}

#[test]
fn a_renamed_copy_of_garch_is_garch() {
    // In basis points, so that the constant lies far outside its bounds for returns of variance 1.
    let returns: Vec<f64> = series("sp500-1999-2018")[..1500].iter().map(|r| 100.0 * r).collect();
    for own in [Own::Copy, Own::Impostor] {
        for builder in [
            Spec::garch(),
            named("garch", "skew-t").start(StartRule::Unconditional),
            Spec::snm_garch(),
            Spec::snm_garch().max_persistence(0.95),
            Spec::nm_garch(2),
        ] {
            assert_same(own, builder.clone(), builder, &returns);
        }
    }
    let built_in = named("egarch", "ged").fix("gamma1", 0.0);
    assert_same(Own::Logarithmic, named("garch", "ged"), built_in, &returns);
}

#[test]
fn a_recursion_may_have_no_parameters_or_no_news() {
    let returns = series("dem2gbp");
    for builder in [Spec::garch().mean(Mean::zero()), named("garch", "t"), Spec::snm_garch()] {
        let risk_metrics = builder.clone().variance(garch_core::Ewma::new()).fix("beta1", 0.94);
        assert_same(Own::NoParameters, builder.clone(), risk_metrics, &returns);
        let drifting = fit(builder.clone().variance(Own::NoNews), &returns);
        assert!(
            drifting.log_likelihood()
                >= fit(builder.fix("alpha1", 0.0).fix("beta1", 0.0), &returns).log_likelihood() - 1e-6
        );
        assert!(
            Forecast::new(3).paths(1000).run(&drifting.model().filter()).unwrap()[2].day.volatility > 0.2
        );
    }
}

#[test]
fn swapped_bounds_are_refused() {
    let error = Spec::garch().variance(Own::SwappedBounds).build().unwrap_err();
    assert!(error.to_string().contains("lower bound of keep"), "{error}");
}

/// The logistic law, under the name of a built-in one.
#[derive(Debug)]
struct Logistic;

fn logistic<R: Real>(z: R) -> R {
    let rate = std::f64::consts::PI / 3f64.sqrt();
    ((z * (0.5 * rate)).exp() + (z * (-0.5 * rate)).exp()).ln() * -2.0 + rate.ln()
}

impl Predictive for Logistic {
    fn ln_pdf(&self, z: f64) -> f64 {
        logistic(z)
    }
}

impl Innovation for Logistic {
    fn name(&self) -> &str {
        "normal"
    }

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn values(&self) -> Vec<f64> {
        Vec::new()
    }

    fn with_values(&self, _: &[f64]) -> Result<Arc<dyn Innovation>, garch_core::Error> {
        Ok(Arc::new(Logistic))
    }

    fn log_density<'g>(&self, z: Expr<'g>, _: &[Expr<'g>]) -> Expr<'g> {
        logistic(z)
    }
}

#[test]
fn a_law_of_ones_own_is_never_taken_for_the_built_in_one_of_its_name() {
    let returns = series("dem2gbp");
    let mine = fit(Spec::garch().law(Logistic), &returns);
    let text = mine.model().to_json();
    assert!(Model::from_json(&text).unwrap_err().to_string().contains("own law"));
    let loaded = Model::from_json_with(&text, None, Some(Arc::new(Logistic))).unwrap();
    assert_eq!(loaded.filter().predict().cdf(-1.0), mine.model().filter().predict().cdf(-1.0));
    assert!(fit(named("garch", "t"), &returns).likelihood_ratio(&mine).is_err());
}
