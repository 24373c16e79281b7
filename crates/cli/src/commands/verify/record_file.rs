//! The file that `--record` names.

use std::{
    cell::OnceCell,
    collections::BTreeSet,
    fs::File,
    io::{self, BufRead, BufReader},
    path::{Path, PathBuf},
};

use eyre::{Result, WrapErr};
use indicatif::HumanCount;
use rootseal::{
    B256, Digest, RecordReceipt,
    files::{Contents, Reading, Unread},
};
use sha2::{Digest as _, Sha256};

use super::{
    comparison::{Basis, Comparison},
    judgement::Judgement,
};
use crate::{advice, exit::Exit, output::count};

pub(super) const PARTIAL: &str = "a partial record has neither its text nor the hash of that";

pub(super) struct RecordFile {
    pub(super) name: String,
    pub(super) contents: Contents,
    path: PathBuf,
    inner: OnceCell<BTreeSet<Digest>>,
    sha256: OnceCell<Option<[u8; 32]>>,
}

/// What is known of the records that a file was not found to have.
#[derive(Clone, Copy, Default)]
pub(super) struct Sought {
    /// One has a text, so it may be a row.
    pub(super) has_text: bool,
    /// One stands inside the file's JSON document.
    pub(super) is_inside: bool,
    /// One is partial, and may be a row for all that anyone can tell.
    pub(super) has_partial: bool,
    /// One states the SHA-256 of a file.
    pub(super) states_sha256: bool,
    /// One has the file's SHA-256 as its digest.
    pub(super) mistook_sha256: bool,
}

impl RecordFile {
    pub(super) fn read(path: &Path, reading: &Reading) -> Result<Self> {
        Ok(Self {
            name: path.display().to_string(),
            contents: Contents::read(path, reading)?,
            path: path.into(),
            inner: OnceCell::new(),
            sha256: OnceCell::new(),
        })
    }

    pub(super) fn inner_digests(&self) -> &BTreeSet<Digest> {
        self.inner.get_or_init(|| self.contents.inner_digests())
    }

    /// That of its bytes. It takes another reading, which a pipe does not have.
    pub(super) fn sha256(&self) -> Result<Option<[u8; 32]>> {
        if let Some(known) = self.sha256.get() {
            return Ok(*known);
        }
        let hash = self.path.is_file().then(|| sha256_of(&self.path)).transpose();
        let hash = hash.wrap_err_with(|| format!("cannot read {}", self.name))?;
        Ok(*self.sha256.get_or_init(|| hash))
    }

    pub(super) fn compare(&self, digests: impl IntoIterator<Item = Digest>) -> Option<Comparison<'_>> {
        self.contents.coverage(digests).map(|coverage| Comparison::of_contents(&self.name, &coverage))
    }

    pub(super) fn by_sha256(&self) -> Comparison<'_> {
        Comparison::of_hash(&self.name, Basis::FileSha256)
    }

    /// How the file has the receipt's record, or else what to say.
    pub(super) fn hold_against(&self, receipt: &RecordReceipt) -> Result<Result<Comparison<'_>, Judgement>> {
        let digest = receipt.content_digest();
        if let Some(comparison) = self.compare(digest) {
            return Ok(Ok(comparison));
        }
        let (name, stated, own) = (&self.name, receipt.sha256(), self.sha256()?);
        if stated.is_some() && stated == own {
            return Ok(Ok(self.by_sha256()));
        }
        let mismatch = match stated.zip(own) {
            Some((stated, own)) => format!(
                "{name} was edited, or is another file: its SHA-256 is {:x}, and the record states {:x}",
                B256::from(own),
                B256::from(stated)
            ),
            None => format!(
                "{name} was edited, or is another record: the receipt is for {}, which is the digest of neither its \
                 raw bytes ({}) nor its canonical text",
                digest.unwrap_or(receipt.digest()),
                self.contents.raw_digest()
            ),
        };
        let has_text = receipt.record().is_some();
        let sought = Sought {
            has_text: has_text && stated.is_none(),
            is_inside: has_text && digest.is_some_and(|digest| self.inner_digests().contains(&digest)),
            has_partial: digest.is_none() && stated.is_none(),
            states_sha256: stated.is_some(),
            mistook_sha256: own.is_some() && own.map(Digest) == digest,
        };
        self.lacks(mismatch, sought).map(Err)
    }

    /// What to say if the file lacks the record. `mismatch` is the message for a file without rows.
    pub(super) fn lacks(&self, mismatch: String, sought: Sought) -> Result<Judgement> {
        let (name, contents, sha256) = (&self.name, &self.contents, self.sha256()?);
        if let Some(sha256) = sha256.filter(|_| sought.mistook_sha256) {
            return Ok(Judgement::mismatch(format!(
                "{name} has the certified digest as its SHA-256, and a digest must be a Keccak-256: the publisher gave \
                 a SHA-256 to --digest, where it belongs to --sha256. To check the hash as it was certified, give \
                 --digest {:x} in place of --record",
                B256::from(sha256)
            )));
        }
        if sought.has_partial {
            return Ok(Judgement::not_compared(format!(
                "{name} cannot be compared: {PARTIAL}. Read the disclosed fields, or ask for the whole record"
            )));
        }
        if sought.states_sha256 && sha256.is_none() {
            return Ok(Judgement::not_compared(format!(
                "{name} is a pipe, and its SHA-256 was not compared with the record's: save it as a file"
            )));
        }
        if let Some(error) = contents.failure().filter(|_| sought.has_text || contents.lists_digests()) {
            let message =
                format!("cannot look for the record among the file's rows: {}", advice::explain(error));
            return Ok(Judgement { exit: Exit::BadInput, code: "unreadable", message });
        }
        if let Some(cause) = self.why_not_compared(sought) {
            return Ok(Judgement::not_compared(format!(
                "{name} as a whole does not match, and its rows were not compared: {cause}"
            )));
        }
        let advice = "If it was certified with reading flags, give the same ones";
        Ok(Judgement::mismatch(match contents.rows() {
            rows if contents.lists_digests() => {
                format!("{name} lists {}, and none matches", count(rows, "digest"))
            }
            _ if sought.states_sha256 && !sought.has_text => mismatch,
            rows @ 2.. => format!("{mismatch}, and none of its {} rows matches. {advice}", HumanCount(rows)),
            1 if sought.has_text => format!("{mismatch}. {advice}"),
            _ => mismatch,
        }))
    }

    fn why_not_compared(&self, sought: Sought) -> Option<&'static str> {
        match self.contents.unread().filter(|_| sought.has_text) {
            Some(Unread::LongPipe) => Some("it is a pipe of more than 256 MiB, so save it as a file"),
            Some(_) => {
                Some("give the reading flags that it was certified with, such as --format csv, tsv or jsonl")
            }
            None if sought.is_inside => Some(
                "the record's text stands inside it, so give the reading flags that it was certified with, such as \
                 --format json and --each with the pointer of its list",
            ),
            None => None,
        }
    }
}

fn sha256_of(path: &Path) -> io::Result<[u8; 32]> {
    let (mut file, mut hasher) = (BufReader::with_capacity(1 << 18, File::open(path)?), Sha256::new());
    while let bytes @ [_, ..] = file.fill_buf()? {
        hasher.update(bytes);
        let count = bytes.len();
        file.consume(count);
    }
    Ok(hasher.finalize().into())
}
