//! How old the newest anchor and the node's newest block are.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use jiff::SignedDuration;

use super::Options;
use super::look::Look;
use super::report::{Event, Kind, Sequences};
use crate::Severity;
use crate::time::time;

const USUAL_SILENCE: Duration = Duration::from_secs(24 * 60 * 60);
const STALE_HEAD: u64 = 60 * 60;

impl Look<'_> {
    pub(super) fn check_silence(&mut self, options: &Options) {
        let Some((sequence, stamp)) = self.state.standing().next_back() else {
            let message =
                "the publisher has no confirmed anchor that is not disowned, so nothing was checked";
            return self.events.push(Event::new(Kind::NoAnchor, message));
        };
        let age = now().max(self.chain.head.timestamp).saturating_sub(stamp.timestamp);
        let limit = options.max_silence.unwrap_or(USUAL_SILENCE);
        if Duration::from_secs(age) > limit {
            let message = format_args!(
                "silence for more than the limit of {:#} since this, the newest anchor that counts, of {}",
                SignedDuration::try_from(limit).unwrap_or(SignedDuration::MAX),
                time(stamp.timestamp)
            );
            let severity = if options.max_silence.is_some() { Severity::Doubt } else { Severity::Notice };
            let silence = Event::about(Kind::Silence, &Sequences::from_iter([sequence]), message);
            self.events.extend(silence.map(|event| Event { severity, ..event }));
        }
    }

    pub(super) fn check_head(&mut self) {
        let head = self.chain.head;
        if head.timestamp.saturating_add(STALE_HEAD) < now() {
            let message = format_args!(
                "the node's newest block is of {}, and nothing later is known",
                time(head.timestamp)
            );
            self.events.push(Event::new(Kind::StaleNode, message));
        }
    }
}

fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs())
}
