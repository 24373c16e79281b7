//! Codes and passes. Each is derived from the event's secret, so any instance on the store can check it.

use alloy::hex;
use rootseal_store::Store;
use rootseal_tree::keccak;

use super::event::Event;

/// How long a visitor who has scanned has for the form.
const PASS_MILLIS: u64 = 15 * 60_000;

pub(super) struct Codes<'a>(pub(super) &'a Store, pub(super) &'a Event);

impl Codes<'_> {
    /// What the QR code holds at this time.
    pub(super) fn current(&self, now: u64) -> String {
        match self.period() {
            Some(period) => self.derive("rotating code", &(now / period).to_be_bytes()),
            None => self.derive("fixed code", &[]),
        }
    }

    /// Milliseconds until the code changes, if it does.
    pub(super) fn changes_in(&self, now: u64) -> Option<u64> {
        self.period().map(|period| period - now % period)
    }

    /// The code before the current one is for a slow phone, and the next for an instance whose clock is ahead.
    pub(super) fn accepts(&self, code: &str, now: u64) -> bool {
        let period = self.period().unwrap_or(0);
        [now, now.saturating_sub(period), now + period].into_iter().any(|at| same(code, &self.current(at)))
    }

    /// Lets a screen show the codes without holding the operator's token.
    pub(super) fn display_key(&self) -> String {
        self.derive("display key", &[])
    }

    pub(super) fn is_display_key(&self, key: &str) -> bool {
        same(key, &self.display_key())
    }

    /// Names its visitor, so one pass makes one check-in however it is shared.
    pub(super) fn pass(&self, visitor: &[u8], issued_at: u64) -> String {
        format!("{issued_at}.{}", self.derive("pass", &[&issued_at.to_be_bytes(), visitor].concat()))
    }

    /// When the pass was issued, if it is this visitor's and still good.
    pub(super) fn redeem(&self, pass: &str, visitor: &[u8], now: u64) -> Option<u64> {
        let issued_at = pass.split_once('.')?.0.parse().ok()?;
        (same(pass, &self.pass(visitor, issued_at)) && now.abs_diff(issued_at) <= PASS_MILLIS)
            .then_some(issued_at)
    }

    fn period(&self) -> Option<u64> {
        self.1.rotate_seconds.map(|seconds| u64::from(seconds.max(1)) * 1000)
    }

    fn derive(&self, purpose: &str, data: &[u8]) -> String {
        hex::encode(&self.0.keyed(purpose, &[self.1.secret.as_slice(), data].concat())[..16])
    }
}

/// Hashed first, so that the time of the comparison says nothing about the secret.
fn same(given: &str, secret: &str) -> bool {
    keccak(given.as_bytes()) == keccak(secret.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::attendance::{due::tests::new_store, event::tests::attraction};

    #[test]
    fn codes_and_passes_hold_for_their_time_event_and_visitor() {
        let ((_directory, store), printed) = (new_store(), attraction());
        let rotating = Event { rotate_seconds: Some(30), ..attraction() };
        let other = Event { secret: [2; 32].into(), ..attraction() };
        let [printed, rotating, other] = [&printed, &rotating, &other].map(|event| Codes(&store, event));
        assert!(printed.accepts(&printed.current(0), 1 << 50));
        assert!(!other.accepts(&printed.current(0), 0) && !rotating.accepts(&printed.current(0), 0));
        assert!(
            rotating.accepts(&rotating.current(0), 59_999) && !rotating.accepts(&rotating.current(0), 60_000)
        );
        assert!(!printed.is_display_key(&printed.current(0)));

        let pass = rotating.pass(b"ada", 7);
        assert_eq!(rotating.redeem(&pass, b"ada", 7 + PASS_MILLIS), Some(7));
        assert_eq!(rotating.redeem(&pass, b"ada", 8 + PASS_MILLIS), None);
        assert_eq!(rotating.redeem(&pass, b"bob", 7), None);
        assert_eq!(rotating.redeem(&pass.replacen('7', "8", 1), b"ada", 8), None);
        assert_eq!(other.redeem(&pass, b"ada", 7), None);
    }
}
