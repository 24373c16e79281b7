//! What `init` says of a chain before it spends anything.

use rootseal_publisher::{Gwei, Setup, Survey};
use rootseal_tests::{Anvil, Hardhat, Proxy, Treatment};
use serde_json::{Value, json};

use crate::support::*;

const GWEI: u64 = 1_000_000_000;

fn operator() -> User {
    User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0))
}

fn survey(url: &str) -> Survey {
    let sender = address(0).parse().ok();
    with_node(url, async |node| Survey::of(&node, &Setup::default(), sender).await.unwrap())
}

/// A node's estimate is a gas limit, so it may be a little more. A random root's zero bytes also save some gas.
#[track_caller]
fn assert_just_above(quote: &Value, used: u64) {
    let gas = quote["gas"].as_u64().unwrap();
    assert!((used..used + used / 20).contains(&gas), "{quote} for {used}");
}

/// A node with this chain id and base fee, behind a proxy that suggests `tip` and follows `script` otherwise.
fn imitate(id: u64, base_fee: u64, tip: u64, script: fn(&str, &Value) -> Treatment) -> (Anvil, Proxy) {
    let anvil = Anvil::start(&["--chain-id", &id.to_string(), "--base-fee", &base_fee.to_string()]);
    let proxy = Proxy::start(anvil.url());
    proxy.script_with_params(move |method, params| match method {
        "eth_maxPriorityFeePerGas" => Treatment::Answer(json!(format!("{tip:#x}"))),
        "eth_gasPrice" => Treatment::Answer(json!(format!("{:#x}", base_fee + tip))),
        _ => script(method, params),
    });
    (anvil, proxy)
}

#[test]
fn the_quotes_are_what_the_transactions_use_and_the_needed_balance_is_enough() {
    let (anvil, hardhat) = (Anvil::start(&[]), Hardhat::amsterdam());
    for (url, rules) in [(anvil.url(), "osaka"), (hardhat.url(), "amsterdam_draft")] {
        let needed = survey(url).needed_wei.unwrap();
        rpc(url, "hardhat_setBalance", json!([address(0), needed]));
        let user = operator();
        let chain = &user.json(&["init", "--rpc", url])["chain"];
        assert_eq!((&chain["chainId"], &chain["rules"]["name"]), (&json!(31337), &json!(rules)));
        assert_eq!([&chain["finalizes"], &chain["givesProofs"], &chain["hasRegistry"]], [true, true, false]);
        assert_eq!([&chain["balanceWei"], &chain["neededWei"]], [&json!(needed.to_string()); 2]);
        assert_eq!(
            [&chain["deployment"], &chain["firstAnchor"]].map(|it| &it["estimatedByNode"]),
            [true, false]
        );
        assert_just_above(&chain["deployment"], last_gas(url));
        for (name, record) in [("firstAnchor", "1\n"), ("laterAnchor", "2\n")] {
            user.run_with_input(&["certify", "-", "--timeout", "2m"], record).exits(0);
            assert_just_above(&chain[name], last_gas(url));
        }
    }
}

#[test]
fn where_the_registry_is_the_node_estimates_the_next_anchor() {
    let anvil = Anvil::start(&[]);
    let user = User::on(&anvil);
    for (name, other) in [("firstAnchor", "laterAnchor"), ("laterAnchor", "firstAnchor")] {
        let chain = json!(survey(anvil.url()));
        assert_eq!((&chain["hasRegistry"], &chain["deployment"]), (&json!(true), &Value::Null));
        assert_eq!([&chain[name]["estimatedByNode"], &chain[other]["estimatedByNode"]], [true, false]);
        user.run_with_input(&["certify", "-"], format!("{name:?}\n")).exits(0);
        assert_just_above(&chain[name], last_gas(anvil.url()));
    }

    let unfunded = User::new().with("ROOTSEAL_PRIVATE_KEY", &format!("0x{}", "11".repeat(32)));
    unfunded.run(&["init", "--rpc", anvil.url()]).exits(0).says("holds 0 ").says("to start: send it");
    assert!(User::new().json(&["init"])["chain"].is_null());
}

