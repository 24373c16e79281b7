//! Finding records, and their dossiers.

use serde_json::{Value, json};

use super::served::*;
use crate::support::*;

const READINGS: &str = "lot,line,temp\nL-1,a,4.5\nL-2,a,4.6\nL-1,b,4.7\nL-1,b,4.8\n";

/// A service with these readings anchored, in a stream for each line.
pub(super) fn with_readings(user: &User, args: &[&str]) -> Served {
    user.write("readings.csv", READINGS)
        .run(&["certify", "readings.csv", "--stream-column", "line"])
        .exits(0);
    Served::start(user, args)
}

/// Verifies a dossier against the service, and gives the temperatures in it.
pub(super) fn verified_temperatures(served: &Served, dossier: &Answer) -> Vec<String> {
    assert_eq!(dossier.status, 200, "{}", dossier.body);
    let rpc = format!("http://{}/rpc", served.address);
    User::new().write("dossier", &dossier.body).run(&["verify", "dossier", "--rpc", &rpc]).exits(0);
    let lines = dossier.body.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    lines.filter_map(|line| line[2]["temp"].as_str().map(String::from)).collect()
}

fn indexes(page: &Answer) -> Vec<String> {
    page.json(200)["records"]
        .as_array()
        .unwrap()
        .iter()
        .map(|found| found["index"].as_str().unwrap().into())
        .collect()
}

#[test]
fn each_condition_narrows_a_search() {
    let user = User::new();
    let served = with_readings(&user, &["--public-url", "https://proof.example.org/dairy/"]);
    served.post("/v1/files?file=certificate.pdf&stream=c", &[], "%PDF").json(200);
    let hash = "ab".repeat(32);
    served.add("c", &json!({ "sha256": hash }).to_string());
    let all = served.operate("GET /v1/records").json(200)["records"].take();
    for (query, expected) in [
        ("where=lot=L-1", &["1.1.1", "3.1.1", "3.1.3"][..]),
        ("where=lot%3DL-1&where=/temp=4.7", &["3.1.1"]),
        ("where=lot=L-1&stream=a", &["1.1.1"]),
        ("where=lot=l-1", &[]),
        ("stream=none", &[]),
        ("index=1.1.3..3.1.1", &["1.1.3", "3.1.1"]),
        ("since=2020-01-01&index=3.1", &["3.1.1", "3.1.3"]),
        ("until=2020-01-01", &[]),
        (&format!("digest={}", all[1]["digest"].as_str().unwrap()), &["1.1.3"]),
        (&format!("sha256={hash}"), &["5.1.3"]),
    ] {
        assert_eq!(indexes(&served.operate(&format!("GET /v1/records?{query}"))), expected, "{query}");
    }
    assert_eq!(
        all[0]["url"],
        format!("https://proof.example.org/dairy/r/{}", all[0]["id"].as_str().unwrap())
    );
    assert_eq!(all[0]["time"], served.receipt(&all[0])["anchor"]["timestamp"]);
    assert_eq!(
        (&all[4]["standing"], &all[4]["unprovedFileName"]),
        (&json!("pending"), &json!("certificate.pdf"))
    );
    assert_eq!(indexes(&served.post("/v1/records/search?file=copy.pdf", &[], "%PDF")), ["5.1.1"]);
    assert_eq!(
        indexes(&served.post("/v1/records/search?file=a.csv&stream=b", &[], READINGS)),
        ["3.1.1", "3.1.3"]
    );
}

#[test]
fn pages_follow_each_other() {
    let user = User::new();
    let served = with_readings(&user, &[]);
    let first = served.operate("GET /v1/records?where=lot=L-1&limit=2");
    let next = first.json(200)["next"].as_str().unwrap().to_owned();
    let second = served.operate(&format!("GET /v1/records?where=lot=L-1&limit=2&after={next}"));
    assert_eq!([indexes(&first), indexes(&second)], [&["1.1.1", "3.1.1"][..], &["3.1.3"]]);
    assert!(second.json(200)["next"].is_null());
}

#[test]
fn a_bad_selection_is_refused_by_its_parameter() {
    let user = User::new();
    let served = with_readings(&user, &[]);
    for route in ["GET /v1/records", "POST /v1/records/search", "GET /v1/dossier", "POST /v1/shares"] {
        for query in [
            "lot=L-1",
            "where=L-1",
            "stream=",
            "stream=a&stream=b",
            "since=today",
            "digest=0x12",
            "index=2",
            "limit=0",
            "as=pdf",
        ] {
            let detail = served.operate(&format!("{route}?{query}")).problem(400);
            assert!(detail.contains(query.split('=').next().unwrap()), "{route}?{query}: {detail}");
        }
    }
    served.operate("GET /v1/records?limit=1001").problem(400);
    served.operate("GET /v1/records?after=1").problem(400);
    served.operate("GET /v1/records?file=a.csv").problem(400);
    assert!(
        served
            .post("/v1/shares?stream=a", &[], r#"{"where":"lot=L-1"}"#)
            .problem(400)
            .contains("in the query")
    );
}

#[test]
fn the_operator_downloads_a_dossier_that_verifies() {
    let user = User::new();
    let served = with_readings(&user, &[]);
    served.add("a", r#"{"lot":"L-1","temp":"9"}"#);
    served.add("a", r#"{"lot":"L-3"}"#);
    for (kind, media_type) in [("jsonl", "application/x-ndjson"), ("html", "text/html")] {
        let dossier = served.operate(&format!("GET /v1/dossier?where=lot=L-1&as={kind}"));
        assert_eq!(verified_temperatures(&served, &dossier), ["4.5", "4.7", "4.8"]);
        for header in
            ["rootseal-waiting: 1\r", media_type, &format!("attachment; filename=\"dossier.{kind}\"")]
        {
            assert!(dossier.head.contains(header), "{header}: {}", dossier.head);
        }
    }
    let of_file = served.post("/v1/dossier?file=part.csv", &[], "lot,line,temp\nL-2,a,4.6\n");
    assert_eq!(verified_temperatures(&served, &of_file), ["4.6"]);
    assert_eq!(served.operate("GET /v1/dossier?where=lot=L-3").json(202), json!({ "status": "pending" }));
    served.operate("GET /v1/dossier?where=lot=L-4").problem(404);
}

#[test]
fn the_single_strategy_searches_and_says_why_it_has_no_dossiers() {
    let user = User::new();
    user.run(&["init", "--strategy", "single"]).exits(0);
    let served = with_readings(&user, &[]);
    assert_eq!(indexes(&served.operate("GET /v1/records?where=lot=L-2")).len(), 1);
    for route in ["GET /v1/dossier", "POST /v1/shares"] {
        assert!(served.operate(&format!("{route}?where=lot=L-2")).problem(409).contains("single"));
    }
}

#[test]
fn a_producer_s_token_only_adds_records() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let bearer = format!(
        "Authorization: Bearer {}",
        user.json(&["token", "create", "press"])["token"].as_str().unwrap()
    );
    for (path, methods) in served.get("/openapi.json").json(200)["paths"].as_object().unwrap() {
        let guarded =
            methods.as_object().unwrap().iter().filter(|(_, operation)| operation["security"].is_array());
        for (method, operation) in guarded {
            let request = format!("{} {}", method.to_uppercase(), path.replace(['{', '}'], ""));
            assert_eq!(
                served.send(&request, &[&bearer], "").status == 403,
                operation["tags"][0] != "intake",
                "{request}"
            );
        }
    }
}
