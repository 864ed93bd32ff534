//! A channel as the routing model sees it: a choice among routes and formats.

use std::{collections::BTreeMap, sync::Arc};

use super::expr::Expr;
use crate::{
    engine::{FeasibleFormat, PathConstraints, PathRole, Risks, Route},
    network::DirectedLink,
    planning::{direction::Direction, problem::Problem},
};

/// One route and format for one channel.
#[derive(Clone)]
pub struct Choice {
    /// 1 if the channel takes it: `x[k]` in the equations.
    pub chosen: Expr,
    pub route: Arc<Route>,
    pub format: FeasibleFormat,
    /// For a shared backup, the risks of the working route that it goes with.
    pub shared_under: Option<Arc<Risks>>,
}

/// One of a demand's channels, of which there are up to four.
pub struct RoutedChannel {
    pub item: usize,
    pub role: PathRole,
    pub direction: Direction,
    pub choices: Vec<Choice>,
}

impl RoutedChannel {
    pub fn is_backup(&self) -> bool {
        self.role == PathRole::Backup
    }

    /// What the demand asks of this channel's path.
    pub fn constraints<'p>(&self, problem: &'p Problem) -> &'p PathConstraints {
        let demand = &problem.items[self.item].demand;
        if self.is_backup() {
            &demand.backup
        } else {
            &demand.working
        }
    }

    /// For each directed link that it may cross, the choices that do.
    pub fn by_directed_link(&self) -> BTreeMap<DirectedLink, Vec<&Choice>> {
        let mut found: BTreeMap<DirectedLink, Vec<&Choice>> = BTreeMap::new();
        for choice in &self.choices {
            for &directed_link in self.direction.directed_links(&choice.route) {
                found.entry(directed_link).or_default().push(choice);
            }
        }
        found
    }
}

/// `Σ x[k]`: how many of these choices are taken.
pub fn chosen<'c>(choices: impl IntoIterator<Item = &'c Choice>) -> Expr {
    choices.into_iter().map(|choice| &choice.chosen).sum()
}

/// `Σ w[k]·x[k]`: the slots of those that are taken.
pub fn chosen_width<'c>(choices: impl IntoIterator<Item = &'c Choice>) -> Expr {
    choices
        .into_iter()
        .map(|choice| &choice.chosen * choice.format.width as i64)
        .sum()
}
