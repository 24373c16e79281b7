//! Canonical text beside an RFC 8785 library, and where it must tell values apart.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IndexedRandom, seq::SliceRandom};
use rootseal_receipt::{Digest, canonicalize};
use serde_json::{Value, json};

/// The edges of escaping, and those where the orders of UTF-8 and UTF-16 part.
const CHARACTERS: [char; 22] = [
    '\0',
    '\u{8}',
    '\t',
    '\n',
    '\u{c}',
    '\r',
    '\u{1f}',
    ' ',
    '"',
    '/',
    '1',
    'A',
    '\\',
    'a',
    '\u{7f}',
    'é',
    '\u{2028}',
    '\u{d7ff}',
    '\u{e000}',
    '\u{ffff}',
    '\u{10000}',
    '\u{10ffff}',
];

fn string(rng: &mut StdRng) -> (String, String) {
    let (mut value, mut text) = (String::new(), String::new());
    for _ in 0..rng.random_range(0..4) {
        let character = if rng.random_bool(0.8) { *CHARACTERS.choose(rng).unwrap() } else { rng.random() };
        value.push(character);
        if rng.random() {
            text.extend(character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04X}")));
        } else {
            let quoted = json!(character).to_string();
            text.push_str(&quoted[1..quoted.len() - 1]);
        }
    }
    (value, format!("\"{text}\""))
}

/// A double, and its shortest digits with the point moved and zeros added: nothing there needs rounding.
fn number(rng: &mut StdRng) -> (Value, String) {
    let double = match rng.random_range(0..3) {
        0 => f64::from_bits(rng.random_range(1..f64::INFINITY.to_bits())),
        1 => rng.random_range(1..1_u64 << 53) as f64,
        _ => format!("{}e{}", rng.random_range(1..2000), rng.random_range(-12..25)).parse().unwrap(),
    };
    // Where two shortest spellings tie, std and ECMAScript differ, so the digits are serde_json's.
    let shortest = json!(double).to_string();
    let (mantissa, exponent) = shortest.split_once('e').unwrap_or((&shortest, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let zeros = "0".repeat(rng.random_range(0..3));
    let exponent = exponent.parse::<i32>().unwrap() + (whole.len() + zeros.len()) as i32;
    let (value, sign) = if rng.random() { (double, "") } else { (-double, "-") };
    let text = if rng.random() {
        shortest.clone()
    } else {
        format!("0.{zeros}{whole}{fraction}{zeros}E{exponent:+}")
    };
    (json!(value), format!("{sign}{text}"))
}

/// A value, and one of its many spellings.
fn document(rng: &mut StdRng, depth: u32) -> (Value, String) {
    let (value, text) = match rng.random_range(0..if depth == 0 { 3 } else { 6 }) {
        0 => number(rng),
        1 => {
            let (value, text) = string(rng);
            (value.into(), text)
        }
        2 => {
            let value = [json!(null), json!(true), json!(false), json!(0)].choose(rng).unwrap().clone();
            (value.clone(), value.to_string())
        }
        3 => {
            let (values, texts): (Vec<_>, Vec<_>) =
                (0..rng.random_range(0..4)).map(|_| document(rng, depth - 1)).unzip();
            (values.into(), format!("[{}]", texts.join(",")))
        }
        _ => {
            let keys: BTreeMap<_, _> = (0..rng.random_range(0..6)).map(|_| string(rng)).collect();
            let members = keys.into_iter().map(|(key, key_text)| {
                let (value, text) = document(rng, depth - 1);
                ((key, value), format!("{key_text} :{text}"))
            });
            let (members, mut texts): (serde_json::Map<_, _>, Vec<_>) = members.unzip();
            texts.shuffle(rng);
            (members.into(), format!("{{{}}}", texts.join(", ")))
        }
    };
    let space = ["", " ", "\r\n\t"].choose(rng).unwrap();
    (value, format!("{space}{text}{space}"))
}

fn agree(cases: u32, generate: impl Fn(&mut StdRng) -> (Value, String)) {
    let mut rng = StdRng::seed_from_u64(8785);
    for _ in 0..cases {
        let (value, text) = generate(&mut rng);
        assert_eq!(
            canonicalize(&text).unwrap(),
            serde_json_canonicalizer::to_string(&value).unwrap(),
            "{text}"
        );
    }
}

#[test]
fn doubles_have_the_librarys_text() {
    agree(20_000, number);
}

#[test]
fn documents_have_the_librarys_text_however_they_are_spelled() {
    agree(3000, |rng| document(rng, 3));
}

#[test]
fn small_changes_of_meaning_change_the_digest() {
    let digest = |json: &str| Digest::of(canonicalize(json).unwrap().as_bytes());
    for (before, after) in [
        (r#"{"a":1}"#, r#"{"a":1,"b":[]}"#),
        (r#"{"a":[1]}"#, r#"{"a":[1,[]]}"#),
        (r#"{"ok":true}"#, r#"{"ok":"true"}"#),
        (r#"{"at":1766208245123456789}"#, r#"{"at":1766208245123456788}"#),
    ] {
        assert_ne!(digest(before), digest(after), "{after}");
    }
}
