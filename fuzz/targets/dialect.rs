//! Whatever is detected in a table or in JSON, the reading ends and each record is canonical text.
#![no_main]

use std::io::Cursor;

use rootseal_ingest::{Format, Options, Reader};
use rootseal_receipt::{Record, canonicalize};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for format in [Format::Csv, Format::Json, Format::JsonLines] {
        let mut options = Options::default();
        options.format = Some(format);
        let Ok(mut reader) = Reader::from_reader("input", Cursor::new(bytes.to_vec()), &options) else {
            continue;
        };
        while let Ok(Some(row)) = reader.next_row() {
            let Record::Text(text) = row.record else { panic!("these formats give text") };
            assert_eq!(canonicalize(text).unwrap(), text);
        }
    }
});
