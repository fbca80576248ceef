//! Every recursion with every law.

use std::collections::HashMap;

use rayon::prelude::*;

use crate::*;

#[test]
fn no_combination_fails_or_scores_below_a_model_inside_it() {
    let mut faults = Vec::new();
    for (name, days) in [("dem2gbp", 0..700), ("sp500-1999-2018", 2000..2700), ("wti-1986-2019", 5000..5700)]
    {
        let returns = &series(name)[days];
        let laws = || dists::NAMES.iter().chain(&["snm", "skew-snm"]);
        let pairs: Vec<(&str, &str)> = garch_core::VARIANCE_NAMES
            .iter()
            .flat_map(|&variance| laws().map(move |&law| (variance, law)))
            .collect();
        let fit = |&(variance, law): &(&'static str, &'static str)| match named(variance, law)
            .start(StartRule::Sample)
            .build()
        {
            Ok(spec) => Some(((variance, law), spec.fit(returns).unwrap())),
            Err(error) => {
                assert!(error.to_string().contains("driven by the law's score"), "{error}");
                None
            }
        };
        let fits: HashMap<_, _> = pairs.par_iter().filter_map(fit).collect();
        let faults_of = |(pair, fit): (&(&str, &str), &Fit)| {
            let mut faults = Vec::new();
            let risk = fit.model().filter().predict().risk(Level::new(0.01).unwrap(), Position::Long);
            let finite = fit.estimates().iter().all(|e| e.value.is_finite())
                && (risk.var + fit.log_likelihood()).is_finite();
            faults.extend(
                (fit.status() == Status::Failed || !finite).then(|| format!("{name} {pair:?} failed")),
            );
            // A law's limit is only approached, and SNM is a fixed point, so a little slack is due.
            let above = fits.iter().filter(|(other, small)| {
                // With no prior, 700 days leave the trend recursions with many peaks, which differ from law to law.
                let is_promised = !pair.0.starts_with("trend") || other.1 == pair.1;
                is_promised
                    && small.log_likelihood() > fit.log_likelihood() + 0.01
                    && fit.likelihood_ratio(small).is_ok()
            });
            let worst = above.max_by(|a, b| a.1.log_likelihood().total_cmp(&b.1.log_likelihood()));
            faults.extend(worst.map(|(other, small)| {
                format!(
                    "{name} {pair:?} is {:.3} below {other:?}",
                    small.log_likelihood() - fit.log_likelihood()
                )
            }));
            faults
        };
        faults.par_extend(fits.par_iter().flat_map(faults_of));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn every_start_rule_works_with_every_family() {
    let returns = &series("dem2gbp")[..800];
    for rule in ["presample", "sample", "unconditional", "backcast", "local:3", "back-filter"] {
        for (name, builder) in families() {
            println!("{name} {rule}");
            // The filter, stepped a day at a time, must retrace the likelihood.
            let builder =
                if name == "snm-garch" { builder.snm(Snm::skewed().tail_guard(0.0)) } else { builder };
            let fit = fit(builder.start(rule.parse().unwrap()), returns);
            let mut filter = fit.model().apply(&[], &[]).unwrap().1.filter();
            let score = |&r: &f64| (filter.predict().ln_pdf(r), filter.advance(r)).0;
            approx::assert_abs_diff_eq!(
                returns.iter().map(score).sum::<f64>(),
                fit.log_likelihood(),
                epsilon = 1e-5
            );
        }
    }
}

#[test]
fn what_has_no_meaning_is_refused() {
    let refusal = |builder: SpecBuilder| builder.build().unwrap_err().to_string();
    assert!(refusal(Spec::snm_garch().components(2)).contains("identified"));
    assert!(refusal(named("igarch", "t").start(StartRule::Unconditional)).contains("no long-run variance"));
    assert_eq!(
        refusal(Spec::garch().fix("shape", 5.0)),
        "the model has no parameter 'shape': it has mu, omega, alpha1, beta1"
    );
    assert!(refusal(Spec::garch().fix("beta1", 1.5)).contains("from 0 to 1"));
}
