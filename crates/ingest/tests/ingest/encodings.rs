use std::io::{Cursor, Write};

use encoding_rs::{SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use flate2::{Compression, write::GzEncoder};
use rootseal_ingest::Format::{Csv, File, Json, JsonLines};
use rootseal_ingest::Reader;
use rootseal_receipt::Digest;

use crate::{assert_refused, drain, options, read, read_with};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn utf16_is_read_with_or_without_a_mark() {
    for (format, text) in
        [(Csv, "名,b\r\n😀,é\r\n"), (Json, r#"[{"名":"😀","b":"é"}]"#), (JsonLines, r#"{"名":"😀","b":"é"}"#)]
    {
        for mark in ["", "\u{feff}"] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = format!("{mark}{text}").encode_utf16().flat_map(order).collect();
                assert_eq!(read(format, &bytes).unwrap()[0].1, r#"{"b":"é","名":"😀"}"#);
                assert!(read(format, &bytes[..bytes.len() - 1]).is_err());
            }
        }
    }
}

#[test]
fn a_code_page_is_found_however_late_it_shows() {
    for (encoding, cell) in [
        (WINDOWS_1252, "Crème fraîche"),
        (WINDOWS_1252, "£5 at 4 °C"),
        (WINDOWS_1252, "„Fuß“"),
        (WINDOWS_1250, "Łódź żółć"),
        (WINDOWS_1251, "Молоко пастеризованное"),
        (SHIFT_JIS, "東京の倉庫です"),
    ] {
        let table = format!("a,b\n{}{cell},2\n", format!("{},1\n", "x".repeat(999)).repeat(400));
        let (records, notes) = read_with(Csv, encoding.encode(&table).0, |_| {}).unwrap();
        assert_eq!(records.lines().last().unwrap(), format!(r#"{{"a":"{cell}","b":"2"}}"#));
        assert!(
            notes.contains(&format!("line 402 is not UTF-8, so the encoding {}", encoding.name())),
            "{notes}"
        );
    }
}

#[test]
fn later_rows_never_respell_earlier_ones() {
    let table = WINDOWS_1250.encode("a\nmléčný\nčaj\n").0.into_owned();
    let named = read_with(Csv, &table, |options| options.encoding = "cp1250".parse().ok());
    assert_eq!(named.unwrap(), ("{\"a\":\"mléčný\"}\n{\"a\":\"čaj\"}".into(), String::new()));
    let grown = WINDOWS_1250.encode("a\nčaj\nPříliš žluťoučký kůň úpěl ďábelské ódy\n").0;
    assert_refused(
        Csv,
        grown,
        "in, line 3: the encoding looks like windows-1250 here and like windows-1252 above",
    );
}

#[test]
fn damaged_utf8_is_not_a_code_page() {
    assert_refused(Csv, b"a\n\xc3\xa9\ncaf\xe9\n", "in, line 3: the text is damaged");
    assert_refused(Csv, b"\xef\xbb\xbfa,b\n\xc3,\xa9\n", "in, line 2: the text is damaged");
    assert_refused(Csv, b"a\ncaf\xe9\nth\xc3\xa9\n", "in, line 3: the text up to here mixes UTF-8");
    assert_refused(Csv, b"a\nCr\xc3\xa8me fra\xc3che\n", "in, line 2: the text up to here mixes UTF-8");
}

#[test]
fn gzip_is_unpacked_for_every_format_but_file() {
    let packed = [gzip(b"a;b\n1"), gzip(b";2\n")].concat();
    let mut reader = Reader::from_reader("in", Cursor::new(packed.clone()), &options(Csv)).unwrap();
    assert_eq!(drain(&mut reader).unwrap(), [(2, r#"{"a":"1","b":"2"}"#.into())]);
    assert_eq!(reader.bytes_read(), packed.len() as u64);
    let detected: Vec<_> = reader.detected().into_iter().map(|(_, value)| value).collect();
    assert_eq!(detected, ["csv", "gzip", "UTF-8", "semicolon", "1", r#""a", "b""#]);
    assert_eq!(read(File, &packed).unwrap()[0].1, Digest::of(&packed).to_string());
    assert_refused(Csv, &packed[..packed.len() - 3], "in: the gzip data is damaged");
}

#[test]
fn a_gzip_bomb_is_refused() {
    let bomb = gzip(format!("{}\n", " ".repeat(1 << 20)).as_bytes()).repeat(200);
    assert!(read_with(JsonLines, bomb, |_| {}).unwrap_err().contains("unpacks to over the limit"));
}
