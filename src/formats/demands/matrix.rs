//! Traffic matrices, with or without labels.

use crate::formats::{
    at_line,
    text::delimited,
    text::encoding as text,
    text::number::is_number,
    text::table::{Row, Table},
};
use crate::{
    error::{Error, Result},
    network::{Id, Network, NodeId},
};

/// An entry that is not zero.
pub struct Traffic {
    pub line: usize,
    pub source: NodeId,
    pub destination: NodeId,
    pub value: f64,
}

pub fn read_matrix(
    bytes: &[u8],
    network: &Network,
    warnings: &mut Vec<String>,
) -> Result<Vec<Traffic>> {
    let table = delimited::read(&text::decode(bytes, None, warnings)?, warnings)?;
    let all = read(&table, network, warnings)?
        .into_iter()
        .collect::<Result<Vec<Traffic>>>()?;
    if all.is_empty() {
        Err(Error::malformed("the matrix has no traffic"))
    } else {
        Ok(all)
    }
}

/// The rows from the first that is no title.
fn body(table: &Table) -> &[Row] {
    let is_title = |row: &&Row| {
        row.cells.len() == 1
            || row.cells.len() * 2 < table.rows.last().map_or(0, |last| last.cells.len())
    };
    &table.rows[table.rows.iter().take_while(is_title).count()..]
}

/// Whether a table without a header is a matrix, and not a list of source, destination and rate.
pub fn is_matrix(table: &Table) -> bool {
    let rows = body(table);
    let zero = |cell: &str| ["", "-"].contains(&cell) || table.parse(cell) == Ok(0.0);
    rows.iter().any(|row| row.cells.len() > 3)
        || rows.first().is_some_and(|first| first.cell(0).is_empty())
        || [0, 1].into_iter().any(|header| {
            rows.len() > header + 1
                && rows[header..]
                    .iter()
                    .enumerate()
                    .all(|(index, row)| index < 3 && zero(row.cell(index)))
        })
}

/// A bad entry is an error of its own; a bad shape is the whole matrix's.
pub fn read(
    table: &Table,
    network: &Network,
    warnings: &mut Vec<String>,
) -> Result<Vec<Result<Traffic>>> {
    let rows = body(table);
    warnings.extend(
        table.rows[..table.rows.len() - rows.len()]
            .iter()
            .take(20)
            .map(Row::title_warning),
    );
    let first = rows
        .first()
        .ok_or_else(|| Error::malformed("there is no matrix"))?;
    let count = network.nodes.len();
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let named = |cell: &String| !is_number(cell) && network.nodes.get(cell).is_some();
    let mirrored = first.cell(0).is_empty()
        && rows[1..]
            .iter()
            .map(|row| row.cell(0))
            .eq(&first.cells[1..]);
    let has_header = mirrored
        || first.cells.iter().skip(1).any(named)
        || rows.len() == count + 1
        || first.cell(0).is_empty() && rows.len() != count;
    let data = &rows[usize::from(has_header)..];
    let has_labels = data.iter().any(|row| named(&row.cells[0])) || width == data.len() + 1;
    let node = |row: &Row, cell: &str| {
        network
            .nodes
            .find("label", cell)
            .map_err(|error| error.at(format!("line {}", row.line)))
    };
    let in_order = || (0..count).map(NodeId::from_index).collect::<Vec<_>>();
    let heads = &first.cells[first.cells.len().saturating_sub(data.len())..];
    let columns = has_header
        .then(|| {
            heads
                .iter()
                .map(|cell| node(first, cell))
                .collect::<Result<Vec<_>>>()
        })
        .transpose()?;
    let sources = has_labels
        .then(|| {
            data.iter()
                .map(|row| node(row, row.cell(0)))
                .collect::<Result<Vec<_>>>()
        })
        .transpose()?;
    if columns.is_none() && sources.is_none() {
        if data.len() != count {
            return Err(at_line(
                first.line,
                format!(
                    "a matrix without labels needs a row for each of the {count} nodes, but has {}",
                    data.len()
                ),
            ));
        }
        warnings.push(
            "the matrix has no labels, so its rows and columns were taken in the order of the network's nodes".into(),
        );
    }
    let columns = columns.or(sources.clone()).unwrap_or_else(in_order);
    let sources = sources.unwrap_or_else(|| columns.clone());
    let distinct = |nodes: &[NodeId]| {
        nodes.iter().collect::<std::collections::HashSet<_>>().len() == data.len()
    };
    if !distinct(&columns)
        || !distinct(&sources)
        || width != data.len() + usize::from(has_labels)
            && width + 1 != data.len() + usize::from(has_labels)
    {
        return Err(at_line(
            first.line,
            "the matrix must be square, with each node once",
        ));
    }

    let mut entries = Vec::new();
    for (row, &source) in data.iter().zip(&sources) {
        let cells = row.cells[usize::from(has_labels)..].iter().zip(&columns);
        for (cell, &destination) in cells.filter(|(cell, _)| !["", "-"].contains(&cell.as_str())) {
            match table.number(row, cell) {
                Ok(0.0) => {}
                Ok(value) if value < 0.0 => {
                    entries.push(Err(at_line(row.line, format!("{value} is negative"))))
                }
                Ok(_) if source == destination => warnings.push(format!(
                    "line {}: traffic from a node to itself was dropped",
                    row.line
                )),
                value => entries.push(value.map(|value| Traffic {
                    line: row.line,
                    source,
                    destination,
                    value,
                })),
            }
        }
    }
    Ok(entries)
}
