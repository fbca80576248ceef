//! From a formula to its exact gradient and Hessian over a whole sample, in vector lanes.
//!
//! # Glossary
//!
//! | Word | Meaning |
//! |---|---|
//! | graph | All the formulas of one model, as *nodes*. Equal subexpressions share a node. See [`Graph`]. |
//! | coordinate | An argument that the program is differentiated by: a parameter, as the optimiser sees it. |
//! | scalar | A number that is the same on every day: a coordinate, or a sum over the days. |
//! | series, column | A value for each day, and the memory that holds it. See [`Series`]. |
//! | leaf | A node with no operands that can move: a scalar, or a series at some lag. |
//! | steady, daily | Whether a node is the same on every day or not. Steady work is done once in a pass. |
//! | group, span | Series that are defined together, and a range of days on which one formula holds for each. |
//! | link | The derivative of a series by a series of its own group: GARCH's `∂h[t]/∂h[t−1] = β`. |
//! | tangent | The derivative of a series by one coordinate. Tangents run forward in time. |
//! | adjoint | The derivative of the final sum by a series' value on one day. Adjoints run backward. |
//! | stage, chain | A formula cut at chosen values, and the chain rule through them. See [`Builder::stage`]. |
//! | junction | A value that is differentiated by once for all the leaves behind it. Unlike a stage, it has no tangents. See [`Real::junction`](crate::Real::junction). |
//! | plan | What one loop over the days must do: columns to write, and sums to add to scalars. |
//! | tape | Formulas as straight-line code. Alone, it runs one day at a time. See [`Formula`]. |
//! | sweep | A plan, compiled. Each operation runs over a block of days in vector lanes. |
//! | recurrence | `x[t] += link[t] · x[t − lag]`: the only work that goes day by day. |
//! | pass | One evaluation of a [`Program`] at some coordinates. |
//!
//! # One GARCH pass
//!
//! Take `h[t] = ω + α·r[t−1]² + β·h[t−1]` with `h[0] = 1`, and the normal log-likelihood `L = Σ ℓ[t]`, where
//! `ℓ[t] = −½·(ln h[t] + r[t]²/h[t])`. The coordinates are `θ = (ω, α, β)`.
//!
//! ```
//! use garch_core::Real;
//! use garch_core::engine::{Builder, Graph};
//!
//! let graph = Graph::default();
//! let builder = Builder::new(&graph, 3);
//! let [omega, alpha, beta] = [0, 1, 2].map(|i| graph.argument(i));
//! let r = builder.data(vec![1.0, -2.0, 0.5]);
//! let h = builder.declare(3);
//! let step = omega + alpha * builder.at(r, 1).square() + beta * builder.at(h, 1);
//! builder.define(&[h], &[(0..1, vec![graph.constant(1.0)]), (1..3, vec![step])]);
//! let term = (builder.at(h, 0).ln() + builder.at(r, 0).square() / builder.at(h, 0)) * -0.5;
//! let mut program = builder.finish(3, term);
//!
//! let theta = [0.1, 0.2, 0.7];
//! let (mut gradient, mut hessian) = ([0.0; 3], [0.0; 9]);
//! program.derivatives(&theta, &mut gradient, &mut hessian);
//!
//! let close = |a: f64, b: f64| (a - b).abs() < 1e-12;
//! assert!(close(program.values(h)[2], 1.6)); // step 1
//! assert!(close(program.tangents(&theta, h)[2][2], 1.7)); // step 2
//! let slope = [0.0, 1.5, -0.5 * (1.6 - 0.25) / 1.6f64.powi(2)]; // ℓ′ on each day
//! assert!(close(gradient[2], slope[1] * 1.0 + slope[2] * 1.7)); // step 3
//! let curvature = [0.0, -3.5, 0.5 * (1.6 - 0.5) / 1.6f64.powi(3)]; // ℓ″
//! let direct = curvature[1] * 1.0 + curvature[2] * 1.7 * 1.7; // step 3
//! let through_time = 2.0 * slope[2] * 1.0; // steps 4 and 5
//! assert!(close(hessian[8], direct + through_time));
//! ```
//!
//! `define` finds that the step is affine in `h[t−1]`, with one link, `β`. The pass then has five steps.
//!
//! 1. **Values.** A sweep writes the part with no past, `ω + α·r[t−1]²`. A forward recurrence adds
//!    `β·h[t−1]`. Here `h` is 1, 1, 1.6.
//! 2. **Tangents.** A sweep writes each tangent's own part: `1`, `r[t−1]²` and `h[t−1]`. The same recurrence
//!    adds `β` times yesterday's tangent. Here `∂h/∂β` is 0, 1, 1.7.
//! 3. **The sum.** One sweep adds up `L`, the gradient `Σ ℓ′·∂h/∂θ`, and the Hessian's direct part
//!    `Σ ℓ″·(∂h/∂θ)·(∂h/∂θ)ᵀ`. It also writes `ℓ′[t]` to the adjoint of `h`.
//! 4. **Adjoints.** A backward recurrence, `a[t−1] += β·a[t]`, makes `a[t]` the whole effect of `h[t]` on `L`.
//! 5. **The rest of the Hessian.** It is `Σ ℓ′·∂²h/∂θ²`, which equals `Σ a[t]` times the second derivatives
//!    of one step. GARCH's step has only one, by `β` and `h[t−1]`. So a last sweep adds `Σ a[t]·∂h[t−1]/∂θ`
//!    to the row and the column of `β`. No second derivative is ever carried through time.
//!
//! A recursion that is not affine in its past, such as EGARCH, differs only in step 1. Its path is found by
//! Newton steps from the last pass's path, each a sweep and a recurrence, or day by day on a tape if those do
//! not settle. Its links then vary by day.
//!
//! # Extending it
//!
//! | To add | Change |
//! |---|---|
//! | a function of one number | `Unary` in `graph/nodes.rs`, its slope in `graph/calculus.rs`, and a method of [`Real`](crate::Real); a vector loop in `run/kernels.rs` is optional |
//! | a function with no formula | nothing here: write a [`Primitive`] |
//! | a state of several numbers | nothing here: pass several series to [`Builder::define`] |
//! | a sum over many past days | nothing here: [`Builder::convolve`], with the weights as a series over the lags |
//! | a new kind of sum over the days | `Reduction` in `compile/plan.rs`, its `Action` in `compile/schedule.rs`, and its loop in `run/kernels.rs` |
//! | a new way to carry values through time | a `Step` in `run/program.rs`, issued for values, tangents and adjoints, as `compile/convolutions.rs` does |
//!
//! `compile` uses `run`, and both use `graph`. Test any change against finite differences, as
//! `tests/recursions.rs` does.
//!
//! The engine trusts its caller. A lag that reaches before day 0, a missing argument or a series of another
//! program is a bug, and may panic. [`Process`](crate::Process) is the checked way to run a recursion on data.

pub(crate) mod compile;
pub(crate) mod graph;
pub(crate) mod run;

pub use compile::builder::Builder;
pub use compile::formula::Formula;
pub use graph::expr::Graph;
pub use graph::nodes::Primitive;
pub use run::program::{Program, Series, View};