#[test]
fn the_single_strategy_is_quoted_for_one_record_at_a_legacy_chains_price() {
    let anvil = Anvil::start(&["--hardfork", "berlin", "--gas-price", "3000000000"]);
    let chain = &operator().json(&["init", "--rpc", anvil.url(), "--strategy", "single"])["chain"];
    let gas = 21_000 + 32 * 16;
    assert_eq!(
        chain["record"],
        json!({ "gas": gas, "wei": (gas * 3 * GWEI).to_string(), "estimatedByNode": true })
    );
    assert_eq!((&chain["rules"]["name"], &chain["firstAnchor"]), (&json!("berlin"), &Value::Null));
}

#[test]
fn celo_and_polygon_get_their_names_and_a_ceiling_above_their_price() {
    for (id, base_fee, tip, name, coin, ceiling) in
        [(42220, 200, 2, "celo", "CELO", 810), (137, 250, 25, "polygon", "POL", 1100)]
    {
        let (_anvil, proxy) = imitate(id, base_fee * GWEI, tip * GWEI, |_, _| Treatment::Forward);
        assert_eq!(survey(proxy.url()).ceiling(), Gwei((ceiling * GWEI).into()));
        assert!(proxy.requests("eth_sendRawTransaction").is_empty());
        operator()
            .run(&["init", "--rpc", proxy.url(), "--max-fee", &ceiling.to_string()])
            .exits(0)
            .says(&format!("{name} (chain {id})"))
            .says(&format!("{} gwei", base_fee + tip))
            .says(&format!("holds 10000 {coin}"))
            .hides(proxy.url());
    }
}

#[test]
fn besu_qbft_does_not_finalize_and_asking_for_it_gets_a_warning() {
    let (anvil, proxy) = imitate(2018, 0, 1000, |method, params| match method {
        "eth_getBlockByNumber" if params[0] == "finalized" => {
            Treatment::RefuseWithCode(-39001, "Unknown block")
        }
        _ => Treatment::Forward,
    });
    assert_eq!(survey(proxy.url()).finalizes, Some(false));
    let init = |url, confirmations| {
        let args = ["init", "--strategy", "single", "--rpc", url, "--confirmations", confirmations];
        operator().run(&args).exits(0)
    };
    init(proxy.url(), "finalized").says("The node serves chain 2018.").says("names no finalized block");
    init(proxy.url(), "1").says("count confirmations in blocks").hides("warning");
    init(anvil.url(), "finalized").hides("warning");
}

#[test]
fn hedera_gives_no_proofs_and_charges_in_its_own_way() {
    let (_anvil, proxy) = imitate(295, 710 * GWEI, 0, |method, _| match method {
        "eth_getProof" => Treatment::RefuseWithCode(-32601, "Unsupported JSON-RPC method"),
        _ => Treatment::Forward,
    });
    let found = survey(proxy.url());
    assert_eq!((found.gives_proofs, found.ceiling()), (Some(false), Gwei((2900 * GWEI).into())));
    let init = ["init", "--rpc", proxy.url(), "--strategy", "single"];
    operator().run(&init).exits(0).says("no offline evidence").says("in its own way");
}

#[test]
fn what_the_node_does_not_answer_is_unknown_and_never_no() {
    let anvil = Anvil::start(&[]);
    let proxy = Proxy::start(anvil.url());
    for failure in [Treatment::Refuse("not for you"), Treatment::Answer(json!(7))] {
        proxy.script_with_params(move |method, params| match method {
            "eth_chainId" | "eth_maxPriorityFeePerGas" => Treatment::Forward,
            "eth_getBlockByNumber" if params[0] == "latest" => Treatment::Forward,
            "eth_getBalance" | "eth_estimateGas" => Treatment::Answer(json!("0x")),
            _ => failure.clone(),
        });
        let chain = json!(survey(proxy.url()));
        for unknown in ["finalizes", "givesProofs", "hasRegistry", "deployment", "balanceWei", "neededWei"] {
            assert!(chain[unknown].is_null(), "{unknown} in {chain}");
        }
        assert_eq!(
            (&chain["rules"]["name"], &chain["rules"]["knownBy"]),
            (&json!("prague"), &json!("header"))
        );
        assert_eq!(chain["laterAnchor"]["estimatedByNode"], false);
    }
    let init = ["init", "--rpc", proxy.url(), "--strategy", "single", "--confirmations", "finalized"];
    operator().run(&init).exits(0).says("unknown: the node did not say").hides("warning");
}
