//! How far a fit has come.

/// A stage of the work, which reports its own progress as a share of the whole.
#[derive(Clone, Copy)]
pub(crate) struct Progress<'a> {
    listener: &'a dyn Fn(f64),
    start: f64,
    length: f64,
}

impl<'a> Progress<'a> {
    /// All the work.
    pub(crate) fn new(listener: &'a dyn Fn(f64)) -> Progress<'a> {
        Progress { listener, start: 0.0, length: 1.0 }
    }

    /// The stage between two shares of this one.
    pub(crate) fn between(self, from: f64, to: f64) -> Progress<'a> {
        Progress { start: self.start + from * self.length, length: (to - from) * self.length, ..self }
    }

    /// One of this many equal stages.
    pub(crate) fn stage(self, index: usize, count: usize) -> Progress<'a> {
        self.between(index as f64 / count as f64, (index + 1) as f64 / count as f64)
    }

    /// Reports that this share of the stage is done. One that is NaN counts as none.
    pub(crate) fn report(self, share: f64) {
        let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
        (self.listener)(self.start + share * self.length);
    }
}
