//! Tells what `verify` found: all about a lone receipt; of many, those that fail and a tally.

use std::{
    collections::{BTreeMap, BTreeSet},
    io,
};

use alloy::primitives::Address;
use eyre::Result;
use indicatif::{HumanCount, ProgressBar};
use rootseal_audit::evidence::{self, AsOf, EvidenceError};
use rootseal_receipt::{AnyReceipt, Digest, Receipt, ReceiptError};
use rootseal_registry::{Anchor, BlockRead, DatedVerdict, Verdict, old_head_warning};

use super::{
    judgement::{Details, Judgement, JudgementJson, Offline, Subject, Unproved},
    record_file::RecordFile,
    repeats::Repeats,
};
use crate::{
    advice,
    exit::Exit,
    output::{Output, Work, count, excerpt, progress, time},
    sources::Sources,
    trust_args::Expectation,
};

pub(super) struct Report<'a> {
    out: &'a Output,
    bar: ProgressBar,
    record: Option<&'a RecordFile>,
    /// The digests of the valid receipts that the file has.
    matched: BTreeSet<Digest>,
    expectation: Expectation,
    /// `None` offline.
    pub(super) sources: Option<&'a Sources>,
    /// The oldest block that a verdict is as of, and its chain.
    oldest: Option<(BlockRead, u64)>,
    /// The registries of the valid receipts.
    registries: BTreeSet<Address>,
    /// The valid receipts without their texts, if a dossier is to be held against them.
    pub(super) kept: Option<Vec<Receipt>>,
    exit: Exit,
    /// Receipts by exit status.
    tally: [u64; 4],
    /// Valid receipts by chain and publisher.
    publishers: BTreeMap<(u64, Address), u64>,
    repeats: Repeats,
    last_valid: Option<(AnyReceipt, Anchor)>,
    saw_sandbox: bool,
    /// Offline, the block whose hash the user gave, once a header has matched it.
    as_of: Option<AsOf>,
}

impl<'a> Report<'a> {
    pub(super) fn new(out: &'a Output, record: Option<&'a RecordFile>, expectation: Expectation) -> Self {
        Self {
            out,
            bar: progress("Verifying", Work::Unknown),
            record,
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
            as_of: None,
        }
    }

    pub(super) fn bad_file(&mut self, error: &eyre::Report) {
        self.exit = self.exit.or_worse(Exit::BadInput);
        self.bar.suspend(|| self.out.error(error));
    }

    pub(super) fn unreadable(&mut self, file: &str, line: u64, error: &ReceiptError) -> Result<()> {
        let mut subject = Subject { file, line, index: None, details: None };
        let (exit, code) = match error {
            ReceiptError::Pending { index } => {
                subject.index = Some(index.to_string());
                (Exit::NotYet, "pending")
            }
            ReceiptError::Malformed { .. } => (Exit::Invalid, "proof_malformed"),
            _ => (Exit::BadInput, "unreadable"),
        };
        let place = format!("{file}, line {line}");
        self.tell(&place, Judgement { exit, code, message: error.to_string() }, subject)
    }

    pub(super) fn offline(
        &mut self,
        file: &str,
        line: u64,
        receipt: AnyReceipt,
        found: Result<evidence::Finding, EvidenceError>,
    ) -> Result<()> {
        match found {
            Ok(found) => {
                self.as_of = Some(found.as_of);
                self.verdict(file, line, receipt, found.verdict.into())
            }
            Err(error) => {
                let exit = if error.is_false() { Exit::Invalid } else { Exit::BadInput };
                let index = index_of(&receipt);
                self.tell(
                    &format!("{file}, line {line}, record {index}"),
                    Judgement { exit, code: error.code(), message: advice::explain(&error) },
                    Subject { file, line, index: Some(index), details: None },
                )
            }
        }
    }

