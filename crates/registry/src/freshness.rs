//! Whether a node's head is recent enough for a missing anchor to mean "not anchored".

use std::time::{SystemTime, UNIX_EPOCH};

use rootseal_receipt::SANDBOX_CHAIN_ID;

use crate::Block;

/// Seconds by which a current node's head may differ from our clock.
const CLOCK_SLACK: u64 = 600;

/// Whether `head` may be older than a block that claims the time `hint`.
pub(crate) fn head_may_precede(chain_id: u64, head: &Block, hint: Option<u64>) -> bool {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs());
    // The sandbox has no peers to lag behind.
    chain_id != SANDBOX_CHAIN_ID && is_too_early(head.timestamp, hint, now)
}

/// Whether a head mined at `head` may precede an anchor that claims the time `hint`.
fn is_too_early(head: u64, hint: Option<u64>, now: u64) -> bool {
    match hint {
        // Fast chains mine several blocks in one second.
        Some(hint) if hint <= now.max(head).saturating_add(CLOCK_SLACK) => head <= hint,
        // No time, or one that has not come yet: only a stale head is in doubt.
        _ => head.saturating_add(CLOCK_SLACK) < now,
    }
}

#[cfg(test)]
mod tests {
    use super::is_too_early;

    #[test]
    fn only_a_possible_time_or_a_stale_head_puts_off_the_answer() {
        let now = 1_000_000;
        for (head, hint, too_early) in [
            (now - 12, Some(now - 13), false),
            (now - 12, Some(now - 12), true),
            (now - 12, Some(now + 30), true),
            (now - 12, Some(u64::MAX), false),
            (now - 12, None, false),
            (now - 9000, Some(now - 9001), false),
            (now - 9000, Some(now - 60), true),
            (now - 9000, Some(u64::MAX), true),
            (now - 9000, None, true),
            // Our clock is a day slow.
            (now + 86_400, Some(now + 86_412), true),
        ] {
            assert_eq!(is_too_early(head, hint, now), too_early, "head {head}, hint {hint:?}");
        }
    }
}
