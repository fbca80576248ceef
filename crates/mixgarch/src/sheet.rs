//! Tables, as text, HTML or Markdown.

#[derive(Clone, Debug, Default)]
pub struct Sheet {
    pub title: String,
    /// Empty for a list of names and values.
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// A row of anything that displays.
#[macro_export]
#[doc(hidden)]
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}

/// A number to `digits` significant figures, or a dash.
pub fn figure(value: impl Into<Option<f64>>, digits: usize) -> String {
    match value.into().filter(|value| !value.is_nan()) {
        None => "-".into(),
        Some(0.0) => "0".into(),
        Some(value) if (1e-4..1e7).contains(&value.abs()) => {
            format!("{value:.*}", (digits as f64 - 1.0 - value.abs().log10().floor()).max(0.0) as usize)
        }
        Some(value) => format!("{value:.*e}", digits - 1),
    }
}

pub fn probability(p: impl Into<Option<f64>>) -> String {
    p.into().map_or("-".into(), |p| if p < 0.001 { "<0.001".into() } else { format!("{p:.3}") })
}

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// The text with no control characters, which a terminal would obey.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect()
}

impl Sheet {
    pub fn new(
        title: impl Into<String>,
        header: &[&str],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Sheet {
        Sheet {
            title: title.into(),
            header: header.iter().map(|&cell| cell.into()).collect(),
            rows: rows.into_iter().collect(),
        }
    }

    pub fn text(&self) -> String {
        let lines = || [&self.header].into_iter().chain(&self.rows).filter(|line| !line.is_empty());
        let width = |i: usize| {
            lines()
                .filter_map(|line| line.get(i))
                .map(|cell| cell.chars().count())
                .max()
                .unwrap_or(0)
                .min(200)
        };
        let widths: Vec<usize> = (0..lines().map(Vec::len).max().unwrap_or(0)).map(width).collect();
        let line = |cells: &Vec<String>| {
            let pad = |(i, (cell, &width)): (usize, (&String, &usize))| {
                if i == 0 || self.header.is_empty() {
                    format!("{:<width$}", printable(cell))
                } else {
                    format!("{:>width$}", printable(cell))
                }
            };
            cells
                .iter()
                .zip(&widths)
                .enumerate()
                .map(pad)
                .collect::<Vec<_>>()
                .join("  ")
                .trim_end()
                .to_owned()
                + "\n"
        };
        (!self.title.is_empty())
            .then(|| printable(&self.title) + "\n")
            .into_iter()
            .chain(lines().map(line))
            .collect()
    }

    pub fn html(&self) -> String {
        let line = |tag: &str, cells: &[String]| {
            format!(
                "<tr>{}</tr>",
                cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect::<String>()
            )
        };
        let class = if self.header.is_empty() { "list" } else { "grid" };
        let rows = self.rows.iter().map(|cells| line("td", cells));
        let title =
            if self.title.is_empty() { String::new() } else { format!("<h3>{}</h3>", escape(&self.title)) };
        format!(
            "{title}<div class=\"scroll\"><table class=\"{class}\">{}{}</table></div>\n",
            line("th", &self.header),
            rows.collect::<String>()
        )
    }

    pub fn markdown(&self) -> String {
        let line = |cells: &[String]| format!("| {} |\n", cells.join(" | "));
        let title = if self.title.is_empty() { String::new() } else { format!("## {}\n\n", self.title) };
        let rows: String = self.rows.iter().map(|cells| line(cells)).collect();
        format!("{title}{}|{}\n{rows}", line(&self.header), "---|".repeat(self.header.len()))
    }
}
