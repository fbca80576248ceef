//! Numbers whose arithmetic is recorded in a graph.

use std::cell::RefCell;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::nodes::{Id, Node, Nodes, Unary};

/// The formulas of one model. Every [`Expr`] belongs to one graph.
///
/// ```
/// let graph = garch_core::engine::Graph::default();
/// let x = graph.argument(0);
/// assert_eq!((x * 3.0).derivative(x).known(), Some(3.0));
/// ```
#[derive(Debug, Default)]
pub struct Graph(pub(crate) RefCell<Nodes>);

impl Graph {
    pub(crate) fn make(&self, make: impl FnOnce(&mut Nodes) -> Id) -> Expr<'_> {
        Expr { graph: self, id: make(&mut self.0.borrow_mut()) }
    }

    /// A plain number, as a formula.
    pub fn constant(&self, value: f64) -> Expr<'_> {
        self.make(|nodes| nodes.constant(value))
    }

    /// Several plain numbers, as formulas.
    pub fn constants(&self, values: &[f64]) -> Vec<Expr<'_>> {
        values.iter().map(|&value| self.constant(value)).collect()
    }

    /// The argument at `index` of a formula or a program.
    pub fn argument(&self, index: usize) -> Expr<'_> {
        self.make(|nodes| nodes.insert(Node::Scalar(index)))
    }

    /// The sum of the terms, or zero if there are none.
    pub fn sum<'g>(&'g self, terms: impl IntoIterator<Item = Expr<'g>>) -> Expr<'g> {
        terms.into_iter().fold(self.constant(0.0), |total, term| total + term)
    }
}

/// A number in a formula.
///
/// Arithmetic on it, with the operators and the functions of [`Real`](crate::Real), records the
/// formula instead of computing it. The record is then differentiated and run over whole samples.
///
/// ```
/// use garch_core::{Expr, Real};
///
/// /// A law's or a recursion's formula looks like ordinary arithmetic, but it branches with `if_negative`.
/// fn downside<'g>(weight: Expr<'g>, residual: Expr<'g>) -> Expr<'g> {
///     weight * residual.if_negative(residual.square(), residual.constant(0.0))
/// }
///
/// let graph = garch_core::engine::Graph::default();
/// assert_eq!(downside(graph.constant(0.5), graph.constant(-2.0)).known(), Some(2.0));
/// ```
#[derive(Clone, Copy)]
pub struct Expr<'g> {
    pub(crate) graph: &'g Graph,
    pub(crate) id: Id,
}

impl fmt::Debug for Expr<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Expr({:?})", self.graph.0.borrow().node(self.id))
    }
}

impl<'g> Expr<'g> {
    pub(crate) fn unary(self, op: Unary) -> Self {
        self.graph.make(|nodes| nodes.unary(op, self.id))
    }

    /// The value, where the formula is a plain number.
    pub fn known(self) -> Option<f64> {
        self.graph.0.borrow().value(self.id)
    }

    /// The same value, treated as a constant by derivatives.
    ///
    /// ```
    /// let graph = garch_core::engine::Graph::default();
    /// let x = graph.argument(0);
    /// assert_eq!((x + x.detach()).derivative(x).known(), Some(1.0));
    /// ```
    pub fn detach(self) -> Self {
        self.unary(Unary::Detach)
    }

    /// The derivative by an argument.
    pub fn derivative(self, by: Self) -> Self {
        self.graph.make(|nodes| nodes.total_derivative(self.id, by.id))
    }
}

impl Neg for Expr<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

macro_rules! operators {
    ($($op:ident $method:ident |$a:ident, $b:ident| $body:expr),*) => {$(
        impl<'g> $op for Expr<'g> {
            type Output = Self;
            #[allow(clippy::suspicious_arithmetic_impl)]
            fn $method(self, other: Self) -> Self {
                let $a = self;
                let $b = other;
                $body
            }
        }

        impl<'g> $op<f64> for Expr<'g> {
            type Output = Self;
            fn $method(self, other: f64) -> Self {
                self.$method(self.graph.constant(other))
            }
        }

        impl<'g> $op<Expr<'g>> for f64 {
            type Output = Expr<'g>;
            fn $method(self, other: Expr<'g>) -> Expr<'g> {
                other.graph.constant(self).$method(other)
            }
        }
    )*};
}

operators!(
    Add add |a, b| a.graph.make(|nodes| nodes.add(a.id, b.id)),
    Sub sub |a, b| a + -b,
    Mul mul |a, b| a.graph.make(|nodes| nodes.mul(a.id, b.id)),
    Div div |a, b| a * b.unary(Unary::Recip)
);
