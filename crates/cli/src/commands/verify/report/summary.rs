//! What is said once all receipts are judged: all about a lone receipt, or a tally, and what they rest on.

use std::io;

use alloy::primitives::Address;
use eyre::Result;
use indicatif::HumanCount;
use rootseal_audit::evidence::AsOf;
use rootseal_receipt::{RecordReceipt, fields::Excerpt};
use rootseal_registry::{Anchor, old_head_warning};

use super::{Report, fields, index_of};
use crate::{
    exit::Exit,
    output::{count, excerpt, time},
    sources::Sources,
};

impl Report<'_> {
    /// Returns the exit status, and whether any receipt was of the sandbox.
    pub(crate) fn finish(self) -> Result<(Exit, bool)> {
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
            out.field("as of", sources.as_of(block))?;
            let warning = old_head_warning(chain_id, block.timestamp);
            warning.iter().try_for_each(|warning| out.line(format_args!("WARNING: {warning}.")))?;
        }
        let of_contents =
            self.given.files.first().and_then(|file| file.compare(self.matched.iter().copied()));
        if let Some(compared) = of_contents.as_ref().or(self.first_match.as_ref()) {
            out.field("matches", compared.part())?;
            compared.warn(out)?;
        }
        let sources = self.sources.filter(|_| self.tally.iter().any(|&number| number > 0));
        sources.and_then(Sources::caution).iter().try_for_each(|caution| out.line(caution))
    }

    fn show_valid(&self, receipt: &RecordReceipt, anchor: &Anchor) -> Result<()> {
        let out = self.out;
        let (partial, at) = (receipt.fields().map(Excerpt::of), time(anchor.timestamp));
        match &partial {
            Some(partial) => {
                out.line(format_args!("VALID: {}, unchanged, at {at}.", fields::claim(partial)))?
            }
            None => out.line(format_args!("VALID: this record existed, unchanged, at {at}."))?,
        }
        self.warn(receipt.publisher())?;
        match (&partial, receipt.record()) {
            (Some(partial), _) => fields::show(out, partial)?,
            (None, Some(text)) => out.field("record", excerpt(text, 400))?,
            (None, None) => out.field("digest", receipt.digest())?,
        }
        if self.given.files.is_empty() && receipt.record().is_none() && partial.is_none() {
            out.field("", "no file was compared with it; see --record")?;
        }
        let log = self.expectation.describe(receipt.chain_id(), receipt.publisher());
        out.field("publisher", log.who())?;
        out.field("", self.expectation.check(log.chain_id, log.publisher))?;
        let unchecked = if self.as_of.is_some() { ", by the receipt's word" } else { "" };
        let chain = log.chain() + unchecked;
        if let RecordReceipt::Single(single) = receipt {
            out.field("transaction", format_args!("{} on {chain}", single.transaction))?;
        } else {
            out.field("index", format_args!("{} in stream \"{}\"", index_of(receipt), receipt.stream()))?;
            out.field("anchor", format_args!("{} on {chain}", anchor.sequence))?;
        }
        Ok(log.explorer.iter().try_for_each(|url| out.field("explorer", url))?)
    }

    fn warn(&self, publisher: Address) -> io::Result<()> {
        let warning = self.expectation.warning(publisher);
        warning.map_or(Ok(()), |warning| self.out.line(format_args!("WARNING: {warning}.")))
    }

    fn show_tally(&self, total: u64) -> Result<()> {
        let unjudged = if self.saw_not_compared { "unreadable or not compared" } else { "unreadable" };
        let labels = ["valid", "not valid", unjudged, "cannot tell yet"];
        let parts = self.tally.iter().zip(labels).filter(|(number, _)| **number > 0);
        let parts: Vec<String> =
            parts.map(|(&number, label)| format!("{} {label}", HumanCount(number))).collect();
        self.out.line(format_args!("{}: {}", count(total, "receipt"), parts.join(", ")))?;
        if self.partial > 0 {
            self.out.line(format_args!(
                "PARTIAL: in {}, only the disclosed fields are proved. --json lists them, and the hidden places.",
                count(self.partial, "valid receipt")
            ))?;
        }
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
            self.out.line(format_args!("    {}", self.expectation.check(chain_id, publisher)))?;
            log.explorer.iter().try_for_each(|url| self.out.line(format_args!("    {url}")))?;
            self.warn(publisher)?;
        }
        Ok(())
    }
}
