//! Charts, as SVG.

use plotters::prelude::*;

use crate::sheet::figure;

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
pub const GREY: usize = 6;
const SIZE: (u32, u32) = (520, 320);
/// Coordinates are whole numbers, so the chart is drawn this much larger and scaled down.
const ZOOM: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Line,
    Thin,
    Dots,
    Bars,
    /// A filled outline.
    Area,
}

#[derive(Clone, Debug)]
struct Layer {
    mark: Mark,
    colour: usize,
    label: String,
    points: Vec<(f64, f64)>,
}

#[derive(Clone, Debug, Default)]
pub struct Chart {
    title: String,
    axes: [String; 2],
    log: bool,
    layers: Vec<Layer>,
}

/// Of a long series, keeps the lowest and highest point of each short run.
fn thin(points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    let extremes = |run: &[(f64, f64)]| {
        let by_height = |a: &usize, b: &usize| run[*a].1.total_cmp(&run[*b].1);
        let low = (0..run.len()).min_by(by_height).unwrap_or(0);
        let high = (0..run.len()).max_by(by_height).unwrap_or(0);
        [run[low.min(high)], run[low.max(high)]]
    };
    if points.len() <= 2000 {
        points
    } else {
        points.chunks(points.len().div_ceil(1000)).flat_map(extremes).collect()
    }
}

/// Rounding can leave a tick just off zero, which shows against the axis's span.
fn tick(value: f64, span: f64) -> String {
    let text = figure(if value.abs() < 1e-9 * span { 0.0 } else { value }, 6);
    let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    format!(
        "{}{exponent}",
        if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }
    )
}

impl Chart {
    pub fn new(title: &str, x: &str, y: &str) -> Chart {
        Chart { title: title.into(), axes: [x.into(), y.into()], ..Chart::default() }
    }

    /// Puts the layers that follow on a log scale.
    pub fn log(self, log: bool) -> Chart {
        Chart { log, ..self }
    }

