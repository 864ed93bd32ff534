//! The network, the requests and the files that most tests use.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::v1;

/// A to B directly and by way of C, with an SRLG for each link.
pub fn triangle(id: &str) -> Value {
    let links = [("A", "B"), ("A", "C"), ("C", "B")]
        .map(|(a, b)| json!({"a": a, "b": b, "length_km": 100, "srlgs": [format!("duct-{a}{b}")]}));
    json!({"id": id, "links": links})
}

/// A lightpath that takes one slot of the triangle.
pub fn request(id: &str) -> Value {
    json!({"id": id, "source": "A", "destination": "B", "gbps": 50})
}

/// The same as [`request`].
pub fn grpc_request(network: &str, id: &str) -> v1::ProvisionLightpathRequest {
    let lightpath = v1::Lightpath {
        id: id.into(),
        source: "A".into(),
        destination: "B".into(),
        gbps: Some(50.0),
        ..Default::default()
    };
    v1::ProvisionLightpathRequest {
        network_id: network.into(),
        lightpath: Some(lightpath),
    }
}

pub fn ids(lightpaths: &[Value]) -> Vec<&str> {
    lightpaths
        .iter()
        .map(|lightpath| lightpath["id"].as_str().unwrap())
        .collect()
}

pub fn sorted_ids(lightpaths: &[Value]) -> Vec<&str> {
    let mut ids = ids(lightpaths);
    ids.sort();
    ids
}

/// Not for the tests that Compose runs, whose image has no copy of the repository.
pub fn repository_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}
