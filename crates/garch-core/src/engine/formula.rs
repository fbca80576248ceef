//! Formulas of a few scalars.

use super::expr::Expr;
use super::tape::Tape;

/// Compiled expressions of scalar arguments. Evaluating allocates nothing.
#[derive(Clone, Debug, Default)]
pub struct Formula(Tape);

impl Formula {
    pub fn new(outputs: &[Expr<'_>]) -> Formula {
        let ids: Vec<_> = outputs.iter().map(|output| output.id).collect();
        outputs
            .first()
            .map_or_else(Formula::default, |first| Formula(Tape::compile(&first.graph.0.borrow(), &ids)))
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

    pub fn evaluate<'a>(&'a mut self, arguments: &[f64]) -> impl Iterator<Item = f64> + use<'a> {
        self.0.prepare(arguments);
        self.0.outputs.iter().map(|&slot| self.0.slots[slot])
    }
}
