//! `verify --offline`: it opens no store and no socket.

use std::io::Read;

use alloy::primitives::B256;
use eyre::Result;
use rootseal_audit::evidence::{Evidence, EvidenceError};
use rootseal_receipt::{AnyReceipt, ReceiptEntry, read_receipts_with_text};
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
    for (ReceiptEntry { line, receipt }, text) in read_receipts_with_text(input) {
        saw_any = true;
        match receipt {
            Ok(receipt) => {
                let found = match &receipt {
                    AnyReceipt::Tree(tree) => Evidence::of_receipt(&text)
                        .and_then(|evidence| evidence.verify(tree, block_hash, trust)),
                    AnyReceipt::Single(_) => Err(EvidenceError::Absent),
                };
                report.offline(file, line, receipt, found)?;
            }
            Err(error) => report.unreadable(file, line, &error)?,
        }
    }
    Ok(saw_any)
}
