//! Demands as a table. A column is any plain field of a request, of its constraints or of its schedule.

use prost_reflect::{FieldDescriptor, Kind};

use crate::formats::{
    at_line,
    demands::read::{Entry, Reader},
    text::number::is_number,
    text::{
        header::{Header, snake_case},
        table::{Row, Table, list_entries, warn_of_titles},
    },
};
use crate::{
    codec::text_to_wire,
    error::{Error, Result, quoted, suggestion},
    proto::{TIMESTAMP, descriptor, v1},
};

/// Fields from this number on belong to answers.
const FIRST_ANSWER_FIELD: u32 = 30;
const REMARKS: [&str; 8] = [
    "",
    "note",
    "notes",
    "remark",
    "remarks",
    "comment",
    "comments",
    "description",
];

/// A field, and the field of the request that it lies in, if it is nested.
type Column = (FieldDescriptor, Option<u32>);

fn known_columns() -> Vec<Column> {
    let plain = |field: &FieldDescriptor| {
        field
            .kind()
            .as_message()
            .is_none_or(|message| message.full_name() == TIMESTAMP)
    };
    let mut columns = Vec::new();
    for field in descriptor::<v1::Lightpath>()
        .fields()
        .filter(|field| field.number() < FIRST_ANSWER_FIELD)
    {
        match field.kind() {
            Kind::Message(_) if field.name() == "backup_constraints" => {}
            Kind::Message(inner) => columns.extend(
                inner
                    .fields()
                    .filter(plain)
                    .map(|nested| (nested, Some(field.number()))),
            ),
            _ => columns.push((field, None)),
        }
    }
    columns
}

fn field_name(name: String, known: &[Column]) -> String {
    let squeezed = name.replace('_', "");
    let rate = ["bandwidth", "rate", "bitrate", "capacity", "demand"]
        .iter()
        .find_map(|word| squeezed.strip_prefix(word))
        .unwrap_or(&squeezed);
    match known
        .iter()
        .find(|column| column.0.name().replace('_', "") == squeezed)
    {
        Some(column) => column.0.name().into(),
        None if ["gbps", "gbs", "gbits"].contains(&rate)
            || rate.is_empty() && !squeezed.is_empty() =>
        {
            "gbps".into()
        }
        None if squeezed == "name" => "id".into(),
        None => name,
    }
}

impl Reader<'_> {
    pub fn table(&mut self, table: &Table) -> Result<Vec<Entry>> {
        let known = known_columns();
        let (above, first, names) = match Header::find(table)
            .map(|header| (header.above.len(), header.names))
        {
            Some((index, names)) => (
                index,
                index + 1,
                names
                    .into_iter()
                    .map(|name| field_name(name, &known))
                    .collect(),
            ),
            None => {
                let is_data = |row: &Row| {
                    is_number(row.cell(2)) || self.network.nodes.get(row.cell(0)).is_some()
                };
                let first = table
                    .rows
                    .iter()
                    .position(is_data)
                    .ok_or_else(|| Error::malformed("no header has source and destination"))?;
                self.warnings
                    .push("the table has no header, so its columns were taken as source, destination and Gb/s".into());
                (
                    first,
                    first,
                    ["source", "destination", "gbps"].map(String::from).to_vec(),
                )
            }
        };
        warn_of_titles(&table.rows[..above], &mut self.warnings);
        let header = Header {
            above: &table.rows[..above],
            row: &table.rows[above],
            below: &table.rows[first..],
            names,
        };
        header.check_distinct()?;
        let names = header.names;
        let column = |name: &String| match known.iter().find(|column| column.0.name() == name) {
            None if !REMARKS.contains(&name.as_str()) => {
                let hint = suggestion(name, known.iter().map(|column| column.0.name()));
                Err(at_line(
                    table.rows[above].line,
                    format!("unknown column {}{hint}", quoted(name)),
                ))
            }
            found => Ok(found),
        };
        let columns = names.iter().map(column).collect::<Result<Vec<_>>>()?;
        for (index, (name, head)) in names
            .iter()
            .zip(&table.rows[above].cells)
            .enumerate()
            .filter(|_| first > above)
        {
            if name.is_empty()
                && table.rows[first..]
                    .iter()
                    .any(|row| !row.cell(index).is_empty())
            {
                self.warnings
                    .push(format!("column {} has no name, and was dropped", index + 1));
            } else if name == "gbps" && !head.to_lowercase().contains("gb") {
                self.warnings
                    .push(format!("the column {} was taken as Gb/s", quoted(head)));
            }
        }
        self.has_flags = true;
        let entry = |row: &Row| Entry {
            place: format!("line {}", row.line),
            request: encode(table, row, &columns).and_then(|wire| self.decode(&wire)),
        };
        Ok(table.rows[first..].iter().map(entry).collect())
    }
}

fn encode(table: &Table, row: &Row, columns: &[Option<&Column>]) -> Result<Vec<u8>> {
    if row.cells.len() > columns.len() {
        return Err(Error::malformed(format!(
            "{} cells under {} columns",
            row.cells.len(),
            columns.len()
        )));
    }
    let mut wire = Vec::new();
    for (cell, (field, parent)) in row
        .cells
        .iter()
        .zip(columns)
        .filter_map(|(cell, column)| Some((cell, (*column)?)))
    {
        let mut own = Vec::new();
        let values: Vec<&str> = if field.is_list() {
            list_entries(cell).collect()
        } else {
            vec![cell]
        };
        for value in values.into_iter().filter(|value| !value.is_empty()) {
            text_to_wire(
                field,
                &plain(table, field, value).map_err(|cause| Error::invalid(field.name(), cause))?,
                &mut own,
            )?;
        }
        match parent {
            Some(parent) if !own.is_empty() => {
                prost::encoding::bytes::encode(*parent, &own, &mut wire)
            }
            _ => wire.extend(own),
        }
    }
    Ok(wire)
}

/// A cell in the spelling that the API takes.
fn plain(table: &Table, field: &FieldDescriptor, cell: &str) -> Result<String, String> {
    Ok(match field.kind() {
        Kind::String | Kind::Message(_) => cell.into(),
        Kind::Enum(_) => snake_case(cell),
        Kind::Bool => match cell.to_lowercase().as_str() {
            "true" | "yes" | "y" | "1" => "true".into(),
            "false" | "no" | "n" | "0" => "false".into(),
            _ => return Err(format!("{} is neither true nor false", quoted(cell))),
        },
        _ => table.parse(cell)?.to_string(),
    })
}
