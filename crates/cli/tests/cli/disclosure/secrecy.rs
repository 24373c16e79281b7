//! What is handed out of a partial record holds nothing from which the rest can be had.

use std::collections::HashSet;

use alloy::hex;
use rootseal_tests::Anvil;
use rootseal_tree::keccak;

use super::{certify, read, save};
use crate::support::*;

/// The first record's price is hidden, and is one of these.
const PRICES: [&str; 3] = ["11.90", "12.50", "13.75"];

fn text_with(price: &str) -> String {
    format!(r#"{{"grade":"B","price":"{price}","temp_c":"7.7","time":"10:00"}}"#)
}

/// Every run of bytes that a text spells in hex, at any offset.
fn runs<const N: usize>(text: &str) -> HashSet<[u8; N]> {
    let digits = text.split(|c: char| !c.is_ascii_hexdigit());
    let bytes: Vec<_> = digits.filter_map(|digits| hex::decode(digits).ok()).collect();
    bytes.iter().flat_map(|bytes| bytes.windows(N)).map(|run| run.try_into().unwrap()).collect()
}

/// The prices that a reader can confirm who knows the rest of the record. They try any 16 bytes as a salt and as a seed.
fn confirmed(held: &str) -> Vec<&'static str> {
    let (hashes, secrets) = (runs::<32>(held), runs::<16>(held));
    let of_seed =
        |seed: &[u8; 16]| keccak(&[&seed[..], &2_u32.to_be_bytes()].concat()).as_chunks::<16>().0[0];
    let salts: Vec<[u8; 16]> = secrets.iter().flat_map(|secret| [*secret, of_seed(secret)]).collect();
    let is_confirmed = |price: &&str| {
        let (value, text) = (keccak(format!("\"{price}\"").as_bytes()), keccak(text_with(price).as_bytes()));
        let starts = [[keccak(br#"["price"]"#), value].concat(), [keccak(b"lot"), text].concat()];
        let is_leaf = |salt: &[u8; 16]| {
            starts.iter().any(|start| hashes.contains(&keccak(&[start, &salt[..]].concat())))
        };
        hashes.contains(&value) || hashes.contains(&text) || salts.iter().any(is_leaf)
    };
    PRICES.into_iter().filter(is_confirmed).collect()
}

#[test]
fn a_hidden_value_the_seed_the_text_s_hash_and_the_link_stay_secret() {
    let anvil = Anvil::start(&[]);
    let user = certify(User::on(&anvil));
    save(&user, "proven.json", &["receipt", "1.1.1", "--evidence"]);
    // The price's leaf is the first sibling of the grade, so a guess at it could be tested.
    let commands: [&[&str]; 8] = [
        &["receipt", "1.1.1"],
        &["receipt", "1.1.1", "--calldata"],
        &["receipt", "1.1.1", "--evidence"],
        &["dossier", "--where", "price=12.50", "--out", "-"],
        &["narrow", "proven.json"],
        &["narrow", "all.jsonl"],
        &["narrow", "lot.jsonl"],
        &["narrow", "whole.json", "--calldata"],
    ];
    let printed = commands.map(|args| user.run(&[args, &["--only", "grade"]].concat()).exits(0).stdout);
    let held = printed.join("\n");
    assert_eq!(confirmed(&held), [""; 0]);

    let whole: serde_json::Value = serde_json::from_str(&read(&user, "whole.json")).unwrap();
    let (seed, link) =
        (whole["seed"].as_str().unwrap(), user.json(&["receipt", "1.1.1", "--id"])["id"].clone());
    // A link starts with the record's place, which is no secret.
    let link = link.as_str().unwrap();
    for secret in ["12.50", "price", &seed[2..], &link[link.len() - 16..]] {
        assert!(!held.contains(secret) && !held.contains(&hex::encode(secret)), "{secret}");
    }

    // The same search does find the price once the seed, the field's salt or the text's hash is there.
    let salt = user.json(&["narrow", "whole.json", "--only", "price"])["fields"][0]["salt"].to_string();
    for leak in [seed, &salt, &hex::encode(keccak(text_with("12.50").as_bytes()))] {
        assert_eq!(confirmed(&format!("{} {leak}", printed[0])), ["12.50"]);
    }
}
