use std::{fs, process::Command};

use alloy::signers::local::PrivateKeySigner;
use rootseal_registry::{Registry, standard_address};
use rootseal_tests::{Anvil, foundry_tool};
use rootseal_tree::Root;
use serde_json::{Value, json};

use crate::support::{Ran, User, address, mined, rpc, with_node};

const PASSWORD: &str = "correct horse";

fn cast_wallet(user: &User, args: &[&str]) -> Ran {
    let mut cast = Command::new(foundry_tool("cast"));
    Ran::from(cast.arg("wallet").args(args).current_dir(user.path("")).output().unwrap()).exits(0)
}

fn import(user: &User, name: &str, key: usize) {
    let key = Anvil::key(key);
    cast_wallet(user, &["import", name, "-k", ".", "--private-key", key, "--unsafe-password", PASSWORD]);
}

fn certify(user: &User, name: &str) -> Ran {
    let file = format!("{name}.jsonl");
    user.write(&file, format!("\"{name}\"")).run(&["certify", &file])
}

fn keep_receipt(user: &User, index: &str, file: &str) {
    user.write(file, user.run(&["receipt", index]).exits(0).stdout);
}

#[test]
fn cast_opens_a_new_key_which_is_private_and_never_overwritten() {
    let user = User::new();
    user.run(&["keygen", "key"]).exits(2).says("no terminal");
    user.write("password", format!("{PASSWORD}\r\n"));
    let keygen = ["keygen", "key", "--password-file", "password"];
    let made = user.json(&keygen);
    let opened = cast_wallet(&user, &["address", "--keystore", "./key", "--password", PASSWORD]);
    assert_eq!(made["address"], opened.stdout.trim().to_lowercase());
    let before = fs::read(user.path("key")).unwrap();
    user.run(&keygen).exits(2).says("never overwritten");
    assert_eq!(fs::read(user.path("key")).unwrap(), before);
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&user.path("key").metadata().unwrap()) & 0o777, 0o600);
}

#[test]
fn keys_are_taken_in_order_and_bad_keystores_are_refused() {
    let user = User::new();
    import(&user, "key", 1);
    user.write("password", PASSWORD).write("wrong", "guess");
    user.run(&["init", "--keystore", "key"]).exits(2).says("--password-file");
    user.run(&["init", "--keystore", "key", "--password-file", "wrong"]).exits(2).says("password is wrong");
    user.run(&["init", "--keystore", Anvil::key(1)]).exits(2).hides(&Anvil::key(1)[2..]);

    let user = user.with("ROOTSEAL_KEYSTORE_PASSWORD", PASSWORD);
    let sound: Value = serde_json::from_slice(&fs::read(user.path("key")).unwrap()).unwrap();
    for (field, value, expected) in [
        ("/version", json!(4), "version 3"),
        ("/crypto/cipherparams/iv", json!("00"), "its iv"),
        ("/crypto/kdfparams/dklen", json!(8), "its dklen"),
        ("/crypto/kdfparams/n", json!(1_u64 << 31), "its n"),
        ("/crypto/kdfparams/n", json!(1 << 22), "scrypt cost"),
        ("/crypto/kdfparams/r", json!(0), "its r"),
        ("/crypto/kdf", json!("pbkdf2"), "its kdf"),
    ] {
        let mut bad = sound.clone();
        *bad.pointer_mut(field).unwrap() = value;
        user.write("bad", bad.to_string()).run(&["init", "--keystore", "bad"]).exits(2).says(expected);
    }

    user.run(&["init", "--keystore", "key"]).exits(0).says(&address(1));
    certify(&user, "remembered").exits(0);
    let user = user.with("ROOTSEAL_PRIVATE_KEY", Anvil::key(2));
    user.run(&["revoke", "1.1.1"]).exits(2).says("only the publisher").says(&address(2));
    user.run(&["revoke", "1.1.1", "--keystore", "key"]).exits(0);
}

#[test]
fn revoking_and_disowning_reach_the_receipts() {
    let user = User::new();
    certify(&user, "first").exits(0);
    keep_receipt(&user, "1.1.1", "old.json");
    user.write("pending.jsonl", "2").run(&["add", "pending.jsonl"]).exits(0);
    assert_eq!(user.json(&["revoke", "1.3.1"])["status"], "mined");
    assert_eq!(user.json(&["revoke", "1.3.1"])["status"], "unchanged");
    user.run(&["revoke", "1.3.3"]).exits(2).says("no record");
    user.run(&["publish"]).exits(0);
    keep_receipt(&user, "1.3.1", "revoked.json");
    user.run(&["verify", "revoked.json"]).exits(1).says("revoked");

    user.run(&["disown", "1-3"]).exits(2).says("no anchor 3");
    user.run(&["verify", "old.json"]).exits(0);
    user.run(&["disown", "1"]).exits(0).says("stops verifying");
    user.run(&["verify", "old.json"]).exits(1).says("disowned");
    keep_receipt(&user, "1.1.1", "new.json");
    user.run(&["verify", "new.json"]).exits(0);
}

