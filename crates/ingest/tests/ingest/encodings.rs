use std::io::{Cursor, Write};

use encoding_rs::{SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use flate2::{Compression, write::GzEncoder};
use rootseal_ingest::Format::{Csv, File, Json, JsonLines};
use rootseal_ingest::{Cause, Doubt, IngestError, Reader};
use rootseal_receipt::Digest;

use crate::{Rows, assert_refused, drain, options, read, read_with};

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
    let grown = WINDOWS_1250.encode("a\nčlánky\ndomů\n").0;
    assert_eq!(read(Csv, &grown).unwrap().len(), 2);
    let grown = WINDOWS_1250.encode("a\ndomů\nPříliš žluťoučký kůň úpěl ďábelské ódy\n").0;
    let start =
        "in, line 2: the encoding looks like windows-1250, but the first lines alone look like windows-1252";
    assert_refused(Csv, &grown, start);
    assert_eq!(first_remedy(&grown)[0].1, r#"{"a":"domů"}"#);
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn doubt(bytes: &[u8]) -> (Option<u64>, Doubt) {
    match read(Csv, bytes).unwrap_err() {
        IngestError { line, cause: Cause::Doubt(doubt), .. } => (line, *doubt),
        other => panic!("{other}"),
    }
}

/// The rows that the first remedy gives.
fn first_remedy(bytes: &[u8]) -> Rows {
    let mut options = options(Csv);
    doubt(bytes).1.remedies().next().unwrap().apply(&mut options);
    drain(&mut Reader::from_reader("in", Cursor::new(bytes.to_vec()), &options).unwrap()).unwrap()
}

/// The fault is on the line after `good`, whose rows the first remedy gives.
#[track_caller]
fn assert_stops_after(good: &[u8], bad: &[u8], cause: &str, shown: &str) {
    let (bytes, rows) = ([good, bad].concat(), read(Csv, good).unwrap());
    let (line, doubt) = doubt(&bytes);
    let expected = rows.last().unwrap().0 + 1;
    assert!(line == Some(expected) && doubt.problem.contains(cause), "{line:?}: {doubt}");
    assert_eq!(doubt.lines.last().unwrap(), &(expected, shown.to_owned()));
    assert_eq!(first_remedy(&bytes), rows);
}

#[test]
fn nuls_stop_the_reading() {
    let bad = format!("{}00:20,4.3\n", "\0".repeat(40));
    for good in
        [&b"time,temp\n00:00,4.1\n"[..], "time,°C\r00:00,4.1\r".as_bytes(), b"time,\xb0C\r\n00:00,4.1\r\n"]
    {
        assert_stops_after(good, bad.as_bytes(), "40 NUL characters", "␀00:20,4.3");
        assert_stops_after(good, b"00:10,4\0.2\n", "a NUL character", "00:10,4␀.2");
    }
    let wide = |text| utf16(text, u16::to_le_bytes);
    assert_stops_after(&wide("\u{feff}time,temp\n00:00,4.1\n"), &wide("\0\0"), "2 NUL", "␀");
    assert_refused(JsonLines, "{}\n{}\n\0\0\0\n", "in, line 3: the line has 3 NUL");
}

#[test]
fn utf16_appended_to_other_text_stops_the_reading() {
    for rows in [1, 100] {
        let good = format!("time,temp\r\n{}", "00:00,4.1\r\n".repeat(rows));
        for (mark, order) in [
            ("", u16::to_le_bytes as fn(u16) -> [u8; 2]),
            ("\u{feff}", u16::to_le_bytes),
            ("", u16::to_be_bytes),
        ] {
            let bad = utf16(&format!("{mark}00:10,4.2\r\n00:20,4.3\r\n"), order);
            assert_stops_after(good.as_bytes(), &bad, "from UTF-8 to UTF-16", "00:10,4.2");
        }
    }
}

#[test]
fn other_text_appended_to_utf16_stops_the_reading() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let good = utf16("\u{feff}time,temp\r\n00:00,4.1\r\n", order);
        for (row, end) in
            [("00:10,4.2", "\r\n"), ("00:10,4.2", "\n"), ("00:10,4.25", ""), ("noon,Cantù", "\n")]
        {
            assert_stops_after(&good, format!("{row}{end}").as_bytes(), "from UTF-16 to UTF-8", row);
        }
        let between = [b"00:10,4.25\r\n", &*utf16("00:20,4.3\r\n", order)].concat();
        assert_stops_after(&good, &between, "from UTF-16 to UTF-8", "00:10,4.25");
    }
    let swapped = utf16("\u{feff}00:10,4.2\n", u16::to_be_bytes);
    assert_stops_after(
        &utf16("\u{feff}time,temp\n00:00,4.1\n", u16::to_le_bytes),
        &swapped,
        "change their order",
        "00:10,4.2",
    );
}

