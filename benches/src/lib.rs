//! The workloads that the benchmarks and `cargo xtask` share.

use dists::{Innovation, Normal, Predictive, StudentT};
use garch_core::engine::{Builder, Graph};
use garch_core::recursion::{Data, Frame, Structure};
use garch_core::{Garch, Mean, StartRule, variance_by_name};
use models::{Error, Snm, Spec, SpecBuilder, stream};

/// A model by a short name: a preset or a recursion, and perhaps a law, such as `gjr t`.
///
/// # Errors
///
/// On an unknown name.
pub fn model(name: &str) -> Result<SpecBuilder, Error> {
    let (name, law) = name.split_once(' ').unwrap_or((name, ""));
    let builder = match name {
        "snm-garch" => Spec::snm_garch(),
        "mt-garch" => Spec::mt_garch(2),
        "nm-garch" => Spec::nm_garch(2),
        "ms-garch" => Spec::ms_garch(2),
        "sg-garch" => Spec::sg_garch(),
        "nln-egarch" => Spec::nln_egarch(),
        _ => Spec::garch().shared_variance(variance_by_name(name, 1, 1)?),
    };
    Ok(match law {
        "" => builder,
        "snm" => builder.snm(Snm::symmetric()),
        "skew-snm" => builder.snm(Snm::skewed()),
        _ => builder.shared_law(dists::by_name(law)?),
    })
}

/// Returns from a typical GARCH-t.
///
/// # Errors
///
/// For more returns than a simulation may have.
pub fn returns(len: usize, seed: u64) -> Result<Vec<f64>, Error> {
    let values = [("mu", 0.03), ("omega", 0.02), ("alpha1", 0.08), ("beta1", 0.9), ("shape", 6.0)];
    model("garch t")?.build()?.model(&values, 1.0)?.filter().simulate(len, &mut stream(seed, 0))
}

/// Normal noise around means of which half are 0 and the rest are normal with standard deviation 2.
pub fn effects(len: usize) -> Vec<f64> {
    let mut rng = stream(1, 0);
    (0..len).map(|i| Normal.sample(&mut rng) + (i % 2) as f64 * 2.0 * Normal.sample(&mut rng)).collect()
}

/// One pass of the GARCH-t likelihood: its value or, given `true`, its gradient and Hessian too.
pub fn pass(returns: &[f64]) -> impl FnMut(bool) -> f64 + use<> {
    let structure =
        Structure::new(Mean::constant(), std::sync::Arc::new(Garch::default()), StartRule::Presample);
    let (_, places) = structure.parameters();
    let graph = Graph::default();
    let builder = Builder::new(&graph, 5);
    let parameters = [0, 1, 2, 3, 4].map(|i| graph.argument(i));
    let frame = Frame::new(&graph, &structure, &places, &parameters);
    let wired = frame.wire(&builder, Data::new(returns));
    let residual = builder.at(wired.residuals, 0);
    let state = builder.at(wired.states[0], 0);
    let density = StudentT::default().log_density(frame.day(0, residual, state).shock, &parameters[4..]);
    let term = density - frame.log_variance(0, state) * 0.5;
    let mut program = builder.finish(returns.len(), term);
    let mut at = [0.03, 0.02, 0.08, 0.9, 6.0];
    move |derivatives| {
        // A program that has not moved would skip its recursions.
        at[0] = -at[0];
        if derivatives { program.derivatives(&at, &mut [0.0; 5], &mut [0.0; 25]) } else { program.value(&at) }
    }
}
