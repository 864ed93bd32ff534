//! SNDlib, as XML and in its native text form. One file holds both the network and its demands.

use std::collections::HashMap;

use roxmltree::Document;

use crate::formats::{
    at_line,
    demands::read::Entry,
    networks::draft::{Draft, Edge, Node},
    text::lines::Lines,
    text::xml::{child_text, children, number, required_attribute, required_child_text},
};
use crate::{
    error::{Error, Result, quoted},
    proto::v1,
};

#[derive(Default)]
pub struct File {
    pub draft: Draft,
    /// Their `gbps` is the demand's value, whose unit the file does not tell.
    pub demands: Vec<Entry>,
}

fn demand(
    id: &str,
    ends: (&str, &str),
    value: Option<f64>,
    max_hops: Option<f64>,
) -> v1::Lightpath {
    let constraints = max_hops.map(|hops| {
        Box::new(v1::Constraints {
            max_hops: Some(hops as u32),
            ..Default::default()
        })
    });
    v1::Lightpath {
        id: id.into(),
        source: ends.0.into(),
        destination: ends.1.into(),
        gbps: value,
        constraints,
        ..Default::default()
    }
}

/// One admissible path pins the route. A choice of several has no counterpart.
fn admit_paths(request: &mut Result<v1::Lightpath>, mut paths: Vec<Vec<String>>) {
    match (request.as_mut(), paths.pop()) {
        (Ok(request), Some(route)) if paths.is_empty() => {
            request.constraints.get_or_insert_default().route = route
        }
        (Ok(_), Some(_)) => {
            *request = Err(Error::malformed(
                "a choice of several admissible paths cannot be honoured",
            ))
        }
        _ => {}
    }
}

pub fn read_xml(document: &Document) -> Result<File> {
    let (mut file, lines) = (File::default(), Lines::new(document.input_text()));
    let all = |name: &'static str| {
        document
            .descendants()
            .filter(move |node| node.tag_name().name() == name)
    };
    let place = |node: roxmltree::Node| format!("line {}", lines.at(node.range().start));
    let geographic = all("nodes").all(|nodes| nodes.attribute("coordinatesType") != Some("pixel"));
    if !geographic {
        file.draft
            .warn("the coordinates are not geographic, and were dropped".into());
    }
    for node in all("node") {
        let coordinate = |name| {
            number(
                node,
                children(node, "coordinates")
                    .next()
                    .and_then(|at| child_text(at, name)),
            )
        };
        let position = coordinate("x")?
            .zip(coordinate("y")?)
            .filter(|_| geographic);
        file.draft.nodes.push(Node {
            key: required_attribute(node, "id")?.into(),
            label: None,
            position,
        });
    }
    for link in all("link") {
        let end = |name| required_child_text(link, name).map(String::from);
        let id = link.attribute("id").unwrap_or_default().into();
        file.draft.edges.push(Edge {
            place: place(link),
            id,
            from: end("source")?,
            to: end("target")?,
            ..Edge::default()
        });
    }
    for given in all("demand") {
        let text = |name| child_text(given, name).unwrap_or_default();
        let value = |name| match text(name) {
            "" | "UNLIMITED" => Ok(None),
            cell => cell
                .parse()
                .map(Some)
                .map_err(|_| Error::invalid(name, format!("{} is not a number", quoted(cell)))),
        };
        let (id, ends) = (
            given.attribute("id").unwrap_or_default(),
            (text("source"), text("target")),
        );
        let mut request = value("demandValue")
            .and_then(|size| Ok(demand(id, ends, size, value("maxPathLength")?)));
        let paths =
            children(given, "admissiblePaths").flat_map(|paths| children(paths, "admissiblePath"));
        admit_paths(
            &mut request,
            paths
                .map(|path| {
                    children(path, "linkId")
                        .filter_map(|link| Some(link.text()?.trim().into()))
                        .collect()
                })
                .collect(),
        );
        file.demands.push(Entry {
            place: place(given),
            request,
        });
    }
    Ok(file)
}

