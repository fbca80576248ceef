//! The interpreter for many days at once: each operation runs over a block of days in vector lanes.

use std::ops::Range;

use simd_math::{Lanes, vectorize};

use super::kernels;
use super::kernels::{Operand, Total};
use super::store::{STRIP, Store};
use super::tape::{Code, Tape};

/// The place of the total that counts the days.
pub(crate) const DAY_COUNT: usize = 0;
/// How many dot products one loop can take before it runs out of vector registers.
pub(crate) const MOST_DOTS: usize = 4;

/// Where a value lives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    /// In this slot of the tape.
    Steady(usize),
    /// In scratch cells that hold one block of days.
    Register(usize),
    Column {
        index: usize,
        lag: usize,
    },
}

/// One loop over a block. Its values are slots of the tape while it is compiled, and then places.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction<T> {
    pub(crate) action: Action,
    pub(crate) to: Option<T>,
    /// The operands. One of them fills the entries that the action does not use.
    pub(crate) from: [T; 1 + MOST_DOTS],
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Operate(Code),
    /// `a · (b · c) + d`, the usual term of a second derivative.
    ProductAdd,
    /// Takes a value times its steady factor to a column.
    Write {
        column: usize,
        lag: usize,
        add: bool,
    },
    Sum {
        total: usize,
    },
    Logs {
        total: usize,
        one_plus: bool,
    },
    /// The first operand times each of the next `count`, into the totals from `first` on.
    Dots {
        first: usize,
        count: usize,
    },
}

/// After the last block, a scalar gains a total times the factor in a slot of the tape.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contribution {
    pub(crate) scalar: usize,
    pub(crate) factor: usize,
    pub(crate) total: usize,
}

/// What a primitive keeps between the blocks of one pass, at one shape.
#[derive(Clone, Debug)]
pub(crate) struct Memo {
    function: u8,
    shape: [f64; 2],
    values: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Sweep {
    pub(crate) days: Range<usize>,
    pub(crate) tape: Tape,
    pub(crate) instructions: Vec<Instruction<Place>>,
    /// How many days a block has.
    pub(crate) block: usize,
    pub(crate) registers: usize,
    /// How many outputs of a primitive are needed: none, its value, or its derivatives too.
    pub(crate) call_outputs: usize,
    pub(crate) memos: Vec<Memo>,
    pub(crate) totals: Vec<Total>,
    pub(crate) contributions: Vec<Contribution>,
}

impl Sweep {
    /// How many cells its registers take. A primitive's outputs follow the ordinary ones.
    pub(crate) fn register_cells(&self) -> usize {
        (self.registers + self.call_outputs) * self.block
    }

    pub(crate) fn run(&mut self, store: &mut Store) {
        self.tape.prepare(&store.scalars);
        self.memos.clear();
        self.totals.fill(Total::default());
        self.totals[DAY_COUNT][0] = self.days.len() as f64;
        if !self.instructions.is_empty() {
            vectorize!(|zero| for first in self.days.clone().step_by(self.block) {
                self.run_block(zero, store, first, self.block.min(self.days.end - first));
            });
        }
        for lanes in &mut self.totals {
            lanes[0] = lanes.iter().sum();
        }
        for &Contribution { scalar, factor, total } in &self.contributions {
            store.scalars[scalar] += self.tape.slots[factor] * self.totals[total][0];
        }
    }

