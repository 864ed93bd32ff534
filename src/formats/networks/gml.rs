//! GML, as the Internet Topology Zoo and NetworkX write it.

use crate::error::{Error, Result, quoted};
use crate::formats::{
    at_line,
    networks::draft::{Draft, Edge, Listing, Node},
    text::bounds::check_depth,
};

/// A key with a value, or with a list of further entries.
struct Entry<'a> {
    line: usize,
    key: &'a str,
    value: &'a str,
    list: Vec<Entry<'a>>,
}

impl Entry<'_> {
    fn get(&self, keys: &[&str]) -> Option<&Self> {
        keys.iter().find_map(|key| {
            self.list
                .iter()
                .find(|entry| entry.key.eq_ignore_ascii_case(key))
        })
    }

    fn text(&self, keys: &[&str]) -> Option<String> {
        self.get(keys).map(|entry| unescape(entry.value))
    }

    fn required(&self, key: &str) -> Result<String> {
        self.text(&[key])
            .ok_or_else(|| at_line(self.line, format!("this {} has no {key}", self.key)))
    }

    fn number(&self, keys: &[&str]) -> Result<Option<f64>> {
        let parse = |entry: &Self| {
            entry
                .value
                .trim()
                .parse()
                .ok()
                .filter(|value: &f64| value.is_finite())
        };
        let wrong = |entry: &Self| {
            at_line(
                entry.line,
                format!("{} is not a number", quoted(entry.value)),
            )
        };
        self.get(keys)
            .map(|entry| parse(entry).ok_or_else(|| wrong(entry)))
            .transpose()
    }
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        (self.rest, self.line) = (rest, self.line + taken.matches('\n').count());
        taken
    }

    /// A bracket, a word, or a string with its quotes.
    fn next(&mut self) -> Result<Option<&'a str>> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            let length = match self.rest.chars().next() {
                None => return Ok(None),
                Some('#') => {
                    self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
                    continue;
                }
                Some('[' | ']') => 1,
                Some('"') => {
                    2 + self.rest[1..]
                        .find('"')
                        .ok_or_else(|| at_line(self.line, "a string does not end"))?
                }
                Some(_) => self
                    .rest
                    .find(|letter: char| letter.is_whitespace() || "[]\"".contains(letter))
                    .unwrap_or(self.rest.len()),
            };
            return Ok(Some(self.take(length)));
        }
    }

    fn list(&mut self, depth: usize) -> Result<Vec<Entry<'a>>> {
        check_depth(depth, || self.line)?;
        let mut entries = Vec::new();
        loop {
            let key = match self.next()? {
                None if depth == 0 => return Ok(entries),
                Some("]") if depth > 0 => return Ok(entries),
                None => {
                    return Err(at_line(
                        self.line,
                        "the file ends before its brackets close",
                    ));
                }
                Some(key)
                    if key.starts_with(|first: char| first.is_alphabetic() || first == '_') =>
                {
                    key
                }
                Some(other) => {
                    return Err(at_line(
                        self.line,
                        format!("expected a key, not {}", quoted(other)),
                    ));
                }
            };
            let line = self.line;
            entries.push(match self.next()? {
                Some("[") => Entry {
                    line,
                    key,
                    value: "",
                    list: self.list(depth + 1)?,
                },
                None | Some("]") => {
                    return Err(at_line(line, format!("{} has no value", quoted(key))));
                }
                Some(value) => Entry {
                    line,
                    key,
                    value: value.trim_matches('"'),
                    list: Vec::new(),
                },
            });
        }
    }
}

/// GML writes what is not ASCII as character references.
fn unescape(text: &str) -> String {
    let mut parts = text.split('&');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let known = part.split_once(';').and_then(|(name, rest)| {
            let code = match name {
                "amp" => '&'.into(),
                "quot" => '"'.into(),
                "lt" => '<'.into(),
                "gt" => '>'.into(),
                _ if name.starts_with("#x") => u32::from_str_radix(&name[2..], 16).ok()?,
                _ => name.strip_prefix('#')?.parse().ok()?,
            };
            Some((char::from_u32(code)?, rest))
        });
        let (letter, rest) = known.unwrap_or(('&', part));
        plain.push(letter);
        plain.push_str(rest);
    }
    plain
}

pub fn is_gml(text: &str) -> bool {
    let mut tokens = Tokens {
        rest: text,
        line: 1,
    };
    let first: Vec<&str> = (0..16)
        .map_while(|_| tokens.next().ok().flatten())
        .collect();
    first
        .windows(2)
        .any(|pair| pair[0].eq_ignore_ascii_case("graph") && pair[1] == "[")
}

pub fn read(text: &str) -> Result<Draft> {
    let top = Tokens {
        rest: text,
        line: 1,
    }
    .list(0)?;
    let mut graphs = top
        .iter()
        .filter(|entry| entry.key.eq_ignore_ascii_case("graph"));
    let graph = graphs
        .next()
        .ok_or_else(|| Error::malformed("there is no graph"))?;
    if let Some(second) = graphs.next() {
        return Err(at_line(second.line, "only one graph can be read"));
    }
    let mut draft = Draft {
        name: graph
            .text(&["label", "name"])
            .unwrap_or_default()
            .trim()
            .into(),
        listing: if graph.number(&["directed"])? == Some(1.0) {
            Listing::Directed
        } else {
            Listing::Undirected
        },
        ..Draft::default()
    };
    for entry in &graph.list {
        if entry.key.eq_ignore_ascii_case("node") {
            let position = entry
                .number(&["longitude", "lon", "lng"])?
                .zip(entry.number(&["latitude", "lat"])?);
            draft.nodes.push(Node {
                key: entry.required("id")?,
                label: entry.text(&["label", "name"]),
                position,
            });
        } else if entry.key.eq_ignore_ascii_case("edge") {
            let (from, to, length_km) = (
                entry.required("source")?,
                entry.required("target")?,
                draft.length(|key| entry.number(&[key]))?,
            );
            let edge = Edge {
                place: format!("line {}", entry.line),
                from,
                to,
                length_km,
                ..Edge::default()
            };
            draft.add_edge(
                edge,
                entry
                    .list
                    .iter()
                    .map(|each| (each.key, unescape(each.value))),
            )?;
        }
    }
    Ok(draft)
}
