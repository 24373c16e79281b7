use std::{io::Write, net::TcpStream, ops::Range, time::Duration};

use async_nats::{
    Client, ConnectOptions, HeaderMap,
    jetstream::{self, consumer::pull, stream},
};
use futures_util::StreamExt;
use rootseal_tests::Postgres;
use serde_json::json;
use tokio::{runtime::Runtime, time::timeout};

use super::{broker::Broker, *};

struct Producer {
    client: Client,
    stream: stream::Stream,
    runtime: Runtime,
}

impl Producer {
    /// Makes the stream PLANT, unless it is there.
    fn new(broker: &Broker) -> Self {
        let runtime = Runtime::new().unwrap();
        let options = ConnectOptions::with_user_and_password("plant".into(), PASSWORD.into());
        let options = options.add_root_certificates(broker.authority.clone().into()).tls_optional();
        let (client, stream) = runtime.block_on(async {
            let client = options.connect(format!("localhost:{}", broker.port)).await.unwrap();
            let config = stream::Config {
                name: "PLANT".into(),
                subjects: vec!["plant.>".into()],
                ..Default::default()
            };
            (client.clone(), jetstream::new(client).get_or_create_stream(config).await.unwrap())
        });
        Self { client, stream, runtime }
    }

    /// Makes the service's consumer beforehand, so that it redelivers soon.
    fn make_consumer(&self, max_deliver: i64) {
        let (durable_name, ack_wait) = (Some("rootseal".into()), Duration::from_millis(500));
        let config = pull::Config { durable_name, ack_wait, max_deliver, ..Default::default() };
        self.runtime.block_on(self.stream.create_consumer(config)).unwrap();
    }

    /// Has the stream keep only so many messages.
    fn limit(&self, max_messages: i64) {
        let config = stream::Config { max_messages, ..self.stream.cached_info().config.clone() };
        self.runtime
            .block_on(async { jetstream::new(self.client.clone()).update_stream(config).await })
            .unwrap();
    }

    fn delete_consumer(&self) {
        self.runtime.block_on(self.stream.delete_consumer("rootseal")).unwrap();
    }

    /// The reply's subject is in the stream, so each reply comes back to the service.
    fn ask(&self, subject: &str, key: Option<&str>, payload: &[u8]) -> Value {
        self.runtime.block_on(async {
            let mut replies = self.client.subscribe("plant.replies").await.unwrap();
            let mut headers = HeaderMap::new();
            headers.insert("Rootseal-Reply-To", "plant.replies");
            key.into_iter().for_each(|key| headers.insert("Idempotency-Key", key));
            self.client
                .publish_with_headers(subject.to_owned(), headers, payload.to_vec().into())
                .await
                .unwrap();
            let reply = timeout(Duration::from_secs(60), replies.next()).await.unwrap().unwrap();
            serde_json::from_slice(&reply.payload).unwrap()
        })
    }

    fn send(&self, numbers: Range<usize>) {
        self.runtime.block_on(async {
            let context = jetstream::new(self.client.clone());
            for some in numbers.collect::<Vec<_>>().chunks(500) {
                let mut acks = Vec::new();
                for n in some {
                    acks.push(
                        context.publish(format!("plant.{}", n % 3), n.to_string().into()).await.unwrap(),
                    );
                }
                for ack in acks {
                    ack.await.unwrap();
                }
            }
        });
    }

    fn unacknowledged(&self) -> u64 {
        let info = self.runtime.block_on(self.stream.consumer_info("rootseal")).unwrap();
        info.num_pending + info.num_ack_pending as u64
    }

    fn drain(&self) {
        wait_until("every acknowledgement", || (self.unacknowledged() == 0).then_some(()));
    }
}

fn url(broker: &Broker) -> String {
    format!("nats://{LOGIN}@127.0.0.1:{}", broker.port)
}

