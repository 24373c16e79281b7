//! The same commands on anvil.

use rootseal_tests::Anvil;
use serde_json::json;

use crate::support::*;

#[test]
fn a_file_costs_one_transaction_and_every_receipt_verifies() {
    let anvil = Anvil::start(&[]);
    let user = User::on(&anvil);
    let before = mined(&anvil, &address(0));
    let ran = user.run(&["certify", text(&example())]).exits(0).says("chain 31337").hides("SANDBOX");
    ran.hides(anvil.url()).hides(&Anvil::key(0)[2..]);
    assert_eq!(user.verify_all(), 200);
    user.write("empty.csv", "").run(&["certify", "empty.csv"]).exits(0);
    assert_eq!(mined(&anvil, &address(0)), before + 1);

    let hash = user.json(&["receipt", "1.1.1"])["anchor"]["transaction"].clone();
    let receipt = rpc(anvil.url(), "eth_getTransactionReceipt", json!([hash]));
    let number = |field: &str| u128::from_str_radix(&receipt[field].as_str().unwrap()[2..], 16).unwrap();
    assert_eq!(
        user.json(&["status"])["spend"]["onAnchors"]["wei"],
        (number("gasUsed") * number("effectiveGasPrice")).to_string()
    );
}

#[test]
fn no_wait_exits_3_and_a_later_publish_finishes() {
    let anvil = Anvil::start(&[]);
    let user = User::on(&anvil);
    rpc(anvil.url(), "evm_setAutomine", json!([false]));
    user.run_with_input(&["certify", "-", "--no-wait"], "1\n").exits(3).says("to be mined");
    user.run(&["status"]).exits(0).says("attempt").says("to be mined");
    rpc(anvil.url(), "evm_mine", json!([]));
    assert_eq!(user.json(&["publish"])["status"], "anchored");
    assert_eq!(user.json(&["status"])["spend"]["onAnchors"]["attempts"], 1);
}

#[test]
fn deploy_needs_no_store_and_is_done_once() {
    let anvil = Anvil::start(&[]);
    let (keyless, deploy) = (User::new(), ["deploy", "--rpc", anvil.url()]);
    keyless.run(&deploy).exits(2).says("ROOTSEAL_PRIVATE_KEY");
    assert_eq!(User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(1)).json(&deploy)["deployed"], true);
    assert_eq!(keyless.json(&deploy)["deployed"], false);
}

#[test]
fn on_a_legacy_chain_without_the_factory_verifiers_must_name_the_registry() {
    let anvil = Anvil::start(&["--hardfork", "berlin", "--disable-default-create2-deployer"]);
    let user = User::on(&anvil);
    user.run_with_input(&["certify", "-"], "1\n").exits(0);
    assert_eq!(user.verify_all(), 1);
    let receipt = user.json(&["receipt", "1.1.1"]);
    let verify = |args: &[&str]| {
        User::new()
            .run_with_input(&[&["verify", "-", "--rpc", anvil.url()], args].concat(), receipt.to_string())
    };
    verify(&[]).exits(1).says("not the standard one");
    verify(&["--registry", receipt["anchor"]["registry"].as_str().unwrap()]).exits(0);
}

#[test]
fn init_makes_no_store_that_could_not_work() {
    let anvil = Anvil::start(&[]);
    let user = User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0));
    user.run(&["init", "--rpc", &format!("http://127.0.0.1:{}/secretkey", free_port())])
        .exits(3)
        .hides("secretkey");
    user.run(&["init", "--rpc", anvil.url(), "--registry", &address(1)]).exits(2).says("no registry");
    let user = user.with("ROOTSEAL_PRIVATE_KEY", "0xnotakeybutsecret");
    user.run(&["init", "--rpc", anvil.url()]).exits(2).hides("notakeybutsecret");
    assert!(!user.path("rootseal-data").exists());
}

#[test]
fn config_stores_settings_and_refuses_another_chain() {
    let (anvil, other) = (Anvil::start(&[]), Anvil::start(&["--chain-id", "7"]));
    let user = User::on(&anvil);
    user.run(&["config", "--max-fee", "0.5", "--confirmations", "finalized"]).exits(0).hides(anvil.url());
    user.run(&["config", "--rpc", other.url(), "--max-fee", "9"]).exits(2).says("chain 7");
    let config = user.json(&["config"]);
    assert_eq!((&config["maxFeeWei"], &config["confirmations"]), (&json!("500000000"), &json!("finalized")));
}

#[test]
fn with_an_rpc_url_in_the_environment_no_sandbox_is_made_in_passing() {
    let anvil = Anvil::start(&[]);
    let user = User::new().with("ROOTSEAL_PRIVATE_KEY", Anvil::key(0)).with("ROOTSEAL_RPC_URL", anvil.url());
    for command in [&["certify", text(&example())][..], &["serve", "--listen", "127.0.0.1:0"]] {
        user.run(command).exits(2).says("rootseal init").hides(anvil.url());
        assert!(!user.path("rootseal-data").exists());
    }
    assert_eq!(mined(&anvil, &address(0)), 0);
    assert_eq!(user.json(&["init"])["chainId"], 31337);
}
