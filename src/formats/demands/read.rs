//! Demand files of every format. Each demand is read and checked by itself, so that all errors show at once.

use std::collections::{HashMap, HashSet};

use prost::Message;
use serde_json::value::RawValue;
use unicode_normalization::UnicodeNormalization;

use crate::formats::{
    check_size,
    demands::matrix,
    networks::sndlib,
    not_json,
    text::encoding as text,
    text::table::Table,
    text::xml,
    text::{delimited, header::Header, json, lines::Lines},
};
use crate::{
    codec::{check_wire, json_to_wire},
    error::{Error, Result, at_most, in_range, quoted},
    limits,
    network::{Network, check_id},
    proto::{descriptor, v1},
    state::request,
};

#[derive(Default)]
pub struct DemandOptions {
    /// Gives what a demand leaves out.
    pub template: v1::Lightpath,
    /// The Gb/s in one unit of a traffic matrix or of an SNDlib demand.
    pub gbps_per_unit: Option<f64>,
    pub encoding: Option<String>,
    pub aliases: HashMap<String, String>,
}

#[derive(Debug, Default)]
pub struct Demands {
    pub requests: Vec<v1::Lightpath>,
    /// One for each demand that is refused, with its place in the file.
    pub errors: Vec<Error>,
    pub warnings: Vec<String>,
}

pub struct Entry {
    pub place: String,
    pub request: Result<v1::Lightpath>,
}

pub struct Reader<'a> {
    pub network: &'a Network,
    pub options: &'a DemandOptions,
    pub warnings: Vec<String>,
    unitless: bool,
    /// The entries have had the template's flags laid under them already.
    pub has_flags: bool,
}

pub fn read_demands(bytes: &[u8], network: &Network, options: &DemandOptions) -> Result<Demands> {
    let mut reader = Reader {
        network,
        options,
        warnings: Vec::new(),
        unitless: false,
        has_flags: false,
    };
    let text = text::decode(bytes, options.encoding.as_deref(), &mut reader.warnings)?;
    let entries = reader.entries(&text)?;
    at_most("demands", entries.len(), limits::LIST_ENTRIES)?;
    if entries.is_empty() {
        return Err(Error::malformed("the file has no demands"));
    }
    match options.gbps_per_unit {
        Some(_) if !reader.unitless => {
            return Err(Error::malformed(
                "--gbps-per-unit is for matrices and SNDlib; this file has its own units",
            ));
        }
        Some(scale) => drop(in_range("--gbps-per-unit", scale, 1e-12, 1e9)?),
        None if reader.unitless => reader.warnings.push(
            "the values were taken as Gb/s, one way; see --gbps-per-unit and --request".into(),
        ),
        None => {}
    }
    let (mut demands, mut ids) = (Demands::default(), HashSet::new());
    for Entry { place, request } in entries {
        match request.and_then(|request| reader.complete(request, &mut ids)) {
            Ok(request) => demands.requests.push(request),
            Err(error) => demands.errors.push(if place.is_empty() {
                error
            } else {
                error.at(place)
            }),
        }
    }
    Ok(Demands {
        warnings: reader.warnings,
        ..demands
    })
}

