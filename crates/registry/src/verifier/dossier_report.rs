//! What the check of a dossier found.

use std::collections::BTreeMap;

use alloy::primitives::{Address, B256};
use rootseal_receipt::dossier::{CheckedSegment, Entry, Form, Partials, StreamStatus, Streams};
use rootseal_receipt::{AnchorRef, Digest, fields::Only};
use rootseal_tree::Index;
use serde::Serialize;

use crate::{Attribution, Block, DossierOptions, Outcome, Verdict, old_head_warning};

/// Records listed of the revoked, and of the others that are not valid. Further ones are counted.
const LISTED: usize = 100;

/// The verdicts of a dossier's records, and the completeness of its streams. Its size is bounded.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct DossierReport {
    /// `valid`, `inconsistent`, or the [`Verdict::code`] of the first record with the gravest outcome.
    /// It says nothing of completeness.
    pub status: &'static str,
    /// The chain and publisher that the dossier names, and who vouches for them.
    #[serde(flatten)]
    pub log: Attribution,
    /// The registry that it names.
    pub registry: Address,
    /// The block whose state was read; `None` if none was.
    pub block: Option<BlockRead>,
    /// Set if that block is old, so that a later revocation would not show.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub block_warning: Option<String>,
    /// The last block that was read, if the node stopped giving the state of `block` or another node took over.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub later_block: Option<BlockRead>,
    /// The anchor that completeness is judged by.
    pub covering: CoveringAnchor,
    /// The verdicts of its records and leaves.
    #[serde(flatten)]
    pub records: Records,
    /// What it shows of each stream.
    #[serde(flatten)]
    pub streams: Streams,
    /// The verdicts of [`DossierOptions::receipts`], in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub receipts: Vec<Verdict>,
}

/// A block whose state was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct BlockRead {
    /// Its height.
    pub number: u64,
    /// Its hash.
    pub hash: B256,
    /// Its time, in Unix seconds.
    pub timestamp: u64,
}

impl BlockRead {
    pub(super) fn of(Block { number, hash, timestamp, .. }: Block) -> Self {
        Self { number, hash, timestamp }
    }
}

/// What the chain says of a dossier's covering root.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct CoveringAnchor {
    /// The root.
    pub root: B256,
    /// The verdict that a record under it would have, unless revoked.
    #[serde(flatten, serialize_with = "Verdict::serialize_in_dossier")]
    pub verdict: Verdict,
    /// The publisher's number of anchors, if the verdict is valid.
    pub anchor_count: Option<u64>,
    /// Whether one of the later ones is not disowned, if the verdict is valid.
    pub has_later_anchors: Option<bool>,
}

/// The verdicts of a dossier's entries.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Records {
    /// Its records and bare leaves.
    pub entries: u64,
    /// Those that are not shown: bare leaves, and digests that none of the user's files has.
    pub withheld: u64,
    /// What those show of which the dossier has only some fields. They are not among the withheld.
    #[serde(skip_serializing_if = "Partials::is_empty")]
    pub partial: Partials,
    /// The fields that a partial record had to show, so as not to be a gap.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub need: Option<Only>,
    /// How many entries have each [`Verdict::code`].
    pub counts: BTreeMap<&'static str, u64>,
    /// The times of the first and the last anchor of a valid entry, in Unix seconds.
    pub anchored_between: Option<[u64; 2]>,
    /// The first 100 entries that are revoked.
    pub revoked: Vec<RecordVerdict>,
    /// The first 100 that are neither valid nor revoked.
    pub failures: Vec<RecordVerdict>,
    /// One for each of [`DossierOptions::files`].
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<FileMatch>,
    /// One for each of [`DossierOptions::digests`].
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub digests: Vec<FileMatch>,
    /// One for each of [`DossierOptions::sha256`].
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sha256: Vec<Sha256Match>,
    /// The records that state a SHA-256. That is looked at only if the user gives one.
    #[serde(skip)]
    pub stating_sha256: u64,
    /// The whole texts that a file could have as rows: those not found to state a SHA-256.
    #[serde(skip)]
    pub possible_rows: u64,
    /// The partial records that no file can be compared with: those not found to state a SHA-256.
    #[serde(skip)]
    pub incomparable: u64,
    /// The code and outcome of the first entry with the gravest outcome, if any is not valid.
    #[serde(skip)]
    gravest: Option<(&'static str, Outcome)>,
}

/// One entry's verdict.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RecordVerdict {
    /// Its line.
    pub line: u64,
    /// Its index, as the dossier gives it.
    pub index: Index,
    /// Set unless the chain showed its anchor: only an anchored root binds an index.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unproved: Option<UnprovedPlace>,
    /// Whether the dossier has only its leaf.
    #[serde(rename = "bareLeaf", skip_serializing_if = "std::ops::Not::not")]
    pub is_bare_leaf: bool,
    /// The verdict that its receipt would have.
    #[serde(flatten, serialize_with = "Verdict::serialize_in_dossier")]
    pub verdict: Verdict,
}

/// An entry's place, by the dossier's word alone.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct UnprovedPlace {
    /// Its index.
    pub index: Index,
}

/// Where the dossier has one of the user's files.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FileMatch {
    /// The file's digest.
    pub digest: Digest,
    /// The first valid record with that digest, or else the first.
    pub record: Option<RecordVerdict>,
}

