//! From a plan to a sweep: the order of its instructions, and where each value lives.

use std::ops::Range;

use super::plan::{Plan, Reduction, Term};
use crate::engine::graph::nodes::{Id, Nodes, PRIMITIVE_OUTPUTS};
use crate::engine::run::kernels::Total;
use crate::engine::run::sweep::{Action, Contribution, DAY_COUNT, Instruction, MOST_DOTS, Place, Sweep};
use crate::engine::run::tape::{Code, Tape};

/// The days in a block: enough to hide the dispatch, and few enough that a usual sweep stays in the nearest cache.
const BLOCK: usize = 256;

/// The sweep that carries out a plan on these days. `None` if there is nothing to do.
pub(super) fn compile_sweep(nodes: &Nodes, days: Range<usize>, plan: &Plan) -> Option<Sweep> {
    let roots = needed_nodes(plan);
    if roots.is_empty() {
        return None;
    }
    let (tape, slot_of) = Tape::with_slots(nodes, &roots);
    let slot = |id: Id| slot_of[id as usize] as usize;
    let (on_slots, total_of) = order_instructions(&tape, plan, slot);
    let (instructions, registers) = allocate_registers(&tape, on_slots);

    let outputs = |instruction: &Instruction<Place>| match instruction.action {
        Action::Operate(Code::Call { output: 0, .. }) => 1,
        Action::Operate(Code::Call { .. }) => PRIMITIVE_OUTPUTS,
        _ => 0,
    };
    let call_outputs = instructions.iter().map(outputs).max().unwrap_or(0);

    let contribution = |term: &Term| Contribution {
        scalar: term.scalar,
        factor: slot(term.factor),
        total: total_of[term.reduction],
    };
    Some(Sweep {
        days,
        instructions,
        block: BLOCK,
        registers,
        call_outputs,
        memos: Vec::new(),
        totals: vec![Total::default(); total_of.len() + 1],
        contributions: plan.terms.iter().map(contribution).collect(),
        tape,
    })
}

fn needed_nodes(plan: &Plan) -> Vec<Id> {
    let mut roots: Vec<Id> = plan.writes.iter().flat_map(|write| [write.factor, write.daily]).collect();
    roots.extend(plan.terms.iter().map(|term| term.factor));
    for reduction in &plan.reductions {
        match *reduction {
            Reduction::Dot(a, b) => roots.extend([a, b]),
            Reduction::Sum(x) | Reduction::Logs { of: x, .. } => roots.push(x),
            Reduction::Count => {}
        }
    }
    roots
}

/// The instructions, each as soon as its operands are there, and the place of each reduction's total.
fn order_instructions(
    tape: &Tape,
    plan: &Plan,
    slot: impl Fn(Id) -> usize,
) -> (Vec<Instruction<usize>>, Vec<usize>) {
    let mut all = Vec::new();
    for op in &tape.daily {
        let [a, b, c] = op.from.map(|slot| slot as usize);
        all.push(Instruction {
            action: Action::Operate(op.code),
            to: Some(op.to as usize),
            from: [a, b, c, c, c],
        });
    }
    for write in &plan.writes {
        let daily = slot(write.daily);
        let action = Action::Write { column: write.column, lag: write.lag, add: write.add };
        all.push(Instruction { action, to: None, from: [daily, slot(write.factor), daily, daily, daily] });
    }

    // Dot products with the same first operand come together, so that one loop can serve several.
    let mut order: Vec<usize> = (0..plan.reductions.len()).collect();
    order.sort_by_key(|&i| if let Reduction::Dot(shared, _) = plan.reductions[i] { shared } else { 0 });
    let mut total_of = vec![DAY_COUNT; order.len()];
    let mut last_total = DAY_COUNT;
    for i in order {
        let total = last_total + 1;
        let (action, a, b) = match plan.reductions[i] {
            Reduction::Dot(a, b) => (Action::Dots { first: total, count: 1 }, slot(a), slot(b)),
            Reduction::Logs { of, one_plus } => (Action::Logs { total, one_plus }, slot(of), slot(of)),
            Reduction::Sum(x) => (Action::Sum { total }, slot(x), slot(x)),
            Reduction::Count => continue,
        };
        total_of[i] = total;
        last_total = total;
        if let Some(Instruction { action: Action::Dots { count, .. }, from, .. }) = all.last_mut()
            && *count < MOST_DOTS
            && from[0] == a
        {
            *count += 1;
            from[*count] = b;
        } else {
            all.push(Instruction { action, to: None, from: [a, b, b, b, b] });
        }
    }

    fuse_products(&mut all);
    // Slots are numbered in the order of their operations, so the highest that it needs says when it can run.
    all.sort_by_key(|instruction| match instruction.action {
        Action::Operate(_) | Action::ProductAdd => instruction.to,
        Action::Write { .. } => Some(instruction.from[0]),
        _ => instruction.from.iter().copied().max(),
    });
    (all, total_of)
}

