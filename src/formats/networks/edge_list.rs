//! Edge lists as CSV or plain text, with or without a header or counts.

use std::collections::HashSet;

use crate::error::{Error, Result, listed, quoted};
use crate::formats::{
    at_line,
    networks::draft::{Draft, Edge, Node},
    text::number::is_number,
    text::{
        delimited,
        header::{Header, is_quantity},
        table::{Row, Table, list_entries},
    },
};

#[derive(Default)]
struct Columns {
    ends: (usize, usize),
    /// With the kilometres in its unit.
    length: Option<(usize, f64)>,
    id: Option<usize>,
    fibers: Option<usize>,
    srlgs: Option<usize>,
    count: usize,
}

pub fn read(text: &str) -> Result<Draft> {
    let mut draft = Draft::default();
    let table = delimited::read(text, &mut draft.warnings)?;
    let (above, columns, data) = match Header::find(&table) {
        Some(header) => {
            header.check_distinct()?;
            (
                header.above,
                named_columns(header.row, &header.names, &mut draft)?,
                header.below,
            )
        }
        None => {
            let is_edge = |row: &Row| row.cells.len() > 2 && is_number(without_unit(row.cell(2)));
            // Without lengths, a line of counts has the shape of a link. It tells how many follow.
            let is_pair = |(index, row): (usize, &Row)| {
                row.cells.len() == 2 && row.cell(1).parse() != Ok(table.rows.len() - index - 1)
            };
            let first = table
                .rows
                .iter()
                .position(is_edge)
                .or_else(|| table.rows.iter().enumerate().position(is_pair));
            let first = first.ok_or_else(|| {
                Error::malformed(
                    "the format is not recognised; an edge list has rows of node, node, km",
                )
            })?;
            let columns = Columns {
                ends: (0, 1),
                length: Some((2, 1.0)),
                count: 3,
                ..Columns::default()
            };
            (&table.rows[..first], columns, &table.rows[first..])
        }
    };
    let mut seen = HashSet::new();
    for row in data {
        let edge = edge(&table, row, &columns)?;
        let new = [&edge.from, &edge.to]
            .into_iter()
            .filter(|&end| seen.insert(end.clone()));
        draft.nodes.extend(new.map(|end| Node {
            key: end.clone(),
            ..Node::default()
        }));
        draft.add_edge(edge, [])?;
    }
    // A matrix without labels has its rows in this order.
    if draft
        .nodes
        .iter()
        .all(|node| node.key.parse::<u64>().is_ok())
    {
        draft.nodes.sort_by_key(|node| node.key.parse::<u64>().ok());
    }
    read_preamble(above, &mut draft)?;
    Ok(draft)
}

/// Above the edges there may be titles, and the numbers of nodes and links, which must then be right.
fn read_preamble(rows: &[Row], draft: &mut Draft) -> Result<()> {
    let mut counts = Vec::new();
    for row in rows {
        match row
            .cells
            .iter()
            .map(|cell| cell.parse().map(|count: usize| (row.line, count)))
            .collect::<Result<Vec<_>, _>>()
        {
            Ok(found) => counts.extend(found),
            Err(_)
                if row.cells.len() <= 3
                    && row
                        .cells
                        .iter()
                        .take(2)
                        .any(|cell| draft.nodes.iter().any(|node| node.key == *cell)) =>
            {
                return Err(at_line(
                    row.line,
                    format!("{} is not a length", quoted(row.cell(2))),
                ));
            }
            Err(_) if row.cells.len() > 2 && is_quantity(row.cell(2)) => {
                return Err(at_line(
                    row.line,
                    "this looks like a header; name the two ends source and destination",
                ));
            }
            Err(_) if draft.warnings.len() > 20 => {
                return Err(Error::malformed("the format is not recognised"));
            }
            Err(_) => draft.warn(row.title_warning()),
        }
    }
    let (nodes, edges) = (draft.nodes.len(), draft.edges.len());
    match counts[..] {
        [(line, stated), ..] if stated < nodes => Err(at_line(
            line,
            format!("it says {stated} nodes, but the links name {nodes}"),
        )),
        [_, (line, stated)] if stated != edges && stated * 2 != edges => Err(at_line(
            line,
            format!("it says {stated} links, but {edges} follow"),
        )),
        [_, _, (line, _), ..] => Err(at_line(line, "expected two nodes and a length")),
        [(line, stated), ..] if stated > nodes => {
            draft.warn(format!(
                "line {line} says {stated} nodes, but only the {nodes} that have links were kept"
            ));
            Ok(())
        }
        _ => Ok(()),
    }
}