    /// Runs every instruction on `len` days from `first` on.
    #[inline(always)]
    fn run_block<V: Lanes>(&mut self, zero: V, store: &mut Store, first: usize, len: usize) {
        let padded = len.next_multiple_of(STRIP);
        let mut last_call = None;
        let start = |store: &Store, place: Place| match place {
            Place::Register(i) => store.registers + i * self.block,
            Place::Column { index, lag } => store.span(index).start + first - lag,
            Place::Steady(_) => 0,
        };
        for instruction in &self.instructions {
            let Instruction { action, from, .. } = instruction;
            // Reductions only read. The other actions need the cell at which their target starts.
            let values = |i: usize| &store.cells[start(store, from[i])..][..len];
            let to = match *action {
                Action::Operate(_) | Action::ProductAdd => instruction.to.map_or(0, |to| start(store, to)),
                Action::Write { column, lag, .. } => start(store, Place::Column { index: column, lag }),
                Action::Sum { total } => {
                    kernels::sum(zero, values(0), &mut self.totals[total]);
                    continue;
                }
                Action::Logs { total, one_plus: true } => {
                    kernels::logs::<V, true>(zero, values(0), &mut self.totals[total]);
                    continue;
                }
                Action::Logs { total, one_plus: false } => {
                    kernels::logs::<V, false>(zero, values(0), &mut self.totals[total]);
                    continue;
                }
                Action::Dots { first, count } => {
                    let shared = values(0);
                    let totals = &mut self.totals[first..];
                    match count {
                        1 => kernels::dots(zero, shared, [values(1)], totals),
                        2 => kernels::dots(zero, shared, [values(1), values(2)], totals),
                        3 => kernels::dots(zero, shared, [values(1), values(2), values(3)], totals),
                        _ => {
                            kernels::dots(zero, shared, [values(1), values(2), values(3), values(4)], totals)
                        }
                    }
                    continue;
                }
            };

            // The target and its operands share one block of memory, which is split around the target.
            let starts =
                [start(store, from[0]), start(store, from[1]), start(store, from[2]), start(store, from[3])];
            let (cells, call_cells) = store.cells.split_at_mut(store.registers + self.registers * self.block);
            let (below, rest) = cells.split_at_mut(to);
            let (target, above) = rest.split_at_mut(padded);
            let operand = |i: usize| match from[i] {
                Place::Steady(slot) => Operand::Steady(self.tape.slots[slot]),
                _ if starts[i] < to => Operand::Daily(&below[starts[i]..]),
                _ => Operand::Daily(&above[starts[i] - to - padded..]),
            };
            let operands = [operand(0), operand(1), operand(2)];
            match *action {
                Action::Operate(Code::Call { function, output }) => {
                    // One call gives all the outputs, and the instructions that follow only fetch theirs.
                    if last_call != Some((function, *from)) {
                        last_call = Some((function, *from));
                        let outputs = call_cells.chunks_mut(self.block).take(self.call_outputs);
                        let mut outputs: Vec<&mut [f64]> = outputs.map(|cells| &mut cells[..len]).collect();
                        kernels::write(&mut target[..len], false, 1.0, operands[0]);
                        let shape = [operands[1].at(0), operands[2].at(0)];
                        let memo = memo_for(&mut self.memos, function, shape);
                        self.tape.functions[usize::from(function)](&target[..len], shape, &mut outputs, memo);
                    }
                    target[..len].copy_from_slice(&call_cells[usize::from(output) * self.block..][..len]);
                }
                Action::Operate(_) | Action::ProductAdd => {
                    // A whole strip is written, but a column's days past the span's end belong to another.
                    let mut last_strip = None;
                    if padded > len && matches!(instruction.to, Some(Place::Column { .. })) {
                        last_strip = target.last_chunk::<STRIP>().copied();
                    }
                    match *action {
                        Action::Operate(code) => kernels::operate(zero, code, target, operands),
                        _ => kernels::product_add(zero, target, operands, operand(3)),
                    }
                    if let Some(kept) = &last_strip {
                        target[len..].copy_from_slice(&kept[len % STRIP..]);
                    }
                }
                Action::Write { add, .. } => {
                    kernels::write(&mut target[..len], add, operands[1].at(0), operands[0])
                }
                _ => {}
            }
        }
    }
}

fn memo_for(memos: &mut Vec<Memo>, function: u8, shape: [f64; 2]) -> &mut Vec<f64> {
    let known = memos.iter().position(|memo| memo.function == function && memo.shape == shape);
    let place = known.unwrap_or_else(|| {
        memos.push(Memo { function, shape, values: Vec::new() });
        memos.len() - 1
    });
    &mut memos[place].values
}
