//! Whether a consumer that the operator made would lose messages.

use async_nats::jetstream::consumer::{AckPolicy, Config};

use crate::routes::{NATS, Routes};

/// Says how the consumer would lose messages, in words that follow "the consumer".
pub(super) fn flaw(config: &Config, routes: &Routes) -> Option<&'static str> {
    let filters = config.filter_subjects.iter().chain([&config.filter_subject]);
    let filters: Vec<&String> = filters.filter(|filter| !filter.is_empty()).collect();
    let passes =
        |wanted: &str| filters.is_empty() || filters.iter().any(|filter| NATS.covers(filter, wanted));
    if config.ack_policy != AckPolicy::Explicit {
        Some("does not wait for each message's acknowledgement")
    } else if config.max_deliver > 0 {
        Some("gives up on a message after some deliveries")
    } else if config.headers_only {
        Some("delivers no payloads")
    } else if !routes.list.iter().all(|route| passes(&route.filter)) {
        Some("filters out subjects that are asked for")
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_subject_must_pass_one_of_the_consumer_s_filters() {
        let routes = Routes::new(&NATS, &["a.1".into(), "b.*".into()]).unwrap();
        let is_sound = |single: &str, several: &[&str]| {
            let filter_subjects = several.iter().map(|&filter| filter.into()).collect();
            flaw(&Config { filter_subject: single.into(), filter_subjects, ..Default::default() }, &routes)
                .is_none()
        };
        assert!(is_sound("", &[]) && is_sound("*.*", &[]) && is_sound("", &["b.>", "a.*"]));
        assert!(!is_sound("a.*", &[]) && !is_sound("", &["a.*", "b.1"]));
    }
}
