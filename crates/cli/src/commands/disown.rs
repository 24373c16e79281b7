use std::{collections::BTreeSet, ops::RangeInclusive};

use clap::Args;
use eyre::{Result, ensure};
use rootseal::calls::RegistryCall;

use crate::{context::Context, exit::Exit, keys::publisher_calls::CallArgs};

const MAX_ANCHORS: usize = 100_000;

/// Withdraw anchors for good, such as a thief's
#[derive(Args)]
#[command(after_help = "\
It takes the publisher's key, and one transaction for each anchor. Anchors that are disowned already are skipped.

Every receipt issued against a disowned anchor stops verifying. If the anchor is this store's, its records need
new receipts from a later anchor, which prove only that later time.

Examples:
  rootseal disown 8 --keystore cold.json
  rootseal disown 8-20 23 --calldata")]
pub(crate) struct Disown {
    /// An anchor's sequence, or a range such as 8-20
    #[arg(required = true, value_name = "SEQUENCE", value_parser = sequences)]
    sequences: Vec<RangeInclusive<u64>>,
    #[command(flatten)]
    call: CallArgs,
}

impl Disown {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let mut sequences = BTreeSet::new();
        for sequence in self.sequences.into_iter().flatten() {
            sequences.insert(sequence);
            ensure!(sequences.len() <= MAX_ANCHORS, "name at most {MAX_ANCHORS} anchors at a time");
        }
        self.call.make(context, sequences.into_iter().map(RegistryCall::Disown).collect()).await
    }
}

pub(super) fn sequences(text: &str) -> Result<RangeInclusive<u64>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.parse(), last.parse()) {
        (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a sequence from 1, or a rising range such as 8-20"),
    }
}
