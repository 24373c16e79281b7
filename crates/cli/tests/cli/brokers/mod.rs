//! `rootseal serve`, fed by real brokers.

mod broker;
mod mqtt;
mod nats;

use serde_json::Value;

use crate::{service::served::*, support::*};

/// With characters that a URL must encode.
const PASSWORD: &str = "hunter@2/x";
const LOGIN: &str = "plant:hunter%402%2Fx";
/// The Keccak-256 of no bytes.
const EMPTY_DIGEST: &str = "0xc5d2460186f7233c927e7db2dcc703c0e500b653ca82273b7bfad8045d85a470";

/// The sum of the series whose names and labels start so.
fn metric(served: &Served, series: &str) -> f64 {
    let (metrics, series) = (served.get("/metrics").body, format!("rootseal_{series}"));
    let lines = metrics.lines().filter(|line| line.starts_with(&series));
    lines.map(|line| line.rsplit_once(' ').unwrap().1.parse::<f64>().unwrap()).sum()
}

#[track_caller]
fn reaches(served: &Served, series: &str, least: usize) {
    wait_until(series, || (metric(served, series) >= least as f64).then_some(()));
}

fn connected(user: &User, args: &[&str]) -> Served {
    let served = Served::start(user, args);
    reaches(&served, "broker_connected", 1);
    served
}

#[track_caller]
fn logs(served: &Served, text: &str) {
    wait_until(text, || served.log().contains(text).then_some(()));
    assert!(!served.log().contains("hunter"), "{}", served.log());
}

/// The service says why it has no broker, and takes records over HTTP meanwhile.
#[track_caller]
fn cannot_connect(user: &User, args: &[&str], why: &str) {
    let served = Served::start(user, args);
    logs(&served, why);
    assert_eq!(metric(&served, "broker_connected"), 0.0);
    assert!(served.add("http", "1")["index"].is_string());
}

fn stop(mut served: Served) {
    served.signal("TERM");
    assert_eq!(served.child.wait().unwrap().code(), Some(0));
    assert!(!served.log().contains("unacknowledged"), "{}", served.log());
}

/// The records, which are all numbers, in order of size.
fn numbers(user: &User) -> Vec<usize> {
    user.run(&["publish"]).exits(0);
    user.run(&["fsck"]).exits(0);
    let receipts = user.run(&["receipt", "--all"]).exits(0).json_lines();
    let number = |receipt: &Value| receipt["record"].as_str().unwrap().parse().unwrap();
    let mut numbers: Vec<usize> = receipts.iter().map(number).collect();
    numbers.sort_unstable();
    numbers
}

#[test]
fn a_plain_mistake_stops_the_start_and_shows_no_password() {
    let user = User::new();
    user.write("empty.pem", "");
    for (args, why) in [
        ("--nats http://a:hunter2@localhost:1 --nats-stream S", "expected nats://"),
        ("--nats nats://a:hunter2 --nats-stream S", "expected nats://"),
        ("--nats nats://a:hunter2@localhost:1", "--nats-stream"),
        ("--nats nats://localhost:1 --nats-stream a.b", "one word"),
        ("--nats nats://localhost:1 --nats-stream S --nats-subject a.>.b", "a.>.b"),
        ("--nats nats://localhost:1 --nats-stream S --nats-creds empty.pem", "no NATS creds file"),
        ("--mqtt mqtt://a:hunter2@localhost:1", "--mqtt-topic"),
        ("--mqtt mqtt://localhost:1 --mqtt-topic a/+ --mqtt-topic +/b", "recorded twice"),
        ("--mqtt mqtt://localhost:1 --mqtt-topic a --mqtt-ca empty.pem", "mqtts://"),
        ("--mqtt mqtts://localhost:1 --mqtt-topic a --mqtt-ca empty.pem", "no PEM certificate"),
        ("--max-payload 17MiB", "16 MiB"),
    ] {
        let args: Vec<&str> = ["serve"].into_iter().chain(args.split(' ')).collect();
        user.run(&args).exits(2).says(why).hides("hunter2");
    }
    assert!(!user.path("rootseal-data").exists());
    let user = user.with("ROOTSEAL_NATS_URL", "nats://hunter2@localhost:1");
    let user = user.with("ROOTSEAL_MQTT_URL", "mqtt://a:hunter2@localhost:1");
    user.run(&["serve", "--help"]).exits(0).says("ROOTSEAL_MQTT_URL").hides("hunter2");
}