#[test]
fn messages_become_receipts_or_are_set_aside() {
    let broker = Broker::nats(false);
    let (producer, user) = (Producer::new(&broker), User::new().with("ROOTSEAL_NATS_URL", &url(&broker)));
    let args = "--every 50ms --max-payload 1KiB --nats-stream PLANT --nats-subject plant.*.temp=temps --nats-subject plant.>";
    let served = connected(&user, &args.split(' ').collect::<Vec<_>>());

    let ticket = producer.ask("plant.4.temp", Some("k"), br#"{"b": 1.0, "a": 2}"#);
    assert_eq!(ticket["index"], "1.1.1");
    let receipt = served.receipt(&ticket);
    assert_eq!([&receipt["record"], &receipt["stream"]], [r#"{"a":2,"b":1}"#, "temps"]);
    assert_eq!(producer.ask("plant.5.temp", Some("k"), br#"{"a":2,"b":1}"#), ticket);
    assert_eq!(producer.ask("plant.4.temp", Some("k"), b"3")["error"], "key_conflict");
    assert_eq!(producer.ask("plant.4", None, &[b'1'; 1025])["error"], "too_large");
    assert_eq!(producer.ask(&format!("plant.{:0300}", 0), None, b"1")["error"], "stream_name");
    assert_eq!(producer.ask("plant.4", Some(&"k".repeat(256)), b"1")["error"], "bad_key");
    for bytes in
        [&[0xff; 1024][..], br#"{"a":1,"a":2}"#, ["[", "]"].map(|end| end.repeat(200)).concat().as_bytes()]
    {
        let receipt = served.receipt(&producer.ask("plant.raw", None, bytes));
        assert_eq!(receipt["digest"], rootseal_receipt::Digest::of(bytes).to_string());
        assert!(receipt["record"].is_null() && receipt["stream"] == "plant.raw");
    }
    assert_eq!(served.receipt(&producer.ask("plant.raw", None, b""))["digest"], EMPTY_DIGEST);
    assert_eq!(user.verify_all(), 5);
    user.run(&["forget", "1.1.1"]).exits(0);
    assert_eq!(producer.ask("plant.4.temp", None, br#"{"a":2,"b":1}"#)["error"], "forgotten");

    reaches(&served, r#"broker_messages_total{broker="nats",outcome="ignored"}"#, 11);
    producer.drain();
    assert_eq!(metric(&served, "stored_records_total"), 5.0);
    logs(&served, "stream PLANT, sequence 7, subject plant.4");
    stop(served);
    let served = Served::start(&user, &["--nats-stream", "PLANT"]);
    assert_eq!(metric(&served, "set_aside_messages_total"), 5.0);
}

#[test]
fn tls_credentials_and_the_consumer_must_be_right() {
    let (broker, user) = (Broker::nats(true), User::new());
    let [right, wrong] =
        [LOGIN, "plant:hunter3"].map(|login| format!("tls://{login}@localhost:{}", broker.port));
    let args = |url| ["--nats", url, "--nats-stream", "PLANT", "--nats-ca", &broker.authority];
    cannot_connect(&user, &args(&wrong), "authorization violation");
    cannot_connect(&user, &args(&right)[..4], "certificate");
    // The server demands TLS of a plain URL too, and the system does not know its authority.
    let plain = right.replace("tls://", "nats://");
    cannot_connect(&user, &["--nats", &plain, "--nats-stream", "PLANT"], "certificate");
    cannot_connect(&user, &args(&right), "must exist already");
    let producer = Producer::new(&broker);
    producer.make_consumer(3);
    let served = Served::start(&user, &args(&right));
    logs(&served, "gives up on a message");
    producer.delete_consumer();
    assert_eq!(producer.ask("plant.a", None, b"1")["index"], "3.1.1");
}

#[test]
fn restarts_replays_and_a_new_stream_leave_each_message_once() {
    let (mut broker, user) = (Broker::nats(false), User::new());
    Producer::new(&broker).make_consumer(-1);
    Producer::new(&broker).send(0..300);
    broker.stop();
    let served = Served::start(&user, &["--nats", &url(&broker), "--nats-stream", "PLANT"]);
    logs(&served, "trying again");
    broker.start();
    Producer::new(&broker).send(300..900);
    reaches(&served, "records ", 400);
    broker.stop();
    wait_until("the loss", || (metric(&served, "broker_connected") == 0.0).then_some(()));
    broker.start();
    let producer = Producer::new(&broker);
    producer.drain();
    producer.delete_consumer();
    reaches(&served, r#"broker_messages_total{broker="nats",outcome="repeated"}"#, 900);

    producer
        .runtime
        .block_on(async { jetstream::new(producer.client.clone()).delete_stream("PLANT").await.unwrap() });
    Producer::new(&broker).send(900..910);
    reaches(&served, "records ", 910);
    stop(served);
    assert_eq!(numbers(&user), Vec::from_iter(0..910));
}

#[test]
fn kill_9_under_load_stores_each_message_once() {
    let (broker, user) = (Broker::nats(false), User::new());
    let (producer, url) = (Producer::new(&broker), url(&broker));
    let args = ["--nats", &url, "--nats-stream", "PLANT"];
    producer.make_consumer(-1);
    let mut interrupted = 0;
    for round in 0..3 {
        producer.send(round * 1500..(round + 1) * 1500);
        let served = Served::start(&user, &args);
        reaches(&served, "stored_records_total", 1);
        drop(served);
        interrupted += producer.unacknowledged();
    }
    assert!(interrupted > 0);
    let served = Served::start(&user, &args);
    producer.drain();
    stop(served);
    assert_eq!(numbers(&user), Vec::from_iter(0..4500));
}

#[test]
fn two_instances_share_a_consumer_and_wait_for_their_database() {
    let (broker, postgres) = (Broker::nats(false), Postgres::start());
    let user = User::new().with("ROOTSEAL_STORE", &postgres.new_database());
    let (producer, url) = (Producer::new(&broker), url(&broker));
    producer.make_consumer(-1);
    let instances =
        [(); 2].map(|()| connected(&user, &["--nats", &url, "--nats-stream", "PLANT", "--no-publish"]));
    producer.send(0..1000);
    producer.drain();
    assert!(instances.iter().all(|served| metric(served, "stored_records_total") > 0.0));

    postgres.crash();
    producer.send(1000..1200);
    instances.iter().for_each(|served| logs(served, "cannot store"));
    assert_eq!(producer.unacknowledged(), 200);
    let [killed, _survivor] = instances;
    drop(killed);
    postgres.resume();
    producer.drain();
    assert_eq!(numbers(&user), Vec::from_iter(0..1200));
}

#[test]
fn a_backlog_of_large_messages_blocks_nothing() {
    let (broker, user) = (Broker::nats(false), User::new());
    let producer = Producer::new(&broker);
    producer.runtime.block_on(async {
        let context = jetstream::new(producer.client.clone());
        for _ in 0..100 {
            context.publish("plant.big", vec![0; 1_000_000].into()).await.unwrap().await.unwrap();
        }
    });
    let served = connected(&user, &["--nats", &url(&broker), "--nats-stream", "PLANT", "--max-payload", "9"]);
    assert_eq!(producer.ask("plant.a", None, b"1")["index"], "1.1.1");
    assert_eq!(metric(&served, "set_aside_messages_total"), 100.0);
    assert!(!served.log().contains("trying again"));
}

#[test]
fn headers_and_subjects_that_are_not_text_block_nothing() {
    let (broker, user) = (Broker::nats(false), User::new());
    let producer = Producer::new(&broker);
    producer.make_consumer(-1);
    producer.send(0..5);
    let mut raw = TcpStream::connect(("127.0.0.1", broker.port)).unwrap();
    write!(raw, "CONNECT {}\r\n", json!({ "user": "plant", "pass": PASSWORD, "headers": true })).unwrap();
    raw.write_all(b"HPUB plant.a 18 19\r\nNATS/1.0\r\nA: \xff\r\n\r\n1\r\nPUB plant.\xff 1\r\n2\r\n")
        .unwrap();
    let count = || producer.runtime.block_on(producer.stream.get_info()).unwrap().state.messages;
    wait_until("both messages", || (count() == 7).then_some(()));
    let served = connected(&user, &["--nats", &url(&broker), "--nats-stream", "PLANT"]);
    producer.send(5..10);
    producer.drain();
    assert_eq!(metric(&served, r#"set_aside_messages_total{broker="nats",reason="unreadable"}"#), 2.0);
    assert_eq!(numbers(&user), Vec::from_iter(0..10));
}

const CERTAIN: &str = r#"dropped_messages_total{broker="nats",certainty="certain"}"#;
const POSSIBLE: &str = r#"dropped_messages_total{broker="nats",certainty="possible"}"#;

#[test]
fn what_retention_drops_is_counted_once_over_restarts_and_while_running() {
    let broker = Broker::nats(false);
    let (producer, user) = (Producer::new(&broker), User::new().with("ROOTSEAL_NATS_URL", &url(&broker)));
    let start = || connected(&user, &["--nats-stream", "PLANT"]);
    let dropped = |served: &Served| [metric(served, CERTAIN), metric(served, POSSIBLE)];
    producer.limit(110);
    // What went before the service first came is not its loss.
    producer.send(0..200);
    let served = start();
    producer.drain();
    assert_eq!(dropped(&served), [0.0, 0.0]);
    stop(served);

    producer.send(200..1200);
    let served = start();
    producer.drain();
    assert_eq!(dropped(&served), [890.0, 0.0]);
    logs(&served, r#""count":890"#);
    drop(served);

    let served = start();
    assert_eq!(dropped(&served), [890.0, 0.0]);
    served.signal("STOP");
    producer.send(1200..2200);
    served.signal("CONT");
    reaches(&served, CERTAIN, 891);
    wait_until("each message to be stored or counted", || {
        (metric(&served, CERTAIN) + metric(&served, "records ") == 2110.0).then_some(())
    });
}

#[test]
fn under_a_filter_other_subjects_are_no_loss_and_a_loss_is_only_possible() {
    let broker = Broker::nats(false);
    let (producer, user) = (Producer::new(&broker), User::new().with("ROOTSEAL_NATS_URL", &url(&broker)));
    let start = || connected(&user, &["--nats-stream", "PLANT", "--nats-subject", "plant.0"]);
    let served = start();
    producer.send(0..90);
    reaches(&served, "records ", 30);
    producer.drain();
    stop(served);
    // Each start looks, and so notes how far the consumer has come.
    stop(start());
    producer.limit(30);
    let served = start();
    assert_eq!(metric(&served, "dropped_messages"), 0.0);
    stop(served);

    producer.send(90..180);
    let served = start();
    assert_eq!([metric(&served, CERTAIN), metric(&served, POSSIBLE)], [0.0, 60.0]);
    logs(&served, "may have been for this service");
}
