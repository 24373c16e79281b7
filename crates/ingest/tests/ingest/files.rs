use std::{fs, path::Path};

use rootseal_ingest::{Cause, Format, Options, Reader};
use rootseal_receipt::{Digest, Record};

use crate::{assert_refused, assert_rows, drain, options};

#[test]
fn the_extension_picks_the_format_and_an_option_overrides_it() {
    let folder = tempfile::tempdir().unwrap();
    for (name, expected) in [
        ("a.CSV", Some(Format::Csv)),
        ("a.tsv", Some(Format::Tsv)),
        ("a.json", Some(Format::Json)),
        ("a.jsonld", Some(Format::Json)),
        ("a.jsonl", Some(Format::JsonLines)),
        ("a.ndjson", Some(Format::JsonLines)),
        ("a.digest", Some(Format::File)),
        ("csv", Some(Format::File)),
        ("a.tar.gz", Some(Format::File)),
        ("a.Csv.GZ", Some(Format::Csv)),
        ("a.xlsx", None),
    ] {
        let path = folder.path().join(name);
        fs::write(&path, "a").unwrap();
        assert_eq!(Reader::open(&path, &Options::default()).ok().map(|r| r.format()), expected, "{name}");
        assert_eq!(Reader::open(&path, &options(Format::File)).unwrap().format(), Format::File);
    }
    let piped = Reader::from_reader("-", &b"1"[..], &Options::default()).unwrap();
    assert_eq!(piped.format(), Format::JsonLines);
}

#[test]
fn an_empty_input_has_no_rows() {
    for name in ["csv", "tsv", "json", "jsonl", "digest", "sha256sum"] {
        let format: Format = name.parse().unwrap();
        assert_eq!(format.to_string(), name);
        assert_rows(format, "", &[]);
        assert_rows(format, "\u{feff}\r\n", &[]);
    }
    assert_rows(Format::Csv, "a,b\n", &[]);
}

#[test]
fn an_empty_file_is_a_record_only_if_it_is_named_and_asked_for_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("done.flag");
    fs::write(&path, "").unwrap();
    let mut whole = options(Format::File);
    let mut reader = Reader::open(&path, &whole).unwrap();
    assert_eq!(drain(&mut reader).unwrap(), [(1, Digest::of(b"").to_string())]);
    assert!(reader.differs_from_release());
    assert_eq!(drain(&mut Reader::open(&path, &Options::default()).unwrap()).unwrap(), []);
    assert_eq!(drain(&mut Reader::from_reader("-", &b""[..], &whole).unwrap()).unwrap(), []);
    whole.as_released = true;
    assert_eq!(drain(&mut Reader::open(&path, &whole).unwrap()).unwrap(), []);
}

#[test]
fn a_whole_file_is_the_digest_of_every_byte() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("scan.pdf");
    let bytes: Vec<u8> =
        [0xef, 0xbb, 0xbf].into_iter().chain((0..200_000).map(|n| (n % 251) as u8)).collect();
    fs::write(&path, &bytes).unwrap();
    let mut reader = Reader::open(&path, &Options::default()).unwrap();
    let expected = Record::File { digest: Digest::of(&bytes), name: "scan.pdf" };
    assert_eq!(reader.next_row().unwrap().unwrap().record, expected);
    assert!(reader.next_row().unwrap().is_none());
    assert_eq!(reader.bytes_read(), bytes.len() as u64);
}

#[test]
fn unreadable_inputs_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let open = |path: &Path| Reader::open(path, &Options::default()).unwrap_err();
    assert!(matches!(open(folder.path()).cause, Cause::Folder));
    let missing = open(&folder.path().join("gone\u{1b}.csv")).to_string();
    assert!(missing.contains("gone\\u{1b}.csv: cannot read it"), "{missing}");
    assert_refused(Format::Csv, b"\x1f\x8b\x08\x00", "in: the gzip data is damaged");
    assert_refused(Format::Csv, b"PK\x03\x04", "in: this is a workbook or zip file");
}

#[test]
fn a_failed_reader_never_reports_a_clean_end() {
    let mut reader = Reader::from_reader("-", &b"oops"[..], &Options::default()).unwrap();
    assert!(matches!(reader.next_row().unwrap_err().cause, Cause::Json(_)));
    assert!(matches!(reader.next_row().unwrap_err().cause, Cause::Stopped));
}

#[test]
fn the_example_file_is_read_on_another_thread() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples/cold-chain.csv");
    let mut reader = Reader::open(&path, &Options::default()).unwrap();
    let rows = std::thread::spawn(move || drain(&mut reader)).join().unwrap().unwrap();
    assert_eq!(rows.len(), 200);
    assert!(rows[0].1.contains(r#""sensor":"007""#), "{}", rows[0].1);
}
