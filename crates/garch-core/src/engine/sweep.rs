//! The interpreter for many days at once: each operation runs over a block of days in vector lanes.

use std::ops::Range;

use simd_math::internal::{Lanes, vectorize};

use super::kernels::{self, Operand, Total};
use super::nodes::{Id, Nodes};
use super::orders::{Orders, Reduction};
use super::store::{STRIP, Store};
use super::tape::{Code, Op, Tape};

/// The most days in a block: enough to hide the dispatch.
const BLOCK: usize = 256;
/// Blocks are halved if the registers would take more cells than this, to stay in the nearest cache.
const CACHE: usize = 4096;
/// How many outputs a primitive has.
const OUTPUTS: usize = 10;

/// Where a value lives.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Steady(usize),
    Register(usize),
    Column { index: usize, lag: usize },
}

/// One instruction, on slots of the tape and later on places.
#[derive(Clone, Copy, Debug)]
struct Step<T> {
    action: Action,
    to: Option<T>,
    from: [T; 5],
}

#[derive(Clone, Copy, Debug)]
enum Action {
    Operate(Code),
    /// Takes a value and its factor to a column.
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
    /// The first operand times each of the next `count`.
    Dots {
        first: usize,
        count: usize,
    },
}

/// A primitive, and its shape.
type MemoKey = (u8, [f64; 2]);

#[derive(Clone, Debug)]
pub(crate) struct Sweep {
    days: Range<usize>,
    tape: Tape,
    steps: Vec<Step<Place>>,
    block: usize,
    registers: usize,
    /// How many outputs of a primitive are needed: none, its value, or its derivatives too.
    call_outputs: usize,
    memos: Vec<(MemoKey, Vec<f64>)>,
    /// The first one counts the days.
    totals: Vec<Total>,
    /// A scalar, the slot of a factor, and a total.
    terms: Vec<[usize; 3]>,
}

/// The steps in order, each as soon as its operands are there, and the total of each reduction.
fn schedule(tape: &Tape, orders: &Orders, slot: impl Fn(Id) -> usize) -> (Vec<Step<usize>>, Vec<usize>) {
    let operate = |op: &Op| {
        let [a, b, c] = op.from.map(|slot| slot as usize);
        Step { action: Action::Operate(op.code), to: Some(op.to as usize), from: [a, b, c, c, c] }
    };
    let mut steps: Vec<_> = tape.daily.iter().map(operate).collect();
    for write in &orders.writes {
        let (daily, factor) = (slot(write.daily), slot(write.factor));
        let action = Action::Write { column: write.column, lag: write.lag, add: write.add };
        steps.push(Step { action, to: None, from: [daily, factor, daily, daily, daily] });
    }
    let mut order: Vec<usize> = (0..orders.reductions.len()).collect();
    order.sort_by_key(|&i| if let Reduction::Dot(pivot, _) = orders.reductions[i] { pivot } else { 0 });
    let (mut totals, mut total) = (vec![0; order.len()], 0);
    for i in order.into_iter().filter(|&i| orders.reductions[i] != Reduction::Count) {
        total += 1;
        totals[i] = total;
        let (action, a, b) = match orders.reductions[i] {
            Reduction::Dot(a, b) => (Action::Dots { first: total, count: 1 }, slot(a), slot(b)),
            Reduction::Logs(x, one_plus) => (Action::Logs { total, one_plus }, slot(x), slot(x)),
            Reduction::Sum(x) => (Action::Sum { total }, slot(x), slot(x)),
            Reduction::Count => continue,
        };
        match steps.last_mut() {
            Some(Step { action: Action::Dots { count: count @ ..4, .. }, from, .. }) if from[0] == a => {
                *count += 1;
                from[*count] = b;
            }
            _ => steps.push(Step { action, to: None, from: [a, b, b, b, b] }),
        }
    }
    let daily = |step: &Step<usize>| if matches!(step.action, Action::Write { .. }) { 1 } else { 5 };
    steps.sort_by_key(|step| step.to.or_else(|| step.from[..daily(step)].iter().copied().max()));
    (steps, totals)
}

