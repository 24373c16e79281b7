use rootseal_tests::Anvil;
use serde_json::{Value, json};

use super::served::*;
use crate::support::*;

#[test]
fn the_interval_publishes_what_is_new_and_nothing_else() {
    let anvil = Anvil::start(&[]);
    let user = User::on(&anvil);
    let (before, served) = (mined(&anvil, &address(0)), Served::start(&user, &["--every", "200ms"]));
    let first = served.add("a", "1");
    let receipt = served.receipt(&first);
    served.post("/v1/publish", &[], "").json(202);
    // Added behind the service's back; by the time it is anchored, several intervals have found nothing new.
    user.run_with_input(&["add", "-"], "2\n").exits(0);
    wait_until("the second anchor", || (served.status()["waiting"] == 0).then_some(()));
    assert_eq!((mined(&anvil, &address(0)), user.verify_all()), (before + 2, 2));
    assert_eq!(served.receipt(&first), receipt);
    let public = [served.log(), served.get("/v1/chain").body, served.status().to_string()].concat();
    for secret in [anvil.url(), &Anvil::key(0)[2..], &served.token, first["id"].as_str().unwrap()] {
        assert!(!public.contains(secret), "{secret}");
    }
}

#[test]
fn enough_waiting_records_are_published_at_once() {
    let user = User::new();
    let served = Served::start(&user, &["--when-waiting", "3"]);
    let first = served.add("a", "1");
    served.add("b", "2");
    served.add("a", "3");
    served.receipt(&first);
    assert_eq!(served.status()["anchors"][0]["records"], 3);
}

#[test]
fn the_service_finishes_an_attempt_that_the_command_line_began() {
    let anvil = Anvil::start(&[]);
    let user = User::on(&anvil);
    rpc(anvil.url(), "evm_setAutomine", json!([false]));
    user.run_with_input(&["certify", "-", "--no-wait"], "1\n").exits(3);
    let served = Served::start(&user, &[]);
    rpc(anvil.url(), "evm_mine", json!([]));
    served.receipt(&user.json(&["receipt", "1.1.1", "--id"]));
    assert_eq!(served.status()["spend"]["onAnchors"]["attempts"], 1);
}

#[test]
fn with_the_chain_down_records_are_still_taken() {
    let anvil = Anvil::start(&[]);
    let user = User::on(&anvil);
    drop(anvil);
    let served = Served::start(&user, &["--every", "100ms"]);
    let ticket = served.add("a", "1");
    wait_until("the reason", || {
        served.status()["waitingFor"].as_str().filter(|why| why.contains("node")).map(drop)
    });
    assert_eq!(
        (served.look_up(&ticket).status, served.get("/readyz").status, served.get("/healthz").status),
        (202, 200, 200)
    );
}

#[test]
fn metrics_and_logs_tell_the_state() {
    let user = User::new();
    let served = Served::start(&user, &["--log", "debug"]);
    let metric = |name: &str| {
        let metrics = served.get("/metrics").body;
        metrics.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.parse::<f64>().ok())
    };
    let ticket = served.add("a", "1");
    assert_eq!(metric("rootseal_waiting_records"), Some(1.0));
    wait_until("an age", || metric("rootseal_oldest_waiting_seconds").filter(|&age| age > 0.0));
    served.post("/v1/publish", &[], "");
    served.receipt(&ticket);
    assert_eq!(
        (metric("rootseal_oldest_waiting_seconds"), metric("rootseal_attempts_total")),
        (Some(0.0), Some(1.0))
    );
    wait_until("a balance", || metric("rootseal_balance_wei").filter(|&wei| wei > 0.0));
    assert_eq!(
        metric(r#"rootseal_http_requests_total{route="/v1/streams/{name}/records",status="200"}"#),
        Some(1.0)
    );

    let log = served.log();
    let mut entries = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    assert!(
        entries.any(|entry| entry["route"] == "/v1/receipts/{id}")
            && !log.contains(ticket["id"].as_str().unwrap())
    );
}

#[test]
fn every_route_in_the_description_exists_and_asks_for_the_token_that_it_names() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let api = served.get("/openapi.json").json(200);
    assert!(api["paths"]["/v1/streams/{name}/records"]["post"].is_object());
    for (path, methods) in api["paths"].as_object().unwrap() {
        for (method, operation) in methods.as_object().unwrap() {
            let answer =
                served.send(&format!("{} {}", method.to_uppercase(), path.replace(['{', '}'], "")), &[], "");
            assert!(!answer.body.contains("see /openapi.json"), "{method} {path}");
            assert_eq!(answer.status == 401, operation["security"].is_array(), "{method} {path}");
        }
    }
    for reference in api.to_string().split("#/components/schemas/").skip(1) {
        assert!(
            api["components"]["schemas"][reference.split('"').next().unwrap()].is_object(),
            "{reference:.40}"
        );
    }
}

#[test]
fn a_taken_port_or_a_missing_key_stops_the_start() {
    let anvil = Anvil::start(&[]);
    let operator = User::on(&anvil);
    operator.run(&["serve", "--listen", anvil.url().trim_start_matches("http://")]).exits(2).says("--listen");
    let (keyless, store) = (User::new(), operator.path("rootseal-data"));
    keyless.run(&["serve", "--listen", "127.0.0.1:0", "--store", text(&store)]).exits(2).says("no key");
    Served::start(&keyless, &["--no-publish", "--store", text(&store)]).add("a", "1");
    keyless.run(&["serve", "--help"]).says("[default: 127.0.0.1:8080]");
}
