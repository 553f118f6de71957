//! Warnings about routes that load, but that may admit other people than their author thinks.

use std::sync::Arc;

use http::Method;

use super::report::{Place, Report};
use crate::base::text::list;
use crate::credential::ClaimName;
use crate::gate::headers::fold_name;
use crate::protocol::dcql::{ClaimQuery, CredentialQuery};
use crate::route::{Access, HeaderSource, Route, Table};
use crate::session::DenyList;
use crate::trust::{Issuer, Issuers};

/// A route in its surroundings.
pub(super) struct Advice<'a> {
    pub(super) route: &'a Route,
    pub(super) at: &'a Place,
    pub(super) table: &'a Table,
    pub(super) issuers: &'a Issuers,
    pub(super) deny_list: &'a DenyList,
}

impl Advice<'_> {
    pub(super) fn give(&self, report: &mut Report) {
        if self.route.is_pattern() && self.route.access != Access::Required {
            let warning = "a `*` also matches the name of a script, so this opens every script at that depth, as in \
                /admin.php/x/y; use it only with an application that has none, and give /admin and the like their own routes";
            report.warn(&self.at.key("path"), warning);
        }
        if let Some(parent) = self.route.path.strip_suffix("/*").filter(|_| self.route.access == Access::Required) {
            self.uncovered_parent(if parent.is_empty() { "/" } else { parent }, report);
        }
        if self.route.access != Access::Public {
            self.lost_requirements(report);
            self.form_overrides(report);
            self.flags_without_a_value(report);
            self.shared_user_names(report);
            self.unbannable_users(report);
        }
    }

    /// Other proxies read `/admin/*` as all of /admin.
    fn uncovered_parent(&self, parent: &str, report: &mut Report) {
        let is_its_own = |other: &Arc<Route>| {
            other.host == self.route.host && other.path.trim_end_matches('/') == parent.trim_end_matches('/')
        };
        if !self.table.routes().iter().any(is_its_own) {
            let warning =
                format_args!("does not cover {parent} itself; write {parent}, which covers that and all below it");
            report.warn(&self.at.key("path"), warning);
        }
    }

    /// Routes inherit nothing, which surprises an operator who adds one below a route that checks age.
    fn lost_requirements(&self, report: &mut Report) {
        let route = self.route;
        // Without this route, its requests would have gone to the nearest of these.
        let depth = |route: &Route| (route.host.is_some(), route.rank());
        let breadth = |route: &Route| (depth(route), !route.methods.is_empty());
        let covers = |other: &&Arc<Route>| {
            (other.host.is_none() || other.host == route.host)
                && other.access != Access::Public
                && other.reaches(&route.path)
                && breadth(other) < breadth(route)
        };
        let above: Vec<_> = self.table.routes().iter().filter(covers).collect();
        let nearest = above.iter().map(|other| depth(other)).max();
        for parent in above.into_iter().filter(|other| Some(depth(other)) == nearest) {
            let lost = list(self.lacks_of(parent));
            if !lost.is_empty() {
                let warning =
                    format_args!("does not require {lost}, as the route {} does; routes inherit nothing", parent.name);
                report.warn(self.at, warning);
            }
        }
    }

    fn lacks_of(&self, parent: &Route) -> Vec<String> {
        let required = |route| claims(route).filter(|claim| claim.values.is_some()).map(|claim| claim.path.to_string());
        let own: Vec<String> = required(self.route).collect();
        let age = parent.demand.min_age.filter(|years| self.route.demand.min_age < Some(*years));
        let condition = parent.allow_if.as_ref().filter(|_| self.route.allow_if.is_none());
        let issuers = parent.demand.issuers.as_ref().filter(|names| {
            self.route.demand.issuers.is_none() && self.own_issuers().any(|issuer| !names.contains(&issuer.name))
        });
        (required(parent).filter(move |name| !own.contains(name)))
            .chain(age.map(|years| format!("min_age {years}")))
            .chain(condition.map(|_| "an allow_if".to_owned()))
            .chain(issuers.map(|names| format!("issuers [{}]", list(names))))
            .collect()
    }

    /// A public route's body is forwarded unread, so we would not see a `_method` field that makes the application treat
    /// the POST as another method.
    fn form_overrides(&self, report: &mut Report) {
        let (host, path) = (self.route.host.as_deref().unwrap_or_default(), format!("{}/", self.route.path));
        if self.table.find(host, &Method::POST, &path).is_ok_and(|found| found.route.access == Access::Public) {
            let warning = "POST is public on this path, and Rails or Laravel would obey a `_method` in its form; protect POST too";
            report.warn(self.at, warning);
        }
    }

    /// A route that checks one flag or an age, and passes on another flag, is taken to know the difference.
    fn flags_without_a_value(&self, report: &mut Report) {
        let Route { demand, allow_if, access, .. } = self.route;
        let flags = || claims(self.route).filter(|claim| is_flag(&claim.path));
        if *access != Access::Required || demand.min_age.is_some() || flags().any(|claim| claim.values.is_some()) {
            return;
        }
        let is_checked =
            |name: &ClaimName| allow_if.as_ref().is_some_and(|it| name.path.members().any(|one| it.mentions(one)));
        if let Some(ClaimQuery { path, .. }) = flags().find(|claim| !is_checked(&claim.path)) {
            let mend = if demand.ignores_query_ids {
                format!("`require: {{{path}: true}}`")
            } else {
                "`values: [true]`".to_owned()
            };
            report
                .warn(self.at, format_args!("admits anyone who discloses `{path}`, even if it is false; write {mend}"));
        }
    }

    /// A name is unique only at its own issuer (OpenID4VP 1.0 §14.4).
    fn shared_user_names(&self, report: &mut Report) {
        let stands_for_many = |issuer: &Arc<Issuer>| {
            issuer.keys.list.is_some()
                || (issuer.identity.iss.is_none() && issuer.keys.x509.as_ref().is_some_and(|x509| x509.roots.len() > 1))
        };
        if self.own_issuers().count() < 2 && !self.own_issuers().any(stands_for_many) {
            return;
        }
        let rules = &self.route.demand.headers;
        let has_own_id = rules.iter().any(|rule| matches!(rule.source, HeaderSource::User { .. }));
        for rule in rules {
            let HeaderSource::Claim(claim) = &rule.source else { continue };
            let header = fold_name(&rule.name);
            let ends_in = |endings: &[&str]| endings.iter().any(|ending| header.ends_with(ending));
            let names_user = ends_in(&["user", "username", "user-name", "userid", "user-id", "login", "account"])
                || ends_in(&["uid", "principal", "subject", "upn"]);
            let identifies = ["sub", "email", "preferred_username", "username"].contains(&claim.to_string().as_str())
                || ends_in(&["-id", "mail"])
                || self.own_issuers().any(|issuer| issuer.identity.user_claims == std::slice::from_ref(claim));
            if names_user || (identifies && !has_own_id) {
                let warning = format_args!(
                    "the route takes several issuers, and each can issue any `{claim}`, and so enter the account of \
                     another's user; use $user or $account, or name one issuer in `issuers`"
                );
                report.warn(&self.at.key("headers").key(&rule.name), warning);
            }
        }
    }

    /// A holder need not disclose what the route does not demand.
    fn unbannable_users(&self, report: &mut Report) {
        let demand = &self.route.demand;
        let needed = demand.headers.iter().filter(|rule| !rule.optional).map(|rule| &rule.source);
        if !self.deny_list.names_users() || needed.clone().any(|source| matches!(source, HeaderSource::User { .. })) {
            return;
        }
        let always_has = |query: &CredentialQuery, name: &ClaimName| {
            query.alternatives().iter().all(|set| set.iter().any(|claim| claim.path.path == name.path))
        };
        let mapped: Vec<_> = needed.filter_map(HeaderSource::claim).collect();
        let is_demanded = |name: &&ClaimName| {
            mapped.contains(name) || demand.query.credentials.iter().all(|query| always_has(query, name))
        };
        let mut all = self.own_issuers().flat_map(|issuer| &issuer.identity.user_claims);
        if let Some(name) = all.find(|name| !is_demanded(name)) {
            let warning = format_args!(
                "does not demand `{name}`, so someone who leaves it out gets past a `user` line of `deny_file`; \
                 add it to `claims`, or send $user in a header"
            );
            report.warn(self.at, warning);
        }
    }

    fn own_issuers(&self) -> impl Iterator<Item = &Arc<Issuer>> {
        let demand = &self.route.demand;
        self.issuers.iter().filter(|issuer| {
            let mut types = issuer.credentials.all_types();
            demand.issuers.as_ref().is_none_or(|names| names.contains(&issuer.name))
                && demand.types.as_ref().is_none_or(|taken| types.any(|(_, name)| taken.iter().any(|one| one == name)))
        })
    }
}

fn claims(route: &Route) -> impl Iterator<Item = &ClaimQuery> {
    route.demand.query.credentials.iter().flat_map(CredentialQuery::claims)
}

/// Whether the claim is known to be true or false, by its name.
fn is_flag(claim: &ClaimName) -> bool {
    let name = format!(".{claim}");
    [".age_over", ".age.over", ".over_", ".age_equal_or_over", ".age_is_over", ".is_"]
        .iter()
        .any(|start| name.contains(start))
        || name.ends_with("_verified")
}
