//! `verify --offline`: it opens no store and no socket.

use std::io::Read;

use alloy::primitives::B256;
use eyre::Result;
use rootseal_audit::evidence::{Evidence, EvidenceError};
use rootseal_receipt::{RecordEntry, read_record_receipts_with_text};
use rootseal_registry::Trust;

use super::report::Report;

/// Judges each receipt of one input by its evidence, and says whether there was any.
pub(super) fn judge(
    file: &str,
    input: impl Read,
    block_hash: B256,
    trust: &Trust,
    report: &mut Report<'_>,
) -> Result<bool> {
    let mut saw_any = false;
    for (RecordEntry { line, receipt }, text) in read_record_receipts_with_text(input) {
        saw_any = true;
        match receipt {
            Ok(receipt) => {
                let evidence =
                    receipt.anchor().ok_or(EvidenceError::Absent).and_then(|_| Evidence::of_receipt(&text));
                let found = evidence.and_then(|evidence| evidence.verify(&receipt, block_hash, trust));
                report.offline(file, line, receipt, found)?;
            }
            Err(error) => report.unreadable(file, line, &error)?,
        }
    }
    Ok(saw_any)
}
