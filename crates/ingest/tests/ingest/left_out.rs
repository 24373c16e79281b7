//! What is in no record: lines outside a range, and a last line that is not finished.

use rootseal_ingest::{Header, LineRange, Options};
use serde_json::json;

use crate::tables::{File, csv, forms, with};

#[test]
fn a_range_picks_the_lines_and_the_rest_are_counted() {
    for file in forms("Cold room\ntime,temp\ns,degC\n0,4.1\n\n1,4.2\n2,4.3\n,\nTotal,3\n") {
        let options = with(|it| (it.header, it.lines) = (Header::Line(2), "4-6".parse().ok()));
        assert_eq!(file.records(&options), ["temp=4.1 time=0", "temp=4.2 time=1"]);
        assert_eq!(
            json!(file.read(&options).unwrap().1.left_out()),
            json!({"lines": 4, "ranges": ["1", "3", "7", "9"], "sheets": [], "comments": 0, "takenWhole": false, "openLastLine": null})
        );
    }
}

#[test]
fn a_range_may_start_far_down_and_outside_it_nothing_is_parsed() {
    let file =
        csv(&format!("{}t;c\n1;4,5\n\"never closed\n", "\"a\" b, and so on, and so forth\n".repeat(10_000)));
    let (records, reader) = file.read(&with(|it| it.lines = "10001-10002".parse().ok())).unwrap();
    assert_eq!(
        (records, reader.left_out().describe()),
        (vec!["c=4,5 t=1".into()], vec!["10001 lines (1-10000, 10003)".into()])
    );
}

#[test]
fn ranges_are_parsed_strictly() {
    let parse = |text: &str| text.parse::<LineRange>().ok().map(|range| range.to_string());
    for (text, range) in [("5-20", "5-20"), ("5-", "5-"), ("-20", "1-20"), ("5", "5"), ("5..7", "5-7")] {
        assert_eq!(parse(text).as_deref(), Some(range));
    }
    for text in ["", "-", "0-3", "7-5", "1-2-3", "a", "1,2"] {
        assert_eq!(parse(text), None, "{text}");
    }
}

#[test]
fn a_last_line_without_an_end_gets_a_note_or_is_held() {
    for (name, text, line, held) in [
        ("in.csv", "t,c\n00:00,4.1\n00:10,1", 3, "line 3"),
        ("in.csv", "t,c\r00:00,4.1\r00:10,\"1", 3, "line 3"),
        ("in.csv", "t,c\n00:00,4.1\n00:10,\"a\nb", 4, "2 lines (3-4)"),
        ("in.jsonl", "{\"c\":\"4.1\",\"t\":\"00:00\"}\n{\"c\"", 2, "line 2"),
    ] {
        let (records, reader) = File(name, text.into()).read(&with(|it| it.hold_open_line = true)).unwrap();
        assert_eq!(records, ["c=4.1 t=00:00"]);
        assert_eq!(
            (reader.left_out().open_last_line, reader.left_out().describe().concat().as_str()),
            (Some(line), held)
        );
    }
    let (records, reader) = csv("t,c\n00:00,4.1\n00:10,1").read(&Options::default()).unwrap();
    assert_eq!((records.len(), reader.left_out().open_last_line, reader.left_out().lines), (2, Some(3), 0));
    assert_eq!(reader.notes(), ["line 3 has no line end, so it may be only half written"]);
    for finished in ["t,c\n1,4\n", "t,c\n1,4\n ", "t,c\r\n1,4\r\n\u{1a}"] {
        for holds in [false, true] {
            let (records, reader) = csv(finished).read(&with(|it| it.hold_open_line = holds)).unwrap();
            assert_eq!((records.len(), reader.left_out().open_last_line), (1, None), "{finished:?}");
        }
    }
}

#[test]
fn a_log_cut_anywhere_gives_only_rows_of_the_finished_log() {
    let log = "Model,TL-20\r\nSerial,77\r\n\r\ntime,temp,note\r\n00:00,4.1,\"a, b\"\r\n00:10,12.7,\r\n";
    let options = with(|it| it.hold_open_line = true);
    let all = csv(log).records(&options);
    for end in 0..log.len() {
        if let Ok((records, _)) = csv(&log[..end]).read(&options) {
            assert!(all.starts_with(&records), "{:?} gives {records:?}", &log[..end]);
        }
    }
    assert_eq!(all.len(), 2);
}

#[test]
fn options_are_stored_as_typed() {
    let stored = json!({
        "format": "tsv", "encoding": "windows-1252", "delimiter": "tab", "header": {"line": 2}, "columns": ["a", "b,c"],
        "lines": "5-", "noQuotes": true, "skipSpaces": true, "allTables": true, "accept": ["surplus"],
    });
    let options: Options = serde_json::from_value(stored.clone()).unwrap();
    assert_eq!((options.header, json!(options)), (Header::Line(2), stored));
    assert_eq!(json!(Options::default()), json!({}));
    assert!(serde_json::from_value::<Options>(json!({"newer": true})).is_err());
}
