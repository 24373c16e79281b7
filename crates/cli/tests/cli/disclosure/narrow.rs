use alloy::{hex, sol_types::SolCall};
use rootseal_tests::Anvil;
use serde_json::{Value, json};

use super::{certify, read, save};
use crate::support::*;

alloy::sol! {
    struct Proof { uint32[] index; uint32[] sizes; bytes32[] siblings; }
    struct Field { bytes path; bytes value; bytes16 salt; uint32 index; uint32 size; bytes32[] siblings; }
    function show(address publisher, string stream, bytes16 salt, Proof proof, Field field);
}

/// As a holder without a store.
fn narrow(input: &str, args: &[&str]) -> Ran {
    User::new().run_with_input(&[&["narrow", "-"], args].concat(), input)
}

#[test]
fn a_holder_gets_what_the_store_would_give() {
    let user = certify(User::new());
    user.run(&["dossier", "--stream", "lot", "--out", "lot.html"]).exits(0);
    user.run(&["dossier", "--stream", "lot", "--only", "time,temp_c", "--out", "partial.jsonl"]).exits(0);
    let of_store = |args: &[&str]| user.run(&[args, &["--only", "time,temp_c"]].concat()).exits(0).stdout;
    for (file, expected) in [
        ("whole.json", of_store(&["receipt", "1.1.1"])),
        ("all.jsonl", of_store(&["receipt", "--all"])),
        ("lot.jsonl", read(&user, "partial.jsonl")),
        ("lot.html", read(&user, "partial.jsonl")),
    ] {
        assert_eq!(
            narrow(&read(&user, file), &["--only", "time", "--only", "temp_c"]).exits(0).stdout,
            expected
        );
    }
}

#[test]
fn what_cannot_be_narrowed_prints_nothing() {
    let user = certify(User::new());
    user.run_with_input(&["certify", "-", "--stream", "plain"], r#"{"time":1}"#).exits(0);
    let (all, plain) = (read(&user, "all.jsonl"), user.run(&["receipt", "3.1.1"]).exits(0).stdout);
    for (input, names, exit, words) in [
        (read(&user, "whole.json"), "time,tmp", 2, r#""grade", "price", "temp_c", "time""#),
        (all.clone(), "time,tmp", 2, r#"named "tmp""#),
        (read(&user, "lot.jsonl"), "time,tmp", 2, r#"named "tmp""#),
        (all.clone() + &plain, "time", 2, "line 3: the record was not added with --fields"),
        (all.clone() + "{", "time", 2, "line 3"),
        (String::new(), "time", 2, "holds no receipt"),
        (all.replace("13.10", "9"), "time", 1, "line 2: the record was edited"),
        (read(&user, "lot.jsonl").replace("13.10", "9"), "time", 1, "line 4: the record was edited"),
    ] {
        assert_eq!(narrow(&input, &["--only", names]).exits(exit).says(words).stdout, "");
    }
}

#[test]
fn calldata_has_the_arguments_for_exactly_one_field() {
    let user = certify(User::new());
    let (whole, args) = (read(&user, "whole.json"), ["--only", "temp_c", "--calldata"]);
    let printed = narrow(&whole, &args).exits(0).stdout;
    let call = showCall::abi_decode_raw_validate(&hex::decode(printed.trim()).unwrap()).unwrap();
    let Field { path, value, salt, index, size, siblings } = call.field;
    let field = json!({
        "path": str::from_utf8(&path).unwrap(), "value": str::from_utf8(&value).unwrap(), "salt": salt,
        "proof": { "index": [index], "sizes": [size], "siblings": siblings },
    });
    let proof =
        json!({ "index": call.proof.index, "sizes": call.proof.sizes, "siblings": call.proof.siblings });
    let partial = narrow(&whole, &args[..2]).json();
    assert_eq!(
        json!([call.publisher, call.stream, call.salt, proof, [field]]),
        json!([partial["anchor"]["publisher"], "lot", partial["salt"], partial["proof"], partial["fields"]])
    );
    narrow(&whole, &["--only", "time,temp_c", "--calldata"]).exits(2).says("exactly one field");
    for many in ["all.jsonl", "lot.jsonl"] {
        narrow(&read(&user, many), &args).exits(2).says("for one receipt");
    }
}

#[test]
fn evidence_survives_narrowing_and_unknown_members_do_not() {
    let anvil = Anvil::start(&[]);
    let user = certify(User::on(&anvil));
    let mut whole: Value =
        serde_json::from_str(&save(&user, "proven.json", &["receipt", "1.1.1", "--evidence"])).unwrap();
    let hash = rpc(anvil.url(), "eth_getBlockByNumber", json!(["latest", false]))["hash"].clone();
    drop(anvil);
    for place in ["", "/anchor", "/proof", "/evidence", "/evidence/storageProof/0"] {
        whole.pointer_mut(place).unwrap()["note"] = "the price was 12.50".into();
    }
    let partial = narrow(&whole.to_string(), &["--only", "temp_c"]).exits(0).hides("12.50").stdout;
    let offline = |receipt: &str| {
        User::new()
            .run_with_input(&["verify", "-", "--offline", "--block-hash", hash.as_str().unwrap()], receipt)
    };
    offline(&whole.to_string()).exits(0).says("this record existed");
    offline(&partial).exits(0).says("1 of this record's 4 fields").says("as of block");
    offline(&partial.replace("7.7", "3.3")).exits(1).says("was edited");
}
