//! The memory of a program: its scalars, and one block for all its columns.

use std::ops::Range;

/// Vector loops run over whole strips of this many days, so every column has a strip to spare.
pub(crate) const STRIP: usize = 32;
/// Values per cache line.
const LINE: usize = 8;

#[derive(Clone, Debug, Default)]
pub(crate) struct Store {
    pub(crate) scalars: Vec<f64>,
    /// The columns, and after them the registers that all sweeps share.
    pub(crate) cells: Vec<f64>,
    columns: Vec<Range<usize>>,
    /// Where the registers start.
    pub(crate) registers: usize,
}

impl Store {
    /// Makes room for more scalars.
    pub(crate) fn add_scalars(&mut self, count: usize) -> Range<usize> {
        self.scalars.resize(self.scalars.len() + count, 0.0);
        self.scalars.len() - count..self.scalars.len()
    }

    /// Plans a column. It exists after [`Store::allocate`].
    pub(crate) fn add_column(&mut self, len: usize) -> usize {
        self.columns.push(self.registers..self.registers + len);
        // An odd number of lines keeps the columns from competing for the same cache sets.
        self.registers += ((len + STRIP).div_ceil(LINE) | 1) * LINE;
        self.columns.len() - 1
    }

    /// Allocates the columns, each starting on a cache line, and this many cells for registers.
    pub(crate) fn allocate(&mut self, registers: usize) {
        self.cells = vec![0.0; self.registers + registers + LINE];
        let shift = self.cells.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        for span in &mut self.columns {
            *span = span.start + shift..span.end + shift;
        }
        self.registers += shift;
    }

    /// Where a column stands among the cells.
    pub(crate) fn span(&self, column: usize) -> Range<usize> {
        self.columns[column].clone()
    }

    pub(crate) fn column(&self, column: usize) -> &[f64] {
        &self.cells[self.span(column)]
    }

    pub(crate) fn columns_mut<const N: usize>(&mut self, columns: [usize; N]) -> [&mut [f64]; N] {
        let spans = columns.map(|column| self.span(column));
        self.cells.get_disjoint_mut(spans).expect("columns do not overlap")
    }

    pub(crate) fn column_mut(&mut self, column: usize) -> &mut [f64] {
        let span = self.span(column);
        &mut self.cells[span]
    }
}
