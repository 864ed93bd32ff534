//! Other people's files. A format is recognised from the content, never from the name.

mod demands;
mod export;
mod networks;
#[cfg(test)]
mod tests;
mod text;

use std::collections::HashMap;

use serde_json::value::RawValue;

pub use demands::read_matrix;
pub use demands::{DemandOptions, read_demands};
pub use export::lightpaths_csv;
pub use text::{encoding::decode_unicode, message::read_message};

use self::{
    networks::{draft::Draft, edge_list, gml, gnpy, graphml, node_link, sndlib},
    text::{
        bounds::check_size,
        json::{self, not_json},
        lines::at_line,
        message::read_yaml,
        sndlib::{is_native, parse_native, parse_xml},
        xml,
    },
};
use crate::{
    codec::parse_json,
    error::{Error, Result},
    proto::v1,
};

#[derive(Debug, Default)]
pub struct Imported {
    pub export: v1::NetworkExport,
    /// What was dropped, merged or assumed.
    pub warnings: Vec<String>,
    /// Other names under which demands may know a node.
    pub aliases: HashMap<String, String>,
}

/// Reads a network in any supported format. `fallback_id` names it if neither the request nor the file does.
pub fn read_network(
    request: &v1::ImportNetworkRequest,
    fallback_id: Option<&str>,
) -> Result<Imported> {
    let mut warnings = Vec::new();
    let text =
        text::encoding::decode(&request.content, request.encoding.as_deref(), &mut warnings)?;
    let mut imported = match read_own(&text)? {
        Some(export) => Imported {
            export,
            ..Imported::default()
        },
        None => read_foreign(&text)?.finish(request.default_length_km)?,
    };
    warnings.append(&mut imported.warnings);
    let network = imported.export.network.get_or_insert_default();
    if let Some(id) = request
        .id
        .as_deref()
        .or(fallback_id.filter(|_| network.id.is_empty()))
    {
        network.id = id.into();
    }
    if network.id.is_empty() {
        return Err(Error::invalid(
            "id",
            "the file does not name the network, so an id is required",
        ));
    }
    apply_settings(network, request);
    Ok(Imported {
        warnings,
        ..imported
    })
}

/// Lays the settings that came with a file over the file's own.
pub fn apply_settings(network: &mut v1::Network, settings: &v1::ImportNetworkRequest) {
    network.slots = settings.slots.or(network.slots);
    if settings.fibers.is_some() {
        network.fibers = settings.fibers;
        network.links.iter_mut().for_each(|link| link.fibers = None);
    }
    if settings.propagation() != v1::Propagation::Unspecified {
        network.propagation = settings.propagation;
    }
    if settings.profile() != v1::Profile::Unspecified {
        (network.profile, network.modulations) = (settings.profile, Vec::new());
    }
    if settings.layout() != v1::Layout::Unspecified || !settings.coupling_per_m.is_empty() {
        if network.fiber_types.is_empty() {
            network.fiber_types.push(v1::FiberType::default());
        }
        for fiber in &mut network.fiber_types {
            if settings.layout() != v1::Layout::Unspecified {
                (fiber.layout, fiber.cores) = (settings.layout, Vec::new());
            }
            if !settings.coupling_per_m.is_empty() {
                (fiber.coupling_per_m, fiber.geometry) = (settings.coupling_per_m.clone(), None);
                fiber
                    .cores
                    .iter_mut()
                    .for_each(|core| core.coupling_per_m.clear());
            }
        }
    }
}

/// A network, an export or a plan of our own; None if the text is none of these.
fn read_own(text: &str) -> Result<Option<v1::NetworkExport>> {
    let alone = |network| v1::NetworkExport {
        network: Some(network),
        ..Default::default()
    };
    if !text.trim_start().starts_with('{') {
        let has_key = |key: &str| {
            text.lines().any(|line| {
                line.strip_prefix(key)
                    .is_some_and(|rest| rest.trim_start().starts_with(':'))
            })
        };
        return match () {
            () if has_key("links") || has_key("builtin") => read_yaml(text).map(alone).map(Some),
            () if has_key("network") && has_key("lightpaths") => read_yaml(text).map(Some),
            () => Ok(None),
        };
    }
    #[derive(serde::Deserialize)]
    struct Top<'a> {
        #[serde(borrow)]
        network: Option<&'a RawValue>,
        status: Option<&'a RawValue>,
        links: Option<&'a RawValue>,
        edges: Option<&'a RawValue>,
    }
    let top: Top = serde_json::from_str(text).map_err(not_json)?;
    let first_link = top.links.and_then(|links| {
        let rest = links.get().strip_prefix('[')?;
        serde_json::Deserializer::from_str(rest)
            .into_iter::<HashMap<String, serde::de::IgnoredAny>>()
            .next()?
            .ok()
    });
    Ok(match top {
        Top {
            network: Some(_),
            status: Some(_),
            ..
        } => {
            let plan: v1::Plan = parse_json(text.as_bytes())?;
            Some(v1::NetworkExport {
                network: plan.network,
                lightpaths: plan.lightpaths,
                failures: None,
            })
        }
        Top {
            network: Some(_),
            links: None,
            ..
        } => Some(parse_json(text.as_bytes())?),
        Top { edges: Some(_), .. } => None,
        _ if first_link.is_some_and(|link| link.contains_key("source")) => None,
        Top { links: None, .. } if text.contains("\"connections\"") => None,
        _ => Some(alone(parse_json(text.as_bytes())?)),
    })
}

fn read_foreign(text: &str) -> Result<Draft> {
    check_size(text)?;
    match text.trim_start().chars().next() {
        Some('{') => {
            let value = json::parse(text)?;
            if value.get("links").or(value.get("edges")).is_some() {
                node_link::read(&value)
            } else {
                gnpy::read(&value)
            }
        }
        Some('<') => {
            let document = xml::parse(text)?;
            match document.root_element().tag_name().name() {
                "graphml" => graphml::read(&document),
                "network" => parse_xml(&document).map(sndlib::read),
                other => Err(Error::malformed(format!(
                    "XML with a root of {} is neither GraphML nor SNDlib",
                    crate::error::quoted(other)
                ))),
            }
        }
        _ if is_native(text) => parse_native(text).map(sndlib::read),
        _ if gml::is_gml(text) => gml::read(text),
        _ => edge_list::read(text),
    }
}