impl Sweep {
    /// `None` if there is nothing to do.
    pub(crate) fn compile(nodes: &Nodes, days: Range<usize>, orders: &Orders) -> Option<Sweep> {
        let mut roots: Vec<Id> = orders.writes.iter().flat_map(|write| [write.factor, write.daily]).collect();
        roots.extend(orders.terms.iter().map(|term| term.factor));
        for reduction in &orders.reductions {
            match *reduction {
                Reduction::Dot(a, b) => roots.extend([a, b]),
                Reduction::Sum(x) | Reduction::Logs(x, _) => roots.push(x),
                Reduction::Count => {}
            }
        }
        roots.first()?;
        let (tape, slots) = Tape::with_slots(nodes, &roots);
        let slot = |id: Id| slots[id as usize] as usize;
        let (mut steps, totals) = schedule(&tape, orders, slot);

        let mut places: Vec<Place> = (0..tape.slots.len()).map(Place::Steady).collect();
        tape.loads
            .iter()
            .for_each(|load| places[load.slot] = Place::Column { index: load.index, lag: load.lag });
        // A value that is only to be copied to a column is computed there.
        steps.retain(|step| match (step.action, places[step.from[0]]) {
            (Action::Write { column, lag, add: false }, Place::Steady(value))
                if tape.daily.binary_search_by_key(&value, |op| op.to as usize).is_ok() =>
            {
                places[value] = Place::Column { index: column, lag };
                false
            }
            _ => true,
        });
        let mut last_use = vec![0; places.len()];
        steps.iter().enumerate().for_each(|(i, step)| step.from.iter().for_each(|&slot| last_use[slot] = i));
        let (mut free, mut registers, mut call_outputs) = (Vec::new(), 0, 0);
        let place = |(i, step): (usize, &Step<usize>)| {
            if let Some(to) = step.to.filter(|&to| places[to] == Place::Steady(to)) {
                registers += usize::from(free.is_empty());
                places[to] = Place::Register(free.pop().unwrap_or(registers - 1));
            }
            for slot in step.from {
                if let Place::Register(done) = places[slot]
                    && last_use[slot] == i
                    && !free.contains(&done)
                {
                    free.push(done);
                }
            }
            if let Action::Operate(Code::Call { output, .. }) = step.action {
                call_outputs = call_outputs.max(if output == 0 { 1 } else { OUTPUTS });
            }
            Step {
                action: step.action,
                to: step.to.map(|to| places[to]),
                from: step.from.map(|slot| places[slot]),
            }
        };
        let steps = steps.iter().enumerate().map(place).collect();
        let block = if registers * BLOCK > CACHE && call_outputs == 0 { BLOCK / 2 } else { BLOCK };
        let terms = orders
            .terms
            .iter()
            .map(|term| [term.scalar, slot(term.factor), totals[term.reduction]])
            .collect();
        let totals = vec![Total::default(); totals.len() + 1];
        Some(Sweep { days, tape, steps, block, registers, call_outputs, memos: Vec::new(), totals, terms })
    }

    /// How many cells its registers take.
    pub(crate) fn room(&self) -> usize {
        (self.registers + self.call_outputs) * self.block
    }

    pub(crate) fn run(&mut self, store: &mut Store) {
        self.tape.prepare(&store.scalars);
        self.memos.clear();
        self.totals.fill(Total::default());
        self.totals[0][0] = self.days.len() as f64;
        if !self.steps.is_empty() {
            vectorize!(|zero| for first in self.days.clone().step_by(self.block) {
                self.run_block(zero, store, first, self.block.min(self.days.end - first));
            });
        }
        self.totals.iter_mut().for_each(|total| total[0] = total.iter().sum());
        for &[scalar, factor, total] in &self.terms {
            store.scalars[scalar] += self.tape.slots[factor] * self.totals[total][0];
        }
    }

