//! Rows of cells from CSV or plain text, whatever the delimiter.

use unicode_normalization::UnicodeNormalization;

use crate::formats::{at_line, check_size, text::encoding::Lines, text::number::Numbers};
use crate::{
    error::{Error, Result, at_most, quoted},
    limits,
};

/// No text has it: a zero byte is refused on decoding.
const END: &str = "\0";

pub struct Row {
    pub line: usize,
    /// Trimmed, and without empty cells at the end.
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn skipped(&self) -> String {
        format!(
            "line {} was skipped as a title: {}",
            self.line,
            quoted(&self.cells.join(" "))
        )
    }
}

pub struct Table {
    /// Without empty rows and comments.
    pub rows: Vec<Row>,
    delimiter: u8,
    numbers: Numbers,
}

/// A header's name in one spelling: "Length (km)" is length_km.
pub fn column_name(cell: &str) -> String {
    let words = cell
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// The entries of a cell that holds a list.
pub fn list(cell: &str) -> impl Iterator<Item = &str> {
    cell.split(['|', ';', ','])
        .map(str::trim)
        .filter(|entry| !entry.is_empty())
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

/// The first of tab, semicolon, bar and comma that most lines have; else spaces.
fn delimiter(text: &str) -> u8 {
    let unquoted = |line: &str| line.split('"').step_by(2).collect::<Vec<_>>().join("x");
    let lines: Vec<String> = text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !is_comment(line))
        .take(200)
        .map(unquoted)
        .collect();
    let splits = |mark: char| lines.iter().filter(|line| line.contains(mark)).count();
    // In "A B 12,5" the comma is a decimal mark.
    let spaced = |line: &String| {
        line.split_whitespace().count() > 2
            && line
                .split_whitespace()
                .filter(|word| word.contains(','))
                .all(crate::formats::text::number::is_number)
    };
    let tabs_and_spaces = lines.iter().any(|line| line.contains('\t'))
        && lines
            .iter()
            .all(|line| line.split_whitespace().count() == 3);
    let (best, count) = ['\t', ';', '|', ',']
        .into_iter()
        .rev()
        .map(|mark| (mark, splits(mark)))
        .max_by_key(|found| found.1)
        .unwrap_or((' ', 0));
    match best {
        _ if count == 0 || count * 3 < lines.len() && lines.len() > 6 => b' ',
        ',' if lines.iter().filter(|line| line.contains(',')).all(spaced) => b' ',
        '\t' if tabs_and_spaces && count < lines.len() => b' ',
        _ => best as u8,
    }
}

impl Table {
    pub fn read(text: &str, warnings: &mut Vec<String>) -> Result<Self> {
        check_size(text)?;
        let text: String = text
            .nfc()
            .filter(|&letter| letter != '\u{200b}' && letter != '\u{feff}')
            .collect();
        // Excel's own way to name the delimiter.
        let named = text
            .strip_prefix("sep=")
            .and_then(|rest| rest.bytes().next())
            .filter(u8::is_ascii);
        let delimiter = named.unwrap_or_else(|| delimiter(&text));
        let mut prepared: Vec<String> = Vec::new();
        let (mut begun, mut commented_rows) = (false, Vec::new());
        for (index, line) in text.lines().enumerate() {
            let line = if index == 0 && named.is_some() {
                ""
            } else {
                line
            };
            let bare = line.trim_start().trim_start_matches('#');
            let cells = || {
                bare.split(|letter: char| {
                    letter == char::from(delimiter) || delimiter == b' ' && letter == '\t'
                })
                .map(str::trim)
                .filter(|cell| !cell.is_empty())
            };
            let is_header = !begun
                && ["source", "destination"].iter().all(|end| {
                    cells()
                        .take(3)
                        .any(|cell| end_name(column_name(cell)) == *end)
                })
                && cells().any(is_quantity);
            if is_comment(line) && !is_header {
                let like_a_row = cells().count() > 2
                    && cells().any(crate::formats::text::number::is_number)
                    && (delimiter != b' ' || cells().count() == 3);
                commented_rows.extend(like_a_row.then(|| (index + 1).to_string()));
                prepared.push(String::new());
                continue;
            }
            begun |= !line.trim().is_empty();
            let line = if is_comment(line) { bare } else { line };
            prepared.push(match char::from(delimiter) {
                ' ' => line.split_whitespace().collect::<Vec<_>>().join(" "),
                mark => line.replace(&format!("{mark} \""), &format!("{mark}\"")),
            });
        }
        if !commented_rows.is_empty() {
            warnings.push(format!(
                "lines that begin with # were skipped as comments: {}",
                crate::error::listed(&commented_rows).replace('"', "")
            ));
        }
        // An open quote swallows all that follows, and so this mark too.
        let text = prepared.join("\n") + "\n" + END;
        let lines = Lines::new(&text);
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let mut rows = Vec::new();
        for record in reader.records() {
            let record = record.map_err(|error| Error::malformed(error.to_string()))?;
            // A record's position is before the empty lines that precede it.
            let start = record
                .position()
                .map_or(0, |position| position.byte() as usize);
            let line = lines.at(start
                + text[start..]
                    .bytes()
                    .take_while(|&byte| byte == b'\n')
                    .count());
            let swallows_a_row = |cell: &str| {
                cell.lines()
                    .skip(1)
                    .any(|later| later == END || later.matches(char::from(delimiter)).count() > 1)
            };
            if record.iter().any(swallows_a_row) {
                return Err(at_line(
                    line,
                    "a quote opens here, and does not close before the next row",
                ));
            }
            at_most("columns", record.len(), limits::NODES + 1)
                .map_err(|error| error.at(format!("line {line}")))?;
            let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().into()).collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            if !cells.is_empty() && cells != [END] {
                rows.push(Row { line, cells });
                at_most("rows", rows.len(), limits::LIST_ENTRIES)?;
            }
        }
        let margin = rows
            .iter()
            .map(|row| row.cells.iter().take_while(|cell| cell.is_empty()).count())
            .min()
            .unwrap_or(0);
        rows.iter_mut()
            .for_each(|row| drop(row.cells.drain(..margin)));
        let numbers = Numbers::of(rows.iter().flat_map(|row| &row.cells).map(String::as_str));
        let doubtful = |row: &&Row| {
            row.cells
                .iter()
                .any(|cell| delimiter != b';' && numbers.is_doubtful(cell))
        };
        warnings.extend(rows.iter().find(doubtful).map(|row| {
            format!(
                "line {}: a dot was taken as a decimal mark, not one of thousands",
                row.line
            )
        }));
        Ok(Self {
            rows,
            delimiter,
            numbers,
        })
    }

    pub fn parse(&self, cell: &str) -> Result<f64, String> {
        self.numbers.parse(cell, self.delimiter != b';')
    }

    pub fn number(&self, row: &Row, cell: &str) -> Result<f64> {
        self.parse(cell).map_err(|cause| at_line(row.line, cause))
    }

    /// The first of the top rows that names both ends of something, and its columns' names.
    pub fn header(&self) -> Option<(usize, Vec<String>)> {
        self.rows
            .iter()
            .take(12)
            .enumerate()
            .find_map(|(index, row)| {
                let names: Vec<String> = row
                    .cells
                    .iter()
                    .map(|cell| end_name(column_name(cell)))
                    .collect();
                let head = |name: &str| {
                    names
                        .iter()
                        .position(|other| other == name)
                        .map(|column| row.cell(column))
                };
                // A and B may be nodes, so they make a header only beside a column of lengths or sizes,
                // or alone in their row if no other row has them.
                let only_here = || {
                    let mut below = self.rows[index + 1..]
                        .iter()
                        .flat_map(|other| &other.cells)
                        .peekable();
                    row.cells.len() == 2
                        && below.peek().is_some()
                        && !below.any(|cell| row.cells.contains(cell))
                };
                let spelt_out = [head("source")?, head("destination")?]
                    .iter()
                    .all(|cell| cell.len() > 1);
                let is_header =
                    (spelt_out || only_here() || row.cells.iter().any(|cell| is_quantity(cell)))
                        && !row
                            .cells
                            .iter()
                            .any(|cell| crate::formats::text::number::is_number(cell));
                is_header.then_some((index, names))
            })
    }
}

/// Whether a cell reads as the head of a column of lengths or sizes.
pub fn is_quantity(cell: &str) -> bool {
    let name = column_name(cell);
    let words = [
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
    words.iter().any(|word| name.starts_with(word))
}

fn end_name(name: String) -> String {
    match name.replace('_', "").as_str() {
        "a" | "start" | "src" | "from" | "u" | "node1" | "nodea" | "origin" | "sourcenode"
        | "fromnode" | "aend" | "sitea" => "source".into(),
        "b" | "end" | "z" | "dst" | "dest" | "to" | "v" | "node2" | "nodeb" | "nodez"
        | "target" | "destinationnode" | "targetnode" | "tonode" | "bend" | "zend" | "siteb" => {
            "destination".into()
        }
        _ => name,
    }
}

/// Refuses a header that has a column twice.
pub fn check_columns(header: &Row, names: &[String]) -> Result<()> {
    match (0..names.len())
        .find(|&index| !names[index].is_empty() && names[..index].contains(&names[index]))
    {
        Some(index) => Err(at_line(
            header.line,
            format!("two columns stand for {}", quoted(&names[index])),
        )),
        None => Ok(()),
    }
}
