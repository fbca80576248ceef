//! A tape's interpreter for several sets of arguments at once.
//!
//! Each operation is then looked up once for all of them, and done in vector lanes. The results are those of one set at a
//! time, to the last bit.

use std::array::from_fn;

use super::tape::{Code, Tape, call};
use crate::engine::graph::nodes::Unary;

/// How many sets are done at once. Their slots still fit in the nearest cache.
pub(crate) const LANES: usize = 16;

/// One number for each set.
pub(crate) type Lanes = [f64; LANES];

/// A tape, with its slots for each lane.
#[derive(Debug)]
pub(crate) struct WideTape {
    tape: Tape,
    slots: Vec<Lanes>,
}

impl WideTape {
    pub(crate) fn new(tape: &Tape) -> WideTape {
        WideTape { slots: tape.slots.iter().map(|&constant| [constant; LANES]).collect(), tape: tape.clone() }
    }

    /// Runs the operations that need no series. `argument` gives the one at an index.
    pub(crate) fn run(&mut self, argument: impl Fn(usize) -> Lanes) {
        let WideTape { tape, slots } = self;
        for &(slot, index) in &tape.scalars {
            slots[slot] = argument(index);
        }
        for op in &tape.steady {
            let [a, b, c] = op.from.map(|slot| &slots[slot as usize]);
            slots[op.to as usize] = match op.code {
                Code::Add => from_fn(|i| a[i] + b[i]),
                Code::Mul => from_fn(|i| a[i] * b[i]),
                Code::MulMul => from_fn(|i| a[i] * (b[i] * c[i])),
                Code::MulAdd => from_fn(|i| a[i] * b[i] + c[i]),
                Code::Select => from_fn(|i| if a[i] < 0.0 { b[i] } else { c[i] }),
                Code::Unary(Unary::Recip) => a.map(f64::recip),
                Code::Unary(Unary::Sqrt) => a.map(f64::sqrt),
                Code::Unary(Unary::Abs) => a.map(f64::abs),
                Code::Unary(Unary::Detach | Unary::Stage | Unary::Junction) => *a,
                Code::Unary(op) => a.map(|x| op.apply(x)),
                Code::Call { function, output } => from_fn(|i| {
                    call(tape.functions[usize::from(function)], a[i], [b[i], c[i]], output.into())
                }),
            };
        }
    }

    pub(crate) fn output(&self, place: usize) -> &Lanes {
        &self.slots[self.tape.outputs[place]]
    }

    pub(crate) fn outputs(&self) -> impl Iterator<Item = &Lanes> {
        self.tape.outputs.iter().map(|&slot| &self.slots[slot])
    }
}
