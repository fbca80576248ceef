//! Straight-line code, and its interpreter for one day at a time.

use super::store::Store;
use crate::engine::graph::nodes::{PRIMITIVE_OUTPUTS, Primitive, Unary};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Code {
    Add,
    Mul,
    /// `a · (b · c)`.
    MulMul,
    /// `a · b + c`.
    MulAdd,
    /// `b` where `a` is negative, and `c` elsewhere.
    Select,
    Unary(Unary),
    Call {
        function: u8,
        output: u8,
    },
}

/// `slots[to] = code(slots[from[0]], …)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Op {
    pub(crate) code: Code,
    pub(crate) to: u32,
    pub(crate) from: [u32; 3],
}

/// A slot that holds `series[index][t - lag]`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Load {
    pub(crate) slot: usize,
    pub(crate) index: usize,
    pub(crate) lag: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tape {
    /// One value per node, with the constants in place, and spares up to a power of two.
    pub(crate) slots: Vec<f64>,
    /// Pairs of a slot and the scalar that it holds.
    pub(crate) scalars: Vec<(usize, usize)>,
    pub(crate) loads: Vec<Load>,
    /// What is the same every day.
    pub(crate) steady: Vec<Op>,
    pub(crate) daily: Vec<Op>,
    pub(crate) outputs: Vec<usize>,
    pub(crate) functions: Vec<Primitive>,
}

impl Tape {
    /// Computes all that does not depend on the day.
    pub(crate) fn prepare(&mut self, scalars: &[f64]) {
        for &(slot, index) in &self.scalars {
            self.slots[slot] = scalars[index];
        }
        run(&self.steady, &mut self.slots, &self.functions);
    }

    /// The first output on day `t`, after [`Tape::prepare`].
    #[inline(always)]
    pub(crate) fn on_day(&mut self, store: &Store, t: usize) -> f64 {
        for load in &self.loads {
            self.slots[load.slot] = store.column(load.index)[t - load.lag];
        }
        run(&self.daily, &mut self.slots, &self.functions);
        self.slots[self.outputs[0]]
    }
}

#[inline(always)]
fn run(ops: &[Op], slots: &mut [f64], functions: &[Primitive]) {
    // The slots are a power of two in number, so masking changes no index, and spares it a bounds check.
    let Some(mask) = slots.len().checked_sub(1) else { return };
    let slots = &mut slots[..=mask];
    for op in ops {
        let [a, b, c] = op.from.map(|slot| slots[slot as usize & mask]);
        slots[op.to as usize & mask] = match op.code {
            Code::Add => a + b,
            Code::Mul => a * b,
            Code::MulMul => a * (b * c),
            Code::MulAdd => a * b + c,
            Code::Select if a < 0.0 => b,
            Code::Select => c,
            Code::Unary(op) => op.apply(a),
            Code::Call { function, output } => {
                call(functions[usize::from(function)], a, [b, c], output.into())
            }
        };
    }
}

/// One output of a primitive at one point.
pub(super) fn call(function: Primitive, x: f64, shape: [f64; 2], output: usize) -> f64 {
    let mut values = [[0.0]; PRIMITIVE_OUTPUTS];
    let mut columns = values.each_mut().map(|value| value.as_mut_slice());
    function(&[x], shape, &mut columns[..if output == 0 { 1 } else { PRIMITIVE_OUTPUTS }], &mut Vec::new());
    values[output][0]
}
