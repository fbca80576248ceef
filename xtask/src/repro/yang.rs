//! Yang's paper.

use anyhow::{Context, Result};
use backtest::{ljung_box, moments};
use dists::{HansenT, Nln, Normal, Predictive, StudentT};
use mixgarch::chart::{Chart, GREY};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::{Spec, SpecBuilder, nln, stream};

use super::study::Rule::Within;
use super::study::{Study, fit, value};
use crate::summary::{mean, quantile};

const NAMES: [&str; 9] = ["mu", "in_mean", "omega", "damping", "gamma1", "alpha1", "beta1", "shape", "skew"];

/// Table 4: each model's estimates, their standard errors, and its log-likelihood, skewness, excess
/// kurtosis and Q₁₂.
const TABLE: [(&[f64], &[f64], [f64; 4]); 5] = [
    (
        &[-0.0293, 0.0784, -0.0729, 0.4111, -0.5729, 0.0905, 0.9852],
        &[0.039, 0.053, 0.019, 0.088, 0.131, 0.022, 0.008],
        [-3391.1, -0.8545, 6.5005, 18.6],
    ),
    (
        &[-0.0454, 0.1410, -0.0843, 0.5387, -0.6151, 0.0982, 0.9852, 0.8432],
        &[0.063, 0.099, 0.020, 0.120, 0.132, 0.020, 0.008, 0.056],
        [-3231.3, -0.7734, 5.7888, 18.1],
    ),
    (
        &[-0.0458, 0.1461, -0.0832, 0.5269, -0.6214, 0.0977, 0.9851, 0.8315, -0.0483],
        &[0.041, 0.065, 0.019, 0.103, 0.126, 0.019, 0.007, 0.055, 0.027],
        [-3230.0, -0.7753, 5.7917, 18.2],
    ),
    (
        &[-0.0349, 0.1078, -0.0767, 0.3859, -0.5834, 0.0955, 0.9860, 4.7701],
        &[0.043, 0.057, 0.016, 0.093, 0.128, 0.019, 0.007, 0.474],
        [-3235.2, -0.8677, 6.6671, 18.5],
    ),
    (
        &[-0.0366, 0.1026, -0.0765, 0.3843, -0.5891, 0.0956, 0.9857, 4.8140, -0.0204],
        &[0.043, 0.057, 0.016, 0.092, 0.128, 0.019, 0.007, 0.478, 0.022],
        [-3234.9, -0.8667, 6.6544, 18.5],
    ),
];
const REBUILT: &str = "Our series is rebuilt from public sources, and differs a little from his.";

