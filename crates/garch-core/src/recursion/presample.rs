//! What each start rule assumes of the days before the sample.

use super::frame::Frame;
use super::linearize::Linearized;
use crate::engine::compile::builder::Builder;
use crate::{Expr, Real, Shocks, StartRule};

/// The backcast rule's window and decay are those of Python's `arch`.
const BACKCAST_DAYS: usize = 75;
const BACKCAST_DECAY: f64 = 0.94;

/// What one recursion assumes of the days before the sample.
pub(super) struct Presample<'g> {
    pub(super) state: Expr<'g>,
    /// The news from one such day, by lag.
    pub(super) news: Vec<Expr<'g>>,
    /// The state of the days that the rule sets outright.
    pub(super) held: Expr<'g>,
}

impl<'g> Frame<'_, 'g> {
    /// What each component assumes of the days before the sample, by the structure's start rule.
    pub(super) fn presamples(
        self,
        builder: &Builder<'g>,
        len: usize,
        residual: Expr<'g>,
        regressor_means: &[Expr<'g>],
    ) -> Vec<Presample<'g>> {
        let rule = self.structure.start;
        let variance = &*self.structure.variance;
        let mean = |term: Expr<'g>| builder.sum(len, term) / len as f64;
        let mean_square = match rule {
            StartRule::Local(_) | StartRule::BackFilter => None,
            StartRule::Backcast => {
                let decay: Vec<f64> =
                    (0..len.min(BACKCAST_DAYS)).map(|k| BACKCAST_DECAY.powi(k as i32)).collect();
                let days = decay.len();
                let total = decay.iter().sum::<f64>();
                let decay = builder.at(builder.data(decay), 0);
                let mean_of = |term: Expr<'g>| builder.sum(days, decay * term) / total;
                Some(match variance.backcast_power() {
                    Some(power) => mean_of(residual.abs().powf(residual.constant(power)))
                        .powf(residual.constant(2.0 / power)),
                    None => mean_of(residual.square()),
                })
            }
            _ => Some(mean(residual.square())),
        };
        // Each moment is summed once, however many lags and components ask for it.
        let known = std::cell::RefCell::new(Vec::new());
        let sample_moment = |power: Expr<'g>, below: bool| {
            let term = residual.abs().powf(power);
            let term = if below { residual.if_negative(term, term.constant(0.0)) } else { term };
            let found = known.borrow().iter().find(|(id, _)| *id == term.id).map(|&(_, moment)| moment);
            match (found, mean_square) {
                (Some(moment), _) => moment,
                (None, Some(mean_square)) if below || power.known() != Some(2.0) => {
                    let moment = mean(term) * (mean_square.ln() * power * -0.5).exp();
                    known.borrow_mut().push((term.id, moment));
                    moment
                }
                _ => power.constant(1.0),
            }
        };
        let (p, q) = variance.order();
        let from_sample = rule == StartRule::Presample || rule == StartRule::Sample && p.max(q) > 1;
        let of_coin = |power: Expr<'g>, below: bool| power.constant(if below { 0.5 } else { 1.0 });
        let shocks = if from_sample {
            Shocks::with_moments(&sample_moment)
        } else if rule == StartRule::Backcast && variance.backcast_power().is_some() {
            Shocks::with_moments(&of_coin)
        } else {
            Shocks::normal()
        };
        let presample = |k: usize| {
            let parameters = self.recursion(k);
            let initial = self.places.components[k].initial.map(|i| self.parameters[i]);
            let mean_square = mean_square.or(initial).unwrap_or(residual.constant(1.0));
            let held = self.state(k, mean_square);
            let state = match rule {
                StartRule::Presample => variance.state(parameters, mean_square),
                StartRule::Unconditional => {
                    let Linearized { intercept, persistence: slope, .. } =
                        self.linearize(k, held, regressor_means, shocks);
                    (slope - 1.0).if_negative(intercept / (1.0 - slope), slope.constant(f64::NAN))
                }
                _ => held,
            };
            let news = (1..=p).map(|lag| variance.expected_news(parameters, lag, state, shocks)).collect();
            Presample { state, news, held }
        };
        (0..self.structure.components).map(presample).collect()
    }
}
