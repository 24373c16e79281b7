//! The rates of check-ins and of wrong codes.

use std::net::IpAddr;

use crate::limits::{Limiter, network};

pub(super) struct Limits {
    visitor: Limiter,
    address: Limiter,
    event: Limiter,
    wrong_codes: Limiter,
}

impl Limits {
    pub(super) fn new() -> Self {
        Self {
            visitor: Limiter::new(10, 1),
            address: Limiter::new(3000, 20),
            event: Limiter::new(30_000, 200),
            wrong_codes: Limiter::new(100, 1),
        }
    }

    /// The narrowest limit goes first, so that what it refuses costs the wider ones nothing.
    pub(super) fn admits(&self, event: &str, address: IpAddr, visitor: &[u8]) -> bool {
        self.visitor.admits((event, visitor))
            && self.address.admits((event, network(address)))
            && self.event.admits(event)
    }

    /// Counted apart, so that wrong codes never keep out a right one.
    pub(super) fn tolerates_wrong_code(&self, address: IpAddr) -> bool {
        self.wrong_codes.admits(network(address))
    }
}
