//! Drops coordinates that cannot be degrees, or that are plainly placeholders.

use crate::formats::networks::draft::{Draft, Position};

pub fn drop_implausible(draft: &mut Draft) {
    if is_drawing(draft) {
        draft.drop_positions();
    }

    let mut at_origin = Vec::new();
    for node in &mut draft.nodes {
        if node.position.is_some_and(is_origin) {
            node.position = None;
            at_origin.push(node.key.clone());
        }
    }
    draft.warn_of("coordinates of 0, 0 were taken as missing", &at_origin);
}

/// Layout programs give either pixels, or coordinates from -1 to 1.
fn is_drawing(draft: &Draft) -> bool {
    let positions = || draft.nodes.iter().filter_map(|node| node.position);
    let has_positions = positions().next().is_some();
    has_positions && (!positions().all(is_on_earth) || positions().all(is_in_unit_square))
}

fn is_on_earth(position: Position) -> bool {
    position.longitude.abs() <= 180.0 && position.latitude.abs() <= 90.0
}

fn is_in_unit_square(position: Position) -> bool {
    position.longitude.abs() <= 1.0 && position.latitude.abs() <= 1.0
}

fn is_origin(position: Position) -> bool {
    position.longitude == 0.0 && position.latitude == 0.0
}
