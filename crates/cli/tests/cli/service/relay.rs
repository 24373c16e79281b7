//! The relay to the store's node.

use rootseal_tests::{Anvil, Proxy, Treatment};
use serde_json::{Value, json};

use super::{search::verified_temperatures, served::*};
use crate::support::*;

const READER: &str =
    "0x60003560205260205b36811015602357803560005260200160406000205481526008565b602036036040f3";
const KEY_IN_URL: &str = "k3y";

/// A service whose node is behind a proxy, at a URL with a key. It does not publish, so all calls are the relay's.
struct Relayed {
    served: Served,
    user: User,
    proxy: Proxy,
    _anvil: Anvil,
}

impl Relayed {
    fn start(strategy: &str, args: &[&str]) -> Self {
        let anvil = Anvil::start(&[]);
        let (proxy, user) =
            (Proxy::start(anvil.url()), User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0)));
        user.run(&["init", "--strategy", strategy, "--rpc", &format!("{}/{KEY_IN_URL}", proxy.url())])
            .exits(0);
        user.run_with_input(&["certify", "-"], "1\n2\n").exits(0);
        Self { served: Served::start(&user, &[&["--no-publish"], args].concat()), user, proxy, _anvil: anvil }
    }

    fn verify(&self) -> Ran {
        let (receipts, rpc) =
            (self.user.run(&["receipt", "--all"]).stdout, format!("http://{}/rpc", self.served.address));
        User::new().run_with_input(&["verify", "-", "--rpc", &rpc], receipts)
    }
}

fn call(method: &str, params: Value) -> Value {
    json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params })
}

fn ask(served: &Served, client: u8, body: &Value) -> Answer {
    served.send("POST /rpc", &[&format!("X-Forwarded-For: 192.0.2.{client}")], body.to_string())
}

fn registry_of(served: &Served) -> String {
    served.get("/v1/chain").json(200)["registry"].as_str().unwrap().into()
}

/// Reads the publisher's account `keys` times.
fn bulk_read(registry: &str, keys: usize) -> Value {
    let data = format!("0x{:064}{}", 0, format!("{:0>64}", &address(0)[2..]).repeat(keys));
    call("eth_call", json!([{ "to": registry, "data": data }, "latest", { registry: { "code": READER } }]))
}

#[test]
fn a_receipt_of_either_strategy_verifies_through_the_relay() {
    for strategy in ["tree", "single"] {
        let relayed = Relayed::start(strategy, &[]);
        let chain = relayed.served.get("/v1/chain").json(200);
        assert_eq!((&chain["rpc"], &chain["relay"]), (&json!("rpc"), &json!(true)));
        relayed.verify().exits(0);
        // As a node that has dropped its index of transactions.
        relayed.proxy.treat("eth_getTransactionByHash", Treatment::Answer(Value::Null));
        relayed.verify().exits(0);
        relayed.proxy.go_down();
        relayed.verify().exits(3);
    }
}

#[test]
fn a_dossier_verifies_through_the_relay_in_a_few_calls() {
    let Relayed { served, proxy, user, .. } = &Relayed::start("tree", &[]);
    let rows: String = (0..10_000).map(|n| format!("{{\"temp\":\"{n}\"}}\n")).collect();
    user.run_with_input(&["certify", "-", "--stream", "lot"], rows).exits(0);
    let before = proxy.requests("eth_call").len();
    assert_eq!(verified_temperatures(served, &served.operate("GET /v1/dossier?stream=lot")).len(), 10_000);
    assert!((1..20).contains(&(proxy.requests("eth_call").len() - before)));
}

