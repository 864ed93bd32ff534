//! A lightpath request but for its ends, from flags.

use std::collections::BTreeMap;

use clap::{ArgGroup, Args};
use prost_types::Timestamp;

use super::values::{one_of, whole_seconds};
use crate::{
    codec::{parse_time, split_entry},
    proto::v1,
};

#[derive(Args)]
#[command(group = ArgGroup::new("size").args(["gbps", "slots"]))]
pub struct Request {
    /// The rate
    #[arg(long, allow_negative_numbers = true)]
    gbps: Option<f64>,
    /// The width, in place of a rate
    #[arg(long)]
    slots: Option<u32>,
    /// The lightpath's id; with one, the command is safe to repeat
    #[arg(long)]
    id: Option<String>,
    /// Add a reverse channel on the same slots
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    bidirectional: Option<bool>,
    /// Add a reverse channel with a rate of its own
    #[arg(long, value_name = "GBPS")]
    reverse_gbps: Option<f64>,
    /// Add a reverse channel with a width of its own
    #[arg(long, value_name = "SLOTS")]
    reverse_slots: Option<u32>,
    /// Reserve a backup path
    #[arg(long, value_parser = one_of("Protection"))]
    protection: Option<i32>,
    /// What the paths may not have in common, besides SRLGs
    #[arg(long, value_parser = one_of("Disjointness"))]
    disjointness: Option<i32>,
    /// Lightpaths to have no risk in common with
    #[arg(long, value_name = "ID")]
    disjoint_from: Vec<String>,
    #[command(flatten)]
    settings: Settings,
    /// Which candidate to take [default: least_cost]
    #[arg(long, value_parser = one_of("Strategy"))]
    strategy: Option<i32>,
    /// Which candidate to take for the backup [default: as --strategy]
    #[arg(long, value_parser = one_of("Strategy"), value_name = "STRATEGY")]
    backup_strategy: Option<i32>,
    /// Take the first route that has room, or let all compete
    #[arg(long, value_parser = one_of("RouteChoice"))]
    route_choice: Option<i32>,
    /// How many of the shortest routes to try [default: 3]
    #[arg(long, value_name = "N")]
    max_routes: Option<u32>,
    /// What makes a route shorter [default: length]
    #[arg(long, value_parser = one_of("RouteMetric"))]
    route_metric: Option<i32>,
    /// If it is blocked, move up to this many movable lightpaths
    #[arg(long, value_name = "N")]
    make_room: Option<u32>,
    /// A tighter crosstalk threshold than the format's
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    threshold_db: Option<f64>,
    /// The only format to use
    #[arg(long, value_name = "NAME")]
    modulation: Option<String>,
    /// Cut the paths at nodes with regenerators, if they do not fit in one piece
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    regenerate: Option<bool>,
    #[command(flatten)]
    constraints: Constraints,
    #[command(flatten)]
    schedule: Schedule,
}

#[derive(Args)]
pub struct Settings {
    /// After a failure, look for a fresh route if there is no usable backup
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pub auto_restore: Option<bool>,
    /// With =false, a repair leaves the traffic where it is
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pub revertive: Option<bool>,
    /// Let make_room and defragment move it
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pub movable: Option<bool>,
    /// From 0 to 7: the higher is restored and drained first, and wins a shared cell
    #[arg(long, value_name = "N")]
    pub priority: Option<u32>,
    /// Text of your own; repeat the flag for several
    #[arg(long, value_name = "KEY:VALUE")]
    label: Vec<String>,
}

