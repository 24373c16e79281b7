use rootseal_receipt::Digest;
use serde_json::json;

use super::served::*;
use crate::support::*;

const LINES: &str = "Content-Type: application/x-ndjson";

#[test]
fn a_record_is_pending_at_once_and_then_has_a_receipt_that_a_stranger_can_verify() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let ticket = served.add("Citt%C3%A0%2F4", "{\n \"temp\": 4.50, \"ns\": 1766208245123456789 }");
    assert_eq!(ticket["index"], "1.1.1");
    assert_eq!(served.look_up(&ticket).json(202), json!({ "status": "pending", "index": "1.1.1" }));
    assert_eq!(served.post("/v1/publish", &[], "").json(202)["waiting"], 1);

    let receipt = served.receipt(&ticket);
    assert_eq!(
        (&receipt["stream"], &receipt["record"]),
        (&json!("Città/4"), &json!(r#"{"ns":1766208245123456789,"temp":4.5}"#))
    );
    let rpc = format!("http://{}/rpc", served.address);
    User::new().run_with_input(&["verify", "-", "--rpc", &rpc], receipt.to_string()).exits(0).says("SANDBOX");
    assert_eq!(user.json(&["receipt", "1.1.1", "--id"])["id"], ticket["id"]);
    for id in ["1.1.1", "x", &"0".repeat(56), &"f".repeat(56), "%ff"] {
        assert!([400, 404].contains(&served.get(&format!("/v1/receipts/{id}")).status), "{id}");
    }
}

#[test]
fn batches_and_digests_get_their_tickets_in_order() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let indexes = |path, headers: &[&str], body: &str| -> Vec<String> {
        let tickets = served.post(&format!("/v1/streams/a/{path}"), headers, body).json(200);
        tickets.as_array().unwrap().iter().map(|ticket| ticket["index"].as_str().unwrap().into()).collect()
    };
    let digest = Digest::of(b"unseen").to_string();
    assert_eq!(indexes("records", &[LINES], "\u{feff}1\r\n\r\n2\r\n"), ["1.1.1", "1.1.3"]);
    assert_eq!(indexes("records", &[LINES], "{}"), ["1.1.5"]);
    assert_eq!(indexes("records", &[], "[1]\n[2]\n"), ["1.1.7", "1.1.9"]);
    assert_eq!(indexes("records", &[LINES], ""), [""; 0]);
    assert_eq!(indexes("digests", &[], &format!("{digest}\n{digest}\n")), ["1.1.11", "1.1.13"]);
    assert_eq!(indexes("digests", &[], &json!([digest]).to_string()), ["1.1.15"]);
    let ticket = served.post("/v1/streams/a/digests", &[], json!({ "digest": digest }).to_string()).json(200);
    served.post("/v1/publish", &[], "");
    let receipt = served.receipt(&ticket);
    assert_eq!((&receipt["digest"], receipt.get("record")), (&json!(digest), None));
    assert_eq!(user.verify_all(), 9);
}

#[test]
fn a_bad_line_is_named_and_stores_nothing_of_its_batch() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let refusal = |path, headers: &[&str], body: &[u8]| {
        served.post(&format!("/v1/streams/{path}"), headers, body).problem(400)
    };
    assert!(refusal("a/records", &[LINES], b"1\n\n{\"a\":1,\"a\":2}\n").starts_with("line 3"));
    assert!(refusal("a/records", &[], b"1\n\"\xff\"").starts_with("line 2"));
    assert!(refusal("a/records", &[], b"{\n\"a\":\n}").starts_with("line 3"));
    assert!(refusal("a/digests", &[], b"\n0x12\n").starts_with("line 2"));
    refusal("a/records", &[], b"");
    refusal("a%0Ab/records", &[], b"1");
    refusal("%ff/records", &[], b"1");
    assert_eq!(served.status()["records"], 0);
}

