use std::io::{self, Read};

use rootseal_receipt::{MAX_RECEIPT_BYTES, ReceiptError, read_receipts};
use serde_json::Value;

use crate::RECEIPT_V1 as GOOD;

struct OneByteAtATime<'a>(&'a [u8]);

impl Read for OneByteAtATime<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

/// Each entry's line, and whether it is a sound receipt.
fn outline(text: &str) -> Vec<(u64, bool)> {
    let read = |input: &mut dyn Read| -> Vec<_> {
        read_receipts(input)
            .map(|entry| (entry.line, entry.receipt.is_ok_and(|r| r.check().is_ok())))
            .collect()
    };
    let whole = read(&mut text.as_bytes());
    assert_eq!(read(&mut OneByteAtATime(text.as_bytes())), whole);
    whole
}

fn pretty() -> (String, u64) {
    let text = format!("{:#}", serde_json::from_str::<Value>(GOOD).unwrap());
    let lines = text.lines().count() as u64;
    (text, lines)
}

#[test]
fn documents_lines_and_arrays_are_read() {
    let (pretty, lines) = pretty();
    assert_eq!(outline(&format!("\u{feff}{pretty}")), [(1, true)]);
    assert_eq!(outline(&format!("{pretty}\n{pretty}\n")), [(1, true), (lines + 1, true)]);
    assert_eq!(outline(&format!("{GOOD}\r\n\r\n{GOOD}")), [(1, true), (3, true)]);
    assert_eq!(outline(&format!("[{GOOD},{GOOD}]")), [(1, true), (1, true)]);
    assert_eq!(outline(&format!("[\n{pretty},\n{pretty}\n]\n")), [(2, true), (lines + 2, true)]);
    assert_eq!(outline(" [ ]\n"), []);
    assert_eq!(outline(""), []);
}

#[test]
fn a_line_cut_anywhere_spoils_only_itself() {
    for length in 1..GOOD.len() {
        let text = format!("{GOOD}\n{}\n{GOOD}\n", &GOOD[..length]);
        assert_eq!(outline(&text), [(1, true), (2, false), (3, true)], "cut at {length}");
    }
}

#[test]
fn other_text_is_one_entry_and_the_rest_follow() {
    let (pretty, lines) = pretty();
    assert_eq!(outline(&format!("a,\"b\n1,{{2\n{GOOD}")), [(1, false), (3, true)]);
    assert_eq!(outline(&format!("[{GOOD},\"a,]\",[1,2],{{}},{GOOD}]")).iter().filter(|e| e.1).count(), 2);
    let lost_quote = pretty.replace("cold-chain\"", "cold-chain");
    assert_eq!(outline(&format!("{lost_quote}\n{pretty}")), [(1, false), (lines + 1, true)]);
}

#[test]
fn a_truncated_array_does_not_pass_for_a_whole_one() {
    assert_eq!(outline(&format!("[{GOOD},\n")), [(1, true), (2, false)]);
}

#[test]
fn an_oversized_receipt_is_refused_and_the_next_is_read() {
    let huge = b"{\"record\":\"".chain(io::repeat(b'x').take(MAX_RECEIPT_BYTES as u64)).chain(&b"\"}\n"[..]);
    let entries: Vec<_> = read_receipts(huge.chain(GOOD.as_bytes())).map(|entry| entry.receipt).collect();
    assert!(matches!(entries[..], [Err(ReceiptError::TooLarge), Ok(_)]));
}

#[test]
fn a_failure_to_read_is_the_last_entry() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("unplugged"))
        }
    }
    let entries: Vec<_> = read_receipts(GOOD.as_bytes().chain(Broken)).map(|entry| entry.receipt).collect();
    assert!(matches!(entries[..], [Ok(_), Err(ReceiptError::Io(_))]));
}

#[test]
fn each_odd_file_of_the_shared_table_has_its_entries() {
    let (table, mut wrong) = (crate::vectors("files"), Vec::new());
    for case in table["cases"].as_array().unwrap() {
        let hex = || alloy_primitives::hex::decode(case["hex"].as_str().unwrap()).unwrap();
        let bytes = case["text"].as_str().map_or_else(hex, Vec::from);
        for input in [&mut &bytes[..] as &mut dyn Read, &mut OneByteAtATime(&bytes)] {
            let entries = read_receipts(input).map(|entry| {
                let kind = match entry.receipt {
                    Ok(receipt) => receipt.check().map_or("flawed", |()| "receipt"),
                    Err(ReceiptError::Pending { .. }) => "pending",
                    Err(ReceiptError::Malformed { .. }) => "malformed",
                    Err(_) => "unreadable",
                };
                serde_json::json!({ "line": entry.line, "is": kind })
            });
            let entries: Value = entries.collect();
            if entries != case["entries"] {
                wrong.push(format!("{}: {entries}", case["name"]));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
