//! Notes and progress, while a request runs.

/// Hears what a request is doing. Any thread may call it, and each method does nothing by default.
///
/// ```
/// # let bytes = std::fs::read("examples/prices.csv")?;
/// # let table = analysis::series_io::Table::from_bytes(&bytes, &Default::default())?;
/// # let data = analysis::Data::read(&table, table.main_column()?)?;
/// use std::sync::atomic::{AtomicUsize, Ordering};
///
/// use analysis::{BacktestRequest, ModelOptions, Observer};
///
/// struct Counter(AtomicUsize);
///
/// impl Observer for Counter {
///     fn start_task(&self, _steps: usize) -> Box<dyn Fn() + Sync + '_> {
///         Box::new(|| {
///             self.0.fetch_add(1, Ordering::Relaxed);
///         })
///     }
/// }
///
/// let counter = Counter(AtomicUsize::new(0));
/// let request = BacktestRequest::new(ModelOptions::new().model("garch")).window(500).refit_every(50);
/// let result = request.run_with(&data, &counter)?;
/// assert_eq!(counter.0.into_inner(), result.forecasts);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Observer: Sync {
    /// Takes a remark on what was done with the data. Anything that casts doubt on a result is not a note, but
    /// one of its warnings.
    fn note(&self, _text: &str) {}

    /// Hears that the request will open up to this many tasks, so that one bar can show them all. A request that does
    /// not say opens no more than one.
    fn expect_tasks(&self, _count: usize) {}

    /// Opens a task of this many steps. The function that it returns is called after each step, and dropped when
    /// the task ends. Several tasks may run at once.
    fn start_task(&self, _steps: usize) -> Box<dyn Fn() + Sync + '_> {
        Box::new(|| {})
    }
}

/// The observer of a request that was given none.
pub(crate) struct Silent;

impl Observer for Silent {}
