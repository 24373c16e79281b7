//! A dossier reads alike however it is cut into chunks, and each record has the flaw that its receipt has.
#![no_main]

use std::io::Read;

use rootseal_receipt::Flaw;
use rootseal_receipt::dossier::{Completeness, Covering, DossierError, Form, Reader, Streams, Witnesses};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (head, tail) = bytes.split_at(bytes.len() / 2);
    let found = read(bytes).map_err(|error| error.to_string());
    assert_eq!(read(head.chain(tail)).map_err(|error| error.to_string()), found);
    if let Ok((flaws, _)) = found {
        let receipts = Reader::open(bytes).unwrap().receipts();
        assert_eq!(receipts.map(|receipt| receipt.unwrap().check().err()).collect::<Vec<_>>(), flaws);
    }
});

fn read(input: impl Read) -> Result<(Vec<Option<Flaw>>, Streams), DossierError> {
    let (mut reader, mut completeness) = (Reader::open(input)?, Completeness::new(Witnesses::default()));
    let mut flaws = Vec::new();
    while let Some(segment) = reader.next_segment()? {
        completeness.add(&segment, true);
        let records = segment.entries().iter().filter(|entry| entry.form != Form::Leaf);
        flaws.extend(records.map(|entry| segment.flaw_of(entry).cloned()));
    }
    Ok((flaws, completeness.finish(&Covering::Current)))
}
