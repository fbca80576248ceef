//! Kao's thesis and slides, on real series.

use anyhow::Result;
use backtest::{Rolling, moments};
use dists::{Normal, Predictive};
use mixgarch::chart::{Chart, GREY, Mark};
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::{Fit, StartRule, stream};

use super::kao_setting::model;
use super::study::Rule::{AtLeast, Within};
use super::study::{Study, by_day, fit};
use crate::data::{fixture, times};
use crate::summary::mean;

const LAWS: [&str; 8] = ["normal", "t", "ged", "skew-normal", "skew-t", "skew-ged", "nig", "skew-snm"];
const NONE: f64 = f64::NAN;
const OTHER_SERIES: &str =
    "His download of the S&P 500 differs from ours: its standard deviation is 0.01408 against 0.01428.";
const COAL: &str = "Needs coal-1980-2011.csv in --data: the IMF's monthly prices of Australian coal.";

/// A rolling study's printed tables, by law.
struct Printed {
    log_likelihoods: [f64; 8],
    predicted: [f64; 8],
    /// The p-values of the unconditional coverage test, at 5% and 1%.
    coverage: [[f64; 2]; 8],
}

const SP500: Printed = Printed {
    log_likelihoods: [2983.07, 3004.29, 3004.91, 2997.97, 3015.98, 3020.93, 3017.86, 3013.70],
    predicted: [261.38, 278.27, 240.06, 264.13, 265.49, 268.64, 285.66, 271.82],
    coverage: [
        [0.406, 0.001],
        [0.328, 0.716],
        [0.406, 0.495],
        [0.818, 0.061],
        [0.818, 0.506],
        [0.817, 0.152],
        [0.817, 0.064],
        [0.939, 0.321],
    ],
};
#[allow(clippy::approx_constant, reason = "0.318 is a printed p-value")]
const DEM: Printed = Printed {
    log_likelihoods: [-559.63, -501.74, -508.91, -555.47, -498.86, -507.10, NONE, -496.77],
    predicted: [297.98, 333.06, 273.65, 298.16, 274.24, 268.31, NONE, 316.30],
    coverage: [
        [0.314, 0.034],
        [0.737, 0.198],
        [0.314, 0.198],
        [0.187, 0.065],
        [0.393, 0.198],
        [0.245, 0.318],
        [NONE; 2],
        [0.965, 0.198],
    ],
};

pub(super) fn run(study: &mut Study<'_>) -> Result<()> {
    let index = fixture("sp500-1999-2018")?;
    let dem = fixture("dem2gbp")?.values;
    let dated = index
        .dates
        .iter()
        .flatten()
        .zip(&index.values)
        .filter(|(date, _)| ("2005-01-04".."2012-07-06").contains(&date.to_string().as_str()));
    let sp500: Vec<f64> = dated.map(|(_, value)| value / 100.0).collect();

    study.section("Fig. 4.2", "The start rules on 1,000 days of the S&P 500 from January 2005, a calm time. Where the back-filter cannot improve on its first iterate, it lies on the sample rule.");
    let mut chart = Chart::new("The first volatilities under each start rule", "day", "volatility, %");
    chart = chart.add(
        Mark::Bars,
        GREY,
        "size of the return",
        by_day(sp500[..80].iter().map(|r| 100.0 * r.abs())),
    );
    for (colour, rule) in
        [StartRule::Sample, StartRule::BackFilter, StartRule::Local(5)].into_iter().enumerate()
    {
        let fit = fit(model("skew-snm", 0.1)?.start(rule), &sp500[..1000])?;
        chart = chart.add(
            Mark::Line,
            colour,
            &rule.to_string(),
            by_day(times(100.0, &fit.series().volatilities()[..80])),
        );
    }
    study.figure("start-rules", &chart)?;

    study.section("Table 3.1", "Mixing laws of the series that we have. Coal is under Tables 6.7 and 6.8.");
    for (name, returns) in
        [("S&P 500", &sp500), ("DEM/GBP", &dem), ("EUR/USD, 2015-16", &fixture("eurusd-2015-2016")?.values)]
    {
        mixing_table(study, name, &fit(model("snm", 0.1)?, returns)?);
    }
    study.not_run(
        "NASDAQ, EUR/USD and Google",
        "Needs his own samples of these series, which were not published.",
    );
    super::kao_simulation::run(study)?;

    study.section("Tables 6.1 and 6.4", "Moments. What Table 6.1 calls the variance is the standard deviation, and both tables give excess kurtosis.");
    compare_moments(
        study,
        "S&P 500",
        &sp500,
        [8.562405e-5, 0.01408255, -0.3086132, 10.45502],
        Some(OTHER_SERIES),
    )?;
    compare_moments(study, "DEM/GBP", &dem, [-0.016427, 0.470245, -0.249325, 3.620941], None)?;
    rolling(study, "Tables 6.2 and 6.3", &sp500, &SP500, Some(OTHER_SERIES))?;
    rolling(study, "Tables 6.5 and 6.6", &dem, &DEM, None)?;
    coal(study)?;

    study
        .section("The slides' NYSE fit", "The slides print no numbers, so there is a figure and no verdict.");
    match study.folder.optional("nyse-1984-1991")?.pop() {
        Some(series) => show_law(study, "nyse", "NYSE", &fit(model("snm", 0.1)?, &series.values)?)?,
        None => study.not_run("NYSE", "Needs nyse-1984-1991.csv in --data: `nyse` in R's astsa package."),
    }
    Ok(())
}

