//! Which column of an edge list holds what.

use crate::{
    error::{Result, listed, quoted},
    formats::{
        networks::draft::Draft,
        text::{header::Header, lines::at_line},
    },
};

const KM_PER_METER: f64 = 1e-3;
const KM_PER_MILE: f64 = 1.609_344;

#[derive(Default)]
pub struct Columns {
    pub source: usize,
    pub destination: usize,
    pub length: Option<LengthColumn>,
    pub id: Option<usize>,
    pub fibers: Option<usize>,
    pub srlgs: Option<usize>,
    /// Dropped columns included.
    pub count: usize,
}

#[derive(Clone, Copy)]
pub struct LengthColumn {
    pub index: usize,
    pub km_per_unit: f64,
}

impl LengthColumn {
    fn in_km(index: usize) -> Self {
        Self {
            index,
            km_per_unit: 1.0,
        }
    }
}

impl Columns {
    /// Node, node, km.
    pub fn by_position() -> Self {
        Self {
            source: 0,
            destination: 1,
            length: Some(LengthColumn::in_km(2)),
            count: 3,
            ..Self::default()
        }
    }

    pub fn named(header: &Header, draft: &mut Draft) -> Result<Self> {
        header.check_distinct()?;

        let mut columns = Self {
            count: header.names.len(),
            ..Self::default()
        };
        let mut weight = None;
        let mut dropped = Vec::new();
        for (index, name) in header.names.iter().enumerate() {
            match name.as_str() {
                "source" => columns.source = index,
                "destination" => columns.destination = index,
                "id" | "link" | "link_id" | "name" if columns.id.is_none() => {
                    columns.id = Some(index)
                }
                "fibers" | "fibres" => columns.fibers = Some(index),
                "srlg" | "srlgs" => columns.srlgs = Some(index),
                "weight" => weight = Some(index),
                other => match length_unit(other) {
                    Some(unit) => columns.set_length(header, index, unit)?,
                    None => dropped.push(header.row.cell(index)),
                },
            }
        }

        // A weight need not be a length, so it serves only where nothing else does.
        match weight {
            Some(index) if columns.length.is_none() => {
                columns.length = Some(LengthColumn::in_km(index));
                draft.warn("the column \"weight\" was taken as the length in km".into());
            }
            Some(index) => dropped.push(header.row.cell(index)),
            None => {}
        }

        if !dropped.is_empty() {
            draft.warn(format!("columns were dropped: {}", listed(&dropped)));
        }
        Ok(columns)
    }

    fn set_length(&mut self, header: &Header, index: usize, unit: &str) -> Result<()> {
        if self.length.is_some() {
            return Err(at_line(header.row.line, "two columns give a length"));
        }

        let km_per_unit = match unit {
            "" | "km" => 1.0,
            "m" | "meters" | "metres" => KM_PER_METER,
            "mi" | "miles" => KM_PER_MILE,
            _ => {
                let heading = quoted(header.row.cell(index));
                let cause = format!("the unit of {heading} is not km, m or miles");
                return Err(at_line(header.row.line, cause));
            }
        };
        self.length = Some(LengthColumn { index, km_per_unit });
        Ok(())
    }
}

/// If a column's name is that of a length, its unit, which may be empty: link_length_in_m gives m.
fn length_unit(name: &str) -> Option<&str> {
    if name == "km" {
        return Some(name);
    }

    let quantity = name.trim_start_matches("link_");
    let rest = ["length", "distance", "dist"]
        .iter()
        .find_map(|word| quantity.strip_prefix(word))?;
    Some(rest.trim_start_matches('_').trim_start_matches("in_"))
}
