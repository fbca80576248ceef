//! The picture of a mixing law: the data, the law, the shrinkage and the gradient function.

use analysis::npmle_cnm::Piece;
use analysis::{NpmlePicture, NpmleResult};
use anyhow::Result;
use mixgarch::chart::{BLUE, Chart, GREY, Mark, RED, sheet_of};

/// The law is drawn between the quantiles that leave out this much at each end.
const UNSHOWN_TAIL: f64 = 0.002;
/// The gradient function falls to minus the number of rows, but what matters is near zero. It is drawn down to this.
const LOWEST_GRADIENT: f64 = -10.0;
/// Values that span less than this share of their size need more figures than a tick has room for.
const NARROW_SPAN: f64 = 1e-3;

/// The four charts as one SVG file. A saved law has no gradient function, and so has three.
pub(crate) fn svg(result: &NpmleResult, picture: &NpmlePicture) -> Result<String> {
    let axis = Axis::over(&result.support, &picture.shrinkage);
    let mut charts = vec![data(picture), law(result, axis), shrinkage(picture, axis)];
    if !picture.gradient.is_empty() {
        charts.push(gradient(picture, axis));
    }
    sheet_of(&charts)
}

/// What is taken off values that are far from zero, so that an axis can tell them apart.
#[derive(Clone, Copy)]
struct Axis {
    origin: f64,
}

impl Axis {
    /// For these values, and the first of each pair.
    fn over(values: &[f64], pairs: &[(f64, f64)]) -> Axis {
        let all = || values.iter().copied().chain(pairs.iter().map(|&(x, _)| x));
        let least = all().fold(f64::INFINITY, f64::min);
        let span = all().fold(f64::NEG_INFINITY, f64::max) - least;
        if !(span > 0.0 && span < NARROW_SPAN * least.abs()) {
            return Axis { origin: 0.0 };
        }
        let unit = 10f64.powf(span.log10().ceil());
        Axis { origin: (least / unit).round() * unit }
    }

    fn label(self, name: &str) -> String {
        if self.origin == 0.0 { name.into() } else { format!("{name}, from {}", self.origin) }
    }

    fn shifted(self, points: impl IntoIterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
        points.into_iter().map(|(x, y)| (x - self.origin, y)).collect()
    }
}

fn data(picture: &NpmlePicture) -> Chart {
    let axis = Axis::over(&[], &picture.histogram);
    Chart::new("The data and the fitted density", &axis.label(&picture.column), "density")
        .add(Mark::Bars, GREY, "observed", axis.shifted(picture.histogram.iter().copied()))
        .add(Mark::Line, BLUE, "fitted", axis.shifted(picture.fitted.iter().copied()))
}

fn law(result: &NpmleResult, axis: Axis) -> Chart {
    let prior = result.law.prior();
    let shown = prior.quantile(UNSHOWN_TAIL)..=prior.quantile(1.0 - UNSHOWN_TAIL);
    let (atoms, bins): (Vec<Piece>, Vec<Piece>) =
        prior.pieces().iter().partition(|piece| piece.width() == 0.0);
    if bins.is_empty() {
        // Each stem rises from a line along zero.
        let stems = atoms.iter().flat_map(|atom| [0.0, atom.weight, 0.0].map(|height| (atom.lower, height)));
        return Chart::new("The mixing law", &axis.label("point"), "weight")
            .add(Mark::Thin, BLUE, "", axis.shifted(stems))
            .add(Mark::Dots, BLUE, "", axis.shifted(atoms.iter().map(|atom| (atom.lower, atom.weight))));
    }
    let bins = bins.iter().filter(|bin| bin.upper >= *shown.start() && bin.lower <= *shown.end());
    let density = axis.shifted(bins.map(|bin| (bin.centre(), bin.weight / bin.width())));
    let mut outline = density.clone();
    outline.extend(ends(&density).rev().map(|x| (x, 0.0)));
    let mut chart = Chart::new("The mixing law", &axis.label("point"), "density")
        .add(Mark::Area, BLUE, "", outline)
        .add(Mark::Line, BLUE, "", density);
    for atom in atoms {
        let label = format!("an atom, with {:.1}% of the weight", 100.0 * atom.weight);
        chart = chart.add(Mark::Dots, RED, &label, axis.shifted([(atom.lower, 0.0)]));
    }
    chart
}

fn shrinkage(picture: &NpmlePicture, axis: Axis) -> Chart {
    let dots = axis.shifted(picture.shrinkage.iter().map(|&(own, mean)| (own, mean - axis.origin)));
    let diagonal: Vec<(f64, f64)> = ends(&dots).map(|x| (x, x)).collect();
    Chart::new("Shrinkage", &axis.label("estimate from the row alone"), &axis.label("posterior mean"))
        .add(Mark::Thin, GREY, "no shrinkage", diagonal)
        .add(Mark::Dots, BLUE, "rows", dots)
}

fn gradient(picture: &NpmlePicture, axis: Axis) -> Chart {
    let curve = axis.shifted(picture.gradient.iter().map(|&(x, y)| (x, y.max(LOWEST_GRADIENT))));
    let zero: Vec<(f64, f64)> = ends(&curve).map(|x| (x, 0.0)).collect();
    Chart::new("The gradient function of the discrete law", &axis.label("point"), "gradient")
        .add(Mark::Thin, GREY, "zero, which the best law never passes", zero)
        .add(Mark::Line, BLUE, "", curve)
}

/// The first and the last x of a curve.
fn ends(curve: &[(f64, f64)]) -> impl DoubleEndedIterator<Item = f64> {
    [curve.first(), curve.last()].into_iter().flatten().map(|&(x, _)| x)
}
