//! Metrics and logs. Neither ever holds a token, a claim's value or a query string.

pub(crate) mod log;
mod metrics;

pub(crate) use metrics::{Metrics, NONE};
