//! `cargo bench`: whole fits, one pass on each instruction set, a filter step, and the solver.

use criterion::Criterion;
use npmle_cnm::{Solver, kernels};
use simd_math::Isa;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let returns = benches::returns(2000, 1)?;
    for name in ["garch normal", "garch t", "gjr t", "egarch t", "snm-garch", "mt-garch", "nln-egarch"] {
        let spec = benches::model(name)?.build()?;
        criterion.bench_function(&format!("fit/{name}"), |bencher| bencher.iter(|| spec.fit(&returns)));
    }
    let mut pass = benches::pass(&returns);
    for isa in Isa::available() {
        criterion
            .bench_function(&format!("pass/{isa:?}"), |bencher| bencher.iter(|| isa.scope(|| pass(true))));
    }
    let mut filter = benches::model("snm-garch")?.build()?.fit(&returns)?.model().filter();
    criterion.bench_function("advance", |bencher| bencher.iter(|| filter.advance(0.5)));
    let kernel = kernels::normal(&benches::effects(10_000), None)?;
    criterion.bench_function("npmle/10000", |bencher| bencher.iter(|| Solver::new().solve(&kernel)));
    criterion.final_summary();
    Ok(())
}
