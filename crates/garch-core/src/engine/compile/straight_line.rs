//! From formulas to a tape.

use crate::engine::graph::nodes::{Id, Node, Nodes, Unary};
use crate::engine::run::tape::{Code, Load, Op, Tape};

/// The daily products that only one node uses. Each can be fused into that node's own operation.
struct Fusion {
    /// The two factors of each such product, by its node.
    factors: Vec<Option<[Id; 2]>>,
    is_fused: Vec<bool>,
}

impl Fusion {
    /// If `a` or `b` is such a product: its factors, and then the other of the two.
    fn absorb(&mut self, a: Id, b: Id) -> Option<[Id; 3]> {
        for (product, other) in [(b, a), (a, b)] {
            if let Some([x, y]) = self.factors[product as usize] {
                self.is_fused[product as usize] = true;
                return Some([x, y, other]);
            }
        }
        None
    }
}

impl Tape {
    pub(super) fn compile(nodes: &Nodes, outputs: &[Id]) -> Tape {
        let (mut tape, slot_of) = Tape::with_slots(nodes, outputs);
        tape.outputs = outputs.iter().map(|&id| slot_of[id as usize] as usize).collect();
        tape
    }

    /// A tape that computes `roots`, and the slot of each node by its id.
    pub(super) fn with_slots(nodes: &Nodes, roots: &[Id]) -> (Tape, Vec<u32>) {
        let reached = nodes.reach(roots);
        let ids = reached.last().map_or(0, |&(id, _)| id as usize + 1);
        let mut slot_of = vec![0; ids];
        let mut fusion = Fusion { factors: vec![None; ids], is_fused: vec![false; ids] };
        let mut tape = Tape {
            slots: vec![0.0; reached.len().next_power_of_two()],
            functions: nodes.functions.clone(),
            ..Tape::default()
        };
        for (slot, &(id, uses)) in reached.iter().enumerate() {
            slot_of[id as usize] = slot as u32;
            let (code, from) = match nodes.node(id) {
                Node::Constant(bits) => {
                    tape.slots[slot] = f64::from_bits(bits);
                    continue;
                }
                Node::Scalar(index) => {
                    tape.scalars.push((slot, index));
                    continue;
                }
                Node::Series { index, lag } => {
                    tape.loads.push(Load { slot, index, lag });
                    continue;
                }
                Node::Probe => continue,
                Node::Unary(Unary::Detach | Unary::Stage | Unary::Junction, inner) => {
                    slot_of[id as usize] = slot_of[inner as usize];
                    continue;
                }
                Node::Add(a, b) => match fusion.absorb(a, b) {
                    Some(operands) => (Code::MulAdd, operands),
                    None => (Code::Add, [a, b, b]),
                },
                Node::Mul(a, b) => match fusion.absorb(a, b) {
                    Some([x, y, other]) => (Code::MulMul, [other, x, y]),
                    None => (Code::Mul, [a, b, b]),
                },
                Node::Select(a, b, c) => (Code::Select, [a, b, c]),
                Node::Unary(op, a) => (Code::Unary(op), [a; 3]),
                Node::Call { function, output, arguments } => (Code::Call { function, output }, arguments),
            };
            let op = Op { code, to: slot as u32, from: from.map(|id| slot_of[id as usize]) };
            if !nodes.varies(id) {
                tape.steady.push(op);
                continue;
            }
            if matches!(code, Code::Mul) && uses == 1 {
                fusion.factors[id as usize] = Some([from[0], from[1]]);
            }
            tape.daily.push(op);
        }
        tape.daily.retain(|op| !fusion.is_fused[reached[op.to as usize].0 as usize]);
        (tape, slot_of)
    }
}
