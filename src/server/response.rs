//! The few changes that the proxy makes to the head of an application's response.

use http::header::{self, HeaderName};
use http::{HeaderMap, HeaderValue, StatusCode, Version};
use pingora::http::ResponseHeader;
use pingora::{Error, ErrorType};

use super::headers::items;

/// Says once, and in a way that a client of this `version` can read, where the body ends.
pub(super) fn settle_framing(response: &mut ResponseHeader, version: Version) -> pingora::Result<()> {
    if !response.headers.contains_key(header::TRANSFER_ENCODING) {
        // Pingora has already refused lengths that differ.
        let mut lengths = items(&response.headers, &header::CONTENT_LENGTH);
        let repeated = lengths.next().filter(|_| lengths.next().is_some()).map(<[u8]>::to_vec);
        drop(lengths);
        return repeated.map_or(Ok(()), |length| response.insert_header(header::CONTENT_LENGTH, length));
    }
    response.remove_header(&header::CONTENT_LENGTH);
    let is_only_chunked =
        items(&response.headers, &header::TRANSFER_ENCODING).all(|coding| coding.eq_ignore_ascii_case(b"chunked"));
    match (is_only_chunked, version) {
        // HTTP/1.0 has no chunks. Without them, Pingora ends the body by closing the connection.
        (true, Version::HTTP_10) => drop(response.remove_header(&header::TRANSFER_ENCODING)),
        (true, _) => response.insert_header(header::TRANSFER_ENCODING, HeaderValue::from_static("chunked"))?,
        (false, Version::HTTP_11) => {}
        // No other version can tell the client of a coding such as gzip, and we do not undo it.
        (false, _) => return Err(Error::new_up(ErrorType::InvalidHTTPHeader)),
    }
    Ok(())
}

/// Removes a response's hop-by-hop headers, which Pingora would pass on to the client.
pub(super) fn strip_hop_by_hop(response: &mut ResponseHeader) {
    if response.status == StatusCode::SWITCHING_PROTOCOLS {
        return;
    }
    let kept = ["content-length", "transfer-encoding", "keep-alive", "close"];
    let nominated = items(&response.headers, &header::CONNECTION)
        .filter(|name| !kept.iter().any(|kept| name.eq_ignore_ascii_case(kept.as_bytes())));
    let nominated: Vec<_> = nominated.filter_map(|name| HeaderName::try_from(name).ok()).collect();
    for name in nominated.into_iter().chain([const { HeaderName::from_static("keep-alive") }, header::CONNECTION]) {
        response.remove_header(&name);
    }
}

/// Adds the headers that make the browser `forget` its session. A stored copy of the response would sign nobody out.
pub(super) fn mark_signed_out(response: &mut ResponseHeader, forget: &HeaderMap) -> pingora::Result<()> {
    forget.iter().try_for_each(|(name, value)| response.append_header(name, value).map(drop))?;
    response.insert_header(header::CACHE_CONTROL, "no-store")
}

/// Keeps a protected response out of every shared cache, and leaves the browser's own rules alone.
pub(super) fn mark_private(response: &mut ResponseHeader, by_cookie: bool) -> pingora::Result<()> {
    if by_cookie {
        // This stops the browser from using its cached copy once the session has ended.
        response.append_header(header::VARY, HeaderValue::from_static("Cookie"))?;
    }
    let for_shared_caches = |directive: &&[u8]| {
        let name = directive.split(|byte| *byte == b'=').next().unwrap_or_default().trim_ascii();
        ["public", "private", "s-maxage"].iter().any(|shared| name.eq_ignore_ascii_case(shared.as_bytes()))
    };
    let kept = items(&response.headers, &header::CACHE_CONTROL).filter(|directive| !for_shared_caches(directive));
    let value = std::iter::once(&b"private"[..]).chain(kept).collect::<Vec<_>>().join(&b", "[..]);
    // A CDN or nginx obeys these before Cache-Control.
    let overrides = |name: &&HeaderName| {
        name.as_str().ends_with("-cache-control") || *name == "surrogate-control" || *name == "x-accel-expires"
    };
    for name in response.headers.keys().filter(overrides).cloned().collect::<Vec<_>>() {
        response.remove_header(&name);
    }
    response.insert_header(header::CACHE_CONTROL, value)
}
