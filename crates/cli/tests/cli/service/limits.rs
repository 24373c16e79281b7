use std::io::{Read, Write};

use super::served::*;
use crate::support::*;

const RECORDS: &str = "/v1/streams/a/records";

#[test]
fn what_is_too_large_or_too_deep_is_refused() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    // Refused on its stated length alone: no byte of it is sent.
    let mut stream =
        served.open(&format!("POST {RECORDS}"), &[&served.bearer(), "Content-Length: 9000000000"]).unwrap();
    Answer::read(&mut stream).unwrap().problem(413);
    // A client that sends it all before it reads still gets the answer.
    served.post(RECORDS, &[], vec![b' '; 33 << 20]).problem(413);

    let mut stream =
        served.open(&format!("POST {RECORDS}"), &[&served.bearer(), "Transfer-Encoding: chunked"]).unwrap();
    let piece = format!("100000\r\n{}\r\n", " ".repeat(1 << 20));
    (0..33).for_each(|_| stream.write_all(piece.as_bytes()).unwrap());
    Answer::read(&mut stream).unwrap().problem(413);

    served.post(RECORDS, &[], "1\n".repeat(250_001)).problem(413);
    served.post(RECORDS, &[], "[".repeat(100_000)).problem(400);
    served.post(RECORDS, &[&format!("Idempotency-Key: {}", "k".repeat(256))], "1").problem(400);
    served.post(RECORDS, &["Content-Encoding: gzip"], "1").problem(415);
    served.get("/nowhere").problem(404);
    served.get(RECORDS).problem(405);
    assert_eq!(served.status()["records"], 0);
}

#[test]
fn a_full_queue_answers_429_and_then_recovers() {
    let user = User::new();
    let served = Served::start(&user, &["--queue", "1"]);
    let mut hog =
        served.open(&format!("POST {RECORDS}"), &[&served.bearer(), "Content-Length: 2000000"]).unwrap();
    hog.write_all(&[b' '; 1_999_999]).unwrap();
    wait_until("the queue to fill", || {
        served.get("/metrics").body.contains("rootseal_queued_bytes 1048576").then_some(())
    });
    let refused = served.post(RECORDS, &[], "1");
    assert!(refused.problem(429).contains("send it again") && refused.head.contains("retry-after"));
    hog.write_all(b"7").unwrap();
    assert_eq!(Answer::read(&mut hog).unwrap().json(200)["index"], "1.1.1");
    assert_eq!(served.add("a", "1")["index"], "1.1.3");
}

#[test]
fn slow_clients_are_cut_off_and_hold_no_one_up() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let mut slow_head = std::net::TcpStream::connect(&served.address).unwrap();
    slow_head.set_read_timeout(Some(std::time::Duration::from_secs(90))).unwrap();
    slow_head.write_all(b"POST /v1/str").unwrap();
    let mut slow_body =
        served.open(&format!("POST {RECORDS}"), &[&served.bearer(), "Content-Length: 9"]).unwrap();
    slow_body.write_all(b"1").unwrap();

    served.add("a", "2");
    Answer::read(&mut slow_body).unwrap().problem(408);
    slow_head.read_to_end(&mut Vec::new()).unwrap();
    assert_eq!(served.status()["records"], 1);
}

#[test]
fn the_sandboxs_endpoint_only_reads() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let call = |method: &str| format!(r#"{{"jsonrpc":"2.0","id":7,"method":"{method}"}}"#);
    let batch = format!("[{},{},5]", call("eth_chainId"), call("eth_sendRawTransaction"));
    let answer = served.send("POST /rpc", &[], batch);
    let answers = answer.json(200);
    assert!(
        answers[0]["result"] == "0x7365616c"
            && answers[0]["id"] == 7
            && answer.head.contains("allow-origin: *")
    );
    assert!(answers[1]["error"]["code"] == -32601 && answers[2]["error"].is_object());
    served.send("POST /rpc", &[], format!("[{}1]", "1,".repeat(100))).problem(413);
    served.send("POST /rpc", &[], "[".repeat(5000)).problem(400);
}
