//! Finds out what parts the cells of a text table.

use super::number::is_number;

/// Stands for any run of spaces and tabs.
pub const SPACES: u8 = b' ';
/// The cells of a row with nothing optional: two nodes and a number.
pub const PLAIN_ROW_CELLS: usize = 3;

/// Of two that are on as many lines, the earlier wins: it is the less likely to be part of a cell.
const CANDIDATES: [char; 4] = ['\t', ';', '|', ','];
const SAMPLE_LINES: usize = 200;
/// In a file this short, titles may outnumber the rows.
const SHORT_FILE_LINES: usize = 6;

/// The delimiter that a first line such as `sep=;` names, which is Excel's own way.
pub fn declared(text: &str) -> Option<u8> {
    let first_byte = text.strip_prefix("sep=")?.bytes().next();
    first_byte.filter(u8::is_ascii)
}

/// The one of tab, semicolon, bar and comma that most lines have; else spaces.
pub fn guess(text: &str) -> u8 {
    let sample: Vec<String> = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !is_comment(line))
        .take(SAMPLE_LINES)
        .map(mask_quoted_cells)
        .collect();

    let mut best = char::from(SPACES);
    let mut lines_with_best = 0;
    for candidate in CANDIDATES {
        let lines = sample
            .iter()
            .filter(|line| line.contains(candidate))
            .count();
        if lines > lines_with_best {
            best = candidate;
            lines_with_best = lines;
        }
    }

    let is_on_under_a_third = lines_with_best * 3 < sample.len();
    let is_on_every_line = lines_with_best == sample.len();
    match best {
        _ if is_on_under_a_third && sample.len() > SHORT_FILE_LINES => SPACES,
        ',' if commas_are_in_numbers(&sample) => SPACES,
        '\t' if !is_on_every_line && are_plain_rows_of_words(&sample) => SPACES,
        _ => best as u8,
    }
}

pub fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

/// Puts one letter in the place of each quoted cell, which may hold any delimiter.
fn mask_quoted_cells(line: &str) -> String {
    let outside_quotes: Vec<&str> = line.split('"').step_by(2).collect();
    outside_quotes.join("x")
}

/// In "A B 12,5" the comma is a decimal mark.
fn commas_are_in_numbers(sample: &[String]) -> bool {
    sample.iter().filter(|line| line.contains(',')).all(|line| {
        let words = line.split_whitespace();
        words.clone().count() >= PLAIN_ROW_CELLS
            && words.filter(|word| word.contains(',')).all(is_number)
    })
}

/// As in a list that was typed with tabs on some lines and spaces on others.
fn are_plain_rows_of_words(sample: &[String]) -> bool {
    sample
        .iter()
        .all(|line| line.split_whitespace().count() == PLAIN_ROW_CELLS)
}