fn mixing_table(study: &mut Study<'_>, name: &str, fit: &Fit) {
    let points = fit.mixing().into_iter().flat_map(|mixing| mixing.scales().iter().zip(mixing.weights()));
    study.text(
        &Sheet::new(
            "",
            &[&format!("{name}: scale"), "weight"],
            points.map(|(scale, weight)| row![format!("{scale:.4}"), format!("{weight:.4}")]),
        )
        .markdown(),
    );
}

fn show_law(study: &mut Study<'_>, file: &str, name: &str, fit: &Fit) -> Result<()> {
    mixing_table(study, name, fit);
    let law = fit.model().standardized_law();
    let range = (-5.01, 5.0);
    let chart = Chart::new(&format!("{name}: the fitted law"), "standardised residual", "density").histogram(
        "residuals",
        fit.series().standardized_residuals(),
        range,
        51,
    );
    study.figure(
        file,
        &chart.curve(1, "normal", range, |z| Normal.pdf(z)).curve(0, "SNM", range, |z| law.pdf(z)),
    )
}

fn compare_moments(
    study: &mut Study<'_>,
    name: &str,
    returns: &[f64],
    printed: [f64; 4],
    reason: Option<&'static str>,
) -> Result<()> {
    let centre = mean(returns.iter().copied());
    let shape = moments(returns)?;
    let ours = [
        centre,
        mean(returns.iter().map(|r| (r - centre).powi(2))).sqrt(),
        shape.skewness,
        shape.excess_kurtosis,
    ];
    for (i, what) in ["mean", "standard deviation", "skewness", "excess kurtosis"].iter().enumerate() {
        study.compare(
            format!("{name}: {what}"),
            printed[i],
            ours[i],
            Within(0.01 * printed[i].abs()),
            reason,
        );
    }
    Ok(())
}

