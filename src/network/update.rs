//! Edits to a network that is in service.

use super::Id;
use super::Network;
use crate::{
    error::{Error, Result, at_most, quoted},
    limits,
    proto::v1,
};

impl Network {
    /// The network after an edit: first changes, then removals, then additions.
    pub fn updated(&self, edit: v1::UpdateNetworkRequest) -> Result<Self> {
        let mut spec = self.spec.clone();
        for (index, node) in edit.update_nodes.into_iter().enumerate() {
            let at = self
                .nodes
                .find(&format!("update_nodes[{index}].id"), &node.id)?;
            spec.nodes[at.index()] = node;
        }
        for (index, change) in edit.update_links.into_iter().enumerate() {
            let within = |error: Error| error.within(format!("update_links[{index}]"));
            let at = self.link_names.find("id", &change.id).map_err(within)?;
            update_link(&mut spec.links[at.index()], change).map_err(within)?;
        }

        let mut keep = vec![true; spec.links.len()];
        for id in &edit.remove_links {
            keep[self.link_names.find("remove_links", id)?.index()] = false;
        }
        let mut keep_node = vec![true; spec.nodes.len()];
        for id in &edit.remove_nodes {
            let node = self.nodes.find("remove_nodes", id)?;
            keep_node[node.index()] = false;
            let mut attached = self
                .graph
                .edges(node.into())
                .map(|edge| petgraph::visit::EdgeRef::id(&edge).index());
            if let Some(link) = attached.find(|&link| keep[link]) {
                let cause = format!(
                    "node {} still has link {}; remove that too",
                    quoted(id),
                    quoted(&spec.links[link].id)
                );
                return Err(Error::invalid("remove_nodes", cause));
            }
        }
        spec.links = kept(spec.links, keep).chain(edit.add_links).collect();
        spec.nodes = kept(spec.nodes, keep_node).chain(edit.add_nodes).collect();

        at_most("fibre types", edit.fiber_types.len(), limits::FIBER_TYPES)?;
        for given in edit.fiber_types {
            match spec
                .fiber_types
                .iter_mut()
                .find(|known| known.id == given.id)
            {
                Some(known) if given.layout == 0 && given.cores.is_empty() => {
                    // Only the coupling changes. A layout's positions follow from it and the pitch.
                    let own = known.cores.iter().filter(|_| known.layout == 0);
                    let cores = own
                        .map(|core| v1::Core {
                            coupling_per_m: Vec::new(),
                            ..*core
                        })
                        .collect();
                    *known = v1::FiberType {
                        layout: known.layout,
                        cores,
                        ..given
                    };
                }
                Some(known) => *known = given,
                None => spec.fiber_types.push(given),
            }
        }
        if let Some(closed) = edit.closed_slots {
            spec.closed_slots = closed.ranges;
        }
        Self::new(spec).map_err(|error| error.at("in the updated network"))
    }
}

fn kept<T>(items: Vec<T>, keep: Vec<bool>) -> impl Iterator<Item = T> {
    items
        .into_iter()
        .zip(keep)
        .filter_map(|(item, keep)| keep.then_some(item))
}

fn update_link(link: &mut v1::Link, change: v1::LinkUpdate) -> Result<()> {
    link.length_km = change.length_km.unwrap_or(link.length_km);
    link.fibers = change.fibers.or(link.fibers);
    if let Some(fiber_type) = change.fiber_type {
        link.fiber_type = fiber_type;
    }
    if let Some(closed) = change.closed_slots {
        link.closed_slots = closed.ranges;
    }
    for name in change.remove_srlgs {
        if !link.srlgs.contains(&name) {
            return Err(Error::invalid(
                "remove_srlgs",
                format!("the link is not in SRLG {}", quoted(&name)),
            ));
        }
        link.srlgs.retain(|other| *other != name);
    }
    for name in change.add_srlgs {
        if !link.srlgs.contains(&name) {
            link.srlgs.push(name);
        }
        at_most("SRLGs", link.srlgs.len(), limits::SRLGS_PER_LINK)?;
    }
    Ok(())
}
