//! Charts, as SVG.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::sheet::{escape, figure};

/// Okabe and Ito's colours, which stay apart under colour blindness, and a grey.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(140, 146, 152),
];
/// The first colour. Colours go by number, so that a loop can take them in turn, and start again after the last.
pub const BLUE: usize = 0;
/// The second colour, a vermilion.
pub const RED: usize = 1;
/// The third colour.
pub const GREEN: usize = 2;
/// The fifth colour.
pub const ORANGE: usize = 4;
/// The colour of what lies behind, such as the data under a fitted curve.
pub const GREY: usize = 6;
const TEXT_COLOUR: RGBColor = RGBColor(40, 44, 50);

/// Coordinates are whole numbers, so the chart is drawn this much larger and scaled down.
const ZOOM: u32 = 4;

// The layout, in pixels of the finished chart.
const WIDTH: u32 = 520;
const HEIGHT: u32 = 320;
const TITLE_SIZE: u32 = 19;
const LABEL_SIZE: u32 = 15;
const TEXT_LEFT: i32 = 8;
const TITLE_TOP: i32 = 6;
const LEGEND_TOP: i32 = 29;
const LEGEND_LINE_HEIGHT: i32 = 16;
/// A legend entry's swatch, and the gap to the next entry.
const LEGEND_ENTRY_PADDING: i32 = 28;
/// The last entry of a line needs no gap after it, so it may reach past the edge.
const LEGEND_RIGHT: i32 = WIDTH as i32 + 10;
/// The font is not known until the chart is shown, so a label's width is judged by its length.
const CHARACTER_WIDTH: i32 = 7;
const GAP_BELOW_LEGEND: u32 = 20;
const RIGHT_MARGIN: u32 = 16;
const X_LABELS_HEIGHT: u32 = 40;
const Y_LABELS_WIDTH: u32 = 64;
const TICK_LENGTH: u32 = 4;
const DOT_RADIUS: u32 = 2;

// The room left beyond the data on each side, as a share of their span.
const X_PADDING: f64 = 0.025;
const Y_PADDING: f64 = 0.04;
// How many ticks fit on each axis, and how few still show a scale.
const X_TICKS: usize = 8;
const Y_TICKS: usize = 7;
const LEAST_TICKS: usize = 3;
const MONTH_TICKS: usize = 6;
/// An axis of fewer years than this has ticks within a year.
const FEWEST_WHOLE_YEARS: f64 = 5.0;

/// A difference below this share of an axis's size is rounding.
const NEGLIGIBLE: f64 = 1e-9;
/// A longer series is thinned to about this many points, which is still several to a pixel.
const MAX_POINTS: usize = 2000;
/// A curve of this many straight pieces looks smooth.
const CURVE_PIECES: u32 = 400;
/// A bar fills this share of its slot, which leaves a gap to the next.
const BAR_FILL: f64 = 0.84;
// A bar's slot is no wider than if the axis held the fewest bars, and no narrower than if it held the most.
const FEWEST_BARS: f64 = 20.0;
const MOST_BARS: f64 = 150.0;

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Plot<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn<T> = Result<T, Box<dyn std::error::Error>>;

/// How a layer's points are drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    /// A line through them.
    Line,
    /// A thin line, for a long and jagged series.
    Thin,
    /// A dot on each.
    Dots,
    /// A bar from zero to each.
    Bars,
    /// A filled outline.
    Area,
}

#[derive(Clone, Debug)]
struct Layer {
    mark: Mark,
    colour: RGBColor,
    label: String,
    points: Vec<(f64, f64)>,
}

/// Layers of points on one pair of axes. Later layers lie on top.
///
/// ```
/// use mixgarch::chart::{BLUE, Chart, GREY, Mark};
///
/// let chart = Chart::new("Squares", "x", "y")
///     .add(Mark::Dots, GREY, "measured", [(1.0, 1.1), (2.0, 3.9)])
///     .curve(BLUE, "exact", (0.0, 3.0), |x| x * x);
/// assert!(chart.svg()?.contains("aria-label=\"Squares\""));
/// # Ok::<(), anyhow::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Chart {
    title: String,
    x_label: String,
    y_label: String,
    log: bool,
    in_years: bool,
    layers: Vec<Layer>,
}