fn rolling(
    study: &mut Study<'_>,
    heading: &str,
    returns: &[f64],
    printed: &Printed,
    reason: Option<&'static str>,
) -> Result<()> {
    const SUM: &str = "He does not define this sum fully. Ours adds the densities of the standardised residuals, and his varies more between similar laws than that can.";
    const COUNT: &str = "A few violations more or fewer move a p-value this much.";
    let every = study.count(1, 12);
    study.section(heading, &format!("Windows of 1,000 days, refitted every {every}. His coverage tables print p-values under the heading LR."));
    let mut own = Sheet::new(
        "",
        &[
            "law",
            "forecasts",
            "failed windows",
            "log score",
            "mean AIC gap to normal",
            "p_ind, p_cc at 5%",
            "at 1%",
        ],
        [],
    );
    let bar = study.bar(LAWS.len() * (returns.len() - 1000));
    let mut normal = f64::NAN;
    for (i, law) in LAWS.into_iter().enumerate() {
        let spec = model(law, 0.1)?.build()?;
        let run = Rolling::new(1000).refit_every(every).run_with_progress(&spec, returns, || bar.inc(1))?;
        let tests = run.coverage()?;
        let ours = run.mean_log_likelihood().unwrap_or(f64::NAN);
        let five = tests[2].asymptotic;
        let one = tests[0].asymptotic;
        if !printed.predicted[i].is_nan() {
            let claimed = ["normal", "t", "skew-snm"].contains(&law) && !study.quick;
            let reason = reason.or((!claimed).then_some("His fits of this law come from fGarch, which can stop at its bounds; a quick run also sees fewer windows."));
            study.compare(
                format!("{law}: mean log-likelihood"),
                printed.log_likelihoods[i],
                ours,
                if returns.len() == 1974 { AtLeast(0.5) } else { Within(0.5) },
                reason,
            );
            let predicted = run.column(|day| day.log_score.exp() * day.volatility).iter().sum();
            study.compare(
                format!("{law}: predicted likelihood"),
                printed.predicted[i],
                predicted,
                Within(0.02 * printed.predicted[i]),
                SUM,
            );
            for (level, printed, test) in
                [("5%", printed.coverage[i][0], five), ("1%", printed.coverage[i][1], one)]
            {
                study.compare(
                    format!("{law}: p_uc at {level}"),
                    printed,
                    test.unconditional.p_value,
                    Within(0.05),
                    COUNT,
                );
            }
        }
        let aic = 2.0 * (spec.fit(&returns[..1000])?.free_parameters() as f64 - ours);
        normal = if i == 0 { aic } else { normal };
        let [five, one] = [five, one]
            .map(|test| format!("{:.3}, {:.3}", test.independence.p_value, test.conditional.p_value));
        own.rows.push(row![
            law,
            run.days.len(),
            run.failures.len(),
            figure(run.log_score(), 6),
            format!("{:.1}", aic - normal),
            five,
            one
        ]);
    }
    study.text(&own.markdown());
    Ok(())
}

fn coal(study: &mut Study<'_>) -> Result<()> {
    const TIES: &str = "With 40% of the returns tied at zero, the maximum is set by each program's bounds and floors, and his are not ours.";
    study.section("Tables 6.7 and 6.8", "Coal, with a floor of 0.0001 on the scales. For a model that can be compared across programs, use an atom at zero. The figure's curve leaves out the spike on the floor.");
    let Some(series) = study.folder.optional("coal-1980-2011")?.pop() else {
        study.not_run("coal", COAL);
        let mut rng = stream(1, 1);
        let returns: Vec<f64> = benches::returns(383, 1)?
            .into_iter()
            .map(|r| if Normal.cdf(Normal.sample(&mut rng)) < 0.4 { 0.0 } else { r })
            .collect();
        study.text(
            "In its place, **simulated data**: 383 GARCH-t returns, each set to zero with probability 0.4.",
        );
        return show_law(study, "zeros", "Simulated zeros", &fit(model("snm", 1e-4)?, &returns)?);
    };
    let returns = times(0.01, &series.values);
    compare_moments(
        study,
        "coal",
        &returns,
        [0.002832903, 0.05417312, -0.195945, 10.3917],
        Some("The IMF has revised the series since."),
    )?;
    for (law, printed) in
        LAWS.into_iter().zip([640.6025, 948.0280, 785.5237, 751.8446, 937.0532, 785.5237, 751.8446, 1834.825])
    {
        let ours = fit(model(law, 1e-4)?, &returns).map_or(f64::NAN, |fit| fit.log_likelihood());
        study.compare(format!("{law}: log-likelihood"), printed, ours, Within(1.0), TIES);
    }
    let fit = fit(model("snm", 1e-4)?, &returns)?;
    study.compare(
        "weight at the floor (Table 3.1)",
        0.3994,
        fit.mixing().map_or(f64::NAN, |mixing| mixing.weights()[0]),
        Within(0.005),
        None,
    );
    show_law(study, "zeros", "Coal", &fit)
}
