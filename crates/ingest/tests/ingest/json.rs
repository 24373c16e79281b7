use std::io::{self, Read};

use rootseal_ingest::Cause;
use rootseal_ingest::Format::{Digests, Json, JsonLines};

use crate::{assert_refused, assert_rows, read, read_stream, read_with};

#[test]
fn a_top_level_array_is_split_and_any_other_document_is_not() {
    let array = "\u{feff}[\n {\"b\": 1.0,\n  \"a\": \"],\\\"\\\\\"},\n [1, 2], null\n]\n";
    assert_rows(Json, array, &[(2, r#"{"a":"],\"\\","b":1}"#), (4, "[1,2]"), (4, "null")]);
    assert_rows(Json, "\n{\"list\": [1,\n 2]}\n", &[(2, r#"{"list":[1,2]}"#)]);
    assert_rows(Json, "7", &[(1, "7")]);
    assert_rows(Json, " [ ] ", &[]);
}

#[test]
fn each_line_is_one_record() {
    assert_rows(JsonLines, "{\"b\":1, \"a\":2}\r\n \r\n[1, 2]", &[(1, r#"{"a":2,"b":1}"#), (3, "[1,2]")]);
}

#[test]
fn faults_are_placed_in_the_file() {
    for (json, message) in [
        ("[\"é\", {\"a\":1,\"a\":2}]", "in, line 1, column 14: the key \"a\" appears twice"),
        ("[1,\n {\"a\":\n  x}]", "in, line 3, column 3: expected a JSON value, found 'x'"),
        ("[1,]", "in, line 1, column 4: expected a JSON value, found ']'"),
        ("[1}", "in, line 1, column 3: expected ',' or ']', found '}'"),
        ("[1,\n2", "in, line 2, column 2: expected ',' or ']', found the end"),
        ("[\"a,\n\"b\"]", "in, line 1, column 5: expected a closing quote or an escape, found '\\n'"),
        ("{}\n{}\n", "in, line 2, column 1: more text follows the JSON document"),
        ("[1]\n[2]\n", "in, line 2, column 1: more text follows the JSON document"),
    ] {
        assert_refused(Json, json, message);
    }
    assert_refused(
        Json,
        b"[\"\xc3\xa9\",\n{\"a\":\n\"\xe9\"}]",
        "in, line 3: the text is UTF-8, but this line is damaged",
    );
    assert_refused(JsonLines, "1\n\n {a}\n", "in, line 3, column 3: expected a key in double quotes");
    assert_refused(JsonLines, "{\n\"a\":1}\n", "in, line 1, column 2: the line ends inside a JSON value");
    assert_refused(
        JsonLines,
        b"\"\xc3\xa9\"\n\"\xe9\"\n",
        "in, line 2: the text is UTF-8, but this line is damaged",
    );
}

#[test]
fn an_array_cut_anywhere_is_refused() {
    let array = "[{\"a\":[1,\"]\\\"\"]},\n 25, \"x\" ]";
    assert_eq!(read(Json, array).unwrap().len(), 3);
    for length in 1..array.len() {
        assert!(read(Json, &array[..length]).is_err(), "cut at {length}");
    }
}

#[test]
fn an_endless_value_stops_at_the_limit() {
    for (format, start) in [(Json, &b"\""[..]), (Json, b"[\""), (JsonLines, b"\"")] {
        let error = read_stream(format, start.chain(io::repeat(b'x'))).unwrap_err();
        assert!(matches!(error.cause, Cause::TooLarge), "{error}");
    }
}

#[test]
fn digests_are_taken_as_they_are() {
    let (upper, lower) = (format!("0x{}", "AB".repeat(32)), format!("0x{}", "ab".repeat(32)));
    assert_rows(Digests, &format!("{upper}\r\n\n {lower}"), &[(1, &lower), (3, &lower)]);
    assert_refused(Digests, format!("{lower}\n{lower}0\n"), "in, line 2: expected a digest");
}

#[test]
fn each_takes_one_array_and_checks_the_rest() {
    let each =
        |json: &str, pointer: &str| read_with(Json, json, |options| options.each = Some(pointer.into()));
    let document =
        r#"{"x":[{"l":[0]},"]\"",-1e3], "a\/b~": [null, {"l": [{"b":1, "a":2}, 3], "y":{}}], "z":true}"#;
    let (records, notes) = each(document, "/a~1b~0/1/l").unwrap();
    assert_eq!(records, "{\"a\":2,\"b\":1}\n3");
    assert!(notes.contains("the rest of the document is not certified"));
    for length in 1..document.len() {
        assert!(each(&document[..length], "/a~1b~0/1/l").is_err(), "cut at {length}");
    }
    let deep = format!("{{\"x\":{}", "[".repeat(100_000));
    for (json, pointer, message) in [
        (r#"{"l":[1]}"#, "l", "is not a JSON pointer"),
        (r#"{"l":[1]}"#, "/m", "no array at \"/m\""),
        (r#"{"l":{}}"#, "/l", "no array at \"/l\""),
        (r#"{"l":[1],"l":[2]}"#, "/l", "appears twice"),
        (r#"{"l":[],"x":tru}"#, "/l", "expected"),
        (r#"{"l":[1],"x":[1,]}"#, "/l", "expected a JSON value"),
        (r#"{"l":[1]} 2"#, "/l", "more text follows"),
        (&deep, "/l", "128"),
    ] {
        let error = each(json, pointer).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_column_or_top_level_key_names_the_stream() {
    for (format, text) in [
        (JsonLines, "{\"a\":{\"s\":0},\"s\":\"x\\\"\"}\r{\"s\":7.0}\r{\"a\":{\"s\":1}}"),
        (rootseal_ingest::Format::Csv, "\"x\"\"\",1\n7,2\n,3\n"),
    ] {
        let mut options = crate::options(format);
        options.header = rootseal_ingest::Header::None;
        options.stream_column = Some(if format == JsonLines { "s" } else { "column 1" }.into());
        let mut reader = rootseal_ingest::Reader::from_reader("in", text.as_bytes(), &options).unwrap();
        assert_eq!(reader.next_row().unwrap().unwrap().stream, Some("x\""));
        assert_eq!(reader.next_row().unwrap().unwrap().stream, Some("7"));
        let error = reader.next_row().unwrap_err();
        assert!(matches!((error.line, error.cause), (Some(3), Cause::NoStream(_))));
    }
}