impl Chart {
    /// An empty chart, with a label for each axis.
    pub fn new(title: &str, x: &str, y: &str) -> Chart {
        Chart { title: title.into(), x_label: x.into(), y_label: y.into(), ..Chart::default() }
    }

    /// Puts the layers that follow on a log scale.
    pub fn log(self, log: bool) -> Chart {
        Chart { log, ..self }
    }

    /// Says that x is a year with a fraction, so that a short span is labelled with its months.
    pub fn in_years(self, in_years: bool) -> Chart {
        Chart { in_years, ..self }
    }

    /// Adds a layer, without any points that are not finite. One with an empty label is left out of the legend.
    pub fn add(
        mut self,
        mark: Mark,
        colour: usize,
        label: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Chart {
        let scaled = points.into_iter().map(|(x, y)| (x, if self.log { y.log10() } else { y }));
        let points = thin(scaled.filter(|(x, y)| (x + y).is_finite()).collect());
        self.layers.push(Layer {
            mark,
            colour: COLOURS[colour % COLOURS.len()],
            label: label.into(),
            points,
        });
        self
    }

    /// Adds the graph of a function over a range.
    pub fn curve(self, colour: usize, label: &str, (from, to): (f64, f64), f: impl Fn(f64) -> f64) -> Chart {
        let places = (0..=CURVE_PIECES).map(|i| from + (to - from) * f64::from(i) / f64::from(CURVE_PIECES));
        self.add(Mark::Line, colour, label, places.map(|x| (x, f(x))))
    }

    /// Adds the density of a sample, in `bins` bins over a range: bars, or dots on a log scale.
    pub fn histogram(self, label: &str, values: &[f64], (from, to): (f64, f64), bins: usize) -> Chart {
        let width = (to - from) / bins as f64;
        let mut counts = vec![0.0; bins];
        for value in values {
            if (from..to).contains(value) {
                let bin = ((value - from) / width) as usize;
                counts[bin.min(bins - 1)] += 1.0;
            }
        }
        let mut points = Vec::new();
        for (bin, count) in counts.iter().enumerate() {
            let centre = from + (bin as f64 + 0.5) * width;
            points.push((centre, count / (width * values.len() as f64)));
        }
        let mark = if self.log { Mark::Dots } else { Mark::Bars };
        self.add(mark, GREY, label, points)
    }

    /// The chart as an SVG element.
    ///
    /// # Errors
    ///
    /// If the plotting library cannot lay it out.
    pub fn svg(&self) -> anyhow::Result<String> {
        let mut svg = String::new();
        self.draw(&mut svg).map_err(|error| anyhow::anyhow!("a chart could not be drawn: {error}"))?;
        let drawn_size = format!("width=\"{}\" height=\"{}\"", WIDTH * ZOOM, HEIGHT * ZOOM);
        let attributes = format!(
            "width=\"{WIDTH}\" height=\"{HEIGHT}\" role=\"img\" aria-label=\"{}\" stroke-linejoin=\"round\"",
            escape(&self.title)
        );
        Ok(svg.replacen(&drawn_size, &attributes, 1))
    }

    fn draw(&self, svg: &mut String) -> Drawn<()> {
        let canvas = SVGBackend::with_string(svg, (WIDTH * ZOOM, HEIGHT * ZOOM)).into_drawing_area();
        canvas.fill(&WHITE)?;
        canvas.draw(&Text::new(self.title.as_str(), zoomed(TEXT_LEFT, TITLE_TOP), font(TITLE_SIZE)))?;
        let last_legend_line = self.draw_legend(&canvas)?;

        let (x_range, y_range) = self.ranges();
        let x_span = x_range.end - x_range.start;
        let y_span = y_range.end - y_range.start;
        let mut plot = ChartBuilder::on(&canvas)
            .margin_top((last_legend_line as u32 + GAP_BELOW_LEGEND) * ZOOM)
            .margin_right(RIGHT_MARGIN * ZOOM)
            .x_label_area_size(X_LABELS_HEIGHT * ZOOM)
            .y_label_area_size(Y_LABELS_WIDTH * ZOOM)
            .build_cartesian_2d(x_range, y_range)?;
        self.draw_axes(&mut plot, x_span, y_span)?;
        for layer in &self.layers {
            layer.draw(&mut plot, x_span)?;
        }
        Ok(canvas.present()?)
    }

    /// Draws a swatch and a label for each layer that has one, and gives the top of the last line.
    fn draw_legend(&self, canvas: &Canvas<'_>) -> Drawn<i32> {
        let mut left = TEXT_LEFT;
        let mut top = LEGEND_TOP;
        for layer in self.layers.iter().filter(|layer| !layer.label.is_empty()) {
            let width = LEGEND_ENTRY_PADDING + CHARACTER_WIDTH * layer.label.chars().count() as i32;
            if left + width > LEGEND_RIGHT {
                left = TEXT_LEFT;
                top += LEGEND_LINE_HEIGHT;
            }
            let opacity = if layer.mark == Mark::Area { 0.3 } else { 1.0 };
            let swatch = [zoomed(left, top + 2), zoomed(left + 11, top + 10)];
            canvas.draw(&Rectangle::new(swatch, layer.colour.mix(opacity).filled()))?;
            canvas.draw(&Text::new(layer.label.as_str(), zoomed(left + 15, top), font(LABEL_SIZE)))?;
            left += width;
        }
        Ok(top)
    }

    fn draw_axes(&self, plot: &mut Plot<'_, '_>, x_span: f64, y_span: f64) -> Drawn<()> {
        let has_months = self.in_years && x_span < FEWEST_WHOLE_YEARS;
        let x_tick = |x: &f64| if has_months { month_tick(*x) } else { tick(*x, x_span) };
        let y_tick = |y: &f64| if self.log { log_tick(*y) } else { tick(*y, y_span) };
        // A log scale gets a tick for each power of ten, if they fit.
        let powers_of_ten = y_span as usize + 2;
        let y_ticks = if self.log { powers_of_ten.clamp(LEAST_TICKS, Y_TICKS) } else { Y_TICKS };
        plot.configure_mesh()
            .x_labels(if has_months { MONTH_TICKS } else { X_TICKS })
            .y_labels(y_ticks)
            .max_light_lines(0)
            .set_all_tick_mark_size(TICK_LENGTH * ZOOM)
            .bold_line_style(BLACK.mix(0.08).stroke_width(ZOOM))
            .axis_style(BLACK.mix(0.4).stroke_width(ZOOM))
            .label_style(font(LABEL_SIZE))
            .x_desc(&self.x_label)
            .y_desc(&self.y_label)
            .x_label_formatter(&x_tick)
            .y_label_formatter(&y_tick)
            .draw()?;
        Ok(())
    }

    /// The ranges of the x and the y axis. Bars stand on zero, so with any the y axis takes it in.
    fn ranges(&self) -> (Range<f64>, Range<f64>) {
        let points = self.layers.iter().flat_map(|layer| layer.points.iter().copied());
        let (xs, mut ys): (Vec<f64>, Vec<f64>) = points.unzip();
        if self.layers.iter().any(|layer| layer.mark == Mark::Bars) {
            ys.push(0.0);
        }
        (padded_range(&xs, X_PADDING), padded_range(&ys, Y_PADDING))
    }
}

impl Layer {
    fn draw(&self, plot: &mut Plot<'_, '_>, x_span: f64) -> Drawn<()> {
        let points = self.points.iter().copied();
        let colour = self.colour;
        match self.mark {
            Mark::Line => plot.draw_series(LineSeries::new(points, colour.stroke_width(3 * ZOOM / 2)))?,
            Mark::Thin => plot.draw_series(LineSeries::new(points, colour.stroke_width(3 * ZOOM / 4)))?,
            Mark::Dots => {
                plot.draw_series(points.map(|point| Circle::new(point, DOT_RADIUS * ZOOM, colour.filled())))?
            }
            Mark::Bars => {
                let half = self.bar_width(x_span) / 2.0;
                let bar = |(x, y)| Rectangle::new([(x - half, 0.0), (x + half, y)], colour.mix(0.7).filled());
                plot.draw_series(points.map(bar))?
            }
            Mark::Area => plot.draw_series([Polygon::new(self.points.clone(), colour.mix(0.22))])?,
        };
        Ok(())
    }

