//! The clients that a route lets through without a credential.

use std::net::IpAddr;

use ipnet::IpNet;

pub(crate) struct Exempt {
    pub(crate) all_methods: Networks,
    /// These may only GET and HEAD.
    pub(crate) reading: Networks,
}

/// Sorted, and without overlaps.
pub(crate) struct Networks(Vec<IpNet>);

impl Networks {
    pub(crate) fn new(networks: &Vec<IpNet>) -> Self {
        let mut merged = IpNet::aggregate(networks);
        merged.sort_unstable_by_key(IpNet::network);
        Self(merged)
    }

    pub(crate) fn contains(&self, address: IpAddr) -> bool {
        let after = self.0.partition_point(|network| network.network() <= address);
        self.0.get(..after).and_then(<[IpNet]>::last).is_some_and(|network| network.contains(&address))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_address_is_compared_with_each_network_of_its_family() {
        let written = ["2001:db8::/126", "192.0.2.0/24", "192.0.2.8/30", "198.51.100.7/32", "::/16"];
        let networks = Networks::new(&written.iter().map(|text| text.parse().unwrap()).collect());
        let has = |text: &str| networks.contains(text.parse().unwrap());
        assert_eq!(["192.0.2.0", "192.0.2.255", "198.51.100.7", "2001:db8::3"].map(has), [true; 4]);
        assert_eq!(["192.0.1.255", "192.0.3.0", "198.51.100.8", "2001:db8::4", "0.0.0.1"].map(has), [false; 5]);
    }
}
