//! Counts receipts that are for a record seen before, so that a repeat cannot pass for a missing record.

use std::collections::HashMap;

use alloy::primitives::{B256, keccak256};
use rootseal_receipt::RecordReceipt;

/// Past this many groups, further ones are not remembered. They take about 100 MB.
const MAX_GROUPS: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Repeats {
    /// One bit for each of 64 neighbouring records, so that a long run takes little memory.
    seen: HashMap<B256, u64>,
    pub(super) count: u64,
}

impl Repeats {
    /// Takes a valid receipt, and says whether an earlier one had its place in the same log, or its transaction.
    pub(super) fn note(&mut self, receipt: &RecordReceipt) -> bool {
        let mut group = [&receipt.chain_id().to_be_bytes()[..], receipt.publisher().as_slice()].concat();
        let mut bit = 1;
        if let RecordReceipt::Single(single) = receipt {
            group.extend(single.transaction);
        } else if let Some((anchor, (record, above))) = receipt.anchor().zip(receipt.index().split_last()) {
            group.extend(anchor.registry);
            group.extend(above.iter().chain(&[record / 128]).flat_map(|entry| entry.to_be_bytes()));
            bit <<= record / 2 % 64;
        }
        let group = keccak256(group);
        if self.seen.len() >= MAX_GROUPS && !self.seen.contains_key(&group) {
            return false;
        }
        let seen = self.seen.entry(group).or_default();
        let is_repeat = *seen & bit != 0;
        *seen |= bit;
        self.count += u64::from(is_repeat);
        is_repeat
    }
}