    /// A bar's slot is the smallest step from one point to the next, within limits.
    fn bar_width(&self, x_span: f64) -> f64 {
        let mut slot = x_span / FEWEST_BARS;
        for pair in self.points.windows(2) {
            let (left, _) = pair[0];
            let (right, _) = pair[1];
            slot = slot.min(right - left);
        }
        BAR_FILL * slot.max(x_span / MOST_BARS)
    }
}

/// Charts as one SVG file, two to a row.
///
/// # Errors
///
/// If the plotting library cannot lay one out.
pub fn sheet_of(charts: &[Chart]) -> anyhow::Result<String> {
    let width = 2 * WIDTH;
    let height = charts.len().div_ceil(2) as u32 * HEIGHT;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    for (place, chart) in (0..).zip(charts) {
        svg += &format!(
            "<g transform=\"translate({} {})\">{}</g>\n",
            place % 2 * WIDTH,
            place / 2 * HEIGHT,
            chart.svg()?
        );
    }
    Ok(svg + "</svg>\n")
}

fn zoomed(x: i32, y: i32) -> (i32, i32) {
    (x * ZOOM as i32, y * ZOOM as i32)
}

fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size * ZOOM).into_font().color(&TEXT_COLOUR)
}

/// The values' range, widened on each side by this share of it. Values that are all alike still get some room.
fn padded_range(values: &[f64], share: f64) -> Range<f64> {
    let low = values.iter().copied().reduce(f64::min).unwrap_or(0.0);
    let high = values.iter().copied().reduce(f64::max).unwrap_or(1.0);
    let values_differ = high - low > NEGLIGIBLE * high.abs();
    let padding = if values_differ { share * (high - low) } else { 0.5 * high.abs() + NEGLIGIBLE };
    low - padding..high + padding
}