impl Settings {
    pub fn labels(&self) -> BTreeMap<String, String> {
        let entries = self.label.iter().map(|text| split_entry(text));
        entries
            .map(|(key, value)| (key.into(), value.into()))
            .collect()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Constraints (repeat a flag for several)")]
pub struct Constraints {
    /// Keep off this node
    #[arg(long, value_name = "NODE")]
    exclude_node: Vec<String>,
    /// Keep off this link
    #[arg(long, value_name = "LINK")]
    exclude_link: Vec<String>,
    /// Keep off this shared-risk group
    #[arg(long, value_name = "SRLG")]
    exclude_srlg: Vec<String>,
    /// Pass this node, in the order given
    #[arg(long, value_name = "NODE")]
    include_node: Vec<String>,
    /// Pass this link, in the order given
    #[arg(long, value_name = "LINK")]
    include_link: Vec<String>,
    /// Keep the whole window above this frequency
    #[arg(long, value_name = "THZ")]
    min_thz: Option<f64>,
    /// Keep the whole window below this frequency
    #[arg(long, value_name = "THZ")]
    max_thz: Option<f64>,
    /// Centre it on a fixed grid of this spacing, around 193.1 THz
    #[arg(long, value_name = "GHZ")]
    grid_ghz: Option<f64>,
    /// The longest route
    #[arg(long, value_name = "KM")]
    max_length_km: Option<f64>,
    /// The most links
    #[arg(long, value_name = "N")]
    max_hops: Option<u32>,
    /// The longest one-way delay
    #[arg(long, value_name = "MS")]
    max_latency_ms: Option<f64>,
    /// Pin the route, link by link
    #[arg(long, value_name = "LINK")]
    route: Vec<String>,
    /// Pin the first slot
    #[arg(long, value_name = "N")]
    first_slot: Option<u32>,
    /// Pin the core on every hop
    #[arg(long, value_name = "N")]
    core: Option<u32>,
}

#[derive(Args)]
#[command(next_help_heading = "Schedule")]
pub struct Schedule {
    /// The earliest start, such as 2027-01-31T08:00:00+01:00
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    earliest: Option<Timestamp>,
    /// The latest end
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    latest: Option<Timestamp>,
    /// How long it lasts, such as 90m, 2h or 7d
    #[arg(long, value_name = "SPAN", value_parser = whole_seconds)]
    duration: Option<i64>,
}

impl Request {
    pub fn into_message(self) -> v1::Lightpath {
        v1::Lightpath {
            id: self.id.unwrap_or_default(),

            gbps: self.gbps,
            slots: self.slots,
            bidirectional: self.bidirectional,
            reverse_gbps: self.reverse_gbps,
            reverse_slots: self.reverse_slots,
            protection: self.protection.unwrap_or_default(),
            disjointness: self.disjointness.unwrap_or_default(),
            strategy: self.strategy.unwrap_or_default(),
            backup_strategy: self.backup_strategy.unwrap_or_default(),
            route_choice: self.route_choice.unwrap_or_default(),
            max_routes: self.max_routes,
            route_metric: self.route_metric.unwrap_or_default(),
            threshold_db: self.threshold_db,
            modulation: self.modulation,
            regenerate: self.regenerate,
            constraints: self.constraints.into_message().map(Box::new),
            schedule: self.schedule.to_message(),
            disjoint_from: self.disjoint_from,
            auto_restore: self.settings.auto_restore,
            movable: self.settings.movable,
            make_room: self.make_room,
            revertive: self.settings.revertive,
            priority: self.settings.priority,
            labels: self.settings.labels(),
            ..Default::default()
        }
    }
}

impl Constraints {
    pub fn into_message(self) -> Option<v1::Constraints> {
        unless_empty(v1::Constraints {
            exclude_nodes: self.exclude_node,
            exclude_links: self.exclude_link,
            exclude_srlgs: self.exclude_srlg,
            include_nodes: self.include_node,
            allowed_routes: Vec::new(),
            include_links: self.include_link,
            min_thz: self.min_thz,
            max_thz: self.max_thz,
            grid_ghz: self.grid_ghz,
            max_length_km: self.max_length_km,
            max_hops: self.max_hops,
            max_latency_ms: self.max_latency_ms,
            route: self.route,
            first_slot: self.first_slot,
            core: self.core,
        })
    }
}

impl Schedule {
    pub fn to_message(&self) -> Option<v1::Schedule> {
        unless_empty(v1::Schedule {
            earliest: self.earliest,
            latest: self.latest,
            duration_s: self.duration,
        })
    }
}

/// A part of the request for which no flag was given is left out.
fn unless_empty<M: Default + PartialEq>(message: M) -> Option<M> {
    if message == M::default() {
        None
    } else {
        Some(message)
    }
}