/// Where the dossier states the SHA-256 of one of the user's files.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sha256Match {
    /// The file's SHA-256.
    pub sha256: B256,
    /// The first valid record that states it, or else the first.
    pub record: Option<RecordVerdict>,
}

impl Records {
    pub(super) fn new(options: &DossierOptions) -> Self {
        let unfound = |all: &[Digest]| all.iter().map(|&digest| FileMatch { digest, record: None }).collect();
        Self {
            files: unfound(&options.files),
            digests: unfound(&options.digests),
            sha256: options
                .sha256
                .iter()
                .map(|hash| Sha256Match { sha256: hash.into(), record: None })
                .collect(),
            need: options.need.clone(),
            ..Self::default()
        }
    }

    /// How many entries have a verdict with this [`Verdict::code`].
    pub fn count(&self, code: &str) -> u64 {
        self.counts.get(code).copied().unwrap_or(0)
    }

    pub(super) fn add(&mut self, segment: &CheckedSegment, entry: &Entry, verdict: Verdict) {
        self.entries += 1;
        self.withheld += u64::from(!entry.is_shown() && entry.form != Form::Partial);
        self.stating_sha256 += u64::from(entry.states_sha256);
        self.possible_rows += u64::from(entry.form == Form::Text && !entry.states_sha256);
        self.incomparable += u64::from(entry.form == Form::Partial && !entry.states_sha256);
        *self.counts.entry(verdict.code()).or_default() += 1;
        let record = || RecordVerdict {
            line: entry.line,
            index: segment.index_of(entry),
            unproved: verdict.anchor().is_none().then(|| UnprovedPlace { index: segment.index_of(entry) }),
            is_bare_leaf: entry.form == Form::Leaf,
            verdict: verdict.clone(),
        };
        let by_digest = entry.matches.map(|place| match (place as usize).checked_sub(self.files.len()) {
            None => &mut self.files[place as usize].record,
            Some(place) => &mut self.digests[place].record,
        });
        let by_sha256 = entry.sha256_matches.map(|place| &mut self.sha256[place as usize].record);
        for known in by_digest.into_iter().chain(by_sha256) {
            if known.as_ref().is_none_or(|known| verdict.is_valid() && !known.verdict.is_valid()) {
                *known = Some(record());
            }
        }
        let list = match verdict {
            Verdict::Valid(anchor) => {
                let [first, last] = self.anchored_between.unwrap_or([u64::MAX, 0]);
                self.anchored_between = Some([first.min(anchor.timestamp), last.max(anchor.timestamp)]);
                return;
            }
            Verdict::Revoked(_) => &mut self.revoked,
            _ => &mut self.failures,
        };
        if list.len() < LISTED {
            list.push(record());
        }
        if self.gravest.is_none_or(|(_, known)| known.or_worse(verdict.outcome()) != known) {
            self.gravest = Some((verdict.code(), verdict.outcome()));
        }
    }

    /// The reader marks only the first place of a hash that is given twice.
    fn share_among_equal_files(&mut self) {
        share(self.files.iter_mut().chain(&mut self.digests).map(|it| (it.digest.0, &mut it.record)));
        share(self.sha256.iter_mut().map(|it| (it.sha256.0, &mut it.record)));
    }
}

fn share<'a>(matches: impl Iterator<Item = ([u8; 32], &'a mut Option<RecordVerdict>)>) {
    let mut found = BTreeMap::new();
    for (hash, record) in matches {
        match record {
            Some(record) => drop(found.insert(hash, record.clone())),
            None => *record = found.get(&hash).cloned(),
        }
    }
}

impl DossierReport {
    pub(super) fn new(
        log: Attribution,
        claim: &AnchorRef,
        blocks: Option<(Block, Block)>,
        covering: CoveringAnchor,
        mut records: Records,
        streams: Streams,
        receipts: Vec<Verdict>,
    ) -> Self {
        let read = BlockRead::of;
        records.share_among_equal_files();
        Self {
            status: match records.gravest {
                Some((code, Outcome::Invalid)) => code,
                _ if streams.inconsistent.is_some() => "inconsistent",
                other => other.map_or("valid", |(code, _)| code),
            },
            log,
            registry: claim.registry,
            block: blocks.map(|(first, _)| read(first)),
            block_warning: blocks.and_then(|(first, _)| old_head_warning(claim.chain_id, first.timestamp)),
            later_block: blocks.filter(|(first, last)| first != last).map(|(_, last)| read(last)),
            covering,
            records,
            streams,
            receipts,
        }
    }

    /// Valid if the dossier is consistent, and every record and leaf in it is valid. Others may exist.
    pub fn outcome(&self) -> Outcome {
        match self.streams.inconsistent {
            Some(_) => Outcome::Invalid,
            None => self.records.gravest.map_or(Outcome::Valid, |(_, outcome)| outcome),
        }
    }

    /// As [`outcome`](Self::outcome), but valid only if every stream of the dossier is complete too.
    pub fn outcome_if_complete(&self) -> Outcome {
        self.outcome().or_worse(match self.streams.completeness {
            StreamStatus::Complete => Outcome::Valid,
            StreamStatus::Outdated => Outcome::Undecided,
            _ if self.streams.undecided => Outcome::Undecided,
            _ => Outcome::Invalid,
        })
    }
}
