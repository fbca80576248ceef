//! Symbolic derivatives, and questions about what a formula depends on.

use super::nodes::{Id, Node, Nodes, ONE, Unary, ZERO};

/// The output of a primitive that is the derivative of output `row` by argument `column`.
const NEXT_OUTPUT: [[u8; 3]; 4] = [[1, 2, 3], [4, 5, 6], [5, 7, 8], [6, 8, 9]];

impl Nodes {
    fn may_use(&self, id: Id, leaf: Id) -> bool {
        self.entries[id as usize].leaves & self.entries[leaf as usize].leaves != 0
    }

    /// The derivative by a leaf or a stage. A formula is differentiated by each of its junctions once, and the chain
    /// rule serves every leaf behind that junction.
    pub(crate) fn total_derivative(&mut self, id: Id, leaf: Id) -> Id {
        let mut total = self.derivative(id, leaf);
        if !self.has_junctions || !self.may_use(id, leaf) {
            return total;
        }
        for (junction, _) in self.reach(&[id]) {
            let Node::Unary(Unary::Junction, inner) = self.node(junction) else { continue };
            if !self.may_use(inner, leaf) {
                continue;
            }
            let outer = self.derivative(id, junction);
            if outer != ZERO {
                let slope = self.total_derivative(inner, leaf);
                let term = self.mul(outer, slope);
                total = self.add(total, term);
            }
        }
        total
    }

    /// The derivative with every junction and stage held still.
    fn derivative(&mut self, id: Id, leaf: Id) -> Id {
        if id == leaf {
            return ONE;
        }
        if !self.may_use(id, leaf) {
            return ZERO;
        }
        if let Some(&known) = self.derivatives.get(&(id, leaf)) {
            return known;
        }
        let result = match self.node(id) {
            Node::Add(a, b) => {
                let da = self.derivative(a, leaf);
                let db = self.derivative(b, leaf);
                self.add(da, db)
            }
            Node::Mul(a, b) => {
                let da = self.derivative(a, leaf);
                let db = self.derivative(b, leaf);
                let left = self.mul(da, b);
                let right = self.mul(a, db);
                self.add(left, right)
            }
            Node::Select(test, a, b) => {
                let da = self.derivative(a, leaf);
                let db = self.derivative(b, leaf);
                self.select(test, da, db)
            }
            Node::Unary(Unary::Stage | Unary::Junction, _) => ZERO,
            Node::Unary(op, a) => {
                let inner = self.derivative(a, leaf);
                let outer = self.slope(op, a, id);
                self.mul(outer, inner)
            }
            Node::Call { function, output, arguments } => (0..3).fold(ZERO, |total, i| {
                let inner = self.derivative(arguments[i], leaf);
                let outer = match NEXT_OUTPUT.get(usize::from(output)) {
                    Some(row) => self.insert(Node::Call { function, output: row[i], arguments }),
                    None => self.constant(f64::NAN),
                };
                let term = self.mul(outer, inner);
                self.add(total, term)
            }),
            Node::Constant(_) | Node::Scalar(_) | Node::Series { .. } | Node::Probe => ZERO,
        };
        self.derivatives.insert((id, leaf), result);
        result
    }

    /// The derivative of `op` at `x`, where its value is `y`.
    fn slope(&mut self, op: Unary, x: Id, y: Id) -> Id {
        match op {
            Unary::Recip => {
                let square = self.mul(y, y);
                self.scaled(-1.0, square)
            }
            Unary::Exp => y,
            Unary::Ln => self.unary(Unary::Recip, x),
            Unary::Ln1p => {
                let shifted = self.add(ONE, x);
                self.unary(Unary::Recip, shifted)
            }
            Unary::Sqrt => {
                let inverse = self.unary(Unary::Recip, y);
                self.scaled(0.5, inverse)
            }
            Unary::Abs => {
                let minus = self.constant(-1.0);
                self.select(x, minus, ONE)
            }
            Unary::Detach | Unary::Stage | Unary::Junction => ZERO,
            Unary::LnGamma => self.unary(Unary::Digamma, x),
            Unary::Digamma => self.unary(Unary::Trigamma, x),
            // Nothing takes a third derivative.
            Unary::Trigamma => self.constant(f64::NAN),
        }
    }

    /// Every node under `roots`, operands first, with the number of times that it is used.
    pub(crate) fn reach(&self, roots: &[Id]) -> Vec<(Id, u32)> {
        let mut uses = vec![0; roots.iter().max().map_or(0, |&id| id as usize + 1)];
        for &id in roots {
            uses[id as usize] += 1;
        }
        let mut found = Vec::new();
        for id in (0..uses.len()).rev() {
            if uses[id] > 0 {
                found.push((id as Id, uses[id]));
                for operand in self.entries[id].node.operands() {
                    uses[operand as usize] += 1;
                }
            }
        }
        found.reverse();
        found
    }

    /// If `id` is affine in `leaves`, what is left of it when they are zero.
    pub(crate) fn intercept(&mut self, id: Id, leaves: &[Id]) -> Option<Id> {
        if leaves.contains(&id) {
            return Some(ZERO);
        }
        if !leaves.iter().any(|&leaf| self.may_use(id, leaf)) {
            return Some(id);
        }
        let node = self.node(id);
        let parts: Vec<Id> =
            node.operands().map(|operand| self.intercept(operand, leaves)).collect::<Option<_>>()?;
        match node {
            _ if node.operands().eq(parts.iter().copied()) => Some(id),
            Node::Add(..) => Some(self.add(parts[0], parts[1])),
            Node::Mul(a, b) if parts[0] == a || parts[1] == b => Some(self.mul(parts[0], parts[1])),
            _ => None,
        }
    }
}