    /// A layer with an empty label is left out of the legend.
    pub fn add(
        mut self,
        mark: Mark,
        colour: usize,
        label: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Chart {
        let points = points.into_iter().map(|(x, y)| (x, if self.log { y.log10() } else { y }));
        let points = thin(points.filter(|(x, y)| (x + y).is_finite()).collect());
        self.layers.push(Layer { mark, colour, label: label.into(), points });
        self
    }

    pub fn curve(self, colour: usize, label: &str, (from, to): (f64, f64), f: impl Fn(f64) -> f64) -> Chart {
        self.add(
            Mark::Line,
            colour,
            label,
            (0..=400).map(|i| from + (to - from) * f64::from(i) / 400.0).map(|x| (x, f(x))),
        )
    }

    /// The density of a sample, in `bins` bins over a range: bars, or dots on a log scale.
    pub fn histogram(self, label: &str, values: &[f64], (from, to): (f64, f64), bins: usize) -> Chart {
        let width = (to - from) / bins as f64;
        let mut counts = vec![0.0; bins];
        for x in values.iter().filter(|x| (from..to).contains(x)) {
            counts[(((x - from) / width) as usize).min(bins - 1)] += 1.0;
        }
        let points = counts
            .iter()
            .enumerate()
            .map(|(i, count)| (from + (i as f64 + 0.5) * width, count / (width * values.len() as f64)));
        let mark = if self.log { Mark::Dots } else { Mark::Bars };
        self.add(mark, GREY, label, points)
    }

    fn range(&self, pick: fn(&(f64, f64)) -> f64, margin: f64, from_zero: bool) -> std::ops::Range<f64> {
        let values =
            || self.layers.iter().flat_map(|layer| &layer.points).map(pick).chain(from_zero.then_some(0.0));
        let low = values().reduce(f64::min).unwrap_or(0.0);
        let high = values().reduce(f64::max).unwrap_or(1.0);
        let pad =
            if high - low > 1e-9 * high.abs() { margin * (high - low) } else { 0.5 * high.abs() + 1e-9 };
        low - pad..high + pad
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        let root = SVGBackend::with_string(svg, (SIZE.0 * ZOOM, SIZE.1 * ZOOM)).into_drawing_area();
        let font = |size: u32| ("sans-serif", size * ZOOM).into_font().color(&RGBColor(40, 44, 50));
        let at = |x: i32, y: i32| (x * ZOOM as i32, y * ZOOM as i32);
        let colour = |layer: &Layer| COLOURS[layer.colour % COLOURS.len()];
        root.fill(&WHITE)?;
        root.draw(&Text::new(self.title.as_str(), at(8, 6), font(19)))?;
        let mut x = 8;
        let mut y = 29;
        for layer in self.layers.iter().filter(|layer| !layer.label.is_empty()) {
            let width = 28 + 7 * layer.label.chars().count() as i32;
            (x, y) = if x + width > SIZE.0 as i32 + 10 { (8, y + 16) } else { (x, y) };
            root.draw(&Rectangle::new(
                [at(x, y + 2), at(x + 11, y + 10)],
                colour(layer).mix(if layer.mark == Mark::Area { 0.3 } else { 1.0 }).filled(),
            ))?;
            root.draw(&Text::new(layer.label.as_str(), at(x + 15, y), font(15)))?;
            x += width;
        }
        let bars = self.layers.iter().any(|layer| layer.mark == Mark::Bars);
        let across = self.range(|p| p.0, 0.025, false);
        let up = self.range(|p| p.1, 0.04, bars);
        let span = across.end - across.start;
        let rise = up.end - up.start;
        let mut builder = ChartBuilder::on(&root);
        builder
            .margin_top((y as u32 + 20) * ZOOM)
            .margin_right(16 * ZOOM)
            .x_label_area_size(40 * ZOOM)
            .y_label_area_size(64 * ZOOM);
        let mut chart = builder.build_cartesian_2d(across, up)?;
        let height = |y: &f64| {
            if self.log {
                tick(figure(10f64.powf(*y), 2).parse().unwrap_or(0.0), 0.0)
            } else {
                tick(*y, rise)
            }
        };
        let place = |x: &f64| tick(*x, span);
        let mut mesh = chart.configure_mesh();
        mesh.x_labels(8)
            .y_labels(if self.log { (rise as usize + 2).clamp(3, 7) } else { 7 })
            .max_light_lines(0)
            .set_all_tick_mark_size(4 * ZOOM);
        mesh.bold_line_style(BLACK.mix(0.08).stroke_width(ZOOM))
            .axis_style(BLACK.mix(0.4).stroke_width(ZOOM))
            .label_style(font(15));
        mesh.x_desc(&self.axes[0])
            .y_desc(&self.axes[1])
            .x_label_formatter(&place)
            .y_label_formatter(&height)
            .draw()?;
        for layer in &self.layers {
            let points = layer.points.iter().copied();
            let colour = colour(layer);
            let half = 0.42
                * layer
                    .points
                    .windows(2)
                    .map(|pair| pair[1].0 - pair[0].0)
                    .fold(span / 20.0, f64::min)
                    .max(span / 150.0);
            match layer.mark {
                Mark::Line => chart.draw_series(LineSeries::new(points, colour.stroke_width(3 * ZOOM / 2))),
                Mark::Thin => chart.draw_series(LineSeries::new(points, colour.stroke_width(3 * ZOOM / 4))),
                Mark::Dots => {
                    chart.draw_series(points.map(|point| Circle::new(point, 2 * ZOOM, colour.filled())))
                }
                Mark::Bars => chart.draw_series(points.map(|(x, y)| {
                    Rectangle::new([(x - half, 0.0), (x + half, y)], colour.mix(0.7).filled())
                })),
                Mark::Area => chart.draw_series([Polygon::new(layer.points.clone(), colour.mix(0.22))]),
            }?;
        }
        Ok(root.present()?)
    }

    pub fn svg(&self) -> anyhow::Result<String> {
        let mut svg = String::new();
        self.draw(&mut svg).map_err(|error| anyhow::anyhow!("a chart could not be drawn: {error}"))?;
        let large = format!("width=\"{}\" height=\"{}\"", SIZE.0 * ZOOM, SIZE.1 * ZOOM);
        let small = format!(
            "width=\"{}\" height=\"{}\" role=\"img\" aria-label=\"{}\" stroke-linejoin=\"round\"",
            SIZE.0,
            SIZE.1,
            crate::sheet::escape(&self.title)
        );
        Ok(svg.replacen(&large, &small, 1))
    }
}
