//! The nodes of a formula. Equal subexpressions share one, and constants fold as they meet.

use rustc_hash::{FxBuildHasher, FxHashMap};
use special::Gamma;

/// A node's position. Operands always come before the node that uses them.
pub(crate) type Id = u32;

pub(crate) const ZERO: Id = 0;
pub(crate) const ONE: Id = 1;

/// Room for the nodes of a usual likelihood and its derivatives, so that the tables need not grow.
const USUAL_NODES: usize = 448;
/// How many outputs a [`Primitive`] has: its value, three first derivatives and six second ones.
pub(crate) const PRIMITIVE_OUTPUTS: usize = 10;

/// A function `f(x; a, b)` that has no formula here. It fills `out[0]` with values. Given ten
/// columns, it also fills the derivatives by `x`, `a`, `b`, `xx`, `xa`, `xb`, `aa`, `ab` and `bb`.
/// The calls of one pass share `memo`, which starts empty.
///
/// ```
/// use garch_core::Real;
///
/// /// `a·x`. The derivatives that it does not write here are zero.
/// fn scaled(x: &[f64], [a, _]: [f64; 2], out: &mut [&mut [f64]], _memo: &mut Vec<f64>) {
///     for (t, &x) in x.iter().enumerate() {
///         let outputs = [a * x, a, x, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0];
///         for (column, output) in out.iter_mut().zip(outputs) {
///             column[t] = output;
///         }
///     }
/// }
/// assert_eq!(2.0.call(scaled, [3.0, 0.0]), 6.0);
/// ```
pub type Primitive = fn(x: &[f64], shape: [f64; 2], out: &mut [&mut [f64]], memo: &mut Vec<f64>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    Recip,
    Exp,
    Ln,
    Ln1p,
    Sqrt,
    Abs,
    /// The identity, with no derivative.
    Detach,
    /// The identity, which derivatives stop at. A chain carries them through it.
    Stage,
    /// The identity, which derivatives pass through as a whole: see [`Nodes::total_derivative`].
    Junction,
    LnGamma,
    Digamma,
    Trigamma,
}

