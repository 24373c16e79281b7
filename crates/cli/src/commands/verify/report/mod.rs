//! Tells what `verify` finds of each receipt, and keeps what the summary needs.

pub(super) mod fields;
mod summary;

use std::collections::{BTreeMap, BTreeSet};

use alloy::primitives::Address;
use eyre::Result;
use indicatif::ProgressBar;
use rootseal_audit::evidence::{self, AsOf, EvidenceError};
use rootseal_receipt::{Digest, ReceiptError, RecordReceipt, dossier::Witness, fields::Excerpt};
use rootseal_registry::{Anchor, BlockRead, DatedVerdict, Verdict, old_head_warning};

use super::{
    comparison::Comparison,
    given::Given,
    judgement::{Details, Judgement, JudgementJson, NOT_COMPARED, Offline, Subject, Unproved},
    repeats::Repeats,
};
use crate::{
    advice,
    exit::Exit,
    output::{Output, Work, count, progress},
    sources::Sources,
    trust_args::Expectation,
};

pub(super) struct Report<'a> {
    out: &'a Output,
    bar: ProgressBar,
    given: &'a Given,
    /// The digests of the valid receipts that the file has.
    matched: BTreeSet<Digest>,
    /// The first comparison of a valid receipt.
    first_match: Option<Comparison<'a>>,
    /// The valid receipts that show only some fields.
    partial: u64,
    expectation: Expectation,
    /// `None` offline.
    pub(super) sources: Option<&'a Sources>,
    /// The oldest block that a verdict is as of, and its chain.
    oldest: Option<(BlockRead, u64)>,
    /// The registries of the valid receipts.
    registries: BTreeSet<Address>,
    /// The valid receipts without their texts, if a dossier is to be held against them.
    pub(super) kept: Option<Vec<Witness>>,
    exit: Exit,
    /// Receipts by exit status.
    tally: [u64; 4],
    /// Valid receipts by chain and publisher.
    publishers: BTreeMap<(u64, Address), u64>,
    repeats: Repeats,
    last_valid: Option<(RecordReceipt, Anchor)>,
    saw_sandbox: bool,
    saw_not_compared: bool,
    /// Offline, the block whose hash the user gave, once a header has matched it.
    as_of: Option<AsOf>,
}

impl<'a> Report<'a> {
    pub(super) fn new(out: &'a Output, given: &'a Given, expectation: Expectation) -> Self {
        Self {
            out,
            bar: progress("Verifying", Work::Unknown),
            given,
            first_match: None,
            partial: 0,
            matched: BTreeSet::new(),
            expectation,
            sources: None,
            oldest: None,
            registries: BTreeSet::new(),
            kept: None,
            exit: Exit::Done,
            tally: [0; 4],
            publishers: BTreeMap::new(),
            repeats: Repeats::default(),
            last_valid: None,
            saw_sandbox: false,
            saw_not_compared: false,
            as_of: None,
        }
    }

    pub(super) fn bad_file(&mut self, error: &eyre::Report) {
        self.exit = self.exit.or_worse(Exit::BadInput);
        self.bar.suspend(|| self.out.error(error));
    }

    pub(super) fn unreadable(&mut self, file: &str, line: u64, error: &ReceiptError) -> Result<()> {
        let mut subject = Subject { file, line, index: None, unproved: None, details: None };
        let (exit, code) = match error {
            ReceiptError::Pending { index } => {
                subject.index = Some(index.to_string());
                subject.unproved = Some(Unproved { stream: None, index: index.to_string() });
                (Exit::NotYet, "pending")
            }
            ReceiptError::Malformed { .. } => (Exit::Invalid, "proof_malformed"),
            _ => (Exit::BadInput, "unreadable"),
        };
        self.tell(Judgement { exit, code, message: error.to_string() }, subject)
    }

    pub(super) fn offline(
        &mut self,
        file: &str,
        line: u64,
        receipt: RecordReceipt,
        found: Result<evidence::Finding, EvidenceError>,
    ) -> Result<()> {
        match found {
            Ok(found) => {
                self.as_of = Some(found.as_of);
                self.verdict(file, line, receipt, found.verdict.into())
            }
            Err(error) => {
                let exit = if error.is_false() { Exit::Invalid } else { Exit::BadInput };
                let (index, unproved) = (Some(index_of(&receipt)), Some(claimed_place(&receipt)));
                self.tell(
                    Judgement { exit, code: error.code(), message: advice::explain(&error) },
                    Subject { file, line, index, unproved, details: None },
                )
            }
        }
    }

