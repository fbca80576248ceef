//! A recursion of your own: Engle and Ng's `h = omega + alpha·(e − shift·σ)² + beta·h`, fitted with a
//! nonparametric law through the public traits.

use garch_core::{Day, Expr, Parameter, Real, Variance};
use models::Spec;

#[derive(Debug)]
struct Nagarch;

impl Variance for Nagarch {
    fn name(&self) -> &str {
        "nagarch"
    }

    fn order(&self) -> (usize, usize) {
        (1, 1)
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::new("omega", 0.05).between(1e-8, 10.0),
            Parameter::new("alpha1", 0.08).between(0.0, 2.0),
            Parameter::new("shift", 0.0).neutral_at(0.0),
            Parameter::new("beta1", 0.87).between(0.0, 0.9999),
        ]
    }

    fn news<'g>(&self, p: &[Expr<'g>], _: usize, day: Day<'g>) -> Expr<'g> {
        p[1] * (day.residual - p[2] * day.state.sqrt()).square()
    }

    fn step<'g>(&self, p: &[Expr<'g>], news: Expr<'g>, states: &[Expr<'g>]) -> Expr<'g> {
        p[0] + news + p[3] * states[0]
    }

    fn rescale<'g>(&self, p: &mut [Expr<'g>], factor: f64) {
        p[0] = p[0] * (factor * factor);
    }
}

fn main() -> Result<(), models::Error> {
    let values =
        [("mu", 0.0), ("omega", 0.05), ("alpha1", 0.08), ("shift", 0.7), ("beta1", 0.83), ("shape", 6.0)];
    let truth =
        Spec::garch().variance(Nagarch).law(dists::StudentT::default()).build()?.model(&values, 1.0)?;
    let returns = truth.filter().simulate(3000, &mut models::stream(1, 0))?;
    let fit = Spec::snm_garch().variance(Nagarch).build()?.fit(&returns)?.accepted()?;
    for estimate in fit.estimates() {
        println!("{:18}{:8.4}", estimate.name, estimate.value);
    }
    Ok(())
}
