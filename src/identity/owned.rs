//! The header names that only the gateway may set.

use std::collections::HashSet;

use crate::route::Table;

/// `X-Vp-*`, and every name in any route's `headers`.
pub(crate) struct OwnedNames(HashSet<String>);

impl OwnedNames {
    pub(crate) fn new(table: &Table) -> Self {
        let rules = table.routes().iter().flat_map(|route| &route.demand.headers);
        Self(rules.map(|rule| fold_name(&rule.name)).collect())
    }

    /// `folded` comes from [`fold_name`].
    pub(crate) fn contains(&self, folded: &str) -> bool {
        folded.starts_with("x-vp-") || self.0.contains(folded)
    }
}

/// A header's name as CGI and PHP see it: in one case, with every separator alike.
pub(crate) fn fold_name(name: &str) -> String {
    name.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter.to_ascii_lowercase() } else { '-' }).collect()
}
