//! An MQTT 5 subscriber with a persistent session.

use std::{sync::Arc, time::Duration};

use rumqttc::{
    NetworkOptions, Transport,
    v5::{
        self, AsyncClient, ConnectionError, Event, EventLoop,
        mqttbytes::{
            QoS,
            v5::{
                ConnAck, Filter, Packet, Publish, PublishProperties, RetainForwardRule, SubAck,
                SubscribeReasonCode,
            },
        },
    },
};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};

use crate::{
    MqttOptions, OptionError,
    endpoint::{Endpoint, Schemes},
    message::{Delivery, KEY_HEADER, Message, Outcome, REPLY_MARK},
    routes::{MQTT, Route, Routes},
    sink::{BATCH, Sink},
    stop::Stop,
};

const SCHEMES: Schemes = Schemes { protocol: "MQTT", plain: ("mqtt", 1883), secure: ("mqtts", 8883) };
/// The protocol's own limit. A broker silently drops what is over a lower one.
const MAX_PACKET_BYTES: u32 = 268_435_460;
/// The expiry interval of a session that never expires.
const NEVER_EXPIRES: u32 = u32::MAX;
/// Room for an acknowledgement and a reply for every packet id, so that the writer never waits for the reader.
const REQUESTS: usize = 2 << 16;

pub(crate) struct Mqtt {
    pub(crate) endpoint: Endpoint,
    client_id: String,
    routes: Routes,
    subscriptions: Vec<String>,
    max_payload: usize,
}

/// A message, and its packet without the payload.
type Arrival = (Message, (Publish, OwnedSemaphorePermit));

impl Mqtt {
    pub(crate) fn new(options: &MqttOptions, max_payload: usize) -> Result<Self, OptionError> {
        let endpoint = Endpoint::new(&options.url, &SCHEMES, options.authority.as_deref())?;
        let client_id = options.client_id.clone();
        if !(1..=255).contains(&client_id.len()) || client_id.contains(char::is_control) {
            return Err(OptionError::new("the MQTT client id", "it must be 1 to 255 bytes of plain text"));
        }
        let routes = Routes::new(&MQTT, &options.topics)?;
        Ok(Self { endpoint, client_id, subscriptions: subscriptions(&routes.list)?, routes, max_payload })
    }

    /// Takes messages until it is stopped, or says why the connection is of no more use.
    pub(crate) async fn session(&self, sink: &Sink, stop: &Stop) -> Result<(), String> {
        let (client, events) = AsyncClient::new(self.options(), REQUESTS);
        let filters = self.subscriptions.iter().map(|path| Filter {
            // A retained message was a record when it was published, and must not be one at each connection.
            retain_forward_rule: RetainForwardRule::Never,
            ..Filter::new(path, QoS::AtLeastOnce)
        });
        client.subscribe_many(filters.collect::<Vec<_>>()).await.map_err(|error| error.to_string())?;
        let (arrived, waiting) = mpsc::unbounded_channel();
        let mut reading = Box::pin(self.read(events, arrived, sink));
        tokio::select! {
            error = &mut reading => return Err(error),
            written = write(&client, waiting, sink, stop) => written.map_err(|error| error.to_string())?,
        }
        // The broker hangs up once it has read every acknowledgement.
        if client.disconnect().await.is_ok() {
            reading.await;
        }
        Ok(())
    }

    fn options(&self) -> v5::MqttOptions {
        let Endpoint { host, port, user, password, tls } = &self.endpoint;
        let mut network = NetworkOptions::new();
        network.set_tcp_nodelay(true);
        let mut options = v5::MqttOptions::new(&self.client_id, host, *port);
        options
            .set_clean_start(false)
            .set_session_expiry_interval(Some(NEVER_EXPIRES))
            .set_manual_acks(true)
            .set_receive_maximum(Some(BATCH as u16))
            .set_max_packet_size(Some(MAX_PACKET_BYTES))
            .set_keep_alive(Duration::from_secs(30))
            .set_network_options(network);
        if let Some(user) = user {
            options.set_credentials(user, password.clone().unwrap_or_default());
        }
        if let Some(tls) = tls {
            options.set_transport(Transport::Tls(tls.clone().into()));
        }
        options
    }

    /// Drives the connection, and says why it ended.
    async fn read(
        &self,
        mut events: EventLoop,
        arrived: mpsc::UnboundedSender<Arrival>,
        sink: &Sink,
    ) -> String {
        // Reading pauses while this much waits to be stored. A larger message waits alone.
        let read_ahead = sink.read_ahead();
        let room = Arc::new(Semaphore::new(read_ahead));
        loop {
            match events.poll().await {
                Ok(Event::Incoming(Packet::Publish(mut packet))) => {
                    let message = self.admit(&packet);
                    drop_payload(&mut packet);
                    let permit =
                        room.clone().acquire_many_owned(message.weight().min(read_ahead) as u32).await;
                    // After a stop nobody takes it, and the broker keeps it.
                    let _ = arrived.send((message, (packet, permit.expect("the semaphore stays open"))));
                }
                Ok(Event::Incoming(Packet::ConnAck(answer))) => warn_if_messages_may_be_lost(&answer),
                Ok(Event::Incoming(Packet::SubAck(answer))) => match self.refusal(&answer) {
                    Some(refusal) => return refusal,
                    None => sink.note_connected(),
                },
                Ok(_) => {}
                Err(error @ ConnectionError::MqttState(_)) => {
                    return format!(
                        "{error}; if this recurs, see that no other client has the id {}",
                        self.client_id
                    );
                }
                Err(error) => return error.to_string(),
            }
        }
    }

