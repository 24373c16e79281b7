//! Random records, with one key planted wherever a careless reader would find it.

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rootseal_receipt::canonicalize;
use serde_json::{Value, json};

pub(crate) const PLANTED: &str = "temp_c";

/// What keys and strings are made of.
const PIECES: &[&str] = &[
    PLANTED,
    r#""temp_c":"#,
    r#"","temp_c":"9"#,
    r#"{"temp_c":1}"#,
    r#"\","temp_c":1,\""#,
    r"\u0074emp_c",
    "\"",
    "\\",
    "{",
    "}",
    "[",
    "]",
    ",",
    ":",
    "/",
    "a",
    " ",
    "thirty-one bytes of plain text.",
    "¢Ü\u{80}",
    "\n\t\r\u{8}\u{c}",
    "\0\u{b}\u{f}\u{1f}",
    "\u{7f}é€😀",
];

fn text(rng: &mut StdRng) -> String {
    (0..rng.random_range(0..4)).map(|_| *PIECES.choose(rng).unwrap()).collect()
}

fn value(rng: &mut StdRng, depth: u32) -> Value {
    match rng.random_range(0..if depth == 0 { 5 } else { 8 }) {
        0 => [json!(null), json!(true), json!(false)].choose(rng).unwrap().clone(),
        1 => json!(f64::from(rng.random_range(-999..999)) * 10f64.powi(rng.random_range(-12..25))),
        2..5 => text(rng).into(),
        5 => (0..rng.random_range(0..4)).map(|_| value(rng, depth - 1)).collect(),
        _ => object(rng, depth - 1),
    }
}

/// An object with up to `depth` more levels in it. About half have the planted key at their top level.
pub(crate) fn object(rng: &mut StdRng, depth: u32) -> Value {
    let members = (0..rng.random_range(0..6)).map(|_| {
        let key = if rng.random_ratio(1, 4) { PLANTED.to_owned() } else { text(rng) };
        (key, value(rng, depth))
    });
    Value::Object(members.collect())
}

pub(crate) fn canonical(value: &Value) -> String {
    canonicalize(&value.to_string()).unwrap()
}

/// `text` with one piece put in, one byte taken out, or its end cut off.
pub(crate) fn damaged(text: &str, pieces: &[&str], rng: &mut StdRng) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    let place = rng.random_range(0..=bytes.len());
    match rng.random_range(0..8) {
        0 => bytes.truncate(place),
        1 | 2 if place < bytes.len() => drop(bytes.remove(place)),
        _ => drop(bytes.splice(place..place, pieces.choose(rng).unwrap().bytes())),
    }
    bytes
}
