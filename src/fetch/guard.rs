//! Keeps a URL that an outsider chose from reaching internal servers (draft-ietf-oauth-sd-jwt-vc-16 §6.1). This file
//! does no I/O.

use std::net::{IpAddr, Ipv4Addr};

use url::{Host, Url};

use super::Error;

pub(super) fn check_scheme(url: &Url, plain_http: bool) -> Result<(), Error> {
    match url.scheme() {
        "https" => Ok(()),
        "http" if plain_http => Ok(()),
        _ => Err(Error::NotHttps(url.origin().ascii_serialization())),
    }
}

/// Requires every address to be public, because the HTTP client may connect to any of them.
pub(super) fn check_addresses(url: &Url, addresses: impl Iterator<Item = IpAddr>) -> Result<(), Error> {
    match addresses.map(is_public).min() {
        Some(true) => Ok(()),
        _ => Err(Error::NotPublic(url.origin().ascii_serialization())),
    }
}

/// Names under `localhost` count too (RFC 6761 §6.3).
pub(crate) fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost" || name.ends_with(".localhost"),
        Some(Host::Ipv4(ip)) => ip.is_loopback(),
        Some(Host::Ipv6(ip)) => ip.is_loopback(),
        None => false,
    }
}

/// Whether `ip` is outside every range that RFC 6890 and its successors mark as not globally reachable.
fn is_public(ip: IpAddr) -> bool {
    match ip {
        IpAddr::V4(ip) => !matches!(
            ip.octets(),
            [0 | 10 | 127 | 224..=255, ..]
                | [100, 64..=127, ..]
                | [169, 254, ..]
                | [172, 16..=31, ..]
                | [192, 0, 0 | 2, _]
                | [192, 88, 99, _]
                | [192, 168, ..]
                | [198, 18 | 19, ..]
                | [198, 51, 100, _]
                | [203, 0, 113, _]
        ),
        IpAddr::V6(ip) => match (ip.segments(), ip.octets()) {
            // An IPv6-only network reaches IPv4 through NAT64 addresses, so the IPv4 address inside decides.
            ([0x64, 0xff9b, 0, 0, 0, 0, ..], [.., a, b, c, d]) => is_public(Ipv4Addr::new(a, b, c, d).into()),
            ([0x2001, 0..0x200 | 0xdb8, ..] | [0x2002, ..] | [0x3fff, 0..0x1000, ..], _) => false,
            ([first, ..], _) => (0x2000..0x4000).contains(&first),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(addresses: &str) -> Result<(), Error> {
        let url = "https://keys.example/jwks".parse().unwrap();
        check_addresses(&url, addresses.split_whitespace().map(|ip| ip.parse().unwrap()))
    }

    #[test]
    fn internal_addresses_are_refused_in_every_form() {
        let internal = "0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.2 169.254.169.254 172.31.0.1 192.0.0.1 192.0.2.1 \
            192.88.99.1 192.168.0.1 198.19.0.1 198.51.100.1 203.0.113.1 224.0.0.1 255.255.255.255 :: ::1 \
            ::ffff:10.0.0.1 64:ff9b::a00:1 64:ff9b:1::1 2001::1 2001:db8::1 2002:a00:1:: 3fff::1 fd00::1 fe80::1 ff02::1";
        for ip in internal.split_whitespace().chain(["", "1.2.3.4 10.0.0.1"]) {
            assert_eq!(check(ip), Err(Error::NotPublic("https://keys.example".into())), "{ip}");
        }
    }

    #[test]
    fn only_names_under_localhost_are_loopback() {
        let is = |host: &str| is_loopback(&format!("http://{host}").parse().unwrap());
        assert_eq!(["localhost", "Shop.LocalHost:1", "a.b.localhost", "127.0.0.2"].map(is), [true; 4]);
        assert_eq!(["notlocalhost", "localhost.example", "a.localhost.example"].map(is), [false; 3]);
    }

    #[test]
    fn public_addresses_pass() {
        assert_eq!(check("1.2.3.4 100.128.0.1 172.32.0.1 2600::1 64:ff9b::102:304"), Ok(()));
    }

    #[test]
    fn only_https_passes_but_for_crls() {
        assert_eq!(check_scheme(&"https://a.example".parse().unwrap(), false), Ok(()));
        assert_eq!(check_scheme(&"http://a.example".parse().unwrap(), true), Ok(()));
        assert_eq!(
            check_scheme(&"http://a.example".parse().unwrap(), false),
            Err(Error::NotHttps("http://a.example".into()))
        );
    }
}