impl Unary {
    #[inline(always)]
    pub(crate) fn apply(self, x: f64) -> f64 {
        match self {
            Unary::Recip => 1.0 / x,
            Unary::Exp => x.exp(),
            Unary::Ln => x.ln(),
            Unary::Ln1p => x.ln_1p(),
            Unary::Sqrt => x.sqrt(),
            Unary::Abs => x.abs(),
            Unary::Detach | Unary::Stage | Unary::Junction => x,
            Unary::LnGamma => libm::lgamma(x),
            // These two recurse from x up to a fixed threshold.
            Unary::Digamma | Unary::Trigamma if !(x > 0.0) => f64::NAN,
            Unary::Digamma => Gamma::digamma(x),
            Unary::Trigamma => Gamma::trigamma(&x),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Constant(u64),
    Scalar(usize),
    Series {
        index: usize,
        lag: usize,
    },
    /// Zero, as something to differentiate by.
    Probe,
    Add(Id, Id),
    Mul(Id, Id),
    Unary(Unary, Id),
    /// The second operand where the first is negative, and the third elsewhere.
    Select(Id, Id, Id),
    Call {
        function: u8,
        output: u8,
        arguments: [Id; 3],
    },
}

impl Node {
    pub(crate) fn operands(self) -> impl Iterator<Item = Id> {
        let (ids, count) = match self {
            Node::Add(a, b) | Node::Mul(a, b) => ([a, b, ZERO], 2),
            Node::Unary(_, a) => ([a, ZERO, ZERO], 1),
            Node::Select(a, b, c) | Node::Call { arguments: [a, b, c], .. } => ([a, b, c], 3),
            _ => ([ZERO; 3], 0),
        };
        ids.into_iter().take(count)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub(crate) node: Node,
    /// Whether the value changes from day to day.
    pub(crate) varies: bool,
    /// One bit for each leaf below. Leaves may share a bit, so only a miss is certain.
    pub(crate) leaves: u128,
}

#[derive(Debug)]
pub(crate) struct Nodes {
    pub(crate) entries: Vec<Entry>,
    pub(crate) functions: Vec<Primitive>,
    pub(crate) derivatives: FxHashMap<(Id, Id), Id>,
    index: FxHashMap<Node, Id>,
    leaf_count: u32,
    pub(crate) has_junctions: bool,
}

impl Default for Nodes {
    fn default() -> Nodes {
        let entries = Vec::with_capacity(USUAL_NODES);
        let index = FxHashMap::with_capacity_and_hasher(USUAL_NODES, FxBuildHasher);
        let mut nodes = Nodes {
            entries,
            functions: Vec::new(),
            derivatives: FxHashMap::default(),
            index,
            leaf_count: 0,
            has_junctions: false,
        };
        nodes.constant(0.0);
        nodes.constant(1.0);
        nodes
    }
}

impl Nodes {
    pub(crate) fn node(&self, id: Id) -> Node {
        self.entries[id as usize].node
    }

    pub(crate) fn varies(&self, id: Id) -> bool {
        self.entries[id as usize].varies
    }

    /// Whether it takes an operation each day.
    pub(crate) fn is_computed(&self, id: Id) -> bool {
        match self.node(id) {
            Node::Unary(Unary::Detach | Unary::Stage | Unary::Junction, inner) => self.is_computed(inner),
            node => self.varies(id) && !matches!(node, Node::Series { .. }),
        }
    }

    pub(crate) fn insert(&mut self, node: Node) -> Id {
        *self.index.entry(node).or_insert_with(|| {
            let mut entry = Entry { node, varies: matches!(node, Node::Series { .. }), leaves: 0 };
            if matches!(node, Node::Scalar(_) | Node::Series { .. } | Node::Probe) {
                entry.leaves = 1 << (self.leaf_count % u128::BITS);
                self.leaf_count += 1;
            }
            for operand in node.operands() {
                entry.varies |= self.entries[operand as usize].varies;
                entry.leaves |= self.entries[operand as usize].leaves;
            }
            self.entries.push(entry);
            (self.entries.len() - 1) as Id
        })
    }

    pub(crate) fn constant(&mut self, value: f64) -> Id {
        self.insert(Node::Constant((value + 0.0).to_bits()))
    }

    pub(crate) fn value(&self, id: Id) -> Option<f64> {
        match self.node(id) {
            Node::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub(crate) fn add(&mut self, a: Id, b: Id) -> Id {
        if a == ZERO || b == ZERO {
            return a.max(b);
        }
        if let (Some(x), Some(y)) = (self.value(a), self.value(b)) {
            return self.constant(x + y);
        }
        if self.varies(a) && self.varies(b) {
            let (first, x) = self.factors(a);
            let (second, y) = self.factors(b);
            if x == y {
                let factor = self.add(first, second);
                return self.mul(factor, x);
            }
        }
        self.insert(Node::Add(a.min(b), a.max(b)))
    }

    /// Splits a product into what is the same every day, and the rest.
    pub(crate) fn factors(&self, id: Id) -> (Id, Id) {
        match self.node(id) {
            _ if !self.varies(id) => (id, ONE),
            Node::Mul(a, b) if !self.varies(a) => (a, b),
            _ => (ONE, id),
        }
    }

    /// Daily factors are kept apart from steady ones, which are then multiplied once per pass.
    pub(crate) fn mul(&mut self, a: Id, b: Id) -> Id {
        if a == ZERO || b == ZERO {
            return ZERO;
        }
        if a == ONE || b == ONE {
            return a.max(b);
        }
        if let (Some(x), Some(y)) = (self.value(a), self.value(b)) {
            return self.constant(x * y);
        }
        if !self.varies(a) && !self.varies(b) {
            return self.insert(Node::Mul(a.min(b), a.max(b)));
        }
        let (first, x) = self.factors(a);
        let (second, y) = self.factors(b);
        let steady = self.mul(first, second);
        let daily = if x == ONE || y == ONE { x.max(y) } else { self.daily_product(x, y) };
        match steady {
            ZERO => ZERO,
            ONE => daily,
            _ => self.insert(Node::Mul(steady, daily)),
        }
    }

    /// Knows that `(e/√h)² = e²/h`, which spares symmetric laws a root.
    fn daily_product(&mut self, x: Id, y: Id) -> Id {
        if let (true, Node::Mul(a, b)) = (x == y, self.node(x)) {
            for (other, factor) in [(a, b), (b, a)] {
                if let Node::Unary(Unary::Recip, root) = self.node(factor)
                    && let Node::Unary(Unary::Sqrt, h) = self.node(root)
                {
                    let square = self.mul(other, other);
                    let inverse = self.unary(Unary::Recip, h);
                    return self.mul(square, inverse);
                }
            }
        }
        self.insert(Node::Mul(x.min(y), x.max(y)))
    }

    pub(crate) fn scaled(&mut self, factor: f64, id: Id) -> Id {
        let factor = self.constant(factor);
        self.mul(factor, id)
    }

    pub(crate) fn unary(&mut self, op: Unary, a: Id) -> Id {
        match (op, self.node(a)) {
            (_, Node::Constant(bits)) => self.constant(op.apply(f64::from_bits(bits))),
            (Unary::Junction, Node::Unary(Unary::Junction, _)) => a,
            (Unary::Junction, _) => {
                self.has_junctions = true;
                self.insert(Node::Unary(op, a))
            }
            (Unary::Ln, Node::Unary(Unary::Exp, x)) => x,
            (Unary::Recip | Unary::Sqrt, Node::Unary(Unary::Exp, x)) => {
                let exponent = self.scaled(if op == Unary::Recip { -1.0 } else { 0.5 }, x);
                self.unary(Unary::Exp, exponent)
            }
            _ => self.insert(Node::Unary(op, a)),
        }
    }

    pub(crate) fn select(&mut self, test: Id, negative: Id, otherwise: Id) -> Id {
        match self.value(test) {
            Some(x) if x < 0.0 => negative,
            Some(_) => otherwise,
            None if negative == otherwise => negative,
            None => self.insert(Node::Select(test, negative, otherwise)),
        }
    }
}
