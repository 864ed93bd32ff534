//! GNPy path requests.

use std::collections::HashMap;

use serde_json::Value;

use crate::formats::{
    demands::read::{Entry, Reader},
    text::json::{items, name, number},
};
use crate::{
    error::{Error, Result, quoted},
    proto::v1,
};

/// These describe a transceiver from GNPy's equipment library, which the file does not hold.
const TRANSCEIVER_KEYS: [&str; 6] = [
    "trx_type",
    "trx_mode",
    "spacing",
    "max-nb-of-channel",
    "output-power",
    "tx_power",
];

/// Anything that is not understood could be a constraint, so it is refused.
fn only(value: &Value, known: &[&str]) -> Result<()> {
    match value
        .as_object()
        .into_iter()
        .flatten()
        .find(|(key, value)| !known.contains(&key.as_str()) && !value.is_null())
    {
        Some((key, _)) => Err(Error::malformed(format!(
            "{} cannot be honoured",
            quoted(key)
        ))),
        None => Ok(()),
    }
}

impl Reader<'_> {
    pub fn gnpy(&mut self, services: &Value) -> Result<Vec<Entry>> {
        self.warnings.push(format!(
            "the network's formats set the width, so these were not used: {}",
            TRANSCEIVER_KEYS.join(", ")
        ));
        let entry = |(index, value): (usize, &Value)| {
            let place = name(value, "request-id").map_or_else(
                |_| format!("path-request[{index}]"),
                |id| format!("request {}", quoted(&id)),
            );
            Entry {
                place,
                request: self.gnpy_request(value),
            }
        };
        let mut entries: Vec<Entry> = items(services, "path-request")?
            .iter()
            .enumerate()
            .map(entry)
            .collect();
        let ids = items(services, "path-request")?.iter().enumerate();
        let by_id: HashMap<String, usize> = ids
            .filter_map(|(index, value)| Some((name(value, "request-id").ok()?, index)))
            .collect();
        for (index, group) in items(services, "synchronization")?.iter().enumerate() {
            synchronize(&mut entries, &by_id, &group["svec"])
                .map_err(|error| error.within(format!("synchronization[{index}].svec")))?;
        }
        Ok(entries)
    }

    /// Requests name transceivers. Without the topology's own list of them, "trx X" is at "roadm X" or "X".
    fn gnpy_node(&self, given: &str) -> String {
        let site = given.strip_prefix("trx ").unwrap_or(given);
        let guesses = [self.node(given), format!("roadm {site}"), site.into()];
        guesses
            .into_iter()
            .find(|guess| self.network.nodes.get(guess).is_some())
            .unwrap_or_else(|| given.into())
    }

    fn gnpy_request(&self, value: &Value) -> Result<v1::Lightpath> {
        let known = [
            "request-id",
            "source",
            "destination",
            "src-tp-id",
            "dst-tp-id",
            "bidirectional",
            "path-constraints",
            "explicit-route-objects",
        ];
        only(value, &known)?;
        only(&value["path-constraints"], &["te-bandwidth"])?;
        only(
            &value["explicit-route-objects"],
            &["route-object-include-exclude"],
        )?;
        let bandwidth = &value["path-constraints"]["te-bandwidth"];
        only(
            bandwidth,
            &[
                &TRANSCEIVER_KEYS[..],
                &["technology", "effective-freq-slot", "path_bandwidth"],
            ]
            .concat(),
        )?;
        let mut request = v1::Lightpath {
            id: name(value, "request-id")?,
            source: self.gnpy_node(&name(value, "source")?),
            destination: self.gnpy_node(&name(value, "destination")?),
            bidirectional: match &value["bidirectional"] {
                Value::Null => false,
                given => given
                    .as_bool()
                    .ok_or_else(|| Error::invalid("bidirectional", "must be true or false"))?,
            },
            gbps: number(&bandwidth["path_bandwidth"], "path_bandwidth")?.map(|bits| bits / 1e9),
            ..Default::default()
        };
        let mut constraints = self.gnpy_route(items(
            &value["explicit-route-objects"],
            "route-object-include-exclude",
        )?)?;
        match items(bandwidth, "effective-freq-slot")? {
            [] => {}
            [slot] => self
                .gnpy_slot(slot, &mut request, &mut constraints)
                .map_err(|error| error.within("effective-freq-slot"))?,
            _ => {
                return Err(Error::invalid(
                    "effective-freq-slot",
                    "a lightpath has one window, so several cannot be honoured",
                ));
            }
        }
        request.constraints =
            (constraints != v1::Constraints::default()).then(|| Box::new(constraints));
        Ok(request)
    }

    fn gnpy_route(&self, hops: &[Value]) -> Result<v1::Constraints> {
        let mut ordered: Vec<(f64, &Value)> = Vec::new();
        for hop in hops {
            only(hop, &["index", "explicit-route-usage", "num-unnum-hop"])?;
            ordered.push((number(&hop["index"], "index")?.unwrap_or(0.0), hop));
        }
        ordered.sort_by(|one, other| one.0.total_cmp(&other.0));
        let mut constraints = v1::Constraints::default();
        for (_, hop) in ordered {
            let node = self.gnpy_node(&name(&hop["num-unnum-hop"], "node-id")?);
            if self.network.nodes.get(&node).is_none() {
                return Err(Error::invalid(
                    "node-id",
                    format!(
                        "{} is not a node, so passing it cannot be honoured",
                        quoted(&node)
                    ),
                ));
            }
            match name(hop, "explicit-route-usage")?.rsplit(':').next() {
                Some("route-include-ero") => constraints.include_nodes.push(node),
                Some("route-exclude-ero") => constraints.exclude_nodes.push(node),
                _ => {
                    return Err(Error::invalid(
                        "explicit-route-usage",
                        "only route-include-ero and route-exclude-ero can be honoured",
                    ));
                }
            }
        }
        constraints.include_nodes.dedup();
        Ok(constraints)
    }

    /// M fixes the width, guard slots included, and N with it the first slot.
    fn gnpy_slot(
        &self,
        slot: &Value,
        request: &mut v1::Lightpath,
        constraints: &mut v1::Constraints,
    ) -> Result<()> {
        let (n, m) = (number(&slot["N"], "N")?, number(&slot["M"], "M")?);
        let Some(m) = m else {
            return n.map_or(Ok(()), |_| {
                Err(Error::invalid("N", "cannot be honoured without M"))
            });
        };
        let payload = m - f64::from(self.network.spec.guard_slots);
        if m.fract() != 0.0 || payload < 1.0 {
            return Err(Error::invalid(
                "M",
                "must be a whole number of slots, more than the guard slots",
            ));
        }
        if let Some(gbps) = request.gbps.take() {
            // The most robust format that still carries the rate in that width.
            let format = self
                .network
                .modulations
                .iter()
                .rfind(|format| format.gbps_per_slot * payload >= gbps);
            let format = format.ok_or_else(|| {
                Error::invalid("M", format!("no format carries {gbps} Gb/s in {m} slots"))
            })?;
            request.modulation = Some(format.name.clone());
        }
        request.slots = Some(payload as u32);
        if let Some(n) = n {
            let first = (n - m - f64::from(self.network.label(0, 0).0)) / 2.0;
            if first.fract() != 0.0 || first < 0.0 {
                return Err(Error::invalid(
                    "N",
                    "the window does not start on one of the network's slots",
                ));
            }
            constraints.first_slot = Some(first as u32);
        }
        Ok(())
    }
}

/// Makes each request of a group disjoint from those before it in the file.
fn synchronize(entries: &mut [Entry], by_id: &HashMap<String, usize>, group: &Value) -> Result<()> {
    let ids = items(group, "request-id-number")?;
    crate::error::at_most(
        "requests in a group",
        ids.len(),
        crate::limits::ROUTES as usize,
    )?;
    let member = |id: &Value| {
        let id = id.as_str().map_or_else(|| id.to_string(), String::from);
        let index = by_id.get(&id).ok_or_else(|| {
            Error::invalid(
                "request-id-number",
                format!("there is no request {}", quoted(&id)),
            )
        })?;
        Ok((*index, id))
    };
    let mut members = ids
        .iter()
        .map(member)
        .collect::<Result<Vec<(usize, String)>>>()?;
    members.sort();
    members.dedup();
    let by_node = name(group, "disjointness")?.contains("node");
    for (nth, (index, _)) in members.iter().enumerate().skip(1) {
        if let Ok(request) = &mut entries[*index].request {
            request
                .disjoint_from
                .extend(members[..nth].iter().map(|earlier| earlier.1.clone()));
            if by_node {
                request.set_disjointness(v1::Disjointness::Node);
            }
        }
    }
    Ok(())
}
