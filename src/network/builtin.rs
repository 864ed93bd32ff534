//! The networks that need no file. `docs/networks.md` credits their sources.

use crate::{
    error::{Error, Result, quoted},
    proto::v1,
};

/// Two nodes, counted from 1 with the lower first, and the kilometres between them.
type Edge = (u32, u32, u32);

/// As in SimSDM-EON.
#[rustfmt::skip]
const NSFNET: &[Edge] = &[
    (1, 2, 1100), (1, 3, 1600), (1, 8, 2800), (2, 3, 600), (2, 4, 1000), (3, 6, 2000), (4, 5, 600),
    (4, 11, 2400), (5, 6, 1100), (5, 7, 800), (6, 10, 1200), (6, 13, 2000), (7, 8, 700), (8, 9, 700),
    (9, 10, 900), (9, 12, 500), (9, 14, 500), (11, 12, 800), (11, 14, 800), (12, 13, 300), (13, 14, 300),
];
/// As in DeepRMSA.
#[rustfmt::skip]
const NSFNET22: &[Edge] = &[
    (1, 2, 1050), (1, 3, 1500), (1, 8, 2400), (2, 3, 600), (2, 4, 750), (3, 6, 1800), (4, 5, 600),
    (4, 11, 1950), (5, 6, 1200), (5, 7, 600), (6, 10, 1050), (6, 14, 1800), (7, 8, 750), (7, 10, 1350),
    (8, 9, 750), (9, 10, 750), (9, 12, 300), (9, 13, 300), (11, 12, 600), (11, 13, 750), (12, 14, 300),
    (13, 14, 150),
];
/// As in XLRON.
#[rustfmt::skip]
const COST239: &[Edge] = &[
    (1, 2, 1310), (1, 3, 760), (1, 4, 390), (1, 7, 740), (2, 3, 550), (2, 5, 390), (2, 8, 450),
    (3, 4, 660), (3, 5, 210), (3, 6, 390), (4, 7, 340), (4, 8, 1090), (4, 10, 660), (5, 6, 294),
    (5, 8, 220), (5, 11, 900), (6, 7, 350), (6, 8, 730), (6, 9, 350), (7, 9, 560), (7, 10, 320),
    (8, 9, 600), (8, 11, 820), (9, 10, 730), (9, 11, 320), (10, 11, 820),
];
/// Our own. Without its last link it is n6s8.
#[rustfmt::skip]
const N6S9: &[Edge] = &[
    (1, 2, 400), (1, 6, 500), (2, 3, 600), (2, 6, 350), (3, 4, 450), (3, 5, 300), (4, 5, 550),
    (5, 6, 650), (2, 5, 700),
];

pub const NAMES: [&str; 5] = ["nsfnet", "nsfnet22", "cost239", "n6s8", "n6s9"];

/// A built-in network under its own name.
pub fn spec(name: &str) -> v1::Network {
    v1::Network {
        id: name.into(),
        builtin: Some(name.into()),
        ..Default::default()
    }
}

/// Replaces `builtin` with the nodes and links that it stands for.
pub fn expand(spec: &mut v1::Network) -> Result<()> {
    let Some(name) = spec.builtin.take() else {
        return Ok(());
    };
    let edges = edges(&name)?;
    if !spec.nodes.is_empty() || !spec.links.is_empty() {
        let cause = "stands in for nodes and links; give one or the other";
        return Err(Error::invalid("builtin", cause));
    }

    let last_node = edges.iter().map(|&(_, b, _)| b).max().unwrap_or(0);
    spec.nodes = (1..=last_node).map(node).collect();
    spec.links = edges.iter().map(link).collect();
    Ok(())
}

fn edges(name: &str) -> Result<&'static [Edge]> {
    match name {
        "nsfnet" => Ok(NSFNET),
        "nsfnet22" => Ok(NSFNET22),
        "cost239" => Ok(COST239),
        "n6s8" => Ok(&N6S9[..8]),
        "n6s9" => Ok(N6S9),
        _ => {
            let cause = format!("unknown {}; use one of {}", quoted(name), NAMES.join(", "));
            Err(Error::invalid("builtin", cause))
        }
    }
}

fn node(number: u32) -> v1::Node {
    v1::Node {
        id: number.to_string(),
        ..Default::default()
    }
}

fn link(&(a, b, km): &Edge) -> v1::Link {
    v1::Link {
        a: a.to_string(),
        b: b.to_string(),
        length_km: km.into(),
        ..Default::default()
    }
}
