//! Fixtures, and short forms of what was read.

use serde_json::{Value, json};

use crate::{
    error::Result,
    formats::{Imported, read_network},
    network::Network,
    proto::v1,
    testing::parse,
};

/// One network in each format that can give lengths.
pub const TRIANGLE_FILES: [&str; 8] = [
    "triangle.json",
    "triangle.yaml",
    "triangle.csv",
    "triangle.txt",
    "triangle.gml",
    "triangle.graphml",
    "triangle.node-link.json",
    "triangle.gnpy.json",
];
/// Its [`links`].
pub const TRIANGLE: &str = "Köln-Bonn:30.5 Bonn-Trier:120 Trier-Köln:1500";

pub fn fixture(name: &str) -> String {
    let path = format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

pub fn import(content: impl Into<Vec<u8>>) -> Result<Imported> {
    import_with(content, json!({}))
}

pub fn import_with(content: impl Into<Vec<u8>>, settings: Value) -> Result<Imported> {
    let request = v1::ImportNetworkRequest {
        content: content.into(),
        ..parse(settings)
    };
    read_network(&request, Some("file"))
}

/// The message with which a file is refused.
pub fn refusal(content: impl Into<Vec<u8>>) -> String {
    import(content).unwrap_err().to_string()
}

pub fn network(imported: &Imported) -> Network {
    Network::new(imported.export.network.clone().unwrap()).unwrap()
}

pub fn triangle() -> Network {
    network(&import(fixture("triangle.csv")).unwrap())
}

/// As "A-B:km B-C:km".
pub fn links(imported: &Imported) -> String {
    let describe = |link: &v1::Link| format!("{}-{}:{}", link.a, link.b, link.length_km);
    let links: Vec<String> = network(imported).spec.links.iter().map(describe).collect();
    links.join(" ")
}