fn five(base: SpecBuilder) -> [(&'static str, SpecBuilder); 5] {
    let t = base.clone().law(StudentT::default());
    let hansen = base.clone().law(HansenT::default());
    [
        ("M0", base.clone().law(Normal)),
        ("M1", base.clone().fix("skew", 0.0)),
        ("M2", base),
        ("MT", t),
        ("MS", hansen),
    ]
}

pub(super) fn run(study: &mut Study<'_>) -> Result<()> {
    study.section("Fig. 1 and the moments", "The standardised density, by Romberg quadrature.");
    let mut chart = Chart::new("NLN densities, by (shape, skew)", "v", "density").curve(
        GREY,
        "normal",
        (-4.0, 4.0),
        |z| Normal.pdf(z),
    );
    for (colour, (shape, skew)) in [(0.5, 0.0), (1.5, 0.0), (1.0, -0.5), (1.0, 0.8)].into_iter().enumerate() {
        let law = Nln::new(shape, skew)?;
        chart = chart.curve(colour, &format!("({shape}, {skew})"), (-4.0, 4.0), |z| law.pdf(z));
    }
    study.figure("1", &chart)?;
    let wide = Nln::new(1.0886, -0.5009)?;
    let narrow = Nln::new(0.8315, -0.0483)?;
    let slip = "A term in his c₄ lacks a factor σ². Ours agrees with quadrature.";
    study.compare(
        "excess kurtosis at (1.0886, −0.5009)",
        19.08,
        wide.excess_kurtosis().context("no kurtosis")?,
        Within(0.01),
        slip,
    );
    study.compare(
        "skewness at (0.8315, −0.0483)",
        -0.1788,
        narrow.skewness().context("no skewness")?,
        Within(0.001),
        None,
    );
    study.compare(
        "excess kurtosis there",
        3.0362,
        narrow.excess_kurtosis().context("no kurtosis")?,
        Within(0.005),
        slip,
    );
    cross_section(study)?;

    let returns = crate::data::fixture("sp500-excess-1988-1998")?.values;
    study.section("Table 3", "The S&P 500's excess returns, 1988 to 1998.");
    let centre = mean(returns.iter().copied());
    let shape = moments(&returns)?;
    let [least, most] = [0.0, 1.0].map(|p| quantile(returns.iter().copied(), p));
    let ours = [
        centre,
        mean(returns.iter().map(|r| (r - centre).powi(2))).sqrt(),
        shape.skewness,
        shape.excess_kurtosis,
        least,
        most,
    ];
    let printed = [
        ("mean", 0.0415),
        ("standard deviation", 0.8643),
        ("skewness", -0.6643),
        ("excess kurtosis", 7.9538),
        ("minimum", -7.1262),
        ("maximum", 4.9748f64),
    ];
    for ((what, printed), ours) in printed.into_iter().zip(ours) {
        study.compare(what, printed, ours, Within(0.01 * printed.abs()), None)
    }

    study.section("Table 4", "The tolerance on an estimate is its printed standard error.");
    for ((model, builder), (estimates, errors, summary)) in five(Spec::nln_egarch()).into_iter().zip(TABLE) {
        let fit = fit(builder, &returns)?;
        for k in 0..estimates.len() {
            study.compare(
                format!("{model}: {}", NAMES[k]),
                estimates[k],
                value(&fit, NAMES[k]),
                Within(errors[k]),
                None,
            )
        }
        study.compare(
            format!("{model}: log-likelihood"),
            summary[0],
            fit.log_likelihood(),
            Within(1.0),
            REBUILT,
        );
        let residuals = fit.series().standardized_residuals();
        let shape = moments(fit.series().standardized_residuals())?;
        for (k, what, ours) in [
            (1, "skewness", shape.skewness),
            (2, "excess kurtosis", shape.excess_kurtosis),
            (3, "Q₁₂", ljung_box(residuals, 12)?.statistic),
        ] {
            study.compare(
                format!("{model}: residuals' {what}"),
                summary[k],
                ours,
                Within(0.05 * summary[k].abs()),
                REBUILT,
            );
        }
    }

    study.section(
        "Fig. 3 and the mixture test",
        "Model M2. The printed ratio is twice the gap between M1 and M0 in Table 4.",
    );
    let full = fit(Spec::nln_egarch(), &returns)?;
    study.compare(
        "likelihood ratio",
        319.6,
        nln::mixture_test(full.spec(), &returns, 199, 1)?.symmetric.statistic,
        Within(3.2),
        None,
    );
    let law = full.model().standardized_law();
    let range = (-5.0, 5.0);
    let chart = Chart::new("M2's residuals", "standardised residual", "density").histogram(
        "residuals",
        full.series().standardized_residuals(),
        range,
        50,
    );
    study.figure(
        "3",
        &chart.curve(1, "normal", range, |z| Normal.pdf(z)).curve(0, "NLN", range, |z| law.pdf(z)),
    )
}

fn cross_section(study: &mut Study<'_>) -> Result<()> {
    const SMALL: &str =
        "These are simulated samples, not his, and 100 observations determine the law poorly.";
    let count = study.count(500, 20);
    study.section("Table 2", &format!("His 100 stocks are not available, so this is on **simulated data**: {count} samples of 100 at his M2 estimates. The tolerance is the printed standard error."));
    let printed = [
        ("mu", -0.0775, 0.036),
        ("omega", -1.8020, 0.295),
        ("shape", 1.0886, 0.233),
        ("skew", -0.5009, 0.119),
    ];
    let truth = nln::cross_section().build()?.model(&printed.map(|(name, value, _)| (name, value)), 1.0)?;
    let sample = |seed| truth.filter().simulate(100, &mut stream(2, seed));
    let fits = study.replicate(count, |seed| {
        five(nln::cross_section())
            .into_iter()
            .map(|(_, builder)| fit(builder, &sample(seed)?))
            .collect::<Result<Vec<_>>>()
    });
    for (name, printed, error) in printed {
        study.compare(
            format!("M2: median {name}"),
            printed,
            quantile(fits.iter().map(|five| value(&five[2], name)), 0.5),
            Within(error),
            None,
        );
        let errors = fits.iter().filter_map(|five| five[2].estimate(name)?.std_error_robust);
        study.compare(
            format!("M2: median standard error of {name}"),
            error,
            quantile(errors, 0.5),
            Within(0.25 * error),
            SMALL,
        );
    }
    study.not_run(
        "the fits to his own sample",
        "Needs his annual returns of 100 ASX stocks, which were not published.",
    );
    let score = |(i, printed): (usize, f64)| {
        row![
            five(nln::cross_section())[i].0,
            printed,
            figure(quantile(fits.iter().map(|five| five[i].log_likelihood()), 0.5), 4)
        ]
    };
    study.text(
        &Sheet::new(
            "",
            &["model", "his log-likelihood", "our median"],
            [-38.606, -33.327, -26.998, -33.543, -26.938].into_iter().enumerate().map(score),
        )
        .markdown(),
    );
    let normal: Vec<f64> = (0..100).map(|i| Normal.sample(&mut stream(3, i))).collect();
    let null = nln::mixture_test(&nln::cross_section().build()?, &normal, study.count(999, 39), 1)?.simulated;
    let critical = null.map_or("were not needed".into(), |null| format!("are {:.2?}", null.critical_values));
    study.text(&format!("{} samples failed. On 100 normal values, the mixture test's simulated critical values at 10%, 5% and 1% {critical}.", count - fits.len()));
    Ok(())
}
