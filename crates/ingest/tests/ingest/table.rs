use std::io::{self, Read};

use rand::{RngExt, SeedableRng, rngs::StdRng};
use rootseal_ingest::Format::{Csv, Tsv};
use rootseal_ingest::{Cause, DoubtKind, MAX_COLUMNS, Options};
use rootseal_receipt::canonicalize;
use serde_json::Value;

use crate::{assert_refused, assert_rows, read_stream, read_with};

#[test]
fn headers_are_trimmed_and_cells_are_not() {
    let expected = r#"{"a":" 4.50 ","b":"007","c":"5\" pipe","d":""}"#;
    assert_rows(Csv, "\u{feff}b, a ,c,d\n007, 4.50 ,5\" pipe,", &[(2, expected)]);
    assert_rows(Tsv, "price, EUR\tid\n4,50\t\"1\"\n", &[(2, r#"{"id":"1","price, EUR":"4,50"}"#)]);
    assert_rows(Csv, "\"a;b\"\n1;2\n", &[(2, r#"{"a;b":"1;2"}"#)]);
}

#[test]
fn lines_count_blank_rows_and_quoted_breaks_with_any_ending() {
    for ending in ["\n", "\r\n", "\r"] {
        let table = "\na,b\n\"x\ny\",1\n\n,\n2,3\n".replace('\n', ending);
        let first = r#"{"a":"x\ny","b":"1"}"#;
        assert_rows(Csv, &table, &[(3, first), (7, r#"{"a":"2","b":"3"}"#)]);
    }
}

#[test]
fn whatever_the_csv_crate_writes_is_read_back() {
    let alphabet: Vec<char> = ",;\t\"\\\r\n 0é😀\u{1}".chars().collect();
    let names = ["z", "é", "a\"b"];
    let mut rng = StdRng::seed_from_u64(1);
    for round in 0..200 {
        let (format, delimiter) = [(Csv, b','), (Tsv, b'\t')][round % 2];
        let mut writer = csv::WriterBuilder::new()
            .delimiter(delimiter)
            .quote_style([csv::QuoteStyle::Necessary, csv::QuoteStyle::Always][round / 2 % 2])
            .terminator([csv::Terminator::CRLF, csv::Terminator::Any(b'\n')][round / 4 % 2])
            .from_writer(Vec::new());
        writer.write_record(names).unwrap();
        let mut expected = Vec::new();
        for _ in 0..10 {
            let cells: [String; 3] = names.map(|_| {
                (0..rng.random_range(0..5)).map(|_| alphabet[rng.random_range(0..alphabet.len())]).collect()
            });
            writer.write_record(&cells).unwrap();
            if !cells.concat().trim_matches([' ', '\t']).is_empty() {
                let cells = cells.map(|cell| cell.replace("\r\n", "\n").replace('\r', "\n"));
                let object: Value = names.into_iter().zip(cells).collect();
                expected.push(canonicalize(&object.to_string()).unwrap());
            }
        }
        // Random cells can look like rows that a quote swallowed, or like another header.
        let trust = |options: &mut Options| options.accept = vec![DoubtKind::Quotes, DoubtKind::Headers];
        assert_eq!(read_with(format, writer.into_inner().unwrap(), trust).unwrap().0, expected.join("\n"));
    }
}

#[test]
fn doubtful_tables_are_refused_with_their_line() {
    for (table, message) in [
        ("a,b\n1,\"x\n2,y\n", "in, line 2: a quote opens here and is never closed"),
        ("a,b\n1,\"x\n2,\"y\"\n", "in, line 2: the quote that opens here closes on line 3,"),
        ("a,b;c\nx,y;z\n", "in, line 1: the delimiter could be ',' or ';'; name it"),
    ] {
        assert_refused(Csv, table, message);
    }
}

#[test]
fn endless_rows_stop_at_the_limits() {
    let cause =
        |start: &'static [u8], byte| read_stream(Csv, start.chain(io::repeat(byte))).unwrap_err().cause;
    assert!(matches!(cause(b"a\n", b'x'), Cause::TooLarge));
    assert!(matches!(cause(b"a\n\"\n", b'x'), Cause::UnclosedQuote));
    assert!(matches!(cause(b"a", b','), Cause::TooManyColumns));

    let widest = (0..MAX_COLUMNS).map(|n| format!("{n:05}")).collect::<Vec<_>>().join(",");
    assert_eq!(read_stream(Csv, io::Cursor::new(format!("c{widest}\n{widest}"))).unwrap().len(), 1);
}
