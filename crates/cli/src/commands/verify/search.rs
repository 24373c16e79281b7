//! Looks for the user's files and hashes in dossiers, with one reading of each.

use std::collections::BTreeMap;

use eyre::Result;
use rootseal::{
    Digest, DossierOptions, DossierReport,
    dossier::{RecordVerdict, Records},
    files::Likeness,
};

use super::{
    comparison::{Basis, Comparison},
    given::{Given, GivenHash},
    judgement::Judgement,
    record_file::{RecordFile, Sought},
};

/// A comparison, and the record that it is with if it is with one whole record.
pub(super) type Match<'a> = (Comparison<'a>, Option<RecordVerdict>);

pub(super) struct Search<'a> {
    given: &'a Given,
    /// What no dossier has had so far.
    files: Vec<(&'a RecordFile, Sought)>,
    hashes: Vec<&'a GivenHash>,
    saw_incomparable: bool,
}

/// The sought hashes that one dossier has, with their records.
struct Found<'r> {
    digests: BTreeMap<Digest, &'r RecordVerdict>,
    stated: BTreeMap<Digest, &'r RecordVerdict>,
}

impl<'r> Found<'r> {
    fn of(records: &'r Records) -> Self {
        let (digests, stated) = (records.files.iter().chain(&records.digests), records.sha256.iter());
        Self {
            digests: digests.filter_map(|it| Some((it.digest, it.record.as_ref()?))).collect(),
            stated: stated.filter_map(|it| Some((Digest(it.sha256.0), it.record.as_ref()?))).collect(),
        }
    }
}

impl<'a> Search<'a> {
    /// Has the verifier look for all that could match, or could explain a mismatch.
    pub(super) fn new(given: &'a Given, options: &mut DossierOptions) -> Result<Self> {
        for file in &given.files {
            options.files.extend(file.contents.digests());
            options
                .digests
                .extend(file.contents.listed_digests().chain(file.inner_digests().iter().copied()));
            // A pipe has none. Its digest stands in, so that the reader still tells which records state one.
            options.sha256.push(file.sha256()?.unwrap_or(file.contents.raw_digest().0));
            options.digests.extend(file.sha256()?.map(Digest));
        }
        options.digests.extend(given.hashes.iter().map(|hash| hash.digest));
        options.sha256.extend(given.hashes.iter().map(|hash| hash.digest.0));
        let files = given.files.iter().map(|file| (file, Sought::default())).collect();
        Ok(Self { given, files, hashes: given.hashes.iter().collect(), saw_incomparable: false })
    }

    /// What one dossier has of each file and hash. Its report then lists whole files only, as rows may be millions.
    pub(super) fn take(&mut self, report: &mut DossierReport) -> Result<Vec<Match<'a>>> {
        let (records, mut matches) = (&mut report.records, Vec::new());
        let found = Found::of(records);
        for file in &self.given.files {
            let sha256 = file.sha256()?.map(Digest);
            let of_file = Self::in_file(file, sha256, &found);
            let has_row = found.digests.keys().any(|digest| file.contents.find(digest).is_some());
            self.files.retain(|(other, _)| !std::ptr::eq(*other, file) || of_file.is_empty() && !has_row);
            if let Some((_, sought)) = self.files.iter_mut().find(|(other, _)| std::ptr::eq(*other, file)) {
                sought.has_text |= records.possible_rows > 0;
                sought.has_partial |= records.incomparable > 0;
                sought.states_sha256 |= records.stating_sha256 > 0;
                sought.is_inside |= found.digests.keys().any(|digest| file.inner_digests().contains(digest));
                sought.mistook_sha256 |= sha256.is_some_and(|sha256| found.digests.contains_key(&sha256));
            }
            matches.extend(of_file);
        }
        for hash in &self.given.hashes {
            let as_digest = found.digests.get(&hash.digest).map(|record| (Basis::GivenDigest, record));
            let as_stated = found.stated.get(&hash.digest).map(|record| (Basis::GivenSha256, record));
            if let Some((basis, &record)) = as_digest.or(as_stated) {
                self.hashes.retain(|other| other.digest != hash.digest);
                matches.push((hash.matches(basis), Some(record.clone())));
            }
        }
        self.saw_incomparable |= records.incomparable > 0;
        records.files.retain(|it| self.given.files.iter().any(|file| is_whole(file, &it.digest)));
        records.digests.retain(|it| self.given.hashes.iter().any(|hash| hash.digest == it.digest));
        records.sha256.retain(|it| it.record.is_some());
        Ok(matches)
    }

    /// A whole file is named with its record, valid or not. Rows count only if their records are valid.
    fn in_file(file: &'a RecordFile, sha256: Option<Digest>, found: &Found<'_>) -> Vec<Match<'a>> {
        let whole = found.digests.iter().filter(|(digest, _)| is_whole(file, digest));
        let mut matches: Vec<_> = whole
            .filter_map(|(digest, &record)| Some((file.compare([*digest])?, Some(record.clone()))))
            .collect();
        let stating = sha256.and_then(|sha256| found.stated.get(&sha256));
        matches.extend(stating.map(|&record| (file.by_sha256(), Some(record.clone()))));
        let valid = found.digests.iter().filter(|(_, record)| record.verdict.is_valid());
        let rows = file.compare(valid.map(|(digest, _)| *digest)).filter(Comparison::is_of_rows);
        matches.extend(rows.map(|rows| (rows, None)));
        matches
    }

    /// The name of each file and hash that no dossier has had, and what to say of it.
    pub(super) fn finish(self) -> Result<Vec<(&'a str, Judgement)>> {
        let of_files = self.files.into_iter().map(|(file, sought)| {
            let (name, raw) = (&file.name, file.contents.raw_digest());
            let mismatch = format!(
                "{name} was edited, or is not in the dossier: no record there has the digest of its raw bytes \
                 ({raw}) or of its canonical text{}",
                if sought.states_sha256 { ", or states its SHA-256" } else { "" }
            );
            Ok((name.as_str(), file.lacks(mismatch, sought)?))
        });
        let instead = "no record in the dossier has it as its digest, or states it as a SHA-256";
        let of_hashes =
            self.hashes.iter().map(|hash| Ok((hash.name(), hash.lacks(instead, self.saw_incomparable))));
        of_files.chain(of_hashes).collect()
    }
}

fn is_whole(file: &RecordFile, digest: &Digest) -> bool {
    matches!(file.contents.find(digest), Some(Likeness::RawBytes | Likeness::CanonicalText))
}

/// The comparisons that vouch for something: those with valid records.
pub(super) fn of_valid<'m, 'a>(matches: &'m [Match<'a>]) -> impl Iterator<Item = &'m Comparison<'a>> {
    let is_valid = |record: &Option<RecordVerdict>| record.as_ref().is_none_or(|it| it.verdict.is_valid());
    matches.iter().filter(move |(_, record)| is_valid(record)).map(|(comparison, _)| comparison)
}
