//! Limits on rate and concurrency, in fixed memory. Each instance counts for itself.

use std::{
    collections::HashMap,
    convert::Infallible,
    hash::{BuildHasher, Hash, RandomState},
    net::{IpAddr, Ipv6Addr, SocketAddr},
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use axum::{
    extract::{ConnectInfo, FromRequestParts},
    http::{HeaderMap, request::Parts},
};

/// Keys that meet in a slot share an allowance. The hash is secret, so nobody can choose whose.
const SLOTS: usize = 1 << 15;

/// Token buckets, each kept as the time in microseconds at which it will be full again.
pub(crate) struct Limiter {
    start: Instant,
    full_at: Box<[AtomicU64]>,
    hasher: RandomState,
    burst: u64,
    micros_per_unit: u64,
}

impl Limiter {
    pub(crate) fn new(burst: u64, per_second: u64) -> Self {
        Self::refilling(burst, 1_000_000 / per_second)
    }

    /// An allowance that takes a day to fill again.
    pub(crate) fn daily(units: u64) -> Self {
        Self::refilling(units, 86_400_000_000 / units.max(1))
    }

    fn refilling(burst: u64, micros_per_unit: u64) -> Self {
        let full_at = (0..SLOTS).map(|_| AtomicU64::new(0)).collect();
        Self { start: Instant::now(), full_at, hasher: RandomState::new(), burst, micros_per_unit }
    }

    pub(crate) fn admits(&self, key: impl Hash) -> bool {
        self.take(key, 1).is_ok()
    }

    /// Takes all of the units, or else none and says how long to wait for them.
    pub(crate) fn take(&self, key: impl Hash, units: u64) -> Result<(), Duration> {
        self.take_at(key, units, self.start.elapsed().as_micros() as u64)
    }

    /// Returns units that a wider limit did not let the key use.
    pub(crate) fn give_back(&self, key: impl Hash, units: u64) {
        self.slot(key).fetch_sub(units * self.micros_per_unit, Relaxed);
    }

    fn take_at(&self, key: impl Hash, units: u64, now: u64) -> Result<(), Duration> {
        let latest = now + self.burst * self.micros_per_unit;
        let after = |full_at: u64| full_at.max(now) + units * self.micros_per_unit;
        let taken =
            self.slot(key).fetch_update(Relaxed, Relaxed, |at| Some(after(at)).filter(|&at| at <= latest));
        taken.map(drop).map_err(|full_at| Duration::from_micros(after(full_at) - latest))
    }

    fn slot(&self, key: impl Hash) -> &AtomicU64 {
        &self.full_at[self.hasher.hash_one(key) as usize % SLOTS]
    }
}

/// A rate for each client, within one for all of them.
pub(crate) struct Rate {
    pub(crate) each: Limiter,
    pub(crate) all: Limiter,
}

impl Rate {
    /// What either limit refuses costs the other nothing.
    pub(crate) fn take(&self, client: Client, units: u64) -> Result<(), Duration> {
        self.each.take(client, units)?;
        self.all.take((), units).inspect_err(|_| self.each.give_back(client, units))
    }
}

/// Counts the requests under way, of each client and of all.
pub(crate) struct Gate {
    inside: Arc<Inside>,
    each: usize,
    all: usize,
}

#[derive(Default)]
struct Inside(Mutex<HashMap<Client, usize>>);

impl Inside {
    fn counts(&self) -> MutexGuard<'_, HashMap<Client, usize>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A request's place behind a [`Gate`], until it is dropped.
pub(crate) struct Place(Arc<Inside>, Client);

impl Gate {
    pub(crate) fn new(each: usize, all: usize) -> Self {
        Self { inside: Arc::default(), each, all }
    }

    pub(crate) fn enter(&self, client: Client) -> Option<Place> {
        let mut counts = self.inside.counts();
        if counts.values().sum::<usize>() >= self.all || counts.get(&client) >= Some(&self.each) {
            return None;
        }
        *counts.entry(client).or_default() += 1;
        Some(Place(self.inside.clone(), client))
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        let mut counts = self.0.counts();
        counts.entry(self.1).and_modify(|count| *count -= 1);
        counts.retain(|_, count| *count > 0);
    }
}

/// Whom a request is counted against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Client(IpAddr);

impl Client {
    /// A peer on this machine or a private network is taken for a proxy, which adds its own peer last.
    fn of(peer: IpAddr, headers: &HeaderMap) -> Self {
        let is_near = match peer.to_canonical() {
            IpAddr::V4(peer) => peer.is_loopback() || peer.is_private(),
            IpAddr::V6(peer) => peer.is_loopback() || peer.is_unique_local(),
        };
        let forwarded = || {
            let header = headers.get_all("x-forwarded-for").iter().next_back()?;
            let last = header.to_str().ok()?.rsplit(',').next()?.trim();
            last.parse().or_else(|_| last.parse().map(|with_port: SocketAddr| with_port.ip())).ok()
        };
        Self(network(is_near.then(forwarded).flatten().unwrap_or(peer)))
    }
}

impl<S: Sync> FromRequestParts<S> for Client {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        let peer = parts.extensions.get::<ConnectInfo<SocketAddr>>();
        Ok(Self::of(peer.map_or(Ipv6Addr::UNSPECIFIED.into(), |peer| peer.ip()), &parts.headers))
    }
}

/// One IPv6 subscriber has a whole /64.
pub(crate) fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn client(last: u8) -> Client {
        Client([192, 0, 2, last].into())
    }

    #[test]
    fn a_burst_passes_and_then_the_rate() {
        let limiter = Limiter::new(3000, 20);
        let admitted = |now| (0..5000).filter(|_| limiter.take_at("crowd", 1, now).is_ok()).count();
        assert_eq!([admitted(0), admitted(1_000_000), admitted(10_000_000_000)], [3000, 20, 3000]);
        assert_eq!(limiter.take_at("crowd", 60, 10_000_000_000), Err(Duration::from_secs(3)));
    }

    #[test]
    fn what_the_limit_for_all_refuses_costs_a_client_nothing() {
        let rate = Rate { each: Limiter::daily(10), all: Limiter::daily(4) };
        assert!(rate.take(client(1), 5).is_err() && rate.take(client(1), 4).is_ok());
        assert!(rate.each.take(client(1), 6).is_ok() && !rate.each.admits(client(1)));
    }

    #[test]
    fn a_gate_holds_so_many_of_each_and_of_all() {
        let gate = Gate::new(2, 3);
        let places = [1, 1, 1, 2, 3].map(|last| gate.enter(client(last)));
        assert_eq!(places.each_ref().map(Option::is_some), [true, true, false, true, false]);
        drop(places);
        assert!(gate.inside.counts().is_empty());
    }

    #[test]
    fn only_a_near_peer_may_name_another_client() {
        let mut headers = HeaderMap::new();
        headers.insert("x-forwarded-for", "192.0.2.1, 192.0.2.2:443".parse().unwrap());
        assert_eq!(Client::of([10, 0, 0, 1].into(), &headers), client(2));
        assert_eq!(Client::of(client(3).0, &headers), client(3));
    }

    #[test]
    fn a_network_is_an_ipv4_address_or_an_ipv6_prefix() {
        let of = |text: &str| network(text.parse().unwrap());
        assert_eq!(of("2001:db8::1"), of("2001:db8::2"));
        assert_ne!(of("2001:db8::1"), of("2001:db8:0:1::1"));
        assert_ne!(of("::ffff:192.0.2.1"), of("::ffff:192.0.2.2"));
    }
}
