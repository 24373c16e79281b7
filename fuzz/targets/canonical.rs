//! Canonical text is its own canonical text, keeps the value, and exists for just what serde_json takes as JSON.
#![no_main]

use rootseal_receipt::{CanonicalCause as Cause, canonicalize};
use serde_json::{Value, value::RawValue};

libfuzzer_sys::fuzz_target!(|json: &str| {
    // As a raw value, serde_json judges the grammar alone.
    let is_json = serde_json::from_str::<&RawValue>(json).is_ok();
    match canonicalize(json) {
        Ok(text) => {
            assert!(is_json);
            assert_eq!(canonicalize(&text).unwrap(), text);
            if let (Ok(before), Ok(after)) = (serde_json::from_str(json), serde_json::from_str(&text)) {
                assert!(is_alike(&before, &after));
            }
        }
        Err(error) if matches!(error.cause, Cause::Syntax { .. } | Cause::TrailingText) => assert!(!is_json),
        Err(_) => {}
    }
});

/// serde_json's rounding depends on a number's spelling, so numbers need only be close.
fn is_alike(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => {
            let (a, b) = (a.as_f64().unwrap(), b.as_f64().unwrap());
            (a - b).abs() <= a.abs() * 1e-14 + f64::MIN_POSITIVE
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_alike(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| is_alike(a, b))
        }
        _ => a == b,
    }
}