    fn refusal(&self, answer: &SubAck) -> Option<String> {
        let mut answers = self.subscriptions.iter().zip(&answer.return_codes);
        let (filter, code) =
            answers.find(|(_, code)| **code != SubscribeReasonCode::Success(QoS::AtLeastOnce))?;
        Some(format!("the broker does not grant {filter} at QoS 1: it answers {code:?}"))
    }

    fn admit(&self, packet: &Publish) -> Message {
        let topic = String::from_utf8_lossy(&packet.topic);
        let property = |wanted: &str| {
            let mut properties = packet.properties.iter().flat_map(|properties| &properties.user_properties);
            properties.find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, value)| value.as_str())
        };
        let delivery = Delivery {
            name: &topic,
            payload: &packet.payload,
            is_reply: property(REPLY_MARK).is_some(),
            key: property(KEY_HEADER),
            identity: None,
            origin: format!("topic {topic:.255}"),
        };
        delivery.admit(&self.routes, self.max_payload)
    }
}

fn warn_if_messages_may_be_lost(answer: &ConnAck) {
    if !answer.session_present {
        tracing::warn!(broker = "mqtt", "the session is new, so nothing published before now will come");
    }
    let granted = answer.properties.as_ref().and_then(|properties| properties.session_expiry_interval);
    if let Some(seconds) = granted.filter(|&seconds| seconds < NEVER_EXPIRES) {
        tracing::warn!(
            broker = "mqtt",
            "the broker drops waiting messages after an outage of {seconds} seconds"
        );
    }
}

/// Keeps only what the acknowledgement and the reply need: any slice of a packet would hold all of its memory.
fn drop_payload(packet: &mut Publish) {
    let properties = packet.properties.take().map(|properties| PublishProperties {
        response_topic: properties.response_topic,
        correlation_data: properties.correlation_data.map(|data| data.to_vec().into()),
        ..Default::default()
    });
    *packet = Publish { qos: packet.qos, pkid: packet.pkid, properties, ..Default::default() };
}

/// Commits what has arrived and acknowledges it in order, until the stop.
async fn write(
    client: &AsyncClient,
    mut waiting: mpsc::UnboundedReceiver<Arrival>,
    sink: &Sink,
    stop: &Stop,
) -> Result<(), Box<v5::ClientError>> {
    loop {
        let mut batch = Vec::new();
        tokio::select! {
            biased;
            () = stop.asked() => return Ok(()),
            1.. = waiting.recv_many(&mut batch, BATCH) => {}
        }
        let (messages, packets): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
        let outcomes = sink.commit(messages).await;
        // All acknowledgements go first: a broker may hang up on a reply, and must not deliver the batch again.
        for (packet, _) in &packets {
            client.ack(packet).await?;
        }
        for ((packet, _), outcome) in packets.into_iter().zip(outcomes) {
            reply(client, packet.properties.unwrap_or_default(), &outcome).await?;
        }
    }
}

async fn reply(
    client: &AsyncClient,
    asked: PublishProperties,
    outcome: &Outcome,
) -> Result<(), Box<v5::ClientError>> {
    let (Some(topic), Some(reply)) = (asked.response_topic, outcome.reply()) else { return Ok(()) };
    if !MQTT.takes_replies(&topic) {
        tracing::warn!(broker = "mqtt", "cannot reply to a message's response topic");
        return Ok(());
    }
    let properties = PublishProperties {
        correlation_data: asked.correlation_data,
        user_properties: vec![(REPLY_MARK.into(), "1".into())],
        ..Default::default()
    };
    Ok(client.publish_with_properties(topic, QoS::AtLeastOnce, false, reply, properties).await?)
}

/// Picks the filters to subscribe to.
///
/// A broker may send a copy for each subscription that matches, so no two may match one topic.
fn subscriptions(routes: &[Route]) -> Result<Vec<String>, OptionError> {
    let mut widest: Vec<&Route> = Vec::new();
    for route in routes {
        if !widest.iter().any(|wide| MQTT.covers(&wide.filter, &route.filter)) {
            widest.retain(|narrow| !MQTT.covers(&route.filter, &narrow.filter));
            widest.push(route);
        }
    }
    for (at, a) in widest.iter().enumerate() {
        if let Some(b) = widest[..at].iter().find(|b| MQTT.overlap(&a.filter, &b.filter)) {
            let cause =
                "a topic that matches both would be recorded twice; part them, or add one that covers both";
            return Err(OptionError::new(format!("the filters {:?} and {:?}", b.filter, a.filter), cause));
        }
    }
    if widest.is_empty() {
        return Err(OptionError::new("the MQTT broker", "name a topic to subscribe to"));
    }
    Ok(widest.into_iter().map(|route| route.subscription.clone()).collect())
}
