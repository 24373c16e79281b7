use std::{collections::HashMap, io::Write, sync::Mutex, thread};

use serde_json::Value;

use super::served::*;
use crate::support::*;

/// Each acknowledged record's text, by index.
pub(crate) type Acknowledged = Mutex<HashMap<String, String>>;

/// Posts one record and notes it if it is acknowledged, in which case it must be known at once.
pub(crate) fn post_one(
    served: &Served,
    stream: &str,
    record: &str,
    acknowledged: &Acknowledged,
) -> Option<()> {
    let answer = served
        .try_send(&format!("POST /v1/streams/{stream}/records"), &[&served.bearer()], record.as_bytes())
        .ok()?;
    let ticket: Value = serde_json::from_str(&answer.body).ok().filter(|_| answer.status == 200)?;
    let earlier =
        acknowledged.lock().unwrap().insert(ticket["index"].as_str().unwrap().into(), record.into());
    assert_eq!(earlier, None, "an index was given twice");
    let looked_up =
        served.try_send(&format!("GET /v1/receipts/{}", ticket["id"].as_str().unwrap()), &[], b"").ok()?;
    assert_ne!(looked_up.status, 404);
    Some(())
}

/// Publishes, and checks that each acknowledged record is at its index with a receipt that verifies.
pub(crate) fn assert_all_kept(user: &User, acknowledged: Acknowledged) {
    user.run(&["publish"]).exits(0);
    user.run(&["fsck"]).exits(0);
    let receipts = user.run(&["receipt", "--all"]).exits(0).json_lines();
    let stored: HashMap<String, &Value> = receipts
        .iter()
        .map(|receipt| {
            (
                receipt["proof"]["index"].to_string().trim_matches(['[', ']']).replace(',', "."),
                &receipt["record"],
            )
        })
        .collect();
    for (index, record) in acknowledged.into_inner().unwrap() {
        assert_eq!(stored.get(&index).and_then(|stored| stored.as_str()), Some(record.as_str()), "{index}");
    }
    assert_eq!(user.verify_all(), receipts.len());
}

#[test]
fn kill_9_under_load_loses_nothing_that_was_acknowledged() {
    let (user, acknowledged) = (User::new(), Acknowledged::default());
    for round in 1..=4 {
        let served = Served::start(&user, &["--every", "100ms"]);
        thread::scope(|scope| {
            for client in 0..16 {
                let (served, acknowledged) = (&served, &acknowledged);
                let post = move |n| {
                    post_one(
                        served,
                        &format!("s{}", client % 3),
                        &format!("[{round},{client},{n}]"),
                        acknowledged,
                    )
                };
                scope.spawn(move || (0..5000).try_for_each(post));
            }
            wait_until("load", || (acknowledged.lock().unwrap().len() >= round * 400).then_some(()));
            served.signal("KILL");
        });
    }
    assert_all_kept(&user, acknowledged);
}

#[test]
fn a_graceful_stop_answers_the_request_under_way() {
    let user = User::new();
    let mut served = Served::start(&user, &[]);
    let mut stream =
        served.open("POST /v1/streams/a/records", &[&served.bearer(), "Content-Length: 2"]).unwrap();
    stream.write_all(b"4").unwrap();
    wait_until("the request", || {
        (!served.get("/metrics").body.contains("rootseal_queued_bytes 0")).then_some(())
    });
    served.signal("TERM");
    wait_until("the port to close", || std::net::TcpStream::connect(&served.address).err());
    stream.write_all(b"2").unwrap();
    assert_eq!(Answer::read(&mut stream).unwrap().json(200)["index"], "1.1.1");
    assert_eq!(served.child.wait().unwrap().code(), Some(0));
    assert_eq!(user.json(&["status"])["records"], 1);
}
