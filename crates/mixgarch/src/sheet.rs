//! Tables, as text, HTML or Markdown.

pub use analysis::figure;

/// A p-value below this is shown only as being so.
const SMALLEST_SHOWN_P: f64 = 0.001;
/// One long cell, such as a note, pads its column to no more than this many characters.
const MAX_COLUMN_WIDTH: usize = 200;

/// A table of text.
///
/// ```
/// use mixgarch::row;
/// use mixgarch::sheet::{Sheet, figure};
///
/// let sheet = Sheet::new("", &["name", "value"], [row!["pi", figure(3.14159, 3)]]);
/// assert_eq!(sheet.text(), "name  value\npi     3.14\n");
/// ```
#[derive(Clone, Debug, Default)]
pub struct Sheet {
    /// The line above the table, or nothing.
    pub title: String,
    /// The columns' headings. It is empty for a list of names and values.
    pub header: Vec<String>,
    /// The cells of each row. Rows may differ in length.
    pub rows: Vec<Vec<String>>,
}

/// A row of anything that displays.
#[macro_export]
#[doc(hidden)]
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($cell.to_string()),*] };
}

/// A p-value to three decimals, or a dash if there is none.
pub fn probability(p: impl Into<Option<f64>>) -> String {
    match p.into() {
        None => "-".into(),
        Some(p) if p < SMALLEST_SHOWN_P => format!("<{SMALLEST_SHOWN_P}"),
        Some(p) => format!("{p:.3}"),
    }
}

/// The text, made safe within an HTML element or a quoted attribute.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// The text with no control characters, which a terminal would obey.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect()
}

impl Sheet {
    /// A table. Its title and its header may be empty.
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

    /// The table for a terminal. Under a header, every column but the first is aligned to the right.
    pub fn text(&self) -> String {
        let mut text = String::new();
        if !self.title.is_empty() {
            text += &printable(&self.title);
            text.push('\n');
        }
        let widths = self.column_widths();
        for cells in self.lines() {
            let mut padded = Vec::new();
            for (column, (cell, &width)) in cells.iter().zip(&widths).enumerate() {
                let cell = printable(cell);
                let is_label = column == 0 || self.header.is_empty();
                padded.push(if is_label { format!("{cell:<width$}") } else { format!("{cell:>width$}") });
            }
            text += padded.join("  ").trim_end();
            text.push('\n');
        }
        text
    }

    /// The table for the report, whose style sheet knows its classes.
    pub fn html(&self) -> String {
        let line = |tag: &str, cells: &[String]| {
            let cells: String = cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
            format!("<tr>{cells}</tr>")
        };
        let title =
            if self.title.is_empty() { String::new() } else { format!("<h3>{}</h3>", escape(&self.title)) };
        let class = if self.header.is_empty() { "list" } else { "grid" };
        let header = line("th", &self.header);
        let rows: String = self.rows.iter().map(|cells| line("td", cells)).collect();
        format!("{title}<div class=\"scroll\"><table class=\"{class}\">{header}{rows}</table></div>\n")
    }

    /// The table as Markdown, with its title as a heading. The cells are not escaped.
    pub fn markdown(&self) -> String {
        let line = |cells: &[String]| format!("| {} |\n", cells.join(" | "));
        let title = if self.title.is_empty() { String::new() } else { format!("## {}\n\n", self.title) };
        let header = line(&self.header);
        let rule = "---|".repeat(self.header.len());
        let rows: String = self.rows.iter().map(|cells| line(cells)).collect();
        format!("{title}{header}|{rule}\n{rows}")
    }

    /// The header and the rows, but for any that are empty.
    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        std::iter::once(&self.header).chain(&self.rows).filter(|cells| !cells.is_empty())
    }

    fn column_widths(&self) -> Vec<usize> {
        let columns = self.lines().map(Vec::len).max().unwrap_or(0);
        let mut widths = vec![0; columns];
        for cells in self.lines() {
            for (width, cell) in widths.iter_mut().zip(cells) {
                *width = cell.chars().count().clamp(*width, MAX_COLUMN_WIDTH);
            }
        }
        widths
    }
}