    #[inline(always)]
    fn run_block<V: Lanes>(&mut self, zero: V, store: &mut Store, first: usize, len: usize) {
        let (padded, mut last_call) = (len.next_multiple_of(STRIP), None);
        let start = |store: &Store, place: Place| match place {
            Place::Register(i) => store.registers + i * self.block,
            Place::Column { index, lag } => store.span(index).start + first - lag,
            Place::Steady(_) => 0,
        };
        for step in &self.steps {
            let column = |i: usize| &store.cells[start(store, step.from[i])..][..len];
            let to = match step.action {
                Action::Operate(_) => step.to.map_or(0, |to| start(store, to)),
                Action::Write { column, lag, .. } => start(store, Place::Column { index: column, lag }),
                Action::Sum { total } => {
                    kernels::sum(zero, column(0), &mut self.totals[total]);
                    continue;
                }
                Action::Logs { total, one_plus } => {
                    match one_plus {
                        true => kernels::logs::<V, true>(zero, column(0), &mut self.totals[total]),
                        false => kernels::logs::<V, false>(zero, column(0), &mut self.totals[total]),
                    }
                    continue;
                }
                Action::Dots { first, count } => {
                    let (pivot, totals) = (column(0), &mut self.totals[first..]);
                    match count {
                        1 => kernels::dots(zero, pivot, [column(1)], totals),
                        2 => kernels::dots(zero, pivot, [column(1), column(2)], totals),
                        3 => kernels::dots(zero, pivot, [column(1), column(2), column(3)], totals),
                        _ => kernels::dots(zero, pivot, [column(1), column(2), column(3), column(4)], totals),
                    }
                    continue;
                }
            };
            let starts = [start(store, step.from[0]), start(store, step.from[1]), start(store, step.from[2])];
            let called = store.registers + self.registers * self.block;
            let (cells, called) = store.cells.split_at_mut(called);
            let (below, rest) = cells.split_at_mut(to);
            let (target, above) = rest.split_at_mut(padded);
            let operand = |i: usize| match step.from[i] {
                Place::Steady(slot) => Operand::Steady(self.tape.slots[slot]),
                _ if starts[i] < to => Operand::Daily(&below[starts[i]..]),
                _ => Operand::Daily(&above[starts[i] - to - padded..]),
            };
            let from = [operand(0), operand(1), operand(2)];
            match step.action {
                Action::Operate(Code::Call { function, output }) => {
                    if last_call.replace((function, step.from)) != Some((function, step.from)) {
                        let mut columns: Vec<_> = called
                            .chunks_mut(self.block)
                            .take(self.call_outputs)
                            .map(|x| &mut x[..len])
                            .collect();
                        target[..len].iter_mut().enumerate().for_each(|(t, x)| *x = from[0].at(t));
                        let shape = [from[1].at(0), from[2].at(0)];
                        let known =
                            self.memos.iter().position(|memo| memo.0 == (function, shape)).unwrap_or_else(
                                || {
                                    self.memos.push(((function, shape), Vec::new()));
                                    self.memos.len() - 1
                                },
                            );
                        self.tape.functions[usize::from(function)](
                            &target[..len],
                            shape,
                            &mut columns,
                            &mut self.memos[known].1,
                        );
                    }
                    target[..len].copy_from_slice(&called[usize::from(output) * self.block..][..len]);
                }
                Action::Operate(code) => {
                    // The days past the end of the span belong to another.
                    let mut spare = [0.0; STRIP];
                    let guarded = padded > len && matches!(step.to, Some(Place::Column { .. }));
                    if guarded {
                        spare.copy_from_slice(&target[padded - STRIP..]);
                    }
                    kernels::operate(zero, code, target, from);
                    if guarded {
                        target[len..].copy_from_slice(&spare[len % STRIP..]);
                    }
                }
                Action::Write { add, .. } => kernels::write(&mut target[..len], add, from[1].at(0), from[0]),
                _ => {}
            }
        }
    }
}
