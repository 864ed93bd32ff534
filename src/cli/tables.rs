//! Answers as tables and lines for people.

use comfy_table::{Table, presets};

use crate::proto::{enum_name, rfc3339, v1};

pub fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_header(header)
        .add_rows(rows);
    table
        .column_iter_mut()
        .for_each(|column| _ = column.set_padding((0, 2)));
    table.trim_fmt()
}

/// Names and values, in two columns.
pub fn facts(rows: &[(&str, String)]) -> String {
    let width = rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
    rows.iter()
        .map(|(name, value)| format!("{name:width$}  {value}"))
        .collect::<Vec<_>>()
        .join("\n")
}

pub fn decibels(value: f64) -> String {
    if value <= crate::network::NONE_DB {
        "none".into()
    } else {
        format!("{value:.1} dB")
    }
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `max_slot` is the highest slot in use, plus one.
pub fn in_use(cores: u32, fibers: u32, max_slot: u32) -> String {
    let band = max_slot
        .checked_sub(1)
        .map(|last| format!(", up to slot {last}"))
        .unwrap_or_default();
    format!(
        "{}, {}{band}",
        count(cores as usize, "core"),
        count(fibers as usize, "fibre")
    )
}

fn size(lightpath: &v1::Lightpath) -> String {
    let one = |gbps: Option<f64>, slots: Option<u32>| {
        gbps.map(|gbps| format!("{gbps} Gb/s"))
            .or(slots.map(|slots| format!("{slots} slots")))
    };
    let forward = one(lightpath.gbps, lightpath.slots).unwrap_or_default();
    match one(lightpath.reverse_gbps, lightpath.reverse_slots) {
        Some(reverse) => format!("{forward}, {reverse} back"),
        None if lightpath.bidirectional => format!("{forward} both ways"),
        None => forward,
    }
}

fn channels(lightpath: &v1::Lightpath) -> impl Iterator<Item = (String, &v1::Path, &v1::Channel)> {
    let paths = [
        ("working", &lightpath.working),
        ("backup", &lightpath.backup),
        ("restoration", &lightpath.restoration),
    ];
    paths
        .into_iter()
        .filter_map(|(role, path)| Some((role, path.as_deref()?)))
        .flat_map(|(role, path)| {
            let both = [
                (role.to_owned(), &path.forward),
                (format!("{role}, back"), &path.reverse),
            ];
            both.into_iter()
                .filter_map(move |(name, channel)| Some((name, path, channel.as_ref()?)))
        })
}

fn slots(channel: &v1::Channel) -> String {
    format!(
        "{}-{}",
        channel.first_slot,
        channel.first_slot + channel.slots - 1
    )
}

pub fn lightpath(lightpath: &v1::Lightpath) -> String {
    let time = |time: Option<prost_types::Timestamp>| time.map_or("no end".into(), rfc3339);
    let mut rows = vec![
        (
            "Request",
            format!(
                "{} to {}, {}",
                lightpath.source,
                lightpath.destination,
                size(lightpath)
            ),
        ),
        ("State", enum_name("LightpathState", lightpath.state)),
        ("Protection", enum_name("Protection", lightpath.protection)),
        (
            "Time",
            format!("{} until {}", time(lightpath.start), time(lightpath.end))
                .replace(" until no", ", with no"),
        ),
    ];
    rows.splice(
        0..0,
        (!lightpath.id.is_empty()).then(|| ("Lightpath", lightpath.id.clone())),
    );
    rows.extend(lightpath.down_reason.clone().map(|reason| ("Down", reason)));
    rows.extend(
        lightpath
            .backup_unavailable_reason
            .clone()
            .map(|reason| ("Backup", format!("unavailable: {reason}"))),
    );
    rows.extend(lightpath.search_limited().then(|| {
        (
            "Note",
            "the work limit was reached, so this may not be the best place".into(),
        )
    }));
    let each = channels(lightpath).map(|(name, path, channel)| {
        let cores: Vec<String> = channel
            .hops
            .iter()
            .map(|hop| format!("{}/{}", hop.fiber, hop.core))
            .collect();
        let mut nodes = path.nodes.clone();
        if name.ends_with("back") {
            nodes.reverse();
        }
        let (crosstalk, threshold) = (
            decibels(channel.crosstalk_db),
            decibels(channel.threshold_db),
        );
        [
            name,
            nodes.join(" > "),
            format!("{:.0}", path.length_km),
            channel.modulation.clone(),
            slots(channel),
            cores.join(" "),
            crosstalk,
            threshold,
        ]
    });
    format!(
        "{}\n\n{}",
        facts(&rows),
        table(
            [
                "PATH",
                "ROUTE",
                "KM",
                "FORMAT",
                "SLOTS",
                "FIBER/CORE",
                "CROSSTALK",
                "THRESHOLD"
            ],
            each
        )
    )
}

pub fn lightpaths(all: &[v1::Lightpath]) -> String {
    let rows = all.iter().filter_map(|lightpath| {
        let switched = lightpath.state() == v1::LightpathState::OnBackup;
        let carrying = if !switched {
            "working"
        } else if lightpath.restoration.is_some() {
            "restoration"
        } else {
            "backup"
        };
        let (_, path, channel) = channels(lightpath).find(|found| found.0 == carrying)?;
        let noisy = channels(lightpath)
            .map(|found| found.2)
            .filter(|channel| channel.crosstalk_db > crate::network::NONE_DB);
        let margin = noisy
            .map(|channel| channel.threshold_db - channel.crosstalk_db)
            .reduce(f64::min);
        let state = enum_name("LightpathState", lightpath.state)
            + if lightpath.backup_unavailable_reason.is_some() {
                " (backup unavailable)"
            } else {
                ""
            };
        let (protection, margin) = (
            enum_name("Protection", lightpath.protection),
            margin.map_or("-".into(), |margin| format!("{margin:.1} dB")),
        );
        Some([
            lightpath.id.clone(),
            state,
            size(lightpath),
            protection,
            path.nodes.join(" > "),
            channel.modulation.clone(),
            slots(channel),
            margin,
        ])
    });
    if all.is_empty() {
        "No lightpaths.".into()
    } else {
        table(
            [
                "ID",
                "STATE",
                "SIZE",
                "PROTECTION",
                "ROUTE",
                "FORMAT",
                "SLOTS",
                "MARGIN",
            ],
            rows,
        )
    }
}

pub fn networks(list: &v1::ListNetworksResponse) -> String {
    let row = |each: &v1::NetworkSummary| {
        [
            each.id.clone(),
            each.node_count.to_string(),
            each.link_count.to_string(),
            each.lightpath_count.to_string(),
        ]
    };
    if list.networks.is_empty() {
        "No networks.".into()
    } else {
        table(
            ["ID", "NODES", "LINKS", "LIGHTPATHS"],
            list.networks.iter().map(row),
        )
    }
}

pub fn network_summary(network: &v1::Network) -> String {
    let km: f64 = network.links.iter().map(|link| link.length_km).sum();
    format!(
        "{}: {} nodes, {} links, {km:.0} km, {} slots",
        network.id,
        network.nodes.len(),
        network.links.len(),
        network.slots()
    )
}

pub fn network(network: &v1::Network) -> String {
    let rows = network.links.iter().map(|link| {
        let cores = network
            .fiber_types
            .iter()
            .find(|fiber| fiber.id == link.fiber_type)
            .map_or(0, |fiber| fiber.cores.len());
        [
            link.id.clone(),
            link.a.clone(),
            link.b.clone(),
            link.length_km.to_string(),
            link.fibers().to_string(),
            cores.to_string(),
            link.srlgs.join(", "),
        ]
    });
    format!(
        "{}\n\n{}",
        network_summary(network),
        table(["LINK", "A", "B", "KM", "FIBERS", "CORES", "SRLGS"], rows)
    )
}

pub fn statistics(found: &v1::Statistics) -> String {
    let summary = facts(&[
        (
            "Lightpaths",
            format!(
                "{} ({} on backup, {} down), and {} still to start",
                found.lightpath_count,
                found.on_backup_count,
                found.down_count,
                found.scheduled_count
            ),
        ),
        (
            "Cells held",
            format!(
                "{} of {} ({:.1}%)",
                found.used_cells,
                found.total_cells,
                100.0 * found.utilization
            ),
        ),
        (
            "Spare cells",
            format!(
                "{}, and {} saved by sharing",
                found.spare_cells, found.cells_saved_by_sharing
            ),
        ),
        ("In use", in_use(found.cores, found.fibers, found.max_slot)),
        (
            "Least margin",
            found
                .least_margin_db
                .map_or("-".into(), |margin| format!("{margin:.1} dB")),
        ),
    ]);
    let row = |link: &v1::LinkStatistics| {
        [
            link.link.clone(),
            format!("{:.1}%", 100.0 * link.utilization),
            if link.down { "down" } else { "up" }.into(),
        ]
    };
    format!(
        "{summary}\n\n{}",
        table(["LINK", "LOAD", "STATE"], found.links.iter().map(row))
    )
}

pub fn impacts(found: &v1::WhatIfResponse) -> String {
    let rows = found.impacts.iter().map(|impact| {
        let name = impact.link.as_ref().map_or_else(
            || format!("srlg {}", impact.srlg()),
            |link| format!("link {link}"),
        );
        let some = impact
            .lost
            .iter()
            .take(5)
            .map(String::as_str)
            .chain((impact.lost.len() > 5).then_some("..."))
            .collect::<Vec<_>>();
        [
            name,
            impact.switched.len().to_string(),
            impact.restored.len().to_string(),
            impact.lost.len().to_string(),
            some.join(", "),
        ]
    });
    table(
        ["FAILURE", "SWITCHED", "RESTORED", "LOST", "LOST LIGHTPATHS"],
        rows,
    )
}

pub fn event(event: &v1::Event) -> String {
    let state = event
        .lightpath
        .as_ref()
        .filter(|_| !matches!(event.kind(), v1::EventKind::Released | v1::EventKind::Ended));
    let state = state
        .map(|lightpath| format!(" ({})", enum_name("LightpathState", lightpath.state)))
        .unwrap_or_default();
    let (time, kind) = (
        event.time.map(rfc3339).unwrap_or_default(),
        enum_name("EventKind", event.kind),
    );
    format!(
        "{:>6}  {time}  {kind:18}  {}{state}  by {}",
        event.sequence, event.subject, event.actor
    )
}
