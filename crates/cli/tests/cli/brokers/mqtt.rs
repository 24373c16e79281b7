use std::{io::Write, net::TcpListener, ops::Range, time::Duration};

use rumqttc::v5::{
    Client, Connection, Event, MqttOptions,
    mqttbytes::{
        QoS::AtLeastOnce,
        v5::{Packet, PublishProperties},
    },
};

use super::{broker::Broker, *};

struct Producer(Client, Connection);

impl Producer {
    fn new(broker: &Broker) -> Self {
        let mut options = MqttOptions::new("producer", "127.0.0.1", broker.port);
        options.set_credentials("plant", PASSWORD);
        let (client, connection) = Client::new(options, 10_000);
        client.subscribe("plant/replies", AtLeastOnce).unwrap();
        Self(client, connection)
    }

    fn next<T>(&mut self, wanted: impl Fn(Packet) -> Option<T>) -> T {
        let start = std::time::Instant::now();
        loop {
            let left = Duration::from_secs(60).saturating_sub(start.elapsed());
            if let Event::Incoming(packet) = self.1.recv_timeout(left).unwrap().unwrap()
                && let Some(found) = wanted(packet)
            {
                return found;
            }
        }
    }

    /// The message is retained, and the service is subscribed to its own reply.
    fn ask(&mut self, topic: &str, key: Option<&str>, payload: &[u8]) -> Value {
        let properties = PublishProperties {
            response_topic: Some("plant/replies".into()),
            correlation_data: Some(topic.to_owned().into()),
            user_properties: key.iter().map(|&key| ("Idempotency-Key".into(), key.into())).collect(),
            ..Default::default()
        };
        self.0.publish_with_properties(topic, AtLeastOnce, true, payload.to_vec(), properties).unwrap();
        let reply = self.next(|packet| if let Packet::Publish(reply) = packet { Some(reply) } else { None });
        assert_eq!(reply.properties.unwrap().correlation_data.unwrap(), topic);
        serde_json::from_slice(&reply.payload).unwrap()
    }

    fn send(&mut self, numbers: Range<usize>, with_keys: bool) {
        for n in numbers.clone() {
            let key = with_keys.then(|| ("Idempotency-Key".into(), n.to_string()));
            let properties =
                PublishProperties { user_properties: key.into_iter().collect(), ..Default::default() };
            self.0.publish_with_properties("plant/a", AtLeastOnce, false, n.to_string(), properties).unwrap();
        }
        numbers.for_each(|_| self.next(|packet| matches!(packet, Packet::PubAck(_)).then_some(())));
    }
}

fn user_of(broker: &Broker) -> User {
    User::new().with("ROOTSEAL_MQTT_URL", &format!("mqtt://{LOGIN}@127.0.0.1:{}", broker.port))
}

