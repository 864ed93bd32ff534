//! Recognises the format of a network file, and hands it to that format's reader.

use super::{
    draft::Draft, edge_list, finish::finish, gml, gnpy, graphml, imported::Imported, node_link,
    own, settings::apply_settings, sndlib,
};
use crate::{
    error::{Error, Result, quoted},
    formats::text::{
        bounds::check_size,
        encoding::decode,
        gml::is_gml,
        json,
        sndlib::{is_native, parse_native, parse_xml},
        xml,
    },
    proto::v1,
};

/// Reads a network in any supported format. `fallback_id` names it if neither the request nor
/// the file does.
pub fn read_network(
    request: &v1::ImportNetworkRequest,
    fallback_id: Option<&str>,
) -> Result<Imported> {
    let mut warnings = Vec::new();
    let text = decode(&request.content, request.encoding.as_deref(), &mut warnings)?;

    let mut imported = match own::read(&text)? {
        Some(export) => Imported {
            export,
            ..Imported::default()
        },
        None => finish(read_foreign(&text)?, request.default_length_km)?,
    };
    warnings.append(&mut imported.warnings);

    let network = imported.export.network.get_or_insert_default();
    if let Some(id) = &request.id {
        network.id = id.clone();
    } else if network.id.is_empty() {
        network.id = fallback_id.unwrap_or_default().into();
    }
    if network.id.is_empty() {
        let cause = "the file does not name the network, so an id is required";
        return Err(Error::invalid("id", cause));
    }

    apply_settings(network, request);
    Ok(Imported {
        warnings,
        ..imported
    })
}

fn read_foreign(text: &str) -> Result<Draft> {
    check_size(text)?;
    match text.trim_start().chars().next() {
        Some('{') => read_json(text),
        Some('<') => read_xml(text),
        _ if is_native(text) => parse_native(text).map(sndlib::read),
        _ if is_gml(text) => gml::read(text),
        // An edge list has no mark to know it by, so it comes last.
        _ => edge_list::read(text),
    }
}

fn read_json(text: &str) -> Result<Draft> {
    let file = json::parse(text)?;
    if file.get("links").is_some() || file.get("edges").is_some() {
        node_link::read(&file)
    } else {
        gnpy::read(&file)
    }
}

fn read_xml(text: &str) -> Result<Draft> {
    let document = xml::parse(text)?;
    match xml::tag_name(document.root_element()) {
        "graphml" => graphml::read(&document),
        "network" => parse_xml(&document).map(sndlib::read),
        other => Err(Error::malformed(format!(
            "XML with a root of {} is neither GraphML nor SNDlib",
            quoted(other)
        ))),
    }
}