pub fn is_native(text: &str) -> bool {
    let opens = |line: &str, section: &str| {
        line.trim()
            .strip_prefix(section)
            .is_some_and(|rest| rest.trim() == "(")
    };
    text.trim_start().starts_with("?SNDlib")
        || text
            .lines()
            .any(|line| opens(line, "NODES") || opens(line, "DEMANDS"))
}

pub fn read_native(text: &str) -> Result<File> {
    let (mut file, mut section, mut path_words) =
        (File::default(), None::<String>, Vec::<String>::new());
    let mut depth = 0i64;
    for (line, content) in (1..)
        .zip(text.lines())
        .filter(|(_, content)| !content.trim_start().starts_with('?'))
    {
        let spaced = content
            .split('#')
            .next()
            .unwrap_or_default()
            .replace('(', " ( ")
            .replace(')', " ) ");
        let words: Vec<&str> = spaced.split_whitespace().collect();
        let value = |word: &str| {
            word.parse()
                .ok()
                .filter(|x: &f64| x.is_finite())
                .ok_or_else(|| format!("{} is not a number", quoted(word)))
        };
        let place = format!("line {line}");
        depth += words
            .iter()
            .map(|&word| i64::from(word == "(") - i64::from(word == ")"))
            .sum::<i64>();
        match (section.as_deref(), &words[..]) {
            (_, []) | (None, [_, "(", ")"]) => {}
            (None, [name, "("]) => section = Some((*name).into()),
            (Some(_), [")"]) if depth == 0 => section = None,
            (Some("NODES"), [id]) => file.draft.nodes.push(Node {
                key: (*id).into(),
                ..Node::default()
            }),
            (Some("NODES"), [id, "(", x, y, ")"]) => {
                let position = value(x)
                    .and_then(|x| Ok((x, value(y)?)))
                    .map_err(|cause| at_line(line, cause))?;
                file.draft.nodes.push(Node {
                    key: (*id).into(),
                    label: None,
                    position: Some(position),
                });
            }
            (Some("LINKS"), [id, "(", from, to, ")", ..]) => {
                file.draft.edges.push(Edge {
                    place,
                    id: (*id).into(),
                    from: (*from).into(),
                    to: (*to).into(),
                    ..Edge::default()
                });
            }
            (Some("DEMANDS"), [id, "(", from, to, ")", _, size, hops]) => {
                let hops = (*hops != "UNLIMITED").then(|| value(hops)).transpose();
                let request =
                    value(size).and_then(|size| Ok(demand(id, (from, to), Some(size), hops?)));
                file.demands.push(Entry {
                    place,
                    request: request.map_err(Error::malformed),
                });
            }
            (Some("ADMISSIBLE_PATHS"), _) => {
                path_words.extend(words.iter().map(|&word| word.into()))
            }
            (Some("META"), _) => {}
            _ => {
                return Err(at_line(
                    line,
                    format!("{} is not an SNDlib entry", quoted(content.trim())),
                ));
            }
        }
    }
    if let Some(section) = section {
        return Err(Error::malformed(format!(
            "the file ends inside its {} section",
            quoted(&section)
        )));
    }
    let mut paths = admissible_paths(&path_words);
    for entry in &mut file.demands {
        let own = entry
            .request
            .as_ref()
            .ok()
            .and_then(|request| paths.remove(request.id.as_str()));
        admit_paths(&mut entry.request, own.unwrap_or_default());
    }
    Ok(file)
}

/// Reads `demand ( path ( link ... ) ... ) ...`.
fn admissible_paths(words: &[String]) -> HashMap<&str, Vec<Vec<String>>> {
    let (mut all, mut demand, mut depth) = (HashMap::<&str, Vec<Vec<String>>>::new(), "", 0);
    for word in words {
        match (word.as_str(), depth) {
            ("(", _) => depth += 1,
            (")", _) => depth -= 1,
            (id, 0) => demand = id,
            (_, 1) => all.entry(demand).or_default().push(Vec::new()),
            (link, _) => all
                .entry(demand)
                .or_default()
                .last_mut()
                .into_iter()
                .for_each(|path| path.push(link.into())),
        }
    }
    all
}