#[test]
fn messages_become_receipts_or_are_set_aside() {
    let (broker, _) = Broker::mosquitto();
    let (mut producer, user) = (Producer::new(&broker), user_of(&broker));
    let args = ["--every", "50ms", "--mqtt-topic", "plant/+/temp=temps", "--mqtt-topic", "plant/#"];
    let served = connected(&user, &args);

    let ticket = producer.ask("plant/4/temp", Some("k"), br#"{"b": 1.0, "a": 2}"#);
    let receipt = served.receipt(&ticket);
    assert_eq!([&receipt["record"], &receipt["stream"]], [r#"{"a":2,"b":1}"#, "temps"]);
    assert_eq!(producer.ask("plant/4/temp", Some("k"), br#"{"a":2,"b":1}"#), ticket);
    assert_eq!(producer.ask("plant/big", None, &vec![0xff; (16 << 20) + 1])["error"], "too_large");
    let receipt = served.receipt(&producer.ask("plant/raw", None, b"\xff\0"));
    assert_eq!(receipt["digest"], rootseal_receipt::Digest::of(b"\xff\0").to_string());
    assert_eq!(user.verify_all(), 2);
    logs(&served, "topic plant/big");
    assert!(!served.log().contains("trying again"));
    stop(served);

    // Neither a retained message nor a reply has become a record.
    let served = connected(&user, &args);
    assert_eq!(producer.ask("plant/raw", None, b"last")["index"], "3.3.1");
    assert_eq!(metric(&served, "records "), 3.0);
    assert_eq!(metric(&served, r#"set_aside_messages_total{broker="mqtt",reason="too_large"}"#), 1.0);
}

#[test]
fn tls_and_credentials_must_be_right() {
    let ((broker, port), user) = (Broker::mosquitto(), User::new());
    let [right, wrong] = [LOGIN, "plant:hunter3"].map(|login| format!("mqtts://{login}@localhost:{port}"));
    let args = |url| ["--mqtt", url, "--mqtt-topic", "$share/all/plant/+=s", "--mqtt-ca", &broker.authority];
    cannot_connect(&user, &args(&wrong), "NotAuthorized");
    cannot_connect(&user, &args(&right)[..4], "certificate");
    let _served = connected(&user, &args(&right));
    assert_eq!(Producer::new(&broker).ask("plant/a", None, b"1")["index"], "3.1.1");
}

/// Mosquitto grants any session, so a stand-in answers.
#[test]
fn a_session_that_the_broker_shortens_is_logged() {
    const ACCEPTED_FOR_AN_HOUR: [u8; 10] = [0x20, 8, 0, 0, 5, 0x11, 0, 0, 0x0e, 0x10];
    let (listener, user) = (TcpListener::bind("127.0.0.1:0").unwrap(), User::new());
    let url = format!("mqtt://{}", listener.local_addr().unwrap());
    let served = Served::start(&user, &["--mqtt", &url, "--mqtt-topic", "a"]);
    let mut connection = listener.accept().unwrap().0;
    connection.write_all(&ACCEPTED_FOR_AN_HOUR).unwrap();
    logs(&served, "after an outage of 3600 seconds");
}

#[test]
fn the_session_outlasts_restarts_of_both_sides() {
    let (mut broker, _) = Broker::mosquitto();
    let (user, args) = (user_of(&broker), ["--mqtt-topic", "plant/#"]);
    let served = connected(&user, &args);
    Producer::new(&broker).send(0..500, false);
    stop(served);
    Producer::new(&broker).send(500..600, false);
    broker.stop();
    let served = Served::start(&user, &args);
    logs(&served, "trying again");
    broker.start();
    Producer::new(&broker).send(600..1000, true);
    reaches(&served, "records ", 900);
    broker.stop();
    broker.start();
    Producer::new(&broker).ask("plant/a", None, b"1000");
    stop(served);
    assert_eq!(numbers(&user), Vec::from_iter(0..=1000));
}

#[test]
fn kill_9_under_load_loses_nothing_and_repeats_nothing_that_has_a_key() {
    let (broker, _) = Broker::mosquitto();
    let (user, args) = (user_of(&broker), ["--mqtt-topic", "plant/#"]);
    stop(connected(&user, &args));
    for round in 0..3 {
        Producer::new(&broker).send(round * 1500..(round + 1) * 1500, round > 0);
        let served = Served::start(&user, &args);
        reaches(&served, "records ", round * 1500 + 1);
        served.signal("KILL");
    }
    let served = connected(&user, &args);
    Producer::new(&broker).ask("plant/a", None, b"4500");
    stop(served);
    let mut numbers = numbers(&user);
    numbers.dedup_by(|a, b| a == b && *a < 1500);
    assert_eq!(numbers, Vec::from_iter(0..=4500));
}

#[test]
fn two_instances_share_a_subscription() {
    let (broker, _) = Broker::mosquitto();
    let user = user_of(&broker);
    let instances = ["a", "b"].map(|id| {
        connected(&user, &["--mqtt-topic", "$share/rootseal/plant/#", "--mqtt-client-id", id, "--no-publish"])
    });
    Producer::new(&broker).send(0..200, false);
    reaches(&instances[0], "records ", 200);
    for served in instances {
        reaches(&served, "stored_records_total", 1);
        stop(served);
    }
    assert_eq!(numbers(&user), Vec::from_iter(0..200));
}

#[test]
fn the_store_s_default_gives_messages_fields_and_one_past_a_limit_is_set_aside() {
    let (broker, _) = Broker::mosquitto();
    let (mut producer, user) = (Producer::new(&broker), user_of(&broker));
    user.run(&["init"]).exits(0);
    user.run(&["config", "--fields"]).exits(0);
    let served = connected(&user, &["--every", "50ms", "--mqtt-topic", "plant/+/temp"]);
    let long_key = format!(r#"{{"{}":1}}"#, "k".repeat(1024));
    assert_eq!(producer.ask("plant/4/temp", None, long_key.as_bytes())["error"], "fields");
    assert_eq!(served.receipt(&producer.ask("plant/4/temp", None, br#"{"a":2}"#))["kind"], "fields");
}
