//! One bar for all the work of a command.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Each series has this many of the bar's ticks, which is enough to share among any steps.
const TICKS_PER_SERIES: u64 = 1 << 40;

static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

/// Shows the bar on standard error, for this many series.
pub(crate) fn show(series: usize) {
    let style = ProgressStyle::with_template("{wide_bar} {percent}% {elapsed}");
    BAR.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    BAR.set_length(series as u64 * TICKS_PER_SERIES);
    BAR.set_draw_target(ProgressDrawTarget::stderr());
}

pub(crate) fn clear() {
    BAR.finish_and_clear();
}

/// Takes the bar off the screen while a line is written.
pub(crate) fn suspend(write: impl FnOnce()) {
    BAR.suspend(write);
}

/// One series' part of the bar, which fills when this is dropped.
#[derive(Default)]
pub(crate) struct Share {
    tasks: AtomicUsize,
    ticks_done: AtomicU64,
}

impl Share {
    pub(crate) fn divide(&self, tasks: usize) {
        self.tasks.store(tasks, Ordering::Relaxed);
    }

    /// Moves on by one step of a task that has this many.
    pub(crate) fn step(&self, steps: usize) {
        let ticks = TICKS_PER_SERIES / (self.tasks.load(Ordering::Relaxed).max(1) * steps.max(1)) as u64;
        self.ticks_done.fetch_add(ticks, Ordering::Relaxed);
        BAR.inc(ticks);
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        BAR.inc(TICKS_PER_SERIES.saturating_sub(*self.ticks_done.get_mut()));
    }
}
