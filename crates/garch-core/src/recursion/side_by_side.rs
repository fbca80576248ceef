//! Many paths of one stepper, moved a day at a time.

use std::array::from_fn;

use super::stepper::Stepper;
use crate::engine::run::lanes::{LANES, Lanes, WideTape};

/// Moves up to [`PATHS`](Self::PATHS) simulated paths on by a day, with the results that a [`Stepper`] gives for each in
/// turn, but several times as fast.
///
/// The paths' memories lie in one list, each `stride` numbers after the last. A day is: [`predict`](Self::predict); for
/// each path, [`show`](Self::show) and then [`set_return`](Self::set_return); and [`advance`](Self::advance). Every method
/// takes the stepper that it was made from, which also gives the day's regressors.
///
/// # Panics
///
/// If there is no memory, or one is shorter than the stepper's.
#[derive(Debug)]
pub struct SideBySide {
    predict: WideTape,
    advance: WideTape,
    values: Lanes,
    measures: Lanes,
}

/// The number at this index of each path's memory. Lanes with no path repeat the last.
fn gather(memories: &[f64], stride: usize, index: usize) -> Lanes {
    let last = (memories.len() - 1) / stride;
    from_fn(|path| memories[path.min(last) * stride + index])
}

impl SideBySide {
    /// The most paths at once.
    pub const PATHS: usize = LANES;

    /// Room for the paths of this stepper.
    pub fn new(stepper: &Stepper) -> SideBySide {
        SideBySide {
            predict: WideTape::new(&stepper.predict.0),
            advance: WideTape::new(&stepper.advance.0),
            values: [0.0; LANES],
            measures: [0.0; LANES],
        }
    }

    /// Works out each path's location and variances.
    pub fn predict(&mut self, stepper: &Stepper, memories: &[f64], stride: usize) {
        self.predict.run(|index| {
            if index < stepper.memory {
                gather(memories, stride, index)
            } else {
                [stepper.arguments[index]; LANES]
            }
        });
    }

    /// Gives the stepper one path's location, variances and weights. `memory` is that path's.
    pub fn show(&self, path: usize, memory: &[f64], stepper: &mut Stepper) {
        let predicted =
            &mut stepper.arguments[stepper.memory + stepper.regressors..][..1 + stepper.components];
        for (slot, output) in predicted.iter_mut().zip(self.predict.outputs()) {
            *slot = output[path];
        }
        if let Some(first) = stepper.chain {
            let weights = first..first + stepper.components;
            stepper.arguments[weights.clone()].copy_from_slice(&memory[weights]);
        }
    }

    /// Sets one path's return, and its measure of the day's variance.
    pub fn set_return(&mut self, path: usize, value: f64, measure: f64) {
        self.values[path] = value;
        self.measures[path] = measure;
    }

    /// Moves each memory past its return.
    pub fn advance(&mut self, stepper: &Stepper, memories: &mut [f64], stride: usize) {
        // The arguments are the memory, the regressors, what was predicted, the return and the measure.
        let first_predicted = stepper.memory + stepper.regressors;
        let value = stepper.arguments.len() - 2;
        self.advance.run(|index| match index {
            _ if index < stepper.memory => gather(memories, stride, index),
            _ if index < first_predicted => [stepper.arguments[index]; LANES],
            _ if index < value => *self.predict.output(index - first_predicted),
            _ if index == value => self.values,
            _ => self.measures,
        });
        for (index, output) in self.advance.outputs().enumerate() {
            for (memory, &number) in memories.chunks_mut(stride).zip(output) {
                memory[index] = number;
            }
        }
        if stepper.pipeline.is_in_use() {
            for memory in memories.chunks_mut(stride) {
                stepper.pipeline.advance(&mut memory[..stepper.memory]);
            }
        }
    }
}
