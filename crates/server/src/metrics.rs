//! Prometheus metrics. The service counts its own work; the rest is read from the store at each scrape.

use std::{
    sync::{Mutex, PoisonError, atomic::AtomicU64},
    time::Duration,
};

use axum::http::StatusCode;
use prometheus_client::{
    encoding::{EncodeLabelSet, text},
    metrics::{
        counter::{ConstCounter, Counter},
        family::Family,
        gauge::{ConstGauge, Gauge},
        histogram::{Histogram, exponential_buckets},
    },
    registry::Registry,
};
use rootseal_brokers::{Activity, Dropped, SetAside};
use rootseal_log::InboxStatus;
use rootseal_store::{Spend, Store, StoreError, Summary};

use crate::{app::App, clock::now, inquiry::Inquiry};

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Answer {
    /// The pattern, never the path: a path may hold a link.
    route: String,
    status: u16,
}

pub(crate) struct Metrics {
    answers: Family<Answer, Counter<u64, AtomicU64>>,
    seconds: Histogram,
    reading: Inquiry<Stored>,
    last_read: Mutex<Option<Stored>>,
}

/// What the store tells. None of it takes longer to read as the log or its attempts grow.
#[derive(Clone)]
struct Stored {
    summary: Summary,
    spend: Spend,
    anchors: u64,
    set_aside: Vec<SetAside>,
    dropped: Dropped,
}

impl Stored {
    fn read(store: &Store) -> Result<Self, StoreError> {
        Ok(Self {
            summary: store.summary()?,
            spend: store.spend()?,
            anchors: store.anchors(u64::MAX, 1)?.pop().map_or(0, |last| last.sequence),
            set_aside: rootseal_brokers::set_aside(store)?,
            dropped: rootseal_brokers::dropped(store)?,
        })
    }
}

impl Metrics {
    pub(crate) fn new() -> Self {
        Self {
            answers: Family::default(),
            seconds: Histogram::new(exponential_buckets(0.001, 2.0, 14)),
            reading: Inquiry::new(),
            last_read: Mutex::default(),
        }
    }

    pub(crate) fn count_answer(&self, route: &str, status: StatusCode, took: Duration) {
        self.answers.get_or_create(&Answer { route: route.into(), status: status.as_u16() }).inc();
        self.seconds.observe(took.as_secs_f64());
    }
}

/// The metrics in the OpenMetrics text format. While the store does not answer, its values are those last read.
pub(crate) async fn render(app: &App) -> String {
    let (log, own) = (app.log.clone(), &app.metrics);
    let reading = own.reading.ask(async move { Ok(log.with_store(Stored::read).await?) });
    let (read, written) = tokio::join!(reading, app.check_writable());
    let is_up = read.is_ok();
    let known = {
        let mut last_read = own.last_read.lock().unwrap_or_else(PoisonError::into_inner);
        *last_read = read.ok().or(last_read.take());
        last_read.clone()
    };
    let (health, brokers, inbox) = (app.health(), app.options.brokers.activity(), app.inbox());
    let (queued_bytes, appended) = app.log.queue_totals().unwrap_or_default();

    let mut registry = Registry::with_prefix("rootseal");
    let flag = |is_set: bool| Some(f64::from(u8::from(is_set)));
    let gauges = [
        ("store_up", "1 while the store answers; at 0 its values are those last read", flag(is_up)),
        ("store_writable", "1 while the store takes writes", flag(written.is_ok())),
        ("balance_wei", "Balance of the account that pays", health.balance.map(|wei| wei.0 as f64)),
        ("halted", "1 while publishing needs the operator", flag(health.is_halted)),
        ("publishing", "1 on the instance that publishes", flag(health.is_publishing)),
        ("queued_bytes", "Memory set aside for posts and messages under way", Some(queued_bytes as f64)),
    ];
    for (name, help, value) in gauges {
        value.into_iter().for_each(|value| registry.register(name, help, ConstGauge::new(value)));
    }
    let stored = appended
        + brokers.iter().map(|activity| activity.stored).sum::<u64>()
        + inbox.as_ref().map_or(0, |inbox| inbox.stored_records);
    registry.register("stored_records", "Records that this instance has stored", ConstCounter::new(stored));
    register_brokers(&mut registry, &brokers);
    if let Some(known) = known {
        register_log(&mut registry, &known);
        register_missed_messages(&mut registry, &brokers, known);
    }
    if let Some(inbox) = inbox {
        register_inbox(registry.sub_registry_with_prefix("inbox"), &inbox);
    }
    registry.register("http_requests", "Requests answered", own.answers.clone());
    registry.register("http_request_seconds", "Time to answer a request", own.seconds.clone());

    let mut rendered = String::new();
    text::encode(&mut rendered, &registry).expect("a String takes any write");
    rendered
}