/// Folds each product of three that only one sum reads into that instruction, which spares a store and a load.
fn fuse_products(instructions: &mut Vec<Instruction<usize>>) {
    let slots = instructions
        .iter()
        .flat_map(|own| own.from.into_iter().chain(own.to))
        .max()
        .map_or(0, |last| last + 1);
    let mut readers = vec![0; slots];
    let mut factors = vec![None; slots];
    for Instruction { action, to, from } in instructions.iter() {
        for (i, &slot) in from.iter().enumerate() {
            readers[slot] += usize::from(!from[..i].contains(&slot));
        }
        if let (Action::Operate(Code::MulMul), Some(to)) = (action, to) {
            factors[*to] = Some([from[0], from[1], from[2]]);
        }
    }
    let mut is_fused = vec![false; slots];
    for instruction in instructions.iter_mut() {
        let (Action::Operate(Code::Add), [a, b, ..]) = (instruction.action, instruction.from) else {
            continue;
        };
        for (product, term) in [(b, a), (a, b)] {
            if let Some([x, y, z]) = factors[product]
                && readers[product] == 1
                && product != term
            {
                instruction.action = Action::ProductAdd;
                instruction.from = [x, y, z, term, term];
                is_fused[product] = true;
                break;
            }
        }
    }
    instructions.retain(|instruction| instruction.to.is_none_or(|to| !is_fused[to]));
}

/// The instructions with a place for each value, and how many registers they need. A register is free again
/// after its value's last use.
fn allocate_registers(
    tape: &Tape,
    mut instructions: Vec<Instruction<usize>>,
) -> (Vec<Instruction<Place>>, usize) {
    let mut places: Vec<Place> = (0..tape.slots.len()).map(Place::Steady).collect();
    for load in &tape.loads {
        places[load.slot] = Place::Column { index: load.index, lag: load.lag };
    }
    // A value that is to be copied to a column is computed there, and the copy is dropped.
    instructions.retain(|instruction| {
        let Action::Write { column, lag, add: false } = instruction.action else { return true };
        let slot = instruction.from[0];
        let is_computed = tape.daily.binary_search_by_key(&slot, |op| op.to as usize).is_ok();
        if !is_computed || places[slot] != Place::Steady(slot) {
            return true;
        }
        places[slot] = Place::Column { index: column, lag };
        false
    });

    let mut last_use = vec![0; places.len()];
    for (i, instruction) in instructions.iter().enumerate() {
        for slot in instruction.from {
            last_use[slot] = i;
        }
    }
    let mut free = Vec::new();
    let mut registers = 0;
    let mut placed = Vec::with_capacity(instructions.len());
    for (i, Instruction { action, to, from }) in instructions.into_iter().enumerate() {
        if let Some(to) = to.filter(|&to| places[to] == Place::Steady(to)) {
            places[to] = Place::Register(free.pop().unwrap_or_else(|| {
                registers += 1;
                registers - 1
            }));
        }
        for slot in from {
            if let Place::Register(register) = places[slot]
                && last_use[slot] == i
                && !free.contains(&register)
            {
                free.push(register);
            }
        }
        placed.push(Instruction { action, to: to.map(|to| places[to]), from: from.map(|slot| places[slot]) });
    }
    (placed, registers)
}
