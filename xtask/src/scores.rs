//! Out-of-sample scores against GARCH-t. The tail guard's share is chosen on every other series, in
//! alphabetical order, and judged on the rest.

use anyhow::Result;
use backtest::{Level, Position, Rolling, quantile_losses};
use mixgarch::row;
use mixgarch::sheet::Sheet;
use models::{Snm, Spec};
use rayon::prelude::*;

use crate::data::Folder;
use crate::summary::{mean, quantile};

/// The log score per 1,000 days, and the mean quantile loss at 1% over both positions.
fn score(spec: &Spec, returns: &[f64]) -> Result<(f64, f64)> {
    let level = Level::new(0.01)?;
    let run = Rolling::new(1000).refit_every(250).levels(&[level]).run(spec, returns)?;
    let losses = |i: usize| {
        quantile_losses(
            &run.column(|day| day.value),
            &run.column(|day| day.risk[i].var),
            level,
            Position::BOTH[i],
        )
    };
    Ok((1e3 * run.log_score() / run.days.len() as f64, mean([losses(0)?, losses(1)?].concat())))
}

pub(crate) fn run(folder: &Folder) -> Result<()> {
    let mut all = folder.all()?;
    all.retain(|series| series.1.len() > 1500);
    let scores =
        |spec: Spec| all.par_iter().map(|series| score(&spec, &series.1)).collect::<Result<Vec<_>>>();
    let baseline = scores(benches::model("garch t")?.build()?)?;
    let mut rivals = vec![("GARCH-skew-t".to_owned(), benches::model("garch skew-t")?)];
    rivals
        .extend([0.0, 0.5, 0.7, 0.85].map(|share| {
            (format!("SNM, guard {share}"), Spec::garch().snm(Snm::skewed().tail_guard(share)))
        }));
    let mut sheet = Sheet::new(
        format!("{} series", all.len()),
        &[
            "gain over GARCH-t: mean, median",
            "choosing half",
            "other half",
            "all",
            "ahead on",
            "quantile loss ratio",
        ],
        [],
    );
    for (name, builder) in rivals {
        let own = scores(builder.build()?)?;
        let gains = |first: usize, step: usize| {
            own.iter().zip(&baseline).map(|(a, b)| a.0 - b.0).skip(first).step_by(step)
        };
        let summary = |first, step| {
            format!("{:.2}, {:.2}", mean(gains(first, step)), quantile(gains(first, step), 0.5))
        };
        let ahead = gains(0, 1).filter(|&gain| gain > 0.0).count();
        let loss = mean(own.iter().zip(&baseline).map(|(a, b)| a.1 / b.1));
        sheet.rows.push(row![name, summary(0, 2), summary(1, 2), summary(0, 1), ahead, format!("{loss:.4}")]);
    }
    print!("{}", sheet.markdown());
    Ok(())
}
