//! The sample application, which knows nothing of credentials.

use bytes::Bytes;
use http::{Method, Request};
use serde_json::json;

use crate::cli::site::{self, Answer};

/// Shows the identity headers that reached it.
pub(super) fn answer(request: &Request<Bytes>) -> Answer {
    let identity = request.headers().iter().filter(|(name, _)| name.as_str().starts_with("x-vp-"));
    let mut lines: Vec<String> =
        identity.map(|(name, value)| format!("{name}: {}", String::from_utf8_lossy(value.as_bytes()))).collect();
    lines.sort();
    if request.headers().get(http::header::ACCEPT).is_none_or(|accept| !accept.as_bytes().starts_with(b"text/html")) {
        return site::reply(
            "text/plain; charset=utf-8",
            format!("The application received:\n  {}\n", lines.join("\n  ")),
        );
    }
    let context = json!({"name": "Sample Shop", "headers": lines.join("\n"), "wire": request.method() == Method::POST});
    site::page(include_str!("templates/shop.html"), &context)
}