#[test]
fn utf16_whose_bytes_look_like_ascii_is_read() {
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        for cell in ["上海", "海上保安", "売上があがっています", "ਪੰਜਾਬ ਸਰਕਾਰ", "ગુજરાત", "ऊपर", "马上"]
        {
            for end in ["", "\n"] {
                let rows = read(Csv, utf16(&format!("\u{feff}a\n{cell}\n{cell}{end}"), order)).unwrap();
                assert_eq!(rows[1].1, format!(r#"{{"a":"{cell}"}}"#));
            }
        }
    }
}

#[test]
fn utf8_and_a_code_page_in_one_file_stop_the_reading() {
    assert_stops_after(b"a\ncaf\xc3\xa9\n", b"caf\xe9\n", "code page such as windows-1252", "caf\u{fffd}");
    assert_stops_after(b"\xef\xbb\xbfa,b\nx,1\n", b"\xc3,\xa9\n", "damaged", "\u{fffd},\u{fffd}");
    for (page, text) in [
        (WINDOWS_1252, "Crème"),
        (WINDOWS_1252, "4 °C"),
        (WINDOWS_1251, "Молоко"),
        (SHIFT_JIS, "東京の倉庫です"),
    ] {
        let good = page.encode(&format!("a\n{text}\n")).0.into_owned();
        assert_stops_after(&good, format!("{text}\n").as_bytes(), "mixes UTF-8", text);
        let named =
            read_with(Csv, [&good, text.as_bytes()].concat(), |it| it.encoding = page.name().parse().ok());
        assert!(named.unwrap_err().contains("mixes UTF-8"));
    }
    assert_refused(Csv, b"a\nCr\xc3\xa8me fra\xc3che\n", "in, line 2: the text mixes UTF-8");
    let misnamed = read_with(Csv, "a\nCrème\n", |it| it.encoding = "latin1".parse().ok());
    assert!(misnamed.unwrap_err().contains("the line is UTF-8, not windows-1252"));
}

#[test]
fn a_word_that_is_utf8_by_chance_can_be_read() {
    assert_eq!(read(Csv, WINDOWS_1251.encode("a\nТак, молоко\nНі\n").0).unwrap()[1].1, r#"{"a":"Ні"}"#);
    assert_eq!(first_remedy(&WINDOWS_1250.encode("a\nPÓŁ\nŁódź żółć\n").0)[0].1, r#"{"a":"PÓŁ"}"#);
}

#[test]
fn a_held_line_may_stop_inside_a_character() {
    for bytes in [&b"a\nx\ncaf\xc3"[..], b"a\nx\n\0\0\0", b"\xff\xfea\0\n\0x\0\n\0c\0a"] {
        assert_eq!(read_with(Csv, bytes, |it| it.hold_open_line = true).unwrap().0, r#"{"a":"x"}"#);
    }
}

#[test]
fn the_released_reading_has_none_of_these_doubts() {
    let released =
        |bytes: &[u8]| read_with(Csv, bytes, |it| it.as_released = true).map(|(records, _)| records);
    assert_eq!(released(b"a\nx\0\n").unwrap(), r#"{"a":"x\u0000"}"#);
    assert_eq!(released(b"a\n\xe8aj\n").unwrap(), r#"{"a":"èaj"}"#);
    assert!(released(b"a\ncaf\xe9\nth\xc3\xa9\n").unwrap_err().contains("line 3: the text up to here mixes"));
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
