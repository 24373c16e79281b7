//! `RootsealJson` against Rust's and JavaScript's parsers.

use alloy::primitives::Bytes;
use alloy::sol_types::SolError;
use rand::SeedableRng;
use rand::rngs::StdRng;
use serde_json::{Value, json};

use crate::abi::{MalformedRecord, MissingKey, findCall, valueOfCall};
use crate::dapp::Dapp;
use crate::javascript;
use crate::records::{PLANTED, canonical, damaged, object};

/// What follows the record in memory.
const BEYOND: &[u8] = br#"1"]},"temp_c":"beyond"}"#;

/// As the key stands between its quotes.
fn escaped(key: &str) -> String {
    let quoted = canonical(&key.into());
    quoted[1..quoted.len() - 1].to_owned()
}

fn find(dapp: &mut Dapp, record: &[u8], key: &str) -> Result<Option<Bytes>, Bytes> {
    let call = findCall { record: record.to_vec().into(), key: escaped(key), beyond: BEYOND.into() };
    dapp.call(&call).map(|answer| answer.found.then_some(answer.value))
}

#[test]
fn all_three_read_the_same_top_level_keys() {
    let (mut dapp, mut rng) = (Dapp::harness(), StdRng::seed_from_u64(15));
    let (mut questions, mut answers, mut decoys) = (Vec::new(), Vec::new(), 0);
    for _ in 0..600 {
        let object = object(&mut rng, 2);
        let record = canonical(&object);
        decoys += usize::from(object.get(PLANTED).is_none() && record.contains(r#""temp_c":"#));
        for key in object.as_object().unwrap().keys().map(String::as_str).chain([PLANTED, "temp", ""]) {
            let expected = object.get(key).map(canonical);
            let bytes = expected.clone().map(String::into_bytes).map(Bytes::from);
            assert_eq!(find(&mut dapp, record.as_bytes(), key), Ok(bytes.clone()), "{key:?} in {record}");

            let from_calldata =
                dapp.call(&valueOfCall { record: record.as_bytes().to_vec().into(), key: escaped(key) });
            let missing = MissingKey { key: escaped(key) }.abi_encode();
            assert_eq!(from_calldata, bytes.ok_or(missing.into()), "{key:?} in {record}");
            questions.push(json!([record, key]));
            answers.push(json!(expected));
        }
    }
    assert!(decoys > 30, "only {decoys} records have the key only below their top level");
    assert_eq!(javascript::ask("key", questions), answers);
}

#[test]
fn other_json_is_read_as_a_parser_would_or_refused() {
    const PIECES: &[&str] = &[
        r#""temp_c":7,"#,
        r#","temp_c":7"#,
        r#","\u0074emp_c":7"#,
        r#""temp\u005Fc":7,"#,
        r"\/",
        " ",
        "\"",
        "\\",
        "{",
        "}",
        "[",
        "]",
        ",",
        "0",
    ];
    let (mut dapp, mut rng) = (Dapp::harness(), StdRng::seed_from_u64(16));
    let (mut read, mut refused) = (0, 0);
    for _ in 0..4000 {
        let text = damaged(&canonical(&object(&mut rng, 1)), PIECES, &mut rng);
        let shown = String::from_utf8_lossy(&text);
        match (find(&mut dapp, &text, PLANTED), serde_json::from_slice::<Value>(&text)) {
            (Err(reason), parsed) => {
                assert_eq!(reason, MalformedRecord {}.abi_encode(), "{shown}");
                refused += usize::from(parsed.is_ok());
            }
            (Ok(value), Ok(parsed)) => {
                let value = value.map(|value| serde_json::from_slice::<Value>(&value).unwrap());
                assert_eq!(value.as_ref(), parsed.get(PLANTED), "{shown}");
                read += 1;
            }
            (Ok(value), Err(_)) => {
                let is_inside = |value: Bytes| text.windows(value.len()).any(|window| window == &value[..]);
                assert!(value.is_none_or(is_inside), "{shown}");
            }
        }
    }
    assert!(read > 300 && refused > 30, "{read} read and {refused} refused");
}

#[test]
fn a_key_has_one_spelling() {
    let mut dapp = Dapp::harness();
    for character in '\0'..='\u{ff}' {
        let key = character.to_string();
        let code = u32::from(character);
        for spelling in [escaped(&key), format!(r"\u{code:04x}"), format!(r"\u{code:04X}")] {
            let found = find(&mut dapp, format!(r#"{{"{spelling}":1}}"#).as_bytes(), &key);
            let expected = (spelling == escaped(&key)).then_some(Some(Bytes::from("1")));
            assert_eq!(found.ok(), expected, "{spelling}");
        }
    }
}
