//! Columns, and the wording of the values that several tables show.

use comfy_table::{Table, presets};

use crate::network::NONE_DB;

/// Spaces to the left and to the right of each cell.
const PADDING: (u16, u16) = (0, 2);

/// Aligned columns under a header, with no rules.
pub fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    align(&header, rows.into_iter().map(Vec::from).collect())
}

fn align(header: &[&str], rows: Vec<Vec<String>>) -> String {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_header(header)
        .add_rows(rows);
    for column in table.column_iter_mut() {
        column.set_padding(PADDING);
    }
    table.trim_fmt()
}

/// Names and values, in two columns.
pub fn facts(rows: &[(&str, String)]) -> String {
    let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let lines: Vec<String> = rows
        .iter()
        .map(|(name, value)| format!("{name:width$}  {value}"))
        .collect();
    lines.join("\n")
}

/// A crosstalk or a threshold.
pub fn decibels(value_db: f64) -> String {
    if value_db <= NONE_DB {
        "none".into()
    } else {
        format!("{value_db:.1} dB")
    }
}

/// How far crosstalk is below its threshold. Without any crosstalk there is no margin to show.
pub fn margin(margin_db: Option<f64>) -> String {
    match margin_db {
        Some(margin_db) => format!("{margin_db:.1} dB"),
        None => "-".into(),
    }
}

pub fn percent(fraction: f64) -> String {
    format!("{:.1}%", 100.0 * fraction)
}

/// Such as "1 core" or "2 cores".
pub fn count(number: usize, noun: &str) -> String {
    let plural = if number == 1 { "" } else { "s" };
    format!("{number} {noun}{plural}")
}

/// `max_slot` is the highest slot in use, plus one.
pub fn in_use(cores: u32, fibers: u32, max_slot: u32) -> String {
    let cores = count(cores as usize, "core");
    let fibers = count(fibers as usize, "fibre");
    match max_slot.checked_sub(1) {
        Some(last_slot) => format!("{cores}, {fibers}, up to slot {last_slot}"),
        None => format!("{cores}, {fibers}"),
    }
}
