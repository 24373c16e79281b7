//! Keystores that other tools wrote.

use std::fs;

use aes::cipher::{KeyIvInit, StreamCipher};
use alloy::primitives::{B256, hex, keccak256};
use alloy::signers::local::PrivateKeySigner;
use rootseal_tests::repo_root;
use serde_json::{Value, json};

use crate::support::{Ran, User, address};

const PASSWORD: &str = "correct horse";

fn fixture(name: &str) -> Value {
    let path = repo_root().join(format!("crates/cli/tests/keystores/{name}.json"));
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

fn unlock(keystore: impl ToString, password: &str) -> Ran {
    let user = User::new().with("ROOTSEAL_KEYSTORE_PASSWORD", password);
    user.write("key", keystore.to_string()).run(&["init", "--keystore", "key"])
}

#[test]
fn those_of_ethers_web3_and_python_open() {
    let strict = fixture("eth-keyfile-r1-p8");
    assert_eq!(["n", "r", "p"].map(|name| strict["crypto"]["kdfparams"][name].clone()), [262_144, 1, 8]);
    for name in ["ethers-6", "web3-4-scrypt", "eth-account-pbkdf2", "eth-keyfile-r1-p8"] {
        unlock(fixture(name), PASSWORD).exits(0).says(&address(0));
    }
}

#[test]
fn a_password_opens_whether_or_not_the_tool_normalized_it() {
    for name in ["ethers-6-unicode", "web3-4-unicode"] {
        unlock(fixture(name), "cafe\u{301} \u{fb01}n").exits(0).says(&address(0));
        unlock(fixture(name), "cafe \u{fb01}n").exits(2).says("password is wrong");
    }
}

#[test]
fn what_decrypting_does_not_need_may_differ() {
    let mut loose = fixture("eth-account-pbkdf2");
    loose.as_object_mut().unwrap().retain(|name, _| name == "crypto");
    loose["Version"] = json!("3");
    for field in ["/cipherparams/iv", "/ciphertext", "/mac", "/kdfparams/salt"] {
        let value = loose["crypto"].pointer_mut(field).unwrap();
        *value = json!(format!("0x{}", value.as_str().unwrap().to_uppercase()));
    }
    unlock(format!("\u{feff}{loose}"), PASSWORD).exits(0).says(&address(0));
}

#[test]
fn a_damaged_iv_does_not_pass_for_another_key() {
    let mut damaged = fixture("eth-account-pbkdf2");
    damaged["crypto"]["cipherparams"]["iv"] = json!("00".repeat(16));
    unlock(damaged, PASSWORD).exits(2).says("the file is damaged").says(&address(0));
}

#[test]
fn a_key_without_its_leading_zero_opens() {
    let (secret, iv) = ([7; 31], [1; 16]);
    let derived = pbkdf2::pbkdf2_hmac_array::<sha2::Sha256, 32>(PASSWORD.as_bytes(), b"salt", 1);
    let mut ciphertext = secret;
    let mut cipher = ctr::Ctr128BE::<aes::Aes128>::new_from_slices(&derived[..16], &iv).unwrap();
    cipher.apply_keystream(&mut ciphertext);
    let crypto = json!({
        "cipher": "aes-128-ctr",
        "cipherparams": { "iv": hex::encode(iv) },
        "ciphertext": hex::encode(ciphertext),
        "kdf": "pbkdf2",
        "kdfparams": { "c": 1, "dklen": 32, "prf": "hmac-sha256", "salt": hex::encode("salt") },
        "mac": hex::encode(keccak256([&derived[16..], &ciphertext].concat())),
    });
    let expected = PrivateKeySigner::from_bytes(&B256::left_padding_from(&secret)).unwrap().address();
    unlock(json!({ "version": 3, "crypto": crypto }), PASSWORD).exits(0).says(&expected.to_string());
}
