//! The syntax of GML, the Graph Modelling Language: keys, each with a value or a `[ list ]`.

use super::{
    bounds::{check_depth, check_tree_size},
    lines::at_line,
    number::{not_a_number, parse_finite},
};
use crate::error::{Result, quoted};

/// Leaves room for a few entries, such as `Creator` and `Version`, before the graph.
const TOKENS_SEARCHED: usize = 16;

/// Whether `graph [` comes near the start.
pub fn is_gml(text: &str) -> bool {
    let mut parser = Parser::new(text);
    let mut previous = "";
    for _ in 0..TOKENS_SEARCHED {
        let Ok(Some(token)) = parser.next_token() else {
            break;
        };
        if previous.eq_ignore_ascii_case("graph") && token == "[" {
            return true;
        }
        previous = token;
    }
    false
}

pub fn parse(text: &str) -> Result<Vec<Entry<'_>>> {
    Parser::new(text).list(0)
}

/// A key with a value, or with a list of further entries. Keys match in any case.
pub struct Entry<'a> {
    pub line: usize,
    pub key: &'a str,
    value: &'a str,
    pub list: Vec<Entry<'a>>,
}

impl Entry<'_> {
    pub fn has_key(&self, key: &str) -> bool {
        self.key.eq_ignore_ascii_case(key)
    }

    pub fn value(&self) -> String {
        unescape(self.value)
    }

    /// The value of the first of `keys` that the list has.
    pub fn text(&self, keys: &[&str]) -> Option<String> {
        self.find(keys).map(Self::value)
    }

    pub fn required_text(&self, key: &str) -> Result<String> {
        self.text(&[key])
            .ok_or_else(|| at_line(self.line, format!("this {} has no {key}", self.key)))
    }

    /// The value of the first of `keys` that the list has.
    pub fn number(&self, keys: &[&str]) -> Result<Option<f64>> {
        let Some(entry) = self.find(keys) else {
            return Ok(None);
        };
        match parse_finite(entry.value.trim()) {
            Some(number) => Ok(Some(number)),
            None => Err(at_line(entry.line, not_a_number(entry.value))),
        }
    }

    fn find(&self, keys: &[&str]) -> Option<&Self> {
        keys.iter()
            .find_map(|key| self.list.iter().find(|entry| entry.has_key(key)))
    }
}

/// A recursive-descent parser.
struct Parser<'a> {
    rest: &'a str,
    line: usize,
    /// The memory that the entries so far take, roughly.
    tree_bytes: usize,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            line: 1,
            tree_bytes: 0,
        }
    }

    /// The entries up to the closing bracket or, at depth 0, to the end of the file.
    fn list(&mut self, depth: usize) -> Result<Vec<Entry<'a>>> {
        check_depth(depth, || self.line)?;

        let mut entries = Vec::new();
        loop {
            match self.next_token()? {
                None if depth == 0 => return Ok(entries),
                Some("]") if depth > 0 => {
                    entries.shrink_to_fit();
                    return Ok(entries);
                }
                None => {
                    let cause = "the file ends before its brackets close";
                    return Err(at_line(self.line, cause));
                }
                Some(key) => entries.push(self.entry(key, depth)?),
            }
        }
    }

    /// Reads what follows `key`.
    fn entry(&mut self, key: &'a str, depth: usize) -> Result<Entry<'a>> {
        let line = self.line;
        // A list doubles its room as it grows.
        self.tree_bytes += 2 * size_of::<Entry>();
        check_tree_size(self.tree_bytes, || line)?;
        if !key.starts_with(|first: char| first.is_alphabetic() || first == '_') {
            return Err(at_line(
                line,
                format!("expected a key, not {}", quoted(key)),
            ));
        }

        let (value, list) = match self.next_token()? {
            None | Some("]") => {
                return Err(at_line(line, format!("{} has no value", quoted(key))));
            }
            Some("[") => ("", self.list(depth + 1)?),
            Some(value) => (value.trim_matches('"'), Vec::new()),
        };
        Ok(Entry {
            line,
            key,
            value,
            list,
        })
    }

    /// A bracket, a word, or a string with its quotes.
    fn next_token(&mut self) -> Result<Option<&'a str>> {
        self.skip_space_and_comments();

        let ends_word = |letter: char| letter.is_whitespace() || "[]\"".contains(letter);
        let length = match self.rest.chars().next() {
            None => return Ok(None),
            Some('[' | ']') => 1,
            Some('"') => match self.rest[1..].find('"') {
                Some(content_length) => content_length + 2,
                None => return Err(at_line(self.line, "a string does not end")),
            },
            Some(_) => self.rest.find(ends_word).unwrap_or(self.rest.len()),
        };
        Ok(Some(self.take(length)))
    }

    fn skip_space_and_comments(&mut self) {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            if !self.rest.starts_with('#') {
                return;
            }
            self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
        }
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest;
        self.line += taken.matches('\n').count();
        taken
    }
}

/// GML writes what is not ASCII as character references, such as `&#246;`.
fn unescape(text: &str) -> String {
    let mut parts = text.split('&');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (letter, rest) = split_reference(part).unwrap_or(('&', part));
        plain.push(letter);
        plain.push_str(rest);
    }
    plain
}

/// The character that the text after an `&` stands for, and what follows the `;`.
fn split_reference(text: &str) -> Option<(char, &str)> {
    let (name, rest) = text.split_once(';')?;
    let letter = match name {
        "amp" => '&',
        "quot" => '"',
        "lt" => '<',
        "gt" => '>',
        _ => {
            let code = match name.strip_prefix("#x") {
                Some(hexadecimal) => u32::from_str_radix(hexadecimal, 16),
                None => name.strip_prefix('#')?.parse(),
            };
            char::from_u32(code.ok()?)?
        }
    };
    Some((letter, rest))
}