/// Of a long series, keeps the lowest and highest point of each short run, in their order.
fn thin(points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    if points.len() <= MAX_POINTS {
        return points;
    }
    let run_length = points.len().div_ceil(MAX_POINTS / 2);
    let mut kept = Vec::new();
    for run in points.chunks(run_length) {
        let by_height = |&a: &usize, &b: &usize| run[a].1.total_cmp(&run[b].1);
        let lowest = (0..run.len()).min_by(by_height).unwrap_or(0);
        let highest = (0..run.len()).max_by(by_height).unwrap_or(0);
        kept.push(run[lowest.min(highest)]);
        kept.push(run[lowest.max(highest)]);
    }
    kept
}

/// A tick's label, with no trailing zeros. Rounding can leave a tick just off zero, which shows against the axis's
/// span.
fn tick(value: f64, span: f64) -> String {
    let value = if value.abs() < NEGLIGIBLE * span { 0.0 } else { value };
    let text = figure(value, 6);
    let (mut digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    if digits.contains('.') {
        digits = digits.trim_end_matches('0').trim_end_matches('.');
    }
    format!("{digits}{exponent}")
}

/// The label of the tick at this power of ten, to two figures.
fn log_tick(power: f64) -> String {
    let rounded = figure(10f64.powf(power), 2).parse().unwrap_or(0.0);
    tick(rounded, 0.0)
}

/// The label of the month in which a year with a fraction falls.
fn month_tick(year: f64) -> String {
    let months = (12.0 * year + NEGLIGIBLE).floor() as i64;
    format!("{}-{:02}", months.div_euclid(12), months.rem_euclid(12) + 1)
}
