//! Rate limits in fixed memory. Each instance counts for itself.

use std::{
    hash::{BuildHasher, Hash, RandomState},
    net::{IpAddr, Ipv6Addr},
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::Instant,
};

/// Keys that meet in a slot share an allowance. The hash is secret, so nobody can choose whose.
const SLOTS: usize = 1 << 15;

pub(super) struct Limits {
    start: Instant,
    visitor: Limiter,
    address: Limiter,
    event: Limiter,
    wrong_codes: Limiter,
}

impl Limits {
    pub(super) fn new() -> Self {
        Self {
            start: Instant::now(),
            visitor: Limiter::new(10, 1),
            address: Limiter::new(3000, 20),
            event: Limiter::new(30_000, 200),
            wrong_codes: Limiter::new(100, 1),
        }
    }

    /// The narrowest limit goes first, so that what it refuses costs the wider ones nothing.
    pub(super) fn admits(&self, event: &str, address: IpAddr, visitor: &[u8]) -> bool {
        let now = self.now();
        self.visitor.admits((event, visitor), now)
            && self.address.admits((event, network(address)), now)
            && self.event.admits(event, now)
    }

    /// Counted apart, so that wrong codes never keep out a right one.
    pub(super) fn tolerates_wrong_code(&self, address: IpAddr) -> bool {
        self.wrong_codes.admits(network(address), self.now())
    }

    fn now(&self) -> u64 {
        self.start.elapsed().as_millis() as u64
    }
}

/// One IPv6 subscriber has a whole /64.
fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

/// Token buckets, each kept as the time in milliseconds at which it will be full again.
struct Limiter {
    full_at: Box<[AtomicU64]>,
    hasher: RandomState,
    burst: u64,
    cost: u64,
}

impl Limiter {
    fn new(burst: u64, per_second: u64) -> Self {
        let full_at = (0..SLOTS).map(|_| AtomicU64::new(0)).collect();
        Self { full_at, hasher: RandomState::new(), burst, cost: 1000 / per_second }
    }

    fn admits(&self, key: impl Hash, now: u64) -> bool {
        let take =
            |full_at: u64| Some(full_at.max(now) + self.cost).filter(|at| at - now <= self.burst * self.cost);
        self.full_at[self.hasher.hash_one(key) as usize % SLOTS].fetch_update(Relaxed, Relaxed, take).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_passes_and_then_the_rate() {
        let limiter = Limiter::new(3000, 20);
        let admitted = |now| (0..5000).filter(|_| limiter.admits("crowd", now)).count();
        assert_eq!([admitted(0), admitted(1000), admitted(10_000_000)], [3000, 20, 3000]);
    }

    #[test]
    fn a_network_is_an_ipv4_address_or_an_ipv6_prefix() {
        let of = |text: &str| network(text.parse().unwrap());
        assert_eq!(of("2001:db8::1"), of("2001:db8::2"));
        assert_ne!(of("2001:db8::1"), of("2001:db8:0:1::1"));
        assert_ne!(of("::ffff:192.0.2.1"), of("::ffff:192.0.2.2"));
    }
}
