//! The loop over a file's series, which most commands share.

use analysis::{Data, Observer};
use anyhow::{Context, Result, ensure};
use models::{Period, Source};
use rayon::prelude::*;
use series_io::Table;

use crate::answer::Answer;
use crate::args::{DataArgs, Format, Global, ModelArgs};
use crate::exit::Exit;
use crate::input::{holdings, label, read_portfolio, read_series, read_table, series_columns};
use crate::output::{self, Terminal};
use crate::progress;
use crate::several::show_several;

/// What a command needs of the columns.
#[derive(Clone, Debug, Default)]
pub(crate) struct Needs<'a> {
    /// What can serve only one series, if it was asked for.
    pub(crate) single: Option<&'a str>,
    /// The columns that are read beside each series, and that `--all-columns` must leave out.
    pub(crate) except: Vec<&'a str>,
    /// The series of a saved model, which settles what a file of a few days leaves open.
    pub(crate) saved: Option<&'a Source>,
    /// The period of a series that has no dates.
    pub(crate) period: Option<Period>,
}

impl<'a> Needs<'a> {
    pub(crate) fn of(model: &'a ModelArgs) -> Needs<'a> {
        Needs { except: model.input_columns(), period: model.period, ..Needs::default() }
    }
}

/// What a command does with one series.
type Work<'a> = &'a (dyn Fn(&Data<'_>, &dyn Observer) -> Result<Answer> + Sync);

/// Runs `work` on each series, in parallel, and prints the answers in column order.
pub(crate) fn each_series(
    args: &DataArgs,
    global: Global,
    needs: &Needs<'_>,
    work: Work<'_>,
) -> Result<Exit> {
    let file = label(&args.source.file);
    let mut table = read_table(args)?;
    // Reading comes first, so that its notes are in column order.
    let (names, all): (Vec<String>, Vec<Result<Data<'_>>>) =
        read_all(args, &mut table, needs)?.into_iter().unzip();

    global.start_threads()?;
    if output::is_capable_terminal() {
        progress::show(all.len());
    }
    let answer = |data: Result<Data<'_>>| {
        let terminal = Terminal::default();
        let data = data?;
        let name = &data.series().name;
        work(&data, &terminal)
            .with_context(|| if args.weights.is_some() { name.clone() } else { format!("column {name}") })
    };
    let mut answers: Vec<Result<Answer>> =
        all.into_par_iter().with_max_len(1).map(|data| answer(data).context(file.clone())).collect();
    progress::clear();

    if answers.len() == 1 {
        return show_one(&answers.remove(0)?, global.format);
    }
    show_several(&names, &answers, global.format)
}

/// The name and the returns of each series, or of their one portfolio.
fn read_all<'a>(
    args: &DataArgs,
    table: &'a mut Table,
    needs: &Needs<'_>,
) -> Result<Vec<(String, Result<Data<'a>>)>> {
    let beside: Vec<usize> = needs.except.iter().flat_map(|name| table.columns_named(name)).collect();
    if let Some(weights) = &args.weights {
        let holdings = holdings(args, weights, table, &beside)?;
        table.keep_only(&holdings.iter().map(|&(column, _)| column).chain(beside).collect::<Vec<_>>());
        return Ok(vec![(String::new(), read_portfolio(args, table, &holdings, needs.period))]);
    }

    let mut columns = series_columns(args, table, needs.saved)?;
    if args.all_columns {
        columns.retain(|column| !beside.contains(column));
    }
    ensure!(!columns.is_empty(), "{}: no series is left to model", label(&args.source.file));
    if let Some(option) = needs.single {
        ensure!(
            columns.len() == 1,
            "{option} takes one series: choose it with --column, or join them with --weights"
        );
    }
    let ranges: Vec<usize> = columns.iter().flat_map(|&column| table.range_columns(column)).collect();
    table.keep_only(&[&columns[..], &beside, &ranges].concat());
    let table = &*table;
    Ok(columns
        .iter()
        .map(|&column| {
            (table.name(column).into(), read_series(args, table, column, needs.saved, needs.period))
        })
        .collect())
}

fn show_one(answer: &Answer, format: Format) -> Result<Exit> {
    answer.print(format)?;
    if format == Format::Csv {
        for note in &answer.brief_notes {
            output::note(note);
        }
    }
    for warning in &answer.warnings {
        output::warning(warning);
    }
    Ok(Exit::failed_if(answer.failed))
}
