use std::io::{self, Read};

use rootseal_receipt::{ReceiptError, as_utf8, read_receipts};

use crate::RECEIPT_V1 as GOOD;

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn any_two_encodings_joined_and_cut_anywhere_give_the_text() {
    let mut forms = Vec::new();
    // The bytes of Ċ and ਊ include a line feed's.
    for text in ["{\"a\":\r\n\n \"é😀Ċਊ\"}\r\n", "\u{feff}{\"😀\":1}\n"] {
        forms.extend(
            [text.into(), utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)].map(|b| (text, b)),
        );
    }
    for ((first, head), (second, tail)) in forms.iter().flat_map(|a| forms.iter().map(move |b| (a, b))) {
        let bytes = [&head[..], tail].concat();
        for cut in 0..bytes.len() {
            let text = io::read_to_string(as_utf8(bytes[..cut].chain(&bytes[cut..]))).unwrap();
            assert_eq!(text, format!("{first}{second}"), "cut at {cut}");
        }
    }
}

#[test]
fn a_line_of_utf16_may_outgrow_the_buffer() {
    let text = format!("[\"{}\"]", "a😀".repeat(40_000));
    assert_eq!(io::read_to_string(as_utf8(&utf16(&text, u16::to_le_bytes)[..])).unwrap(), text);
}

#[test]
fn broken_utf16_spoils_only_its_receipt() {
    let line = utf16(&format!("{GOOD}\r\n"), u16::to_le_bytes);
    let (mut lone_surrogate, at) = (line.clone(), 2 * GOOD.find("cold-chain").unwrap());
    lone_surrogate[at + 1] = 0xd8;
    let bytes = [&lone_surrogate[..], &line, b"{"].concat();
    let outline: Vec<_> =
        read_receipts(&bytes[..]).map(|entry| (entry.line, entry.receipt.is_ok())).collect();
    assert_eq!(outline, [(1, false), (2, true), (3, false)]);
}

#[test]
fn only_a_notice_with_an_index_is_pending() {
    let read = |text: &str| read_receipts(text.as_bytes()).next().unwrap().receipt;
    let notice = read(r#"{"index":"1.3.5","status":"pending"}"#);
    assert!(matches!(notice, Err(ReceiptError::Pending { index }) if index.entries() == [1, 3, 5]));
    for other in [r#"{"status":"pending","index":"\u001b[2J"}"#, r#"{"status":"valid","index":"1.1.1"}"#] {
        assert!(matches!(read(other), Err(ReceiptError::NotAReceipt { .. })), "{other}");
    }
    assert!(read(&GOOD.replacen('{', r#"{"status":"pending","index":"1.1.1","#, 1)).is_ok());
}

#[test]
fn a_refusal_names_what_the_editor_did() {
    for (version, cause) in [("1.0", "or a point"), ("\"1\"", "without quotes"), ("NaN", "JSON is damaged")] {
        let text = GOOD.replace("\"version\":1", &format!("\"version\":{version}"));
        let error = read_receipts(text.as_bytes()).next().unwrap().receipt.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
