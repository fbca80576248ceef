//! One paper's page, and the verdicts on it.

use std::path::Path;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use mixgarch::chart::Chart;
use mixgarch::row;
use mixgarch::sheet::{Sheet, figure};
use models::{Fit, SpecBuilder};
use rayon::prelude::*;

use crate::data::Folder;

/// What it takes for our number to agree with the printed one.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    Within(f64),
    /// The same, and higher is an improvement.
    AtLeast(f64),
    /// The same, and lower is an improvement.
    AtMost(f64),
}

const VERDICTS: [&str; 4] = ["reproduced", "improved on", "differs", "not run"];

pub(crate) struct Study<'a> {
    pub(crate) quick: bool,
    pub(crate) folder: &'a Folder,
    name: &'static str,
    out: &'a Path,
    page: String,
    /// The comparisons under the current heading, and the reasons that they refer to.
    pending: Vec<Vec<String>>,
    reasons: Vec<&'static str>,
    tallies: Vec<(String, [usize; 4])>,
    drifted: Vec<String>,
}

pub(crate) fn fit(builder: SpecBuilder, returns: &[f64]) -> Result<Fit> {
    Ok(builder.build()?.fit(returns)?.accepted()?)
}

pub(crate) fn value(fit: &Fit, name: &str) -> f64 {
    fit.estimate(name).map_or(f64::NAN, |estimate| estimate.value)
}

/// The values against their days, from 1.
pub(crate) fn by_day(values: impl IntoIterator<Item = f64>) -> impl Iterator<Item = (f64, f64)> {
    (1..).map(f64::from).zip(values)
}

impl<'a> Study<'a> {
    pub(crate) fn new(
        name: &'static str,
        title: &str,
        quick: bool,
        folder: &'a Folder,
        out: &'a Path,
    ) -> Self {
        let page = format!(
            "# {title}\n\n{}",
            if quick { "This is a quick run, with few replications and refits.\n\n" } else { "" }
        );
        Study {
            quick,
            folder,
            name,
            out,
            page,
            pending: Vec::new(),
            reasons: Vec::new(),
            tallies: Vec::new(),
            drifted: Vec::new(),
        }
    }

    /// The paper's count, or the quick run's.
    pub(crate) fn count(&self, full: usize, quick: usize) -> usize {
        if self.quick { quick } else { full }
    }

    pub(crate) fn bar(&self, len: usize) -> ProgressBar {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let heading = self.tallies.last().map_or("", |tally| &tally.0);
        ProgressBar::new(len as u64)
            .with_style(style)
            .with_message(format!("{}, {heading}", self.name))
            .with_finish(ProgressFinish::AndClear)
    }

    /// Runs numbered replications. Those that fail are left out, and never redrawn.
    pub(crate) fn replicate<T: Send>(&self, count: usize, work: impl Fn(u64) -> Result<T> + Sync) -> Vec<T> {
        let bar = self.bar(count);
        (0..count as u64).into_par_iter().filter_map(|index| (work(index).ok(), bar.inc(1)).0).collect()
    }

    fn flush(&mut self) {
        if !self.pending.is_empty() {
            self.page +=
                &Sheet::new("", &["", "printed", "ours", "tolerance", "verdict"], self.pending.drain(..))
                    .markdown();
            self.page += &self
                .reasons
                .drain(..)
                .zip(1..)
                .map(|(reason, number)| format!("\n({number}) {reason}\n"))
                .collect::<String>();
            self.page.push('\n');
        }
    }

    pub(crate) fn section(&mut self, heading: &str, method: &str) {
        self.text(&format!("## {heading}\n\n{method}"));
        self.tallies.push((heading.into(), [0; 4]));
    }

    pub(crate) fn text(&mut self, text: &str) {
        self.flush();
        self.page += &format!("{}\n\n", text.trim_end());
    }

    pub(crate) fn figure(&mut self, name: &str, chart: &Chart) -> Result<()> {
        let file = format!("{}-{name}.svg", self.name);
        self.text(&format!("![{name}]({file})"));
        Ok(std::fs::write(self.out.join(file), chart.svg()?)?)
    }

    fn record(&mut self, mut cells: Vec<String>, verdict: usize, reason: Option<&'static str>) {
        let note = reason.filter(|_| verdict >= 2).map(|reason| {
            if !self.reasons.contains(&reason) {
                self.reasons.push(reason);
            }
            format!(" ({})", self.reasons.iter().take_while(|other| **other != reason).count() + 1)
        });
        cells.push(format!("{}{}", VERDICTS[verdict], note.unwrap_or_default()));
        self.pending.push(cells);
        if let Some(tally) = self.tallies.last_mut() {
            tally.1[verdict] += 1;
        }
    }

    /// Compares a number. Without a reason why it may differ, we claim it, and a miss fails the run.
    pub(crate) fn compare(
        &mut self,
        what: impl ToString,
        printed: f64,
        ours: f64,
        rule: Rule,
        reason: impl Into<Option<&'static str>>,
    ) {
        let (Rule::Within(tolerance) | Rule::AtLeast(tolerance) | Rule::AtMost(tolerance)) = rule;
        let reason = reason.into();
        let verdict = match rule {
            _ if (ours - printed).abs() <= tolerance => 0,
            Rule::AtLeast(_) if ours > printed => 1,
            Rule::AtMost(_) if ours < printed => 1,
            _ => 2,
        };
        if verdict == 2 && reason.is_none() {
            self.drifted.push(format!("{}: {} is {ours}, not {printed}", self.name, what.to_string()));
        }
        let digits = if ours.abs() >= 100.0 { 6 } else { 4 };
        self.record(
            row![what, printed, figure(ours, digits), figure(tolerance, 2)],
            verdict,
            reason.or(Some("This number has drifted.")),
        );
    }

    pub(crate) fn not_run(&mut self, what: impl ToString, needs: &'static str) {
        self.record(row![what, "-", "-", "-"], 3, Some(needs));
    }

    pub(crate) fn finish(mut self, board: &mut Sheet, drifted: &mut Vec<String>) -> Result<()> {
        self.flush();
        let counted = self.tallies.iter().filter(|tally| tally.1 != [0; 4]);
        board.rows.extend(counted.map(|(heading, [a, b, c, d])| row![self.name, heading, a, b, c, d]));
        drifted.append(&mut self.drifted);
        Ok(std::fs::write(self.out.join(format!("{}.md", self.name)), self.page)?)
    }
}
