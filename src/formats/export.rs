//! Lightpaths as CSV for spreadsheets.

use crate::{
    error::{Code, Error, Result},
    proto::{enum_name, rfc3339, v1},
};

const COLUMNS: [&str; 21] = [
    "id",
    "source",
    "destination",
    "gbps",
    "protection",
    "state",
    "start",
    "end",
    "role",
    "direction",
    "nodes",
    "hops",
    "length_km",
    "modulation",
    "first_slot",
    "slots",
    "n",
    "m",
    "center_thz",
    "crosstalk_db",
    "threshold_db",
];

/// A user's text. An apostrophe goes before anything that a spreadsheet would run as a formula, or turn
/// into a date or a different number.
fn text(value: &str) -> String {
    let plain_number = value.len() < 12
        && value
            .parse::<u64>()
            .is_ok_and(|number| number.to_string() == value);
    let numeric = value
        .chars()
        .all(|letter| letter.is_ascii_digit() || "-/:.,%Ee ".contains(letter))
        && value.contains(char::is_numeric);
    if value.starts_with(['=', '+', '-', '@', '\'']) || numeric && !plain_number {
        format!("'{value}")
    } else {
        value.into()
    }
}

/// A row for each channel, after a byte-order mark, without which Excel does not read UTF-8.
pub fn lightpaths_csv(lightpaths: impl Iterator<Item = v1::Lightpath>) -> Result<Vec<u8>> {
    let failed =
        |error: &dyn std::error::Error| Error::new(Code::Internal, "internal", error.to_string());
    // Quoted, so that a spreadsheet set to semicolons cannot split a name and find a formula in it.
    let mut builder = csv::WriterBuilder::new();
    let mut out = builder
        .terminator(csv::Terminator::CRLF)
        .quote_style(csv::QuoteStyle::NonNumeric)
        .from_writer(Vec::from("\u{feff}"));
    out.write_record(COLUMNS).map_err(|error| failed(&error))?;
    for lightpath in lightpaths {
        let paths = [
            ("working", &lightpath.working),
            ("backup", &lightpath.backup),
            ("restoration", &lightpath.restoration),
        ];
        for (role, path) in paths
            .into_iter()
            .filter_map(|(role, path)| Some((role, path.as_ref()?)))
        {
            for (direction, channel) in [("forward", &path.forward), ("reverse", &path.reverse)] {
                let Some(channel) = channel else { continue };
                let hops: Vec<String> = channel
                    .hops
                    .iter()
                    .map(|hop| format!("{} fiber {} core {}", hop.link, hop.fiber, hop.core))
                    .collect();
                let own_size = direction == "reverse"
                    && (lightpath.reverse_gbps.is_some() || lightpath.reverse_slots.is_some());
                let gbps = if own_size {
                    lightpath.reverse_gbps
                } else {
                    lightpath.gbps
                };
                let row: [String; COLUMNS.len()] = [
                    text(&lightpath.id),
                    text(&lightpath.source),
                    text(&lightpath.destination),
                    gbps.map(|gbps| gbps.to_string()).unwrap_or_default(),
                    enum_name("Protection", lightpath.protection),
                    enum_name("LightpathState", lightpath.state),
                    lightpath.start.map(rfc3339).unwrap_or_default(),
                    lightpath.end.map(rfc3339).unwrap_or_default(),
                    role.into(),
                    direction.into(),
                    text(&path.nodes.join(" > ")),
                    text(&hops.join(" > ")),
                    path.length_km.to_string(),
                    text(&channel.modulation),
                    channel.first_slot.to_string(),
                    channel.slots.to_string(),
                    channel.n.to_string(),
                    channel.m.to_string(),
                    channel.center_thz.to_string(),
                    channel.crosstalk_db.to_string(),
                    channel.threshold_db.to_string(),
                ];
                out.write_record(&row).map_err(|error| failed(&error))?;
            }
        }
    }
    out.into_inner().map_err(|error| failed(&error))
}
