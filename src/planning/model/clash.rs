//! Groups of choices of which no two may share a cell: the cliques of the conflict graph.
//!
//! Two shared backups clash if their working routes have a risk in common, and any other channel
//! clashes with everything. A group's widths therefore add up, which is a clique inequality.

use std::collections::BTreeSet;

use petgraph::{algo::maximal_cliques, graph::UnGraph};

use super::routed::Choice;
use crate::engine::Risks;

/// A graph can have exponentially many maximal cliques, so they are listed only up to this size.
const MAX_RISK_SETS_FOR_CLIQUES: usize = 32;

/// Indices into a list of sets of risks.
type Clique = BTreeSet<usize>;

/// The indices of choices that all clash with each other, in groups that are as large as can be.
pub fn clashing_groups(choices: &[&Choice]) -> Vec<Vec<usize>> {
    // Backups with the same risks are alike, so each set of risks is one node of the graph.
    let mut risk_sets: Vec<&Risks> = Vec::new();
    for risks in choices
        .iter()
        .filter_map(|choice| choice.shared_under.as_deref())
    {
        if !risk_sets.contains(&risks) {
            risk_sets.push(risks);
        }
    }

    let mut cliques = if risk_sets.len() <= MAX_RISK_SETS_FOR_CLIQUES {
        all_maximal_cliques(&risk_sets)
    } else {
        one_clique_per_failure(&risk_sets)
    };
    // With no shared backup at all, the other choices still make one group.
    cliques.insert(Clique::new());

    let is_within_another = |clique: &Clique| {
        cliques
            .iter()
            .any(|other| other.len() > clique.len() && other.is_superset(clique))
    };
    cliques
        .iter()
        .filter(|clique| !is_within_another(clique))
        .map(|clique| members(choices, &risk_sets, clique))
        .collect()
}

/// By the Bron–Kerbosch algorithm. These are the stronger groups, as backups may clash pair by pair
/// although no one failure calls on them all.
fn all_maximal_cliques(risk_sets: &[&Risks]) -> BTreeSet<Clique> {
    let mut graph = UnGraph::<(), ()>::default();
    let nodes: Vec<_> = risk_sets.iter().map(|_| graph.add_node(())).collect();
    for (one, risks) in risk_sets.iter().enumerate() {
        for other in 0..one {
            if risks.common(risk_sets[other]).is_some() {
                graph.add_edge(nodes[one], nodes[other], ());
            }
        }
    }

    maximal_cliques(&graph)
        .into_iter()
        .map(|clique| clique.into_iter().map(|node| node.index()).collect())
        .collect()
}

/// For each risk, the sets that have it.
fn one_clique_per_failure(risk_sets: &[&Risks]) -> BTreeSet<Clique> {
    let risks: BTreeSet<_> = risk_sets.iter().flat_map(|set| set.iter()).collect();
    let sets_with = |risk| {
        (0..risk_sets.len())
            .filter(|&set| risk_sets[set].contains(risk))
            .collect()
    };
    risks.into_iter().map(sets_with).collect()
}

/// The shared backups whose risks are in a clique, and all the choices that never share.
fn members(choices: &[&Choice], risk_sets: &[&Risks], clique: &Clique) -> Vec<usize> {
    let belongs = |&index: &usize| match choices[index].shared_under.as_deref() {
        Some(risks) => clique.iter().any(|&set| risk_sets[set] == risks),
        None => true,
    };
    (0..choices.len()).filter(belongs).collect()
}