impl Reader<'_> {
    pub fn node(&self, name: &str) -> String {
        let name = self.options.aliases.get(name).map_or(name, String::as_str);
        // An accent may be one character in one file, and two in another.
        let spellings = [name.into(), name.nfc().collect(), name.nfd().collect()];
        spellings
            .into_iter()
            .find(|spelling: &String| self.network.nodes.get(spelling).is_some())
            .unwrap_or_else(|| name.into())
    }

    fn entries(&mut self, text: &str) -> Result<Vec<Entry>> {
        match text.trim_start().chars().next() {
            Some('[') => self.own_json(text, text),
            Some('{') => {
                let top: HashMap<String, &RawValue> =
                    serde_json::from_str(text).map_err(not_json)?;
                if let Some(list) = top
                    .get("demands")
                    .or(top.get("lightpaths"))
                    .filter(|_| top.len() == 1)
                {
                    return self.own_json(text, list.get());
                }
                let file = json::parse(text)?;
                self.gnpy(json::object_with(&file, "path-request").ok_or_else(|| {
                    Error::malformed("expected a list of requests, or GNPy's path-request")
                })?)
            }
            Some('<') => check_size(text)
                .and_then(|()| sndlib::read_xml(&xml::parse(text)?))
                .map(|file| self.sndlib(file)),
            _ if text
                .lines()
                .any(|line| line.starts_with("- ") && line.contains(": ")) =>
            {
                Err(Error::malformed("demands cannot be YAML; use JSON or CSV"))
            }
            _ if sndlib::is_native(text) => check_size(text)
                .and_then(|()| sndlib::read_native(text))
                .map(|file| self.sndlib(file)),
            _ => {
                let table = delimited::read(text, &mut self.warnings)?;
                if Header::find(&table).is_none() && matrix::is_matrix(&table) {
                    self.matrix(&table)
                } else {
                    self.table(&table)
                }
            }
        }
    }

    fn sndlib(&mut self, mut file: sndlib::File) -> Vec<Entry> {
        self.unitless = true;
        let empty = file
            .demands
            .extract_if(.., |entry| {
                entry
                    .request
                    .as_ref()
                    .is_ok_and(|request| request.gbps == Some(0.0))
            })
            .count();
        self.warnings
            .extend((empty > 0).then(|| format!("{empty} demands of size 0 were dropped")));
        file.demands
    }

    fn matrix(&mut self, table: &Table) -> Result<Vec<Entry>> {
        self.unitless = true;
        let name = |node| self.network.nodes.name(node).to_owned();
        let entry = |traffic: Result<matrix::Traffic>| Entry {
            place: traffic
                .as_ref()
                .map(|traffic| format!("line {}", traffic.line))
                .unwrap_or_default(),
            request: traffic.map(|traffic| v1::Lightpath {
                source: name(traffic.source),
                destination: name(traffic.destination),
                gbps: Some(traffic.value),
                ..Default::default()
            }),
        };
        Ok(matrix::read(table, self.network, &mut self.warnings)?
            .into_iter()
            .map(entry)
            .collect())
    }

    /// Lays a demand over the template, and checks it.
    fn complete(&self, given: v1::Lightpath, ids: &mut HashSet<String>) -> Result<v1::Lightpath> {
        let mut request = self.options.template.clone();
        if given.gbps.is_some() || given.slots.is_some() {
            (request.gbps, request.slots) = (None, None);
        }
        if self.has_flags {
            (request.bidirectional, request.auto_restore) = (false, false);
        }
        request
            .merge(given.encode_to_vec().as_slice())
            .map_err(|error| Error::malformed(error.to_string()))?;
        (request.source, request.destination) =
            (self.node(&request.source), self.node(&request.destination));
        if self.unitless {
            request.gbps = request
                .gbps
                .map(|value| value * self.options.gbps_per_unit.unwrap_or(1.0));
        }
        if !request.id.is_empty() {
            check_id("id", &request.id)?;
        }
        request::demand(self.network, &mut request.clone())?;
        if let Some(unknown) = request.disjoint_from.iter().find(|id| !ids.contains(*id)) {
            return Err(Error::invalid(
                "disjoint_from",
                format!(
                    "no valid demand before this one has the id {}",
                    quoted(unknown)
                ),
            ));
        }
        if !request.id.is_empty() && !ids.insert(request.id.clone()) {
            return Err(Error::invalid(
                "id",
                format!("duplicate id {}", quoted(&request.id)),
            ));
        }
        Ok(request)
    }
}

impl Reader<'_> {
    /// Decodes a request over the template's flags. Only in encoded form does an explicit false differ from none.
    pub fn decode(&self, wire: &[u8]) -> Result<v1::Lightpath> {
        check_wire(&descriptor::<v1::Lightpath>(), wire)?;
        let v1::Lightpath {
            bidirectional,
            auto_restore,
            ..
        } = self.options.template;
        let mut request = v1::Lightpath {
            bidirectional,
            auto_restore,
            ..Default::default()
        };
        request
            .merge(wire)
            .map(|()| request)
            .map_err(|error| Error::malformed(error.to_string()))
    }

    /// `list` is a part of `text`.
    fn own_json(&mut self, text: &str, list: &str) -> Result<Vec<Entry>> {
        self.has_flags = true;
        let (items, lines): (Vec<&RawValue>, _) = (
            serde_json::from_str(list).map_err(not_json)?,
            Lines::new(text),
        );
        at_most("demands", items.len(), limits::LIST_ENTRIES)?;
        let entry = |(index, item): (usize, &RawValue)| {
            let request = json_to_wire(&descriptor::<v1::Lightpath>(), item.get().as_bytes())
                .and_then(|wire| self.decode(&wire))
                .map_err(|mut error| {
                    // The parser counts lines from the demand's own start.
                    error.detail.message = error
                        .detail
                        .message
                        .split(" at line ")
                        .next()
                        .unwrap_or_default()
                        .into();
                    error
                });
            let line = lines.at(item.get().as_ptr() as usize - text.as_ptr() as usize);
            Entry {
                place: format!("line {line} (demand {})", index + 1),
                request,
            }
        };
        Ok(items.into_iter().enumerate().map(entry).collect())
    }
}