fn register_log(registry: &mut Registry, Stored { summary, spend, anchors, .. }: &Stored) {
    let age = summary.oldest_waiting.map_or(0, |since| now().saturating_sub(since));
    let gauges = [
        ("records", "Records in the log", summary.records as f64),
        ("streams", "Streams in the log", summary.streams as f64),
        ("waiting_records", "Records that no confirmed anchor covers", summary.waiting as f64),
        ("oldest_waiting_seconds", "Age of the oldest waiting record, or 0", age as f64 / 1000.0),
        ("anchors", "Anchors in the registry", *anchors as f64),
    ];
    for (name, help, value) in gauges {
        registry.register(name, help, ConstGauge::new(value));
    }
    registry.register("attempts", "Transactions signed", ConstCounter::new(spend.attempts));
    registry.register("mined_transactions", "Transactions paid for", ConstCounter::new(spend.paid));
    registry.register("spent_wei", "Fees paid", ConstCounter::new(spend.wei as f64));
}

/// Anyone may read the metrics, so they name no file.
fn register_inbox(registry: &mut Registry, inbox: &InboxStatus) {
    let gauges = [
        ("up", "1 while the folder can be read and its files stored", u64::from(inbox.problem.is_none())),
        ("scanned_timestamp_seconds", "When the folder was last scanned", inbox.scanned_at.unwrap_or(0)),
        ("files", "Files in the folder", inbox.files),
        ("waiting_files", "Files that wait, whole or with their last line", inbox.waiting_count),
        ("left_alone_paths", "Temporary files and others that are never read", inbox.left_alone_count),
    ];
    for (name, help, value) in gauges {
        registry.register(name, help, ConstGauge::new(value as f64));
    }
    let set_aside = Family::<[(&str, &str); 1], Gauge>::default();
    for (reason, count) in
        [("content", inbox.set_aside_count - inbox.unreadable_count), ("unreadable", inbox.unreadable_count)]
    {
        set_aside.get_or_create(&[("reason", reason)]).set(count as i64);
    }
    registry.register("set_aside_files", "Files that cannot be taken as they are", set_aside);
    registry.register("reads", "Times that a file was read", ConstCounter::new(inbox.reads));
    registry.register(
        "stored_records",
        "Records stored from the folder",
        ConstCounter::new(inbox.stored_records),
    );
    registry.register(
        "moved_files",
        "Files recognised under a new path",
        ConstCounter::new(inbox.moved_files),
    );
}

fn register_brokers(registry: &mut Registry, brokers: &[Activity]) {
    let connected = Family::<[(&str, &str); 1], Gauge>::default();
    let messages = Family::<[(&str, &str); 2], Counter>::default();
    for &Activity { broker, is_connected, stored, repeated, ignored, .. } in brokers {
        connected.get_or_create(&[("broker", broker)]).set(is_connected.into());
        for (outcome, count) in [("stored", stored), ("repeated", repeated), ("ignored", ignored)] {
            messages.get_or_create(&[("broker", broker), ("outcome", outcome)]).inc_by(count);
        }
    }
    registry.register("broker_connected", "1 while this instance is subscribed", connected);
    registry.register("broker_messages", "Messages that this instance has taken", messages);
}

fn register_missed_messages(
    registry: &mut Registry,
    brokers: &[Activity],
    Stored { set_aside, dropped, .. }: Stored,
) {
    let refused = Family::<[(&str, String); 2], Counter>::default();
    for &Activity { broker, .. } in brokers {
        // A series must be seen at 0 for its first rise to raise an alert.
        for &reason in SetAside::REASONS {
            refused.get_or_create(&[("broker", broker.into()), ("reason", reason.into())]).inc_by(0);
        }
    }
    for SetAside { broker, reason, count, .. } in set_aside {
        refused.get_or_create(&[("broker", broker), ("reason", reason)]).inc_by(count);
    }
    registry.register("set_aside_messages", "Messages that any instance has set aside", refused);
    if brokers.iter().any(|activity| activity.broker == "nats") {
        let family = Family::<[(&str, &str); 2], Counter>::default();
        for (certainty, count) in [("certain", dropped.certain), ("possible", dropped.possible)] {
            family.get_or_create(&[("broker", "nats"), ("certainty", certainty)]).inc_by(count);
        }
        registry.register(
            "dropped_messages",
            "Messages that the broker removed before any instance had them",
            family,
        );
    }
}
