//! A table of numbers whose columns are aligned on the right.

use std::fmt;

/// A row of headings, and rows of `N` cells below it. A cell may be empty.
pub struct Table<const N: usize> {
    rows: Vec<[String; N]>,
}

impl<const N: usize> Table<N> {
    pub fn new(headings: [&str; N]) -> Self {
        Self {
            rows: vec![headings.map(str::to_owned)],
        }
    }

    pub fn push(&mut self, cells: [&dyn fmt::Display; N]) {
        self.rows.push(cells.map(ToString::to_string));
    }
}

impl<const N: usize> fmt::Display for Table<N> {
    /// Writes the rows, indented, with no newline after the last.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut widths = [0; N];
        for row in &self.rows {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = cell.len().max(*width);
            }
        }

        let mut lines = Vec::new();
        for row in &self.rows {
            let mut line = String::new();
            for (width, cell) in widths.into_iter().zip(row) {
                line += &format!("  {cell:>width$}");
            }
            lines.push(line.trim_end().to_owned());
        }
        formatter.write_str(&lines.join("\n"))
    }
}
