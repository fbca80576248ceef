//! A filter's step allocates nothing. The counting allocator needs a test program of its own.

use models::{Mean, Spec, garch_core::Egarch};

#[test]
fn advancing_allocates_nothing() {
    let spec = Spec::mt_garch(2)
        .variance(Egarch::new(2, 1).unwrap())
        .mean(Mean::arma(2, 1).unwrap())
        .build()
        .unwrap();
    let value = |name: &str| {
        [("weight", 0.5), ("shape", 5.0)]
            .iter()
            .find(|entry| name.ends_with(entry.0))
            .map_or(0.1, |entry| entry.1)
    };
    let values: Vec<_> = spec.parameter_names().into_iter().map(|name| (name, value(name))).collect();
    let mut filter = spec.model(&values, 1.0).unwrap().filter();
    let count =
        allocation_counter::measure(|| (0..100).for_each(|t| filter.advance(f64::from(t).sin()).unwrap()));
    assert_eq!(count.count_total, 0);
}
