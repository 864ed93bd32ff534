//! Finds the header of a table of links or demands: the row that names a source and a destination.

use super::{
    lines::at_line,
    number::is_number,
    table::{Row, Table},
};
use crate::error::{Result, quoted};

/// Leaves room for titles above the header.
const ROWS_SEARCHED: usize = 12;

/// Other names for the two ends, in lower case and run together.
const SOURCE_NAMES: &[&str] = &[
    "a",
    "start",
    "src",
    "from",
    "u",
    "node1",
    "nodea",
    "origin",
    "sourcenode",
    "fromnode",
    "aend",
    "sitea",
];
const DESTINATION_NAMES: &[&str] = &[
    "b",
    "end",
    "z",
    "dst",
    "dest",
    "to",
    "v",
    "node2",
    "nodeb",
    "nodez",
    "target",
    "destinationnode",
    "targetnode",
    "tonode",
    "bend",
    "zend",
    "siteb",
];
/// How the names of columns of lengths or sizes begin.
const QUANTITY_PREFIXES: &[&str] = &[
    "km",
    "len",
    "dist",
    "weight",
    "gb",
    "slots",
    "rate",
    "bandwidth",
    "capacity",
    "demand",
    "link_",
];

pub struct Header<'a> {
    /// The rows before the header, such as titles.
    pub above: &'a [Row],
    pub row: &'a Row,
    pub below: &'a [Row],
    /// The [`column_name`] of each cell of `row`.
    pub names: Vec<String>,
}

impl<'a> Header<'a> {
    /// The first of the top rows that reads as a header.
    pub fn find(table: &'a Table) -> Option<Self> {
        let rows = &table.rows;
        for (index, row) in rows.iter().enumerate().take(ROWS_SEARCHED) {
            let candidate = Self {
                above: &rows[..index],
                row,
                below: &rows[index + 1..],
                names: row.cells.iter().map(|cell| column_name(cell)).collect(),
            };
            if candidate.is_plausible() {
                return Some(candidate);
            }
        }
        None
    }

    /// Refuses a header that has a column twice.
    pub fn check_distinct(&self) -> Result<()> {
        for (column, name) in self.names.iter().enumerate() {
            if !name.is_empty() && self.names[..column].contains(name) {
                let cause = format!("two columns stand for {}", quoted(name));
                return Err(at_line(self.row.line, cause));
            }
        }
        Ok(())
    }

    fn is_plausible(&self) -> bool {
        let cells = &self.row.cells;
        let (Some(source), Some(destination)) =
            (self.heading("source"), self.heading("destination"))
        else {
            return false;
        };
        if cells.iter().any(|cell| is_number(cell)) {
            return false;
        }

        // Single letters such as A and B may be nodes, so they need more evidence.
        let is_spelt_out = source.len() > 1 && destination.len() > 1;
        is_spelt_out
            || self.is_pair_found_nowhere_below()
            || cells.iter().any(|cell| is_quantity(cell))
    }

    /// The column's name as the file spells it.
    fn heading(&self, name: &str) -> Option<&str> {
        let column = self.names.iter().position(|other| other == name)?;
        Some(self.row.cell(column))
    }

    fn is_pair_found_nowhere_below(&self) -> bool {
        let mut cells_below = self.below.iter().flat_map(|row| &row.cells);
        self.row.cells.len() == 2
            && !self.below.is_empty()
            && !cells_below.any(|cell| self.row.cells.contains(cell))
    }
}

/// A heading in one spelling: "Length (km)" is length_km, "From" is source and "To" is destination.
pub fn column_name(cell: &str) -> String {
    let name = snake_case(cell);
    let run_together = name.replace('_', "");

    if SOURCE_NAMES.contains(&run_together.as_str()) {
        "source".into()
    } else if DESTINATION_NAMES.contains(&run_together.as_str()) {
        "destination".into()
    } else {
        name
    }
}

pub fn snake_case(cell: &str) -> String {
    let words: Vec<&str> = cell
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    words.join("_").to_lowercase()
}

/// Whether a cell reads as the heading of a column of lengths or sizes.
pub fn is_quantity(cell: &str) -> bool {
    let name = snake_case(cell);
    QUANTITY_PREFIXES
        .iter()
        .any(|prefix| name.starts_with(prefix))
}
