//! What the user requires the records to be: files from `--record`, or hashes from `--digest`.

use eyre::Result;
use rootseal::{Digest, RecordReceipt};

use super::{
    comparison::{Basis, Comparison},
    judgement::Judgement,
    record_file::{PARTIAL, RecordFile},
};

/// A record's digest, or the SHA-256 that a record states. The user may not know which.
pub(super) struct GivenHash {
    pub(super) digest: Digest,
    text: String,
}

#[derive(Default)]
pub(super) struct Given {
    pub(super) files: Vec<RecordFile>,
    pub(super) hashes: Vec<GivenHash>,
}

impl GivenHash {
    pub(super) fn new(hash: [u8; 32]) -> Self {
        Self { digest: Digest(hash), text: Digest(hash).to_string() }
    }

    pub(super) fn name(&self) -> &str {
        &self.text
    }

    pub(super) fn matches(&self, basis: Basis) -> Comparison<'_> {
        Comparison::of_hash(&self.text, basis)
    }

    /// What to say if no record has it. `instead` says what was there.
    pub(super) fn lacks(&self, instead: &str, has_partial: bool) -> Judgement {
        let hash = &self.text;
        if has_partial {
            return Judgement::not_compared(format!("{hash} cannot be compared: {PARTIAL}"));
        }
        Judgement::mismatch(format!(
            "{hash} does not match: {instead}. A record's digest is a Keccak-256, so if this is a file's SHA-256, give \
             the file with --record"
        ))
    }

    fn hold_against(&self, receipt: &RecordReceipt) -> Result<Comparison<'_>, Judgement> {
        match (receipt.content_digest(), receipt.sha256().map(Digest)) {
            (Some(digest), _) if digest == self.digest => Ok(self.matches(Basis::GivenDigest)),
            (_, Some(stated)) if stated == self.digest => Ok(self.matches(Basis::GivenSha256)),
            (_, Some(stated)) => Err(Judgement::mismatch(format!(
                "{} does not match: the record states the SHA-256 {stated}",
                self.text
            ))),
            (Some(of_text), None) if receipt.digest() == self.digest => Err(Judgement::mismatch(format!(
                "{} is the root of the record's fields, which its receipt calls its digest; --digest takes the hash of its text, which is {of_text}",
                self.text
            ))),
            (digest, None) => {
                let instead = format!("the receipt is for {}", digest.unwrap_or(receipt.digest()));
                Err(self.lacks(&instead, digest.is_none()))
            }
        }
    }
}

impl Given {
    /// How the one file or hash that goes with receipts has this record, or else what to say. `None` if none is given.
    pub(super) fn hold_against(
        &self,
        receipt: &RecordReceipt,
    ) -> Result<Option<Result<Comparison<'_>, Judgement>>> {
        let of_file = self.files.first().map(|file| file.hold_against(receipt)).transpose()?;
        Ok(of_file.or_else(|| self.hashes.first().map(|hash| hash.hold_against(receipt))))
    }
}
