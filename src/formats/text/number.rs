//! Numbers as people and spreadsheets write them.

use crate::error::quoted;

/// The decimal mark of a table, if its cells show it.
#[derive(Clone, Copy)]
pub struct Numbers(Option<char>);

/// Without grouping spaces and apostrophes, and with a plain minus.
fn tidy(cell: &str) -> String {
    let groups: Vec<&str> = cell
        .split([' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'])
        .collect();
    let grouped = groups[1..]
        .iter()
        .all(|group| group.bytes().take_while(u8::is_ascii_digit).count() == 3);
    if grouped {
        groups.concat()
    } else {
        cell.into()
    }
    .replace('\u{2212}', "-")
}

/// Whether a lone mark could separate thousands as well as decimals, as in 1.234.
fn is_ambiguous(text: &str) -> bool {
    text.trim_start_matches(['-', '+'])
        .split_once(['.', ','])
        .is_some_and(|(whole, rest)| {
            (1..=3).contains(&whole.len())
                && !whole.starts_with('0')
                && rest.len() == 3
                && rest.bytes().all(|byte| byte.is_ascii_digit())
        })
}

/// The decimal mark that this number by itself shows to be in use.
fn own_mark(text: &str) -> Option<char> {
    let last = text
        .chars()
        .rfind(|mark| ['.', ','].contains(mark))
        .filter(|_| !is_ambiguous(text))?;
    Some(if text.matches(last).count() == 1 {
        last
    } else {
        other(last)
    })
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

fn read(text: &str, mark: char) -> Option<f64> {
    let (whole, decimals) = text.split_once(mark).unwrap_or((text, ""));
    if whole
        .split(other(mark))
        .skip(1)
        .any(|group| group.len() != 3)
    {
        return None;
    }
    let point = if text.contains(mark) { "." } else { "" };
    format!("{}{point}{decimals}", whole.replace(other(mark), ""))
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

pub fn is_number(cell: &str) -> bool {
    let text = tidy(cell);
    read(&text, own_mark(&text).unwrap_or('.')).is_some()
}

impl Numbers {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut marks = cells
            .filter(|cell| cell.contains(['.', ',']) && is_number(cell))
            .filter_map(|cell| own_mark(&tidy(cell)));
        Self(
            marks
                .next()
                .filter(|&first| marks.all(|mark| mark == first)),
        )
    }

    /// Whether a cell such as 1.200 more likely has a mark of thousands, and nothing shows which.
    pub fn is_doubtful(self, cell: &str) -> bool {
        self.0.is_none()
            && cell.contains('.')
            && cell.ends_with('0')
            && is_ambiguous(cell)
            && is_number(cell)
    }

    /// `dot_by_default` is for tables whose delimiter gives no hint of a decimal comma.
    pub fn parse(self, cell: &str, dot_by_default: bool) -> Result<f64, String> {
        let text = tidy(cell);
        let mark = match own_mark(&text).or(self.0) {
            Some(mark) => mark,
            None if !is_ambiguous(&text) || dot_by_default && text.contains('.') => '.',
            None => {
                let (whole, decimal) = (text.replace(['.', ','], ""), format!("{text}0"));
                return Err(format!(
                    "{} is ambiguous, as its mark may be for thousands or decimals; write {whole} or {decimal}",
                    quoted(cell)
                ));
            }
        };
        read(&text, mark).ok_or_else(|| format!("{} is not a number", quoted(cell)))
    }
}