#[test]
fn an_idempotency_key_holds_per_stream_and_across_restarts() {
    let user = User::new();
    let post = |served: &Served, stream: &str, body| {
        served.post(&format!("/v1/streams/{stream}/records"), &["Idempotency-Key: k1"], body)
    };
    let served = Served::start(&user, &[]);
    let tickets: Vec<_> = std::thread::scope(|scope| {
        let racing: Vec<_> = (0..8).map(|_| scope.spawn(|| post(&served, "a", "1\n2").json(200))).collect();
        racing.into_iter().map(|post| post.join().unwrap()).collect()
    });
    assert!(tickets.iter().all(|each| *each == tickets[0]));
    drop(served);

    let served = Served::start(&user, &[]);
    let again = post(&served, "a", "1\n2");
    assert!(again.json(200) == tickets[0] && again.head.contains("idempotent-replayed: true"));
    post(&served, "a", "1\n3").problem(409);
    assert_eq!(post(&served, "b", "3").json(200)["index"], "3.1.1");
    assert_eq!(served.status()["records"], 3);
}

#[test]
fn no_write_passes_without_its_token() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let with = |token: &str, request| served.send(request, &[&format!("authorization: bearer {token}")], "1");
    for request in
        ["POST /v1/streams/a/records", "POST /v1/streams/a/digests", "POST /v1/publish", "GET /v1/status"]
    {
        assert!(served.send(request, &[], "1").head.contains("www-authenticate: bearer"));
        with("", request).problem(401);
        with(&served.token[1..], request).problem(401);
    }

    let limited =
        user.json(&["token", "create", "press", "--stream", "a"])["token"].as_str().unwrap().to_owned();
    with(&limited, "POST /v1/streams/a/records").json(200);
    for request in ["POST /v1/streams/b/records", "POST /v1/publish", "GET /v1/status"] {
        with(&limited, request).problem(403);
    }
    user.run(&["token", "list"]).exits(0).says("press: a").hides(&limited);
    user.run(&["token", "create", "press"]).exits(2);
    user.run(&["token", "revoke", "press"]).exits(0);
    wait_until("the token to end", || (with(&limited, "GET /v1/status").status == 401).then_some(()));
    assert_eq!(served.status()["records"], 1);

    let made_up = served.token.clone();
    let user = user.with("ROOTSEAL_TOKEN", "chosen");
    let chosen = Served::start(&user, &[]);
    assert!(chosen.token.is_empty());
    chosen.send("GET /v1/status", &[&format!("Authorization: Bearer {made_up}")], "").problem(401);
}

#[test]
fn forget_works_on_a_served_store() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let tickets = served.add("a", "\"Kept Name\"\n\"Private Name\"");
    served.post("/v1/publish", &[], "");
    let (kept, salt) = (served.receipt(&tickets[0]), served.receipt(&tickets[1])["salt"].clone());
    user.run(&["forget", "1.1.3"]).exits(0);

    let files = std::fs::read_dir(user.path("rootseal-data")).unwrap();
    let bytes: Vec<u8> = files.flat_map(|file| std::fs::read(file.unwrap().path()).unwrap()).collect();
    let holds = |wanted: &[u8]| bytes.windows(wanted.len()).any(|window| window == wanted);
    assert!(holds(b"Kept Name") && !holds(b"Private Name") && !holds(&Digest::of(b"\"Private Name\"").0));
    assert!(!holds(&alloy::hex::decode(salt.as_str().unwrap()).unwrap()));

    served.look_up(&tickets[1]).problem(404);
    served.post("/v1/streams/a/records", &[], "\"Private Name\"").problem(410);
    assert_eq!(served.receipt(&tickets[0]), kept);
    user.run(&["receipt", "1.1.3"]).exits(2).says("forgotten");
    user.run(&["receipt", "--all"]).exits(0).says("Left out 1 forgotten record");
    user.run_with_input(&["add", "-", "--stream", "a"], "\"Private Name\"").exits(0).says("left out 1 row");
    user.run_with_input(&["check", "-"], "\"Private Name\"").exits(1).says("FORGOTTEN");
    user.run(&["fsck"]).exits(0);
    assert_eq!(user.verify_all(), 1);
}
