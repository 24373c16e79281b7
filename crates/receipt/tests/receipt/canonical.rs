use rand::{RngExt, SeedableRng, rngs::StdRng};
use rootseal_receipt::CanonicalCause as Cause;
use rootseal_receipt::{Columns, MAX_NESTING, MAX_RECORD_BYTES, canonicalize};
use serde_json::Value;

#[test]
fn numbers_keep_every_digit_in_the_ecmascript_layout() {
    for (input, expected) in [
        ("-0", "0"),
        ("0.000e99999999999999999999999", "0"),
        ("-4.50", "-4.5"),
        ("100", "100"),
        ("12.5e1", "125"),
        ("0.00125E+3", "1.25"),
        ("0.1", "0.1"),
        ("1e20", "100000000000000000000"),
        ("10e20", "1e+21"),
        ("123456789012345678901.5", "123456789012345678901.5"),
        ("1234567890123456789012.5", "1.2345678901234567890125e+21"),
        ("12e-7", "0.0000012"),
        ("-0.00000012", "-1.2e-7"),
        ("333333333.33333329", "333333333.33333329"),
        ("1e0000000000000000000000002", "100"),
        ("0.1e1000000000", "1e+999999999"),
        ("1e-999999999", "1e-999999999"),
    ] {
        assert_eq!(canonicalize(input).unwrap(), expected);
        assert_eq!(canonicalize(expected).unwrap(), expected);
    }
}

#[test]
fn strings_get_only_the_required_escapes() {
    let input = r#""\u0041\/\u0008\t\u000A\f\r\u001F\u0000\"\u005c\u007f\u2028\uD83D\uDE00""#;
    assert_eq!(canonicalize(input).unwrap(), "\"A/\\b\\t\\n\\f\\r\\u001f\\u0000\\\"\\\\\u{7f}\u{2028}😀\"");
}

#[test]
fn keys_sort_unescaped_at_every_depth() {
    let input = r#"{"b": {"z": [{"y": 1, "x": 2}], "b": 3}, "A": 0, "\n": 1, "": 2}"#;
    assert_eq!(canonicalize(input).unwrap(), r#"{"":2,"\n":1,"A":0,"b":{"b":3,"z":[{"x":2,"y":1}]}}"#);
}

#[test]
fn errors_name_line_column_and_cause() {
    let syntax = |expected, found| Cause::Syntax { expected, found };
    for (input, line, column, cause) in [
        ("", 1, 1, syntax("a JSON value", None)),
        ("[\"é\",\n \"é\", ]", 2, 7, syntax("a JSON value", Some(']'))),
        ("\"a\tb\"", 1, 3, syntax("a closing quote or an escape", Some('\t'))),
        ("1.", 1, 3, syntax("a digit", None)),
        ("{} {}", 1, 4, Cause::TrailingText),
        ("{\"a\":1,\"b\":2,\n\"\\u0061\":1}", 2, 1, Cause::DuplicateKey("a".into())),
        (r#"{"a":1,"a":1}"#, 1, 8, Cause::DuplicateKey("a".into())),
        (r#""\ud83d""#, 1, 2, Cause::LoneSurrogate),
        (r#""\ude00\ud83d""#, 1, 2, Cause::LoneSurrogate),
        (r#""\ud83d\u0041""#, 1, 2, Cause::LoneSurrogate),
        ("[10e999999999]", 1, 2, Cause::ExponentTooLarge),
        ("1e-99999999999999999999999", 1, 1, Cause::ExponentTooLarge),
    ] {
        let error = canonicalize(input).unwrap_err();
        assert_eq!((error.line, error.column, error.cause), (line, column, cause), "{input}");
    }
}

#[test]
fn nesting_and_size_stop_at_their_limits() {
    let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
    assert!(canonicalize(&nested(MAX_NESTING)).is_ok());
    assert_eq!(canonicalize(&nested(MAX_NESTING + 1)).unwrap_err().cause, Cause::TooDeep);

    let padded = |bytes: usize| format!("[\"{}\",1e20]", "x".repeat(bytes - 9));
    assert_eq!(canonicalize(&padded(MAX_RECORD_BYTES + 1)).unwrap_err().cause, Cause::TooLarge);
    assert_eq!(canonicalize(&padded(MAX_RECORD_BYTES - 16)).unwrap_err().cause, Cause::TooLarge);
    assert_eq!(canonicalize(&padded(MAX_RECORD_BYTES - 17)).unwrap().len(), MAX_RECORD_BYTES);
}

/// Numbers become doubles, so that `1.0` equals `1`; adding zero drops the sign of `-0`.
fn meaning(value: Value) -> Value {
    match value {
        Value::Number(number) => (number.as_f64().unwrap() + 0.0).into(),
        Value::Array(items) => items.into_iter().map(meaning).collect(),
        Value::Object(members) => members.into_iter().map(|(key, value)| (key, meaning(value))).collect(),
        other => other,
    }
}

#[test]
fn mutated_documents_are_judged_as_serde_json_judges_them() {
    let document =
        r#"{"zz": [1.5, -20, true, null, {"é😀": "a\n\u00e9\ud83d\ude00"}], "a": {}, "mmm": [0, 2e1]}"#;
    let alphabet: Vec<char> = "{}[]\",:\\ \n\u{1}.-+01eEudé".chars().collect();
    let mut rng = StdRng::seed_from_u64(1);
    let mut accepted = 0;
    for _ in 0..10_000 {
        let mut chars: Vec<char> = document.chars().collect();
        for _ in 0..rng.random_range(1..3) {
            let at = rng.random_range(0..chars.len());
            let new = rng.random_bool(0.7).then(|| alphabet[rng.random_range(0..alphabet.len())]);
            chars.splice(at..at + rng.random_range(0..2), new);
        }
        let json: String = chars.into_iter().collect();
        match (canonicalize(&json), serde_json::from_str::<Value>(&json)) {
            (Ok(text), Ok(value)) => {
                assert_eq!(meaning(serde_json::from_str(&text).unwrap()), meaning(value), "{json}");
                assert_eq!(canonicalize(&text).unwrap(), text);
                accepted += 1;
            }
            (Err(_), Err(_)) => {}
            (ours, theirs) => panic!("{json}: {ours:?} against {theirs:?}"),
        }
    }
    assert!((1_000..9_000).contains(&accepted), "{accepted}");
}

#[test]
fn a_row_is_the_canonical_text_of_its_object() {
    let names = ["\u{fb33}", "😀", "b\"", "\n", "A"];
    let cells = [" 007", "\\\"", "", "\r\n\u{1}", "é"];
    let mut row = String::from("stale");
    Columns::new(&names).unwrap().write_row(|position| cells[position], &mut row).unwrap();
    let object: Value = names.into_iter().zip(cells).collect();
    assert_eq!(row, canonicalize(&object.to_string()).unwrap());
}
