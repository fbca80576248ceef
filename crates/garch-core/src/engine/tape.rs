//! Formulas compiled to straight-line code, and the interpreter for one day at a time.

use super::nodes::{Id, Node, Nodes, Primitive, Unary};
use super::store::Store;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Code {
    Add,
    Mul,
    MulMul,
    MulAdd,
    Select,
    Unary(Unary),
    Call { function: u8, output: u8 },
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
    /// One value per node, with the constants in place.
    pub(crate) slots: Vec<f64>,
    /// Pairs of a slot and the scalar that it holds.
    scalars: Vec<(usize, usize)>,
    pub(crate) loads: Vec<Load>,
    /// What is the same every day.
    steady: Vec<Op>,
    pub(crate) daily: Vec<Op>,
    pub(crate) outputs: Vec<usize>,
    pub(crate) functions: Vec<Primitive>,
}

impl Tape {
    pub(crate) fn compile(nodes: &Nodes, outputs: &[Id]) -> Tape {
        let (mut tape, slots) = Tape::with_slots(nodes, outputs);
        tape.outputs = outputs.iter().map(|&id| slots[id as usize] as usize).collect();
        tape
    }

    /// A tape that computes `roots`, and the slot of each by its id.
    pub(crate) fn with_slots(nodes: &Nodes, roots: &[Id]) -> (Tape, Vec<u32>) {
        let reached = nodes.reach(roots);
        let mut slot_of = vec![0; reached.last().map_or(0, |&(id, _)| id as usize + 1)];
        let mut tape =
            Tape { slots: vec![0.0; reached.len()], functions: nodes.functions.clone(), ..Tape::default() };
        // A daily product with no other use joins the sum or product that takes it.
        let (mut joins, mut joined) = (vec![None; slot_of.len()], vec![false; reached.len()]);
        for (slot, &(id, uses)) in reached.iter().enumerate() {
            slot_of[id as usize] = slot as u32;
            let mut join = |a: Id, b: Id| {
                let (product, other) =
                    [(b, a), (a, b)].into_iter().find(|pair| joins[pair.0 as usize].is_some())?;
                joined[slot_of[product as usize] as usize] = true;
                joins[product as usize].map(|[x, y]: [Id; 2]| [x, y, other])
            };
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
                Node::Unary(Unary::Detach | Unary::Stage, inner) => {
                    slot_of[id as usize] = slot_of[inner as usize];
                    continue;
                }
                Node::Add(a, b) => join(a, b).map_or((Code::Add, [a, b, b]), |from| (Code::MulAdd, from)),
                Node::Mul(a, b) => {
                    join(a, b).map_or((Code::Mul, [a, b, b]), |[x, y, z]| (Code::MulMul, [z, x, y]))
                }
                Node::Select(a, b, c) => (Code::Select, [a, b, c]),
                Node::Unary(op, a) => (Code::Unary(op), [a; 3]),
                Node::Call { function, output, arguments } => (Code::Call { function, output }, arguments),
            };
            if matches!(code, Code::Mul) && uses == 1 && nodes.varies(id) {
                joins[id as usize] = Some([from[0], from[1]]);
            }
            let op = Op { code, to: slot as u32, from: from.map(|id| slot_of[id as usize]) };
            if nodes.varies(id) { &mut tape.daily } else { &mut tape.steady }.push(op);
        }
        tape.daily.retain(|op| !joined[op.to as usize]);
        (tape, slot_of)
    }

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
    for op in ops {
        let [a, b, c] = op.from.map(|slot| slots[slot as usize]);
        slots[op.to as usize] = match op.code {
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
fn call(function: Primitive, x: f64, shape: [f64; 2], output: usize) -> f64 {
    let mut values = [[0.0]; 10];
    let mut columns = values.each_mut().map(|value| value.as_mut_slice());
    function(&[x], shape, &mut columns[..if output == 0 { 1 } else { 10 }], &mut Vec::new());
    values[output][0]
}
