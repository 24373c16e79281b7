//! Whether a node's head is recent enough for a missing anchor to mean "not anchored", and for a "yes" to be current.

use std::time::{SystemTime, UNIX_EPOCH};

use rootseal_receipt::SANDBOX_CHAIN_ID;

use crate::{Block, Verdict};

/// Seconds by which a current node's head may differ from our clock.
const CLOCK_SLACK: u64 = 600;

/// The age in seconds past which a verdict's block gets a warning.
const OLD: u64 = 3600;

fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs())
}

/// The verdict if `head` may be older than a block that claims the time `hint`.
pub(crate) fn doubt_about(chain_id: u64, head: &Block, hint: Option<u64>) -> Option<Verdict> {
    let Block { number: head, timestamp, .. } = *head;
    match hint {
        // The sandbox has no peers to lag behind.
        _ if chain_id == SANDBOX_CHAIN_ID => None,
        // Even a fresh head may be one block short.
        None => Some(Verdict::NodeBehindOrFalse { head, timestamp }),
        Some(hint) => is_too_early(timestamp, hint, now()).then_some(Verdict::NodeBehind { head, timestamp }),
    }
}

/// Whether a head mined at `head` may precede an anchor that claims the time `hint`.
fn is_too_early(head: u64, hint: u64, now: u64) -> bool {
    if hint <= now.max(head).saturating_add(CLOCK_SLACK) {
        // Fast chains mine several blocks in one second.
        return head <= hint;
    }
    // The time has not come yet, so only a stale head is in doubt.
    head.saturating_add(CLOCK_SLACK) < now
}

/// What to say beside a verdict if the node's head, mined at `timestamp`, is over an hour old. The sandbox's never is.
pub fn old_head_warning(chain_id: u64, timestamp: u64) -> Option<String> {
    let age = age_in_words(now().saturating_sub(timestamp)).filter(|_| chain_id != SANDBOX_CHAIN_ID)?;
    Some(format!(
        "the node's latest block is {age} old by this machine's clock, so a later revocation would not show; \
         use a node that is up to date"
    ))
}

fn age_in_words(seconds: u64) -> Option<String> {
    match seconds / 3600 {
        _ if seconds <= OLD => None,
        ..2 => Some(format!("{} minutes", seconds / 60)),
        hours @ ..48 => Some(format!("{hours} hours")),
        hours => Some(format!("{} days", hours / 24)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_head_is_old_after_an_hour_unless_it_is_the_sandboxs() {
        let ages = [3600, 3601, 7200, 30 * 86_400].map(|age| age_in_words(age).unwrap_or_default());
        assert_eq!(ages, ["", "60 minutes", "2 hours", "30 days"]);
        assert!(old_head_warning(1, 0).is_some());
        assert_eq!((old_head_warning(SANDBOX_CHAIN_ID, 0), old_head_warning(1, u64::MAX)), (None, None));
    }

    #[test]
    fn only_a_possible_time_or_a_stale_head_puts_off_the_answer() {
        let now = 1_000_000;
        for (head, hint, too_early) in [
            (now - 12, now - 13, false),
            (now - 12, now - 12, true),
            (now - 12, now + 30, true),
            (now - 12, u64::MAX, false),
            (now - 9000, now - 9001, false),
            (now - 9000, now - 60, true),
            (now - 9000, u64::MAX, true),
            // Our clock is a day slow.
            (now + 86_400, now + 86_412, true),
        ] {
            assert_eq!(is_too_early(head, hint, now), too_early, "head {head}, hint {hint}");
        }
    }
}
