//! Receipts read alike however the input is cut into chunks, and each survives being written again.
#![no_main]

use std::io::Read;

use rootseal_receipt::{RecordReceipt, read_record_receipts};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let entries = read(bytes);
    let (head, tail) = bytes.split_at(bytes.len() / 2);
    assert_eq!(read(head.chain(tail)), entries);
    for receipt in entries.into_iter().filter_map(|(_, receipt)| receipt.ok()) {
        let again = RecordReceipt::from_json(&serde_json::to_string(&receipt).unwrap()).unwrap();
        assert_eq!(again.check(), receipt.check());
        assert_eq!(again, receipt);
    }
});

fn read(input: impl Read) -> Vec<(u64, Result<RecordReceipt, String>)> {
    read_record_receipts(input)
        .map(|entry| (entry.line, entry.receipt.map_err(|error| error.to_string())))
        .collect()
}
