//! The interpreter for many days at once: each operation runs over a block of days in vector lanes.

use std::ops::Range;

use simd_math::internal::{Lanes, vectorize};

use super::expr::{Id, Nodes, Unary};
use super::tape::{Code, Op, Tape};

/// Days per block: enough to hide the dispatch, few enough for the registers to stay in cache.
const BLOCK: usize = 256;
/// Days per strip. Within a strip every offset is a constant, so no bound needs checking.
const STRIP: usize = 32;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Register([f64; BLOCK]);

/// Where a slot's values live.
#[derive(Clone, Copy, Debug)]
enum Place {
    Steady(usize),
    Register(usize),
}

#[derive(Clone, Debug)]
struct Step {
    code: Code,
    from: [Place; 3],
    to: usize,
    /// The outputs that this step computes.
    outputs: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct ColumnTape {
    tape: Tape,
    steps: Vec<Step>,
    /// The outputs that no step computes.
    copies: Vec<usize>,
    registers: usize,
    /// How many outputs of a primitive are needed: none, its value, or its derivatives too.
    call_outputs: usize,
    /// The steady slots, each spread over a strip.
    splats: Vec<[f64; STRIP]>,
    spread: Vec<usize>,
}

impl ColumnTape {
    pub(crate) fn compile(nodes: &Nodes, outputs: &[Id]) -> ColumnTape {
        let tape = Tape::compile(nodes, outputs);
        let mut places: Vec<Option<Place>> = vec![None; tape.slots.len()];
        // The series come first, each copied to a register of its own, where it is padded to whole strips.
        tape.loads.iter().enumerate().for_each(|(i, load)| places[load.slot] = Some(Place::Register(i)));
        let mut last_use = vec![0; places.len()];
        for (i, op) in tape.daily.iter().enumerate() {
            op.from.iter().for_each(|&slot| last_use[slot as usize] = i);
        }
        let (mut steps, mut free, mut spread) =
            (Vec::with_capacity(tape.daily.len()), Vec::new(), Vec::new());
        let (mut registers, mut call_outputs) = (tape.loads.len(), 0);
        for (i, &Op { code, to, from }) in tape.daily.iter().enumerate() {
            let sources = from.map(|slot| {
                *places[slot as usize].get_or_insert_with(|| {
                    spread.push(slot as usize);
                    Place::Steady(spread.len() - 1)
                })
            });
            let register = free.pop().unwrap_or_else(|| {
                registers += 1;
                registers - 1
            });
            places[to as usize] = Some(Place::Register(register));
            for slot in from.into_iter().chain([to]) {
                if let Some(Place::Register(done)) = places[slot as usize]
                    && last_use[slot as usize] <= i
                    && !free.contains(&done)
                {
                    free.push(done);
                }
            }
            if let Code::Call { output, .. } = code {
                call_outputs = call_outputs.max(if output == 0 { 1 } else { 10 });
            }
            let outputs = (0..outputs.len()).filter(|&k| tape.outputs[k] == to as usize).collect();
            steps.push(Step { code, from: sources, to: register, outputs });
        }
        let copies =
            (0..outputs.len()).filter(|k| !steps.iter().any(|step| step.outputs.contains(k))).collect();
        let splats = vec![[0.0; STRIP]; spread.len()];
        ColumnTape { tape, steps, copies, registers, call_outputs, splats, spread }
    }

    /// Fills each of `outputs`, which start at the first of `days`.
    pub(crate) fn run(
        &mut self,
        scalars: &[f64],
        series: &[Vec<f64>],
        days: Range<usize>,
        outputs: &mut [&mut [f64]],
        scratch: &mut Vec<Register>,
    ) {
        self.tape.prepare(scalars);
        for (splat, &slot) in self.splats.iter_mut().zip(&self.spread) {
            *splat = [self.tape.slots[slot]; STRIP];
        }
        for &k in &self.copies {
            match self.tape.loads.iter().find(|load| load.slot == self.tape.outputs[k]) {
                Some(load) => outputs[k]
                    .copy_from_slice(&series[load.index][days.start - load.lag..days.end - load.lag]),
                None => outputs[k].fill(self.tape.slots[self.tape.outputs[k]]),
            }
        }
        if self.steps.is_empty() {
            return;
        }
        let needed = self.registers + self.call_outputs;
        if scratch.len() < needed {
            scratch.resize(needed, Register([0.0; BLOCK]));
        }
        let (registers, called) = scratch[..needed].split_at_mut(self.registers);
        for first in days.clone().step_by(BLOCK) {
            let block = first..days.end.min(first + BLOCK);
            let offset = first - days.start;
            vectorize!(|zero| self.run_block(zero, series, block, registers, called, outputs, offset));
        }
    }

