//! Starting the brokers' connections, keeping them up, and stopping them.

use std::{
    sync::{Arc, atomic::Ordering::Relaxed},
    time::Duration,
};

use rootseal_log::Log;
use rootseal_receipt::MAX_RECORD_BYTES;
use rootseal_store::Store;
use tokio::{
    sync::watch,
    task::JoinSet,
    time::{Instant, sleep, timeout},
};

#[cfg(feature = "mqtt")]
use crate::mqtt::Mqtt;
#[cfg(feature = "nats")]
use crate::nats::Nats;
use crate::{
    MqttOptions, NatsOptions, OptionError, Options,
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

#[allow(clippy::large_enum_variant, reason = "there is one of each at most, behind an `Arc`")]
enum Source {
    #[cfg(feature = "nats")]
    Nats(Nats),
    #[cfg(feature = "mqtt")]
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
    ///
    /// # Errors
    ///
    /// If an option cannot work, or asks for a broker whose Cargo feature is off.
    pub fn new(options: &Options) -> Result<Self, OptionError> {
        let limit = options.max_payload;
        if !(1..=MAX_RECORD_BYTES).contains(&limit) {
            return Err(OptionError::new("the payload limit", "it must be from 1 byte to 16 MiB"));
        }
        let nats = options.nats.iter().map(|nats| Source::nats(nats, limit));
        let mqtt = options.mqtt.iter().map(|mqtt| Source::mqtt(mqtt, limit));
        nats.chain(mqtt)
            .map(|source| Ok((Arc::new(source?), Arc::default())))
            .collect::<Result<_, _>>()
            .map(Self)
    }

    /// Connects in the background, on the current Tokio runtime.
    #[deprecated(note = "use `feed`, which takes a `Log`")]
    pub fn start(&self, store: &Store) -> Running {
        self.feed(&Log::for_storing(store.clone()))
    }

    /// Connects in the background, on the current Tokio runtime, and appends each message to the log.
    pub fn feed(&self, log: &Log) -> Running {
        let (stop, asked) = watch::channel(false);
        let mut tasks = JoinSet::new();
        for (source, meter) in &self.0 {
            let sink = Sink::new(source.name(), meter.clone(), log.clone());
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
    fn nats(options: &NatsOptions, max_payload: usize) -> Result<Self, OptionError> {
        #[cfg(feature = "nats")]
        return Nats::new(options, max_payload).map(Self::Nats);
        #[cfg(not(feature = "nats"))]
        Err(OptionError::new("NATS", "this build lacks it; build with the Cargo feature `nats`"))
    }

    fn mqtt(options: &MqttOptions, max_payload: usize) -> Result<Self, OptionError> {
        #[cfg(feature = "mqtt")]
        return Mqtt::new(options, max_payload).map(Self::Mqtt);
        #[cfg(not(feature = "mqtt"))]
        Err(OptionError::new("MQTT", "this build lacks it; build with the Cargo feature `mqtt`"))
    }

    fn name(&self) -> &'static str {
        match *self {
            #[cfg(feature = "nats")]
            Self::Nats(_) => "nats",
            #[cfg(feature = "mqtt")]
            Self::Mqtt(_) => "mqtt",
        }
    }

    fn address(&self) -> String {
        match *self {
            #[cfg(feature = "nats")]
            Self::Nats(ref nats) => nats.endpoint.to_string(),
            #[cfg(feature = "mqtt")]
            Self::Mqtt(ref mqtt) => mqtt.endpoint.to_string(),
        }
    }

    async fn session(&self, sink: &Sink, stop: &Stop) -> Result<(), String> {
        match *self {
            #[cfg(feature = "nats")]
            Self::Nats(ref nats) => nats.session(sink, stop).await,
            #[cfg(feature = "mqtt")]
            Self::Mqtt(ref mqtt) => mqtt.session(sink, stop).await,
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
            let ended = self.session(&sink, &stop).await;
            let was_connected = sink.meter.is_connected.swap(false, Relaxed);
            let Err(error) = ended else { return };
            if was_connected || error != last_error {
                let address = self.address();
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
