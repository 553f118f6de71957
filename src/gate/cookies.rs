//! The gateway's own cookies, which the application never sees.

use http::header::COOKIE;
use http::{HeaderMap, HeaderValue};

const PREFIX: &[u8] = b"vpgate_";

/// The request's other cookies, as one header. HTTP/2 may split them, and HTTP/1 must not.
pub(crate) fn foreign(headers: &HeaderMap) -> Option<HeaderValue> {
    let mut values = headers.get_all(COOKIE).iter();
    if let (Some(only), None) = (values.next(), values.next())
        && !pairs(headers).any(is_ours)
    {
        return Some(only.clone());
    }
    let kept: Vec<&[u8]> = pairs(headers).filter(|pair| !is_ours(pair)).collect();
    HeaderValue::from_bytes(&kept.join(&b"; "[..])).ok().filter(|_| !kept.is_empty())
}

fn pairs(headers: &HeaderMap) -> impl Iterator<Item = &[u8]> {
    let pairs = headers.get_all(COOKIE).into_iter().flat_map(|value| value.as_bytes().split(|byte| *byte == b';'));
    pairs.map(<[u8]>::trim_ascii).filter(|pair| !pair.is_empty())
}

fn is_ours(pair: &[u8]) -> bool {
    pair.strip_prefix(b"__Host-").unwrap_or(pair).starts_with(PREFIX)
}