    pub(super) fn verdict(
        &mut self,
        file: &str,
        line: u64,
        receipt: AnyReceipt,
        DatedVerdict { verdict, block, .. }: DatedVerdict,
    ) -> Result<()> {
        let compared = self.record.and_then(|record| record.compare([receipt.digest()]));
        let judgement = self.judge(&receipt, &verdict, compared.is_some());
        let dated = block.map(|block| (block, receipt.chain_id()));
        self.oldest = self.oldest.into_iter().chain(dated).min_by_key(|(block, _)| block.number);
        // No hash covers a single receipt's place, and a proof binds one only to an anchored root.
        let is_tree = matches!(receipt, AnyReceipt::Tree(_));
        let is_placed = is_tree && verdict.anchor().is_some();
        let index = index_of(&receipt);
        let log = self.expectation.describe(receipt.chain_id(), receipt.publisher());
        self.saw_sandbox |= log.sandbox;
        let details = Details {
            stream: is_tree.then(|| receipt.stream().clone()),
            log,
            registry: registry_of(&receipt),
            warning: self.expectation.warning(receipt.publisher()),
            repeat: judgement.exit == Exit::Done && self.repeats.note(&receipt),
            anchor: verdict.anchor().copied(),
            block,
            block_warning: dated.and_then(|(block, chain_id)| old_head_warning(chain_id, block.timestamp)),
            provenance: self.sources.map(|sources| sources.provenance(registry_of(&receipt))),
            matched: compared.as_ref().map(|it| it.matched),
            compared,
            unproved: (!is_placed)
                .then(|| Unproved { stream: receipt.stream().clone(), index: index.clone() }),
            offline: self.as_of.map(|as_of| Offline { as_of, chain_id_checked: false }),
        };
        if let (Exit::Done, Verdict::Valid(anchor)) = (judgement.exit, verdict) {
            *self.publishers.entry((receipt.chain_id(), receipt.publisher())).or_default() += 1;
            self.matched.extend(self.record.map(|_| receipt.digest()));
            self.registries.extend(registry_of(&receipt));
            if let (Some(kept), AnyReceipt::Tree(tree)) = (&mut self.kept, &receipt) {
                kept.push(Receipt { record: None, ..tree.clone() });
            }
            self.last_valid = Some((receipt, anchor));
        }
        let place = format!("{file}, line {line}, record {index}");
        self.tell(
            &place,
            judgement,
            Subject { file, line, index: is_tree.then_some(index), details: Some(details) },
        )
    }

    fn judge(&self, receipt: &AnyReceipt, verdict: &Verdict, is_in_file: bool) -> Judgement {
        let of_chain =
            Judgement { exit: verdict.outcome().into(), code: verdict.code(), message: verdict.to_string() };
        let Some(file) = self.record.filter(|_| !is_in_file) else { return of_chain };
        let mismatch = format!(
            "{} was edited, or is another record: the receipt is for {}, which is the digest of neither its raw \
             bytes ({}) nor its canonical text",
            file.name,
            receipt.digest(),
            file.contents.raw_digest()
        );
        let of_file = file.lacks(mismatch, receipt.record().is_some());
        if of_file.exit.or_worse(of_chain.exit) == of_file.exit { of_file } else { of_chain }
    }

    fn tell(
        &mut self,
        place: &str,
        Judgement { exit, code, message }: Judgement,
        subject: Subject,
    ) -> Result<()> {
        self.exit = self.exit.or_worse(exit);
        self.tally[exit as usize] += 1;
        self.bar.set_message(count(self.tally.iter().sum(), "receipt"));
        if self.out.is_json() {
            let json = JudgementJson { valid: exit == Exit::Done, status: code, message: &message, subject };
            self.bar.suspend(|| self.out.json(&json))?;
        } else if exit != Exit::Done {
            self.bar.suspend(|| self.out.line(format_args!("{}: {place}: {message}", heading(exit))))?;
        }
        Ok(())
    }

    /// Returns the exit status, and whether any receipt was of the sandbox.
    pub(super) fn finish(self) -> Result<(Exit, bool)> {
        self.bar.finish_and_clear();
        match (self.tally.iter().sum(), &self.last_valid) {
            (1, Some((receipt, anchor))) => self.show_valid(receipt, anchor)?,
            (total @ 2.., _) => self.show_tally(total)?,
            _ => {}
        }
        self.show_basis()?;
        if let Some(AsOf { number, timestamp, .. }) = self.as_of {
            self.out.line(format_args!(
                "This holds as of block {number}, mined at {}: a later revocation would not show.",
                time(timestamp)
            ))?;
            self.out.note(
                "OFFLINE: the block hash must come from a source that you trust, not from the receipt's sender. \
                 The chain id cannot be checked offline: the result is for the chain that has this block.",
            );
        }
        Ok((self.exit, self.saw_sandbox))
    }

