use rand::{RngExt, SeedableRng, rngs::StdRng};
use rootseal_ingest::Format::{Csv, Tsv};
use rootseal_ingest::{DoubtKind, Header};

use crate::read_with;

const RECORDS: &str = "{\"lot\":\"007\",\"temp\":\"4,50\"}\n{\"lot\":\"A\",\"temp\":\"3,7\"}";

#[track_caller]
fn assert_read(table: &str, records: &str, note: &str) {
    let (found, notes) = read_with(Csv, table, |_| {}).unwrap();
    assert_eq!(found, records, "{table:?}");
    assert!(notes.contains(note) && notes.is_empty() == note.is_empty(), "{table:?}: {notes}");
}

#[test]
fn every_dialect_gives_the_same_records_under_any_title() {
    for delimiter in [",", ";", "\t", "|"] {
        let rows = "lot~temp\n007~4,50\nA~3,7\n";
        let rows = if delimiter == "," {
            rows.replace("4,50", "\"4,50\"").replace("3,7", "\"3,7\"")
        } else {
            rows.into()
        };
        for (table, note) in [
            (rows.clone(), ""),
            (format!("sep=~\n{rows}"), ""),
            (format!("\u{feff}\"lot\"{}", &rows[3..]), ""),
            (rows.replace('\n', "~~\n"), ""),
            (format!("~\n{rows}~\n \n~~~\n\u{1a}"), ""),
            (format!("Cold room\n{rows}"), "line 1 was skipped as a title: \"Cold room\""),
            (format!("Cold room~\nMarch~\n~\n{rows}"), "line 2 was skipped as a title: \"March\""),
            (format!("Cold room, March\n\n{rows}"), "as a title: \"Cold room, March\""),
            (format!("# At: 1\n# From: Lyon, France\n{rows}"), "as a title: \"# From: Lyon, France\""),
        ] {
            for ending in ["\n", "\r\n", "\r"] {
                assert_read(&table.replace('~', delimiter).replace('\n', ending), RECORDS, note);
            }
        }
    }
}

#[test]
fn one_column_keeps_its_commas() {
    assert_read(
        "temp\n4,5\n3,7\n",
        "{\"temp\":\"4,5\"}\n{\"temp\":\"3,7\"}",
        "2 rows from line 2 on: not split",
    );
    assert_read("n\nDoe, J\nRoe, K\n", "{\"n\":\"Doe, J\"}\n{\"n\":\"Roe, K\"}", "seems to have one column");
    assert_read("n\nA\nB,C\nD\n", "{\"n\":\"A\"}\n{\"n\":\"B,C\"}\n{\"n\":\"D\"}", "line 3: not split");
    assert_read("n,\n\"B,C\",\n", "{\"n\":\"B,C\"}", "");
    assert_eq!(read_with(Tsv, "t, C\n4,5\n", |_| {}).unwrap().0, r#"{"t, C":"4,5"}"#);
    assert_read("lot;t, C\nA;4,5\n", r#"{"lot":"A","t, C":"4,5"}"#, "the delimiter semicolon was assumed");
}

#[test]
fn no_cell_is_lost() {
    assert_read("a,b,c\n1,2\n", r#"{"a":"1","b":"2","c":""}"#, "line 2: fewer cells");
    let (records, notes) =
        read_with(Csv, "a,b\n1,2,,4\n5,6\n", |it| it.accept = vec![DoubtKind::Surplus]).unwrap();
    assert_eq!(records, "{\"a\":\"1\",\"b\":\"2\",\"column 4\":\"4\"}\n{\"a\":\"5\",\"b\":\"6\"}");
    assert!(notes.contains("\"column 4\""), "{notes}");
    assert_read(",v\n0,4.5\n", r#"{"column 1":"0","v":"4.5"}"#, "\"column 1\"");
    assert_read("a,a,a (2)\n1,2,3\n", r#"{"a":"1","a (2)":"3","a (3)":"2"}"#, "column 2 is \"a (3)\"");
    assert_read("column 2,\n1,2\n", r#"{"column 2":"1","column 2 (2)":"2"}"#, "\"column 2 (2)\"");
    let (_, notes) =
        read_with(Csv, "Details,,Values\nlot,site,temp\nA,B,4\n", |it| it.as_released = true).unwrap();
    assert!(notes.contains("looks like a title: \"Details, Values\""), "{notes}");
    assert_read("lot,4.5\nB,3\n", r#"{"4.5":"3","lot":"B"}"#, "looks like data");
}

#[test]
fn flags_settle_the_header() {
    let read = |table, header| read_with(Csv, table, |options| options.header = header);
    assert_eq!(read("4,5;3,7;\n", Header::None).unwrap().0, r#"{"column 1":"4,5","column 2":"3,7"}"#);
    let (records, notes) = read("\"Big\" room,1\nx,y\nlot;temp\n007;4,50\nA;3,7\n", Header::Line(3)).unwrap();
    assert_eq!((records.as_str(), notes.lines().count()), (RECORDS, 2));
    for line in [0, 2, 9] {
        assert!(
            read("a,b\n\n1,2\n", Header::Line(line)).unwrap_err().contains("no header starts on this line")
        );
    }
    let settled = read_with(Csv, "a,b;c\nx,y;z\n", |options| options.delimiter = ";".parse().ok());
    assert_eq!(settled.unwrap().0, r#"{"a,b":"x,y","c":"z"}"#);
}

#[test]
fn under_a_header_and_a_full_row_later_rows_change_nothing() {
    let alphabet = b",,;;\t|\"\n\n\r #a1\xe9\xc3\xa9";
    let mut rng = StdRng::seed_from_u64(2);
    let mut compared = 0;
    for round in 0..600 {
        let noise: Vec<u8> =
            (0..rng.random_range(0..30)).map(|_| alphabet[rng.random_range(0..alphabet.len())]).collect();
        // Noise alone must not panic.
        let _ = read_with(Csv, &noise, |_| {});
        let start = ["lot;temp\n007;4,50\nA;3,7\n", "T\nlot,temp\n007,\"4,50\"\nA,\"3,7\"\n"][round % 2];
        if let Ok((records, _)) = read_with(Csv, [start.as_bytes(), &noise].concat(), |_| {}) {
            assert!(records.starts_with(RECORDS), "{noise:?}");
            compared += 1;
        }
    }
    assert!(compared > 100);
}
