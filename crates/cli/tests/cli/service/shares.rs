//! Share links, and who the site says it is.

use serde_json::{Value, json};

use super::{
    search::{verified_temperatures, with_readings},
    served::*,
};
use crate::support::*;

fn share(served: &Served, query: &str) -> Value {
    served.operate(&format!("POST /v1/shares?{query}")).json(201)
}

fn path_of(share: &Value) -> String {
    format!("/v1/shares/{}", share["id"].as_str().unwrap())
}

fn dossier_of(served: &Served, share: &Value) -> Answer {
    served.get(&format!("{}/dossier", path_of(share)))
}

#[test]
fn a_fixed_share_stays_and_a_growing_one_follows_its_lot() {
    let user = User::new();
    let served = with_readings(&user, &["--log", "debug"]);
    let [fixed, growing] =
        ["label=Pallet+7", "growing=true"].map(|more| share(&served, &format!("where=lot=L-2&{more}")));
    let id = fixed["id"].as_str().unwrap();
    assert_eq!((&fixed["label"], &fixed["records"]), (&json!("Pallet 7"), &json!(1)));
    assert_eq!(fixed["url"], format!("http://{}/s/{id}", served.address));
    assert!(
        served
            .get(&format!("/s/{}.", id.to_uppercase()))
            .head
            .contains(&format!("location: ../#share={id}\r"))
    );

    let later = served.add("a", r#"{"lot":"L-2","temp":"5"}"#);
    let head = dossier_of(&served, &growing).head;
    for header in [
        "rootseal-waiting: 1\r",
        "rootseal-growing: true",
        "allow-origin: *",
        "rootseal-waiting, rootseal-growing",
    ] {
        assert!(head.contains(header), "{header}: {head}");
    }
    served.operate("POST /v1/publish").json(202);
    served.receipt(&later);
    assert_eq!(verified_temperatures(&served, &dossier_of(&served, &fixed)), ["4.6"]);
    assert_eq!(verified_temperatures(&served, &dossier_of(&served, &growing)), ["4.6", "5"]);

    assert_eq!(served.operate(&format!("DELETE {}", path_of(&fixed))).status, 204);
    served.operate(&format!("DELETE {}", path_of(&fixed))).problem(404);
    dossier_of(&served, &fixed).problem(404);
    assert_eq!(served.operate("GET /v1/shares").json(200), json!([growing]));
    let public = served.log() + &served.get("/metrics").body;
    assert!(public.contains("/v1/shares/{id}/dossier") && !public.contains(id) && !public.contains("L-2"));
}

#[test]
fn a_share_is_pending_until_anchored_and_gone_once_forgotten() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let early = share(&served, "where=lot=L-1&growing=true");
    dossier_of(&served, &early).json(202);
    let ticket = served.add("a", r#"{"lot":"L-1"}"#);
    let shares = ["false", "true"].map(|growing| share(&served, &format!("where=lot=L-1&growing={growing}")));
    for share in &shares {
        assert_eq!(dossier_of(&served, share).json(202), json!({ "status": "pending" }));
    }
    served.operate("POST /v1/publish").json(202);
    served.receipt(&ticket);
    assert_eq!(dossier_of(&served, &early).status, 200);
    user.run(&["forget", "1.1.1", "--yes"]).exits(0);
    for share in &shares {
        dossier_of(&served, share).problem(410);
    }
}

#[test]
fn a_file_s_records_can_be_shared_but_not_the_whole_log_by_accident() {
    let user = User::new();
    let served = with_readings(&user, &[]);
    let share = served.post("/v1/shares?file=part.csv", &[], "lot,line,temp\nL-1,b,4.8\n").json(201);
    assert_eq!(verified_temperatures(&served, &dossier_of(&served, &share)), ["4.8"]);
    for (query, status) in [
        ("label=all", 400),
        ("where=lot=L-9", 404),
        (&format!("stream=a&label={}", "a".repeat(201)), 400),
        (&format!("digest={:064}&growing=true", 0), 400),
    ] {
        served.operate(&format!("POST /v1/shares?{query}")).problem(status);
    }
}

#[test]
fn one_client_s_rate_leaves_a_share_open_to_others() {
    let user = User::new();
    let served = with_readings(&user, &[]);
    let request = format!("GET {}/dossier", path_of(&share(&served, "stream=a")));
    let mut answers = (0..1000).map(|_| served.send(&request, &["X-Forwarded-For: 192.0.2.1"], ""));
    assert!(answers.by_ref().take(60).all(|answer| answer.status == 200));
    answers.find(|answer| answer.status != 200).unwrap().problem(429);
    assert_eq!(served.send(&request, &[], "").status, 200);
}

#[test]
fn the_store_s_name_and_address_are_the_site_s() {
    let user = User::new();
    user.run(&["init"]).exits(0);
    user.run(&["config", "--name", "Alpine Dairy", "--public-url", "https://proof.example.org"]).exits(0);
    let served = with_readings(&user, &[]);
    let (answer, chain) = (served.get("/.well-known/rootseal.json"), served.get("/v1/chain").json(200));
    let statement = answer.json(200);
    assert!(statement["name"] == "Alpine Dairy" && answer.head.contains("allow-origin: *"), "{answer:?}");
    assert_eq!(statement["publishers"][0]["chainId"], chain["chainId"]);
    assert!(
        statement["publishers"][0]["address"]
            .as_str()
            .unwrap()
            .eq_ignore_ascii_case(chain["publisher"].as_str().unwrap())
    );
    assert!(share(&served, "stream=a")["url"].as_str().unwrap().starts_with("https://proof.example.org/s/"));
    let other = Served::start(&user, &["--public-url", "https://other.example.org"]);
    assert!(share(&other, "stream=a")["url"].as_str().unwrap().starts_with("https://other.example.org/s/"));
    assert!(
        other.operate("GET /v1/dossier?as=html").body.contains(r#"content="https://other.example.org/rpc""#)
    );
}