    #[inline(always)]
    #[allow(clippy::too_many_arguments)]
    fn run_block<V: Lanes>(
        &self,
        zero: V,
        series: &[Vec<f64>],
        days: Range<usize>,
        registers: &mut [Register],
        called: &mut [Register],
        outputs: &mut [&mut [f64]],
        offset: usize,
    ) {
        let len = days.len();
        let mut last_call = None;
        for (load, register) in self.tape.loads.iter().zip(&mut *registers) {
            register.0[..len]
                .copy_from_slice(&series[load.index][days.start - load.lag..days.end - load.lag]);
        }
        for (step, op) in self.steps.iter().zip(&self.tape.daily) {
            let (below, rest) = registers.split_at_mut(step.to);
            let Some((target, above)) = rest.split_first_mut() else { continue };
            let a = self.source(step.from[0], below, above);
            let b = self.source(step.from[1], below, above);
            let c = self.source(step.from[2], below, above);
            macro_rules! each {
                ($($x:ident),* => $value:expr) => {
                    for (i, strip) in target.0.as_chunks_mut::<STRIP>().0[..len.div_ceil(STRIP)].iter_mut().enumerate() {
                        $(let $x = &$x.strips[i & $x.mask];)*
                        for at in zero.offsets(STRIP) {
                            $(let $x = zero.load($x, at);)*
                            $value.store(strip, at);
                        }
                    }
                };
            }
            match step.code {
                Code::Add => each!(a, b => a + b),
                Code::Mul => each!(a, b => a * b),
                Code::MulAdd => each!(a, b, c => a.fma(b, c)),
                Code::Select => each!(a, b, c => a.if_below(zero, b, c)),
                Code::Unary(Unary::Recip) => each!(a => zero.splat(1.0) / a),
                Code::Unary(Unary::Exp) => each!(a => a.exp()),
                Code::Unary(Unary::Ln) => each!(a => a.ln()),
                Code::Unary(Unary::Ln1p) => each!(a => a.ln_1p()),
                Code::Unary(Unary::Sqrt) => each!(a => a.sqrt()),
                Code::Unary(Unary::Abs) => each!(a => a.abs()),
                Code::Unary(Unary::Detach) => each!(a => a),
                Code::Unary(op) => target.0[..len]
                    .iter_mut()
                    .zip(a.strips.as_flattened())
                    .for_each(|(y, &x)| *y = op.apply(x)),
                Code::Call { function, output } => {
                    if last_call.replace((function, op.from)) != Some((function, op.from)) {
                        let mut columns: Vec<_> =
                            called.iter_mut().map(|column| &mut column.0[..len]).collect();
                        let shape = [b.strips[0][0], c.strips[0][0]];
                        self.tape.functions[usize::from(function)](
                            &a.strips.as_flattened()[..len],
                            shape,
                            &mut columns,
                        );
                    }
                    *target = called[usize::from(output)];
                }
            }
            for &k in &step.outputs {
                outputs[k][offset..offset + len].copy_from_slice(&target.0[..len]);
            }
        }
    }

    /// `below` and `above` are the registers on each side of the target.
    #[inline(always)]
    fn source<'a>(&'a self, place: Place, below: &'a [Register], above: &'a [Register]) -> Source<'a> {
        match place {
            Place::Steady(i) => Source { strips: &self.splats[i..=i], mask: 0 },
            Place::Register(i) => {
                let register = if i < below.len() { &below[i] } else { &above[i - below.len() - 1] };
                Source { strips: register.0.as_chunks().0, mask: usize::MAX }
            }
        }
    }
}

/// An operand. A steady one is read from its first strip whatever the day.
#[derive(Clone, Copy)]
struct Source<'a> {
    strips: &'a [[f64; STRIP]],
    mask: usize,
}