    /// Says what the verdicts rest on, and what they leave open.
    fn show_basis(&self) -> io::Result<()> {
        let out = self.out;
        for &registry in &self.registries {
            out.field(
                "registry",
                self.sources.map_or_else(|| registry.to_string(), |it| it.registry(registry)),
            )?;
        }
        if let Some(((block, chain_id), sources)) = self.oldest.zip(self.sources) {
            out.field("as of", as_of(block, sources))?;
            let warning = old_head_warning(chain_id, block.timestamp);
            warning.iter().try_for_each(|warning| out.line(format_args!("WARNING: {warning}.")))?;
        }
        if let Some(compared) = self.record.and_then(|file| file.compare(self.matched.iter().copied())) {
            out.field("matches", compared.part())?;
            compared.warn(out)?;
        }
        let sources = self.sources.filter(|_| self.tally.iter().any(|&number| number > 0));
        sources.and_then(Sources::caution).iter().try_for_each(|caution| out.line(caution))
    }

    fn show_valid(&self, receipt: &AnyReceipt, anchor: &Anchor) -> Result<()> {
        let out = self.out;
        out.line(format_args!("VALID: this record existed, unchanged, at {}.", time(anchor.timestamp)))?;
        self.warn(receipt.publisher())?;
        match receipt.record() {
            Some(text) => out.field("record", excerpt(text, 400))?,
            None => out.field("digest", receipt.digest())?,
        }
        if self.record.is_none() && receipt.record().is_none() {
            out.field("", "no file was compared with it; see --record")?;
        }
        let log = self.expectation.describe(receipt.chain_id(), receipt.publisher());
        out.field("publisher", log.who())?;
        let unchecked = if self.as_of.is_some() { ", by the receipt's word" } else { "" };
        let chain = log.chain() + unchecked;
        match receipt {
            AnyReceipt::Tree(tree) => {
                out.field("index", format_args!("{} in stream \"{}\"", index_of(receipt), tree.stream))?;
                out.field("anchor", format_args!("{} on {chain}", anchor.sequence))?;
            }
            AnyReceipt::Single(single) => {
                out.field("transaction", format_args!("{} on {chain}", single.transaction))?
            }
        }
        Ok(log.explorer.iter().try_for_each(|url| out.field("explorer", url))?)
    }

    fn warn(&self, publisher: Address) -> io::Result<()> {
        let warning = self.expectation.warning(publisher);
        warning.map_or(Ok(()), |warning| self.out.line(format_args!("WARNING: {warning}.")))
    }

    fn show_tally(&self, total: u64) -> Result<()> {
        let labels = ["valid", "not valid", "unreadable", "cannot tell yet"];
        let parts = self.tally.iter().zip(labels).filter(|(number, _)| **number > 0);
        let parts: Vec<String> =
            parts.map(|(&number, label)| format!("{} {label}", HumanCount(number))).collect();
        self.out.line(format_args!("{}: {}", count(total, "receipt"), parts.join(", ")))?;
        if self.repeats.count > 0 {
            let (repeats, different) =
                (self.repeats.count, self.tally[Exit::Done as usize] - self.repeats.count);
            self.out.line(format_args!(
                "WARNING: the valid receipts are for only {}, with {}.",
                count(different, "different record"),
                count(repeats, "repeat")
            ))?;
        }
        for (&(chain_id, publisher), &valid) in &self.publishers {
            let log = self.expectation.describe(chain_id, publisher);
            self.out.line(format_args!(
                "  {} valid from publisher {} on {}",
                HumanCount(valid),
                log.who(),
                log.chain()
            ))?;
            log.explorer.iter().try_for_each(|url| self.out.line(format_args!("    {url}")))?;
            self.warn(publisher)?;
        }
        Ok(())
    }
}

pub(super) fn as_of(block: BlockRead, sources: &Sources) -> String {
    format!("block {}, mined at {}, by {}", block.number, time(block.timestamp), sources.node())
}

pub(super) fn heading(exit: Exit) -> &'static str {
    match exit {
        Exit::Done => "VALID",
        Exit::Invalid => "NOT VALID",
        Exit::BadInput => "UNREADABLE",
        Exit::NotYet => "CANNOT TELL YET",
    }
}

/// As the receipt gives it, which may be malformed.
fn index_of(receipt: &AnyReceipt) -> String {
    receipt
        .index()
        .iter()
        .take(rootseal_tree::MAX_LEVELS + 1)
        .map(u32::to_string)
        .collect::<Vec<_>>()
        .join(".")
}

fn registry_of(receipt: &AnyReceipt) -> Option<Address> {
    match receipt {
        AnyReceipt::Tree(tree) => Some(tree.anchor.registry),
        AnyReceipt::Single(_) => None,
    }
}
