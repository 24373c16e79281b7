use std::path::PathBuf;

use clap::Args;
use rootseal_brokers::{Brokers, MqttOptions, NatsOptions, OptionError, Options};

// The URLs are plain strings here, because clap quotes a value that its parser refuses.
#[derive(Args)]
#[command(next_help_heading = "Brokers")]
pub(super) struct BrokerArgs {
    /// Take records from JetStream: nats://HOST, or tls://HOST; credentials go before the host
    #[arg(
        long,
        value_name = "URL",
        env = "ROOTSEAL_NATS_URL",
        hide_env_values = true,
        requires = "nats_stream"
    )]
    nats: Option<String>,
    /// The JetStream stream to read
    #[arg(long, value_name = "NAME", requires = "nats")]
    nats_stream: Option<String>,
    /// The durable consumer, which instances share [default: rootseal]
    #[arg(long, value_name = "NAME", requires = "nats")]
    nats_consumer: Option<String>,
    /// Take only these subjects; without =STREAM, each subject is a stream
    #[arg(long, value_name = "FILTER[=STREAM]", requires = "nats")]
    nats_subject: Vec<String>,
    /// A NATS creds file
    #[arg(long, value_name = "FILE", requires = "nats")]
    nats_creds: Option<PathBuf>,
    /// Trust the authorities in this PEM file, not the system's
    #[arg(long, value_name = "FILE", requires = "nats")]
    nats_ca: Option<PathBuf>,
    /// Take records from MQTT 5: mqtt://HOST, or mqtts://HOST; credentials go before the host
    #[arg(
        long,
        value_name = "URL",
        env = "ROOTSEAL_MQTT_URL",
        hide_env_values = true,
        requires = "mqtt_topic"
    )]
    mqtt: Option<String>,
    /// Subscribe to these topics; without =STREAM, each topic is a stream
    #[arg(long, value_name = "FILTER[=STREAM]", requires = "mqtt")]
    mqtt_topic: Vec<String>,
    /// Names the session; each instance needs its own [default: rootseal]
    #[arg(long, value_name = "ID", requires = "mqtt")]
    mqtt_client_id: Option<String>,
    /// Trust the authorities in this PEM file, not the system's
    #[arg(long, value_name = "FILE", requires = "mqtt")]
    mqtt_ca: Option<PathBuf>,
    /// Set aside a message that is larger
    #[arg(long, value_name = "SIZE", default_value = "16MiB", value_parser = size)]
    max_payload: usize,
}

fn size(text: &str) -> Result<usize, &'static str> {
    let mut units = [("MiB", 1 << 20), ("KiB", 1 << 10)].into_iter();
    let (number, unit) =
        units.find_map(|(name, unit)| Some((text.strip_suffix(name)?, unit))).unwrap_or((text, 1));
    let bytes = number.trim().parse::<usize>().ok().and_then(|number| number.checked_mul(unit));
    bytes.ok_or("expected a size such as 4096, 64KiB or 1MiB")
}

impl BrokerArgs {
    pub(super) fn check(&self) -> Result<Brokers, OptionError> {
        let mut options = Options::default();
        options.max_payload = self.max_payload;
        options.nats = self.nats.as_ref().zip(self.nats_stream.as_ref()).map(|(url, stream)| {
            let mut nats = NatsOptions::new(url, stream);
            nats.consumer = self.nats_consumer.clone().unwrap_or(nats.consumer);
            nats.subjects = self.nats_subject.clone();
            nats.credentials = self.nats_creds.clone();
            nats.authority = self.nats_ca.clone();
            nats
        });
        options.mqtt = self.mqtt.as_ref().map(|url| {
            let mut mqtt = MqttOptions::new(url);
            mqtt.topics = self.mqtt_topic.clone();
            mqtt.client_id = self.mqtt_client_id.clone().unwrap_or(mqtt.client_id);
            mqtt.authority = self.mqtt_ca.clone();
            mqtt
        });
        Brokers::new(&options)
    }
}
