//! The outcome of reading a network file.

use std::collections::HashMap;

use crate::proto::v1;

#[derive(Debug, Default)]
pub struct Imported {
    pub export: v1::NetworkExport,
    /// What was dropped, merged or assumed.
    pub warnings: Vec<String>,
    /// Other names under which demands may know a node, each with the node's id.
    pub aliases: HashMap<String, String>,
}
