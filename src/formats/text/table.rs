//! Rows of cells, whatever kind of file they came from.

use super::{
    lines::at_line,
    number::{LoneDot, Notation},
};
use crate::error::{Result, quoted};

/// More titles than this above a table are not worth a warning each.
pub const MAX_TITLE_WARNINGS: usize = 20;

pub struct Row {
    pub line: usize,
    /// Trimmed, and without empty cells at the end.
    pub cells: Vec<String>,
}

impl Row {
    /// Empty past the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The whole row, for a message.
    pub fn quoted(&self) -> String {
        quoted(&self.cells.join(" "))
    }

    pub fn title_warning(&self) -> String {
        format!(
            "line {} was skipped as a title: {}",
            self.line,
            self.quoted()
        )
    }
}

pub struct Table {
    /// Without empty rows and comments.
    pub rows: Vec<Row>,
    notation: Notation,
}

impl Table {
    /// Every row must have a cell.
    pub fn new(mut rows: Vec<Row>, lone_dot: LoneDot, warnings: &mut Vec<String>) -> Self {
        remove_left_margin(&mut rows);

        let cells = rows.iter().flat_map(|row| &row.cells).map(String::as_str);
        let notation = Notation::of(cells, lone_dot);

        let is_doubtful = |row: &Row| row.cells.iter().any(|cell| notation.is_doubtful(cell));
        if let Some(row) = rows.iter().find(|row| is_doubtful(row)) {
            warnings.push(format!(
                "line {}: a dot was taken as a decimal mark, not one of thousands",
                row.line
            ));
        }

        Self { rows, notation }
    }

    /// Reads a number in the table's notation.
    pub fn parse(&self, cell: &str) -> Result<f64, String> {
        self.notation.parse(cell)
    }

    /// As [`Self::parse`], with the line of `row` in the error.
    pub fn number(&self, row: &Row, cell: &str) -> Result<f64> {
        self.parse(cell).map_err(|cause| at_line(row.line, cause))
    }
}

/// Drops the first columns if they are empty throughout: a table need not begin in column A.
fn remove_left_margin(rows: &mut [Row]) {
    let indent = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
    let margin = rows.iter().map(indent).min().unwrap_or(0);
    for row in rows {
        row.cells.drain(..margin);
    }
}

pub fn warn_of_titles(titles: &[Row], warnings: &mut Vec<String>) {
    let shown = titles.iter().take(MAX_TITLE_WARNINGS);
    warnings.extend(shown.map(Row::title_warning));
}

/// The entries of a cell that holds a list.
pub fn list_entries(cell: &str) -> impl Iterator<Item = &str> {
    cell.split(['|', ';', ','])
        .map(str::trim)
        .filter(|entry| !entry.is_empty())
}
