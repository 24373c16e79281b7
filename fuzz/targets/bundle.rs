//! The bundle reader stops on any input, and holds no more leaves than the input spells out.
//!
//! It is compiled from its source files, as the whole audit crate would bring in an RPC client and an EVM.
#![no_main]
#![allow(dead_code, reason = "only the audit looks into the lines")]

// The reader takes only these two modules from alloy.
extern crate self as alloy;
pub use alloy_primitives::{self as primitives, hex};

#[path = "../../crates/audit/src/bundle/constants.rs"]
mod constants;
#[path = "../../crates/audit/src/bundle/read.rs"]
mod read;
#[path = "../../crates/audit/src/bundle/read_seals.rs"]
mod read_seals;
#[path = "../../crates/audit/src/bundle/words.rs"]
mod words;

/// The variants of the audit's error that the reader makes.
enum AuditError {
    NotABundle(String),
    NewerVersion { found: u64, supported: u64 },
    SealsOnly,
    NotSealsOnly,
    Read(std::io::Error),
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(mut reader) = read_seals::SealReader::open(bytes) {
        while reader.next().is_ok() {
            assert!(reader.line_number() <= bytes.len() as u64);
        }
    }
    let Ok((mut reader, _)) = read::Reader::open(rootseal_receipt::as_utf8(bytes)) else { return };
    let mut leaves = Vec::new();
    while let Ok(line) = reader.next(&mut leaves) {
        assert!(leaves.len() <= bytes.len() / 64 && reader.number <= bytes.len() as u64);
        match line {
            read::Line::Segment(segment) => drop(segment.to_string()),
            read::Line::End { .. } => drop(reader.finish()),
            _ => {}
        }
    }
});
