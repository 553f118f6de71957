//! The header names that only the gateway may set.

use std::collections::HashSet;

use http::HeaderName;

use super::header_name;
use crate::protocol::dcql::CredentialQuery;
use crate::route::Table;

/// The identity headers whose names do not depend on a claim, spelt as [`fold_name`] gives them.
pub(crate) const FIXED_NAMES: [&str; 9] = [
    "x-vp-exempt",
    "x-vp-issuer",
    "x-vp-vct",
    "x-vp-min-age",
    "x-vp-nonce",
    "x-vp-transaction",
    "x-vp-omitted",
    "x-vp-error",
    "x-vp-assertion",
];

/// `X-Vp-*`, and every name in any route's `headers`.
pub(crate) struct OwnedNames {
    folded: HashSet<String>,
    known: HashSet<HeaderName>,
}

impl OwnedNames {
    pub(crate) fn new(table: &Table) -> Self {
        let demands = || table.routes().iter().map(|route| &route.demand);
        let mapped = || demands().flat_map(|demand| &demand.headers).map(|rule| rule.name.clone());
        let queries =
            demands().filter(|demand| demand.headers.is_empty()).filter_map(|demand| demand.query.single_credential());
        let named = queries.flat_map(CredentialQuery::claims).filter_map(|claim| header_name(&claim.path.to_string()));
        let known = mapped().chain(named).chain(FIXED_NAMES.map(str::to_owned));
        Self {
            folded: mapped().map(|name| fold_name(&name)).collect(),
            known: known.filter_map(|name| name.parse().ok()).collect(),
        }
    }

    /// `folded` comes from [`fold_name`].
    pub(crate) fn contains(&self, folded: &str) -> bool {
        folded.starts_with("x-vp-") || self.folded.contains(folded)
    }

    /// The names that are known from the configuration alone, before any credential is seen.
    pub(crate) fn known(&self) -> impl Iterator<Item = &HeaderName> {
        self.known.iter()
    }
}

/// A header's name as CGI and PHP see it: they ignore case, and treat all separators as the same.
pub(crate) fn fold_name(name: &str) -> String {
    let folded = name.bytes().map(|byte| if byte.is_ascii_alphanumeric() { byte.to_ascii_lowercase() } else { b'-' });
    String::from_utf8(folded.collect()).unwrap_or_default()
}
