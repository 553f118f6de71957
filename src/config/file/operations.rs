//! The keys for the application's instances, its clients and the log.

use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
pub(in crate::config) enum Upstream {
    One(String),
    Several(#[schemars(length(min = 1))] Vec<String>),
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::config) struct RateLimit {
    /// The lasting rate, which may be a fraction. Required.
    #[schemars(range(min = 0.001, max = 1_000_000))]
    pub(in crate::config) per_second: Option<f64>,
    /// How many requests may come at once. Default: as many as `per_second`, and at least 1.
    #[schemars(range(min = 1, max = 1_000_000))]
    pub(in crate::config) burst: Option<u32>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::config) struct Exempt {
    /// Addresses and networks, such as 192.0.2.0/24.
    pub(in crate::config) networks: Option<Vec<String>>,
    /// Files with one network on each line, or with the JSON that search engines publish. Their clients may only GET and
    /// HEAD.
    pub(in crate::config) files: Option<Vec<String>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged, deny_unknown_fields)]
pub(in crate::config) enum AccessLog {
    Switch(bool),
    With {
        /// The further fields to log. Default: none.
        include: Option<Vec<LogField>>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(in crate::config) enum LogField {
    Path,
    User,
    Holder,
    Session,
}
