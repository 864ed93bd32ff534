//! The budgets that bind, as a table with a row for each budget and a column for each edge.
//!
//! Every assignment takes one edge of each layer, so the least that a layer can spend is spent whatever is
//! chosen. Each row is stored with that taken off, from the edges and from the budget alike. An edge that
//! then spends more than is left can be part of no admissible assignment.

use crate::{engine::search::edges::Edges, network::Crosstalk};

#[derive(Default)]
pub struct Table {
    /// Row after row: what each edge spends beyond the least of its layer.
    spending: Vec<Crosstalk>,
    /// By row: what is left of the budget when every layer spends its least.
    pub left: Vec<Crosstalk>,
    /// By edge: it overspends some budget whatever the other hops do.
    pub ruled_out: Vec<bool>,
    /// The row that is being filled in.
    new_row: Vec<Crosstalk>,
}

impl Table {
    pub fn reset(&mut self, edges: &Edges) {
        self.spending.clear();
        self.left.clear();
        self.ruled_out.clear();
        self.ruled_out.resize(edges.all.len(), false);
    }

    /// What an edge spends of each budget.
    pub fn column(&self, edge_index: usize) -> impl Iterator<Item = Crosstalk> {
        let edges = self.ruled_out.len();
        self.spending
            .iter()
            .skip(edge_index)
            .step_by(edges)
            .copied()
    }

    /// A row of zeros, to be filled in with what each edge spends, and then given to `add_row`.
    pub(super) fn blank_row(&mut self) -> &mut [Crosstalk] {
        self.new_row.clear();
        self.new_row.resize(self.ruled_out.len(), Crosstalk::ZERO);
        &mut self.new_row
    }

    /// Adds the row that was filled in, if it binds. Gives false if every assignment overspends it.
    pub(super) fn add_row(&mut self, edges: &Edges, budget: Crosstalk) -> bool {
        let mut least_total = Crosstalk::ZERO;
        let mut most_total = Crosstalk::ZERO;
        for layer in &edges.layers {
            let mut least = Crosstalk::UNLIMITED;
            let mut most = Crosstalk::ZERO;
            for edge_index in layer.clone().filter(|&index| !self.ruled_out[index]) {
                least = least.min(self.new_row[edge_index]);
                most = most.max(self.new_row[edge_index]);
            }

            least_total = least_total.saturating_add(least);
            most_total = most_total.saturating_add(most);
            for spent in &mut self.new_row[layer.clone()] {
                *spent = spent.saturating_sub(least);
            }
        }

        let Some(left) = budget.checked_sub(least_total) else {
            return false;
        };
        if most_total > budget {
            self.keep_new_row(left);
        }
        true
    }

    fn keep_new_row(&mut self, left: Crosstalk) {
        for (ruled_out, &spent) in self.ruled_out.iter_mut().zip(&self.new_row) {
            *ruled_out |= spent > left;
        }

        // Neighbouring slots often give the same row, and only the tighter budget matters.
        if let Some(last_left) = self.left.last_mut()
            && self.spending.ends_with(&self.new_row)
        {
            *last_left = left.min(*last_left);
        } else {
            self.spending.extend_from_slice(&self.new_row);
            self.left.push(left);
        }
    }
}
