//! Network files.

pub mod draft;
pub mod edge_list;
pub mod gml;
pub mod gnpy;
pub mod graphml;
pub mod node_link;
pub mod sndlib;