#[test]
fn a_call_waits_for_the_fee_ceiling_and_for_an_attempt_in_flight() {
    let anvil = Anvil::start(&[]);
    let user = User::on(&anvil);
    let before = mined(&anvil, &address(0));
    user.run(&["signer", &address(1), "--max-fee", "0.001"]).exits(3).says("fee ceiling");
    rpc(anvil.url(), "evm_setAutomine", json!([false]));
    user.write("a.jsonl", "1").run(&["certify", "a.jsonl", "--no-wait"]).exits(3);
    user.run(&["signer", &address(1)]).exits(3).says("in flight");
    rpc(anvil.url(), "evm_mine", json!([]));
    assert_eq!(mined(&anvil, &address(0)), before + 1);
}

#[test]
fn the_log_recovers_from_a_stolen_hot_key() {
    let anvil = Anvil::start(&[]);
    let user = User::new().with("ROOTSEAL_KEYSTORE_PASSWORD", PASSWORD);
    for (name, key) in [("cold", 0), ("hot", 1), ("fresh", 2)] {
        import(&user, name, key);
    }
    user.run(&["init", "--rpc", anvil.url(), "--publisher", &address(0), "--keystore", "hot"]).exits(0);
    user.run(&["signer", &address(1), "--keystore", "cold"]).exits(0);
    certify(&user, "before").exits(0);
    keep_receipt(&user, "1.1.1", "before.json");

    let stolen: PrivateKeySigner = Anvil::key(1).parse().unwrap();
    let forge = |byte| {
        with_node(anvil.url(), async |node| {
            let registry = Registry::at(node, standard_address());
            registry.publish(&stolen, address(0).parse().unwrap(), &Root([byte; 32]), 9).await.is_ok()
        })
    };
    assert!(forge(1) && forge(2) && forge(3));
    certify(&user, "during").exits(2).says("disown 2");
    let sent = mined(&anvil, &address(1));
    user.run(&["disown", "2"]).exits(2).says("only the publisher");
    assert_eq!(mined(&anvil, &address(1)), sent);

    // A wallet sends the printed call.
    let call = &user.json(&["signer", &address(2), "--calldata"])["call"];
    assert_eq!(user.json(&["signer"])["signer"], address(1).to_lowercase());
    let transaction = json!({ "from": call["from"], "to": call["to"], "data": call["data"] });
    rpc(anvil.url(), "eth_sendTransactionSync", json!([transaction]));
    assert_eq!(user.json(&["signer", &address(2)])["status"], "unchanged");
    assert!(!forge(4));

    user.run(&["disown", "2-3", "4", "--keystore", "cold"]).exits(0).hides("own.");
    user.run(&["config", "--keystore", "fresh"]).exits(0);
    user.run(&["publish"]).exits(0).says("Anchor 5");
    user.run(&["verify", "before.json"]).exits(0);
    assert_eq!(user.verify_all(), 2);
    user.run(&["signer", "--clear", "--keystore", "cold"]).exits(0).says("no signer");
    assert_eq!(user.json(&["signer"])["signer"], Value::Null);
}

#[test]
fn the_single_strategy_has_none_of_the_publisher_s_calls() {
    let user = User::new();
    user.run(&["init", "--strategy", "single"]).exits(0);
    for call in [["signer", "--clear"], ["revoke", "1.1.1"], ["disown", "1"]] {
        user.run(&call).exits(2).says("has no registry");
    }
}

#[test]
fn config_stores_no_keystore_from_the_environment() {
    let user = User::new().with("ROOTSEAL_KEYSTORE_PASSWORD", PASSWORD);
    import(&user, "own", 0);
    import(&user, "other", 1);
    user.run(&["init", "--keystore", "own"]).exits(0);
    for (name, args) in [("bare", &["config"][..]), ("changed", &["config", "--max-fee", "80"])] {
        Ran::from(user.command(args).env("ROOTSEAL_KEYSTORE", "other").output().unwrap()).exits(0);
        certify(&user, name).exits(0);
    }
    assert_eq!(user.json(&["config"])["maxFeeWei"], "80000000000");
}

#[test]
fn a_signing_service_signs_in_the_key_s_place() {
    let anvil = Anvil::start(&[]);
    let secret_url = format!("{}/?key=verysecret", anvil.url());
    let user = User::new().with("ROOTSEAL_SIGNER_URL", &secret_url);
    user.run(&["init", "--rpc", anvil.url()]).exits(2).says("--signer-address").hides("verysecret");
    user.run(&["init", "--rpc", anvil.url(), "--signer-address", &address(3)]).exits(0).says(&address(3));
    // Of the service's ten keys, the publisher's is taken.
    certify(&user, "first").exits(0);
    assert_eq!(user.json(&["revoke", "1.1.1"])["status"], "mined");
    assert_eq!(mined(&anvil, &address(3)), 3);
    user.run(&["disown", "1", "--signer-url", "verysecret"])
        .exits(2)
        .says("signer's URL")
        .hides("verysecret");
}
