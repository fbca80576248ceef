//! Formulas of a few scalars.

use crate::Expr;
use crate::engine::run::tape::Tape;

/// Compiled expressions of scalar arguments. Evaluating allocates nothing.
///
/// ```
/// use garch_core::engine::{Formula, Graph};
///
/// let graph = Graph::default();
/// let (x, y) = (graph.argument(0), graph.argument(1));
/// let mut formula = Formula::with_gradients(&[x * x * y], 2);
/// assert!(formula.evaluate(&[3.0, 2.0]).eq([18.0, 12.0, 9.0]));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Formula(pub(crate) Tape);

impl Formula {
    /// Compiles expressions of one graph.
    pub fn new(outputs: &[Expr<'_>]) -> Formula {
        let Some(first) = outputs.first() else { return Formula::default() };
        let ids: Vec<_> = outputs.iter().map(|output| output.id).collect();
        Formula(Tape::compile(&first.graph.0.borrow(), &ids))
    }

    /// Each output followed by its derivatives by the first `count` arguments.
    pub fn with_gradients(outputs: &[Expr<'_>], count: usize) -> Formula {
        let mut all = Vec::with_capacity(outputs.len() * (count + 1));
        for &output in outputs {
            all.push(output);
            all.extend((0..count).map(|i| output.derivative(output.graph.argument(i))));
        }
        Formula::new(&all)
    }

    /// The values of expressions, computed once.
    pub fn once(outputs: &[Expr<'_>], arguments: &[f64]) -> Vec<f64> {
        Formula::new(outputs).evaluate(arguments).collect()
    }

    /// The value of each output at these arguments.
    pub fn evaluate<'a>(&'a mut self, arguments: &[f64]) -> impl Iterator<Item = f64> + use<'a> {
        self.0.prepare(arguments);
        self.0.outputs.iter().map(|&slot| self.0.slots[slot])
    }
}
