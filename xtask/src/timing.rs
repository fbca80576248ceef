//! Timing a piece of work.

use std::time::Instant;

use anyhow::Result;

/// The seconds that the fastest of some runs took, and the last result.
pub(crate) fn fastest<T>(runs: usize, mut work: impl FnMut() -> T) -> (f64, T) {
    let mut timed = || {
        let start = Instant::now();
        let result = work();
        (start.elapsed().as_secs_f64(), result)
    };
    let (mut best, mut last) = timed();
    for _ in 1..runs {
        let (seconds, result) = timed();
        best = best.min(seconds);
        last = result;
    }
    (best, last)
}

pub(crate) fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(work))
}