fn named_columns(header: &Row, names: &[String], draft: &mut Draft) -> Result<Columns> {
    let mut columns = Columns {
        count: names.len(),
        ..Columns::default()
    };
    let (mut dropped, mut weight) = (Vec::new(), None);
    for (index, name) in names.iter().enumerate() {
        let quantity = ["length", "distance", "dist"]
            .iter()
            .find_map(|word| name.trim_start_matches("link_").strip_prefix(word));
        match (
            name.as_str(),
            quantity.map(|unit| unit.trim_start_matches('_').trim_start_matches("in_")),
        ) {
            ("source", _) => columns.ends.0 = index,
            ("destination", _) => columns.ends.1 = index,
            ("id" | "link" | "link_id" | "name", _) if columns.id.is_none() => {
                columns.id = Some(index)
            }
            ("fibers" | "fibres", _) => columns.fibers = Some(index),
            ("srlg" | "srlgs", _) => columns.srlgs = Some(index),
            ("weight", _) => weight = Some((index, 1.0)),
            ("km", _) | (_, Some(_)) if columns.length.is_some() => {
                return Err(at_line(header.line, "two columns give a length"));
            }
            ("km", _) | (_, Some("" | "km")) => columns.length = Some((index, 1.0)),
            (_, Some("m" | "meters" | "metres")) => columns.length = Some((index, 1e-3)),
            (_, Some("mi" | "miles")) => columns.length = Some((index, 1.609_344)),
            (_, Some(_)) => {
                return Err(at_line(
                    header.line,
                    format!(
                        "the unit of {} is not km, m or miles",
                        quoted(header.cell(index))
                    ),
                ));
            }
            _ => dropped.push(header.cell(index)),
        }
    }
    match (columns.length, weight) {
        (None, Some(_)) => draft.warn("the column \"weight\" was taken as the length in km".into()),
        (Some(_), Some((index, _))) => dropped.push(header.cell(index)),
        _ => {}
    }
    columns.length = columns.length.or(weight);
    if !dropped.is_empty() {
        draft.warn(format!("columns were dropped: {}", listed(&dropped)));
    }
    Ok(columns)
}

fn without_unit(cell: &str) -> &str {
    cell.trim_end_matches("km").trim_end()
}

fn edge(table: &Table, row: &Row, columns: &Columns) -> Result<Edge> {
    let (from, to) = (row.cell(columns.ends.0), row.cell(columns.ends.1));
    if from.is_empty() || to.is_empty() {
        return Err(at_line(
            row.line,
            format!(
                "expected two nodes and a length, not {}",
                quoted(&row.cells.join(" "))
            ),
        ));
    }
    if row.cells.len() > columns.count {
        let cause = format!(
            "{} cells where {} are expected; name the columns in a header, and quote a cell that holds the delimiter",
            row.cells.len(),
            columns.count
        );
        return Err(at_line(row.line, cause));
    }
    let cell = |column: Option<usize>| {
        column
            .map(|column| row.cell(column))
            .filter(|cell| !cell.is_empty())
    };
    let length = columns.length.and_then(|(column, km)| {
        let text = cell(Some(column))?;
        Some(table.number(row, without_unit(text)).map(|value| {
            if text.ends_with("km") {
                value
            } else {
                value * km
            }
        }))
    });
    let fibers = cell(columns.fibers).map(|text| match table.number(row, text)? {
        count if count.fract() == 0.0 && count >= 1.0 => Ok(count as u32),
        _ => Err(at_line(
            row.line,
            format!("{} is not a number of fibres", quoted(text)),
        )),
    });
    Ok(Edge {
        place: format!("line {}", row.line),
        id: cell(columns.id).unwrap_or_default().into(),
        from: from.into(),
        to: to.into(),
        length_km: length.transpose()?,
        fibers: fibers.transpose()?,
        srlgs: list_entries(cell(columns.srlgs).unwrap_or_default())
            .map(String::from)
            .collect(),
    })
}