#[test]
fn only_what_a_verifier_asks_reaches_the_node() {
    let Relayed { served, proxy, .. } = &Relayed::start("tree", &[]);
    let (registry, other) = (&registry_of(served), address(1));
    let read =
        |overrides: Value| call("eth_call", json!([{ "to": registry, "data": "0x" }, "latest", overrides]));
    let refused = json!([
        call("eth_sendRawTransaction", json!(["0x00"])),
        call("eth_getLogs", json!([{}])),
        call("eth_getTransactionByHash", json!([format!("0x{:064}", 0)])),
        call("eth_getBlockByNumber", json!(["0x1", true])),
        call("eth_getBlockByNumber", json!(["pending", false])),
        call("eth_getCode", json!([other, "latest"])),
        call("eth_getStorageAt", json!([other, "0x0", "latest"])),
        call("eth_call", json!([{ "to": registry, "data": "0x12345678" }, "latest"])),
        call("eth_call", json!([{ "data": READER }, "latest"])),
        call(
            "eth_call",
            json!([{ "to": registry, "data": "0x" }, "latest", { registry: { "code": READER } }, {}])
        ),
        bulk_read(&other, 1),
        read(json!({ registry: { "code": "0x5b600056" } })),
        read(json!({ registry: { "code": READER, "state": {} } })),
        read(json!({ registry: { "code": READER }, &other: { "code": READER } })),
        5,
    ]);
    proxy.script(|_| Treatment::Answer("0x".into()));
    for answer in ask(served, 1, &refused).json(200).as_array().unwrap() {
        assert!(answer["error"]["code"] == -32601 || answer["error"]["code"] == -32602, "{answer}");
    }
    let mut greedy = bulk_read(registry, 1);
    greedy["params"][0]["gas"] = "0xffffffffff".into();
    assert_eq!(ask(served, 1, &greedy).json(200)["result"], "0x");
    assert!(json!(proxy.requests("eth_call").pop()).to_string().contains(r#""gas":"0xf42400""#));
}

#[test]
fn a_large_dossier_s_calls_pass_on_the_sandbox_and_the_relay_until_its_rate() {
    let (relayed, user) = (Relayed::start("tree", &[]), User::new());
    for served in [&Served::start(&user, &[]), &relayed.served] {
        let answer = ask(served, 1, &bulk_read(&registry_of(served), 5200)).json(200);
        assert_eq!(
            answer["result"].as_str().map(str::len),
            Some(2 + 64 * 5200),
            "{:.300}",
            answer.to_string()
        );
    }
    let (served, large) = (&relayed.served, bulk_read(&registry_of(&relayed.served), 5200));
    relayed.proxy.treat("eth_call", Treatment::Answer("0x".into()));
    (0..20).for_each(|_| drop(ask(served, 1, &large).json(200)));

    // Each entry of a batch counts, even one that is refused.
    let batch = json!(vec![5; 100]);
    let refusal = (0..100).map(|_| ask(served, 1, &batch)).find(|answer| answer.status != 200).unwrap();
    refusal.problem(429);
    assert!(refusal.head.contains("retry-after: ") && refusal.head.contains("expose-headers: retry-after"));
    ask(served, 2, &batch).json(200);
}

#[test]
fn a_day_s_calls_are_limited_for_each_client_and_for_all() {
    let Relayed { served, proxy, .. } = &Relayed::start("tree", &["--relay-per-day", "1000"]);
    proxy.treat("eth_call", Treatment::Answer("0x".into()));
    let of_120_units = bulk_read(&registry_of(served), 11_900);
    let statuses = [1, 1, 1, 2, 3, 4, 5, 6, 7, 8].map(|client| ask(served, client, &of_120_units).status);
    assert_eq!(statuses, [200, 200, 429, 200, 200, 200, 200, 200, 200, 429]);
}

#[test]
fn the_node_s_words_stay_behind_and_its_rate_limit_rests_the_relay() {
    let Relayed { served, proxy, user, .. } = &Relayed::start("tree", &[]);
    let read = bulk_read(&registry_of(served), 1);
    for treatment in [
        Treatment::Refuse("no such project: k3y"),
        Treatment::RefuseWithCode(3, "execution reverted: k3y"),
        Treatment::RefuseWithStatus(401, "the API key k3y has expired"),
        Treatment::Answer("ask k3y".into()),
        Treatment::HangUp,
    ] {
        proxy.treat("eth_call", treatment);
        let answer = ask(served, 1, &read);
        assert!(answer.json(200)["error"].is_object(), "{answer:?}");
        assert!(!answer.body.contains(KEY_IN_URL) && !answer.body.contains("127.0.0.1"), "{answer:?}");
    }
    proxy.treat("eth_call", Treatment::RefuseWithStatus(429, "slow down, k3y"));
    assert!(!ask(served, 1, &read).problem(429).contains(KEY_IN_URL));
    proxy.heal();
    ask(served, 2, &read).problem(429);
    user.run_with_input(&["certify", "-"], "3\n").exits(0);
    assert!(!served.log().contains(KEY_IN_URL));
}

#[test]
fn a_flag_or_a_public_node_turns_the_relay_off() {
    let anvil = Anvil::start(&[]);
    let user = User::on(&anvil);
    for (args, rpc) in
        [(&["--no-relay"][..], Value::Null), (&["--public-rpc", anvil.url()], anvil.url().into())]
    {
        let served = Served::start(&user, args);
        let chain = served.get("/v1/chain").json(200);
        assert_eq!((&chain["rpc"], &chain["relay"]), (&rpc, &json!(false)));
        ask(&served, 1, &call("eth_chainId", json!([]))).problem(404);
    }
}