    pub(super) fn verdict(
        &mut self,
        file: &str,
        line: u64,
        receipt: RecordReceipt,
        DatedVerdict { verdict, block, .. }: DatedVerdict,
    ) -> Result<()> {
        let held = self.given.hold_against(&receipt)?;
        let compared = held.as_ref().and_then(|held| held.as_ref().ok().cloned());
        let fields = receipt.fields().filter(|_| verdict.anchor().is_some()).map(Excerpt::of);
        let judgement = judge(&verdict, fields.as_ref(), held.and_then(Result::err));
        let dated = block.map(|block| (block, receipt.chain_id()));
        self.oldest = self.oldest.into_iter().chain(dated).min_by_key(|(block, _)| block.number);
        // No hash covers a single receipt's place, and a proof binds one only to an anchored root.
        let is_tree = receipt.anchor().is_some();
        let is_placed = is_tree && verdict.anchor().is_some();
        let (index, unproved) =
            (is_tree.then(|| index_of(&receipt)), (!is_placed).then(|| claimed_place(&receipt)));
        let log = self.expectation.describe(receipt.chain_id(), receipt.publisher());
        self.saw_sandbox |= log.sandbox;
        let details = Details {
            stream: is_tree.then(|| receipt.stream().clone()),
            log,
            publisher_check: self.expectation.check(receipt.chain_id(), receipt.publisher()),
            registry: registry_of(&receipt),
            warning: self.expectation.warning(receipt.publisher()),
            repeat: judgement.exit == Exit::Done && self.repeats.note(&receipt),
            anchor: verdict.anchor().copied(),
            block,
            block_warning: dated.and_then(|(block, chain_id)| old_head_warning(chain_id, block.timestamp)),
            provenance: self.sources.map(|sources| sources.provenance(registry_of(&receipt))),
            matched: compared.as_ref().map(|it| it.matched),
            compared: compared.clone(),
            partial: receipt.fields().is_some(),
            fields,
            offline: self.as_of.map(|as_of| Offline { as_of, chain_id_checked: false }),
        };
        if let (Exit::Done, Verdict::Valid(anchor)) = (judgement.exit, verdict) {
            *self.publishers.entry((receipt.chain_id(), receipt.publisher())).or_default() += 1;
            self.matched.extend(compared.as_ref().and_then(|_| receipt.content_digest()));
            self.first_match = self.first_match.take().or(compared);
            self.partial += u64::from(details.partial);
            self.registries.extend(registry_of(&receipt));
            self.kept.iter_mut().for_each(|kept| kept.extend(Witness::of(&receipt)));
            self.last_valid = Some((receipt, anchor));
        }
        self.tell(judgement, Subject { file, line, index, unproved, details: Some(details) })
    }

    fn tell(&mut self, judgement: Judgement, subject: Subject) -> Result<()> {
        let heading = judgement.heading();
        let Judgement { exit, code, message } = judgement;
        self.saw_not_compared |= code == NOT_COMPARED;
        self.exit = self.exit.or_worse(exit);
        self.tally[exit as usize] += 1;
        self.bar.set_message(count(self.tally.iter().sum(), "receipt"));
        if self.out.is_json() {
            let json = JudgementJson { valid: exit == Exit::Done, status: code, message: &message, subject };
            self.bar.suspend(|| self.out.json(&json))?;
        } else if exit != Exit::Done {
            self.bar.suspend(|| self.out.line(format_args!("{heading}: {}: {message}", subject.place())))?;
        }
        Ok(())
    }
}

/// The graver of what the chain says, and what is wrong with the user's file or hash.
fn judge(verdict: &Verdict, partial: Option<&Excerpt>, of_given: Option<Judgement>) -> Judgement {
    let message = match (verdict, partial) {
        (Verdict::Valid(anchor), Some(partial)) => {
            format!("{}, unchanged, at anchor {}", fields::claim(partial), anchor.sequence)
        }
        _ => verdict.to_string(),
    };
    let of_chain = Judgement { exit: verdict.outcome().into(), code: verdict.code(), message };
    of_given.filter(|it| it.exit.or_worse(of_chain.exit) == it.exit).unwrap_or(of_chain)
}

/// As the receipt gives it, which may be malformed.
fn index_of(receipt: &RecordReceipt) -> String {
    receipt
        .index()
        .iter()
        .take(rootseal_tree::MAX_LEVELS + 1)
        .map(u32::to_string)
        .collect::<Vec<_>>()
        .join(".")
}

fn claimed_place(receipt: &RecordReceipt) -> Unproved {
    Unproved { stream: Some(receipt.stream().clone()), index: index_of(receipt) }
}

fn registry_of(receipt: &RecordReceipt) -> Option<Address> {
    receipt.anchor().map(|anchor| anchor.registry)
}
