//! Starting the brokers' connections, keeping them up, and stopping them.

use std::{
    sync::{Arc, atomic::Ordering::Relaxed},
    time::Duration,
};

use rootseal_receipt::MAX_RECORD_BYTES;
use rootseal_store::Store;
use tokio::{
    sync::watch,
    task::JoinSet,
    time::{Instant, sleep, timeout},
};

use crate::{
    OptionError, Options,
    mqtt::Mqtt,
    nats::Nats,
    sink::{Meter, Sink},
    stop::Stop,
};

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
/// How long a stop waits for the write under way and its acknowledgements.
const GRACE: Duration = Duration::from_secs(10);

/// Brokers whose options are checked. Clones share their counts, and the default has no broker.
#[derive(Clone, Default)]
pub struct Brokers(Vec<(Arc<Source>, Arc<Meter>)>);

enum Source {
    Nats(Nats),
    Mqtt(Mqtt),
}

/// What this process has had from one broker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Activity {
    /// `nats` or `mqtt`.
    pub broker: &'static str,
    /// Whether it is connected and subscribed.
    pub is_connected: bool,
    /// Messages that became records.
    pub stored: u64,
    /// Messages that were records already.
    pub repeated: u64,
    /// The service's own replies, and messages that no filter matches.
    pub ignored: u64,
}

/// Intake under way. Dropping it cuts the connections.
pub struct Running {
    stop: watch::Sender<bool>,
    tasks: JoinSet<()>,
}

impl Brokers {
    /// Checks the options and reads the files that they name.
    pub fn new(options: &Options) -> Result<Self, OptionError> {
        let limit = options.max_payload;
        if !(1..=MAX_RECORD_BYTES).contains(&limit) {
            return Err(OptionError::new("the payload limit", "it must be from 1 byte to 16 MiB"));
        }
        let nats = options.nats.iter().map(|nats| Nats::new(nats, limit).map(Source::Nats));
        let mqtt = options.mqtt.iter().map(|mqtt| Mqtt::new(mqtt, limit).map(Source::Mqtt));
        nats.chain(mqtt)
            .map(|source| Ok((Arc::new(source?), Arc::default())))
            .collect::<Result<_, _>>()
            .map(Self)
    }

    /// Connects in the background, on the current Tokio runtime.
    pub fn start(&self, store: &Store) -> Running {
        let (stop, asked) = watch::channel(false);
        let mut tasks = JoinSet::new();
        for (source, meter) in &self.0 {
            let sink = Sink::new(source.name(), meter.clone(), store.clone());
            tasks.spawn(source.clone().keep_connected(sink, Stop(asked.clone())));
        }
        Running { stop, tasks }
    }

    /// Each broker's state and counts.
    pub fn activity(&self) -> Vec<Activity> {
        let activity = self.0.iter().map(|(source, meter)| Activity {
            broker: source.name(),
            is_connected: meter.is_connected.load(Relaxed),
            stored: meter.stored.load(Relaxed),
            repeated: meter.repeated.load(Relaxed),
            ignored: meter.ignored.load(Relaxed),
        });
        activity.collect()
    }
}

impl Running {
    /// Finishes and acknowledges the write under way. The brokers keep the rest.
    pub async fn stop(self) {
        self.stop.send_replace(true);
        if timeout(GRACE, self.tasks.join_all()).await.is_err() {
            tracing::warn!("stopped with messages unacknowledged; their broker will deliver them again");
        }
    }
}

impl Source {
    fn name(&self) -> &'static str {
        match self {
            Self::Nats(_) => "nats",
            Self::Mqtt(_) => "mqtt",
        }
    }

    /// Connects again after each failure, until the stop.
    ///
    /// Each connection starts afresh, because an acknowledgement is valid only on the connection that brought its message.
    async fn keep_connected(self: Arc<Self>, sink: Sink, stop: Stop) {
        let mut pause = FIRST_PAUSE;
        let mut last_error = String::new();
        loop {
            let start = Instant::now();
            let (endpoint, ended) = match &*self {
                Self::Nats(nats) => (&nats.endpoint, nats.session(&sink, &stop).await),
                Self::Mqtt(mqtt) => (&mqtt.endpoint, mqtt.session(&sink, &stop).await),
            };
            let was_connected = sink.meter.is_connected.swap(false, Relaxed);
            let Err(error) = ended else { return };
            if was_connected || error != last_error {
                let address = endpoint.to_string();
                tracing::error!(broker = sink.broker, address, error, "cannot take messages; trying again");
            }
            last_error = error;
            pause = if start.elapsed() > LONGEST_PAUSE { FIRST_PAUSE } else { LONGEST_PAUSE.min(pause * 2) };
            tokio::select! {
                () = sleep(pause) => {}
                () = stop.asked() => return,
            }
        }
    }
}
