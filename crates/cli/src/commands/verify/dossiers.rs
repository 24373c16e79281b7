//! `verify` of dossiers.

use std::collections::BTreeMap;

use eyre::Result;
use rootseal::{Digest, DossierOptions, DossierReport, Verifier, files::Likeness};
use serde::Serialize;

use super::{
    dossier_text::Telling,
    input::Input,
    judgement::Judgement,
    record_file::{Comparison, RecordFile, Sought},
};
use crate::{
    exit::Exit,
    output::{Output, Work, progress},
    sources::Provenance,
    trust_args::{Choice, PublisherCheck},
};

/// The sought digests that a dossier has, and whether the record of each is valid.
type Found = BTreeMap<Digest, bool>;

pub(super) struct Dossiers<'a> {
    pub(super) out: &'a Output,
    pub(super) choice: &'a Choice,
    pub(super) records: &'a [RecordFile],
    pub(super) must_be_complete: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct DossierJson<'a> {
    kind: &'static str,
    valid: bool,
    complete: bool,
    file: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    warning: Option<&'a str>,
    #[serde(flatten)]
    report: &'a DossierReport,
    #[serde(flatten)]
    provenance: Provenance,
    publisher_check: PublisherCheck,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    compared: &'a [Comparison<'a>],
}

#[derive(Serialize)]
struct RefusalJson<'a> {
    valid: bool,
    status: &'static str,
    message: &'a str,
    file: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
}

impl Dossiers<'_> {
    /// Returns the exit status, and whether any dossier was of the sandbox.
    pub(super) async fn judge(
        &self,
        verifier: &Verifier,
        inputs: Vec<Input>,
        mut options: DossierOptions,
    ) -> Result<(Exit, bool)> {
        options.files = self.records.iter().flat_map(|file| file.contents.digests()).collect();
        if inputs.len() > 1 {
            inputs.iter().filter_map(Input::open_again).for_each(|dossier| options.compare_with(dossier));
        }
        let (mut exit, mut saw_sandbox, mut read_all) = (Exit::Done, false, true);
        let mut unmatched: Vec<_> = self.records.iter().map(|file| (file, Sought::default())).collect();
        for mut input in inputs {
            let bar = progress(format_args!("Verifying {}", input.name), Work::Unknown);
            let found = verifier.verify_dossier(input.open()?, &options).await;
            drop(bar);
            match found {
                Ok(mut report) => {
                    // They have had their own lines.
                    report.receipts.clear();
                    let mut found = found_in(&report);
                    let has_text = self.has_text(&report, &found);
                    let lacks = |file: &RecordFile, found: &Found| {
                        found.keys().all(|it| file.contents.find(it).is_none())
                    };
                    unmatched.retain(|(file, _)| lacks(file, &found));
                    let inner = unmatched.iter().flat_map(|(file, _)| file.inner_digests()).copied();
                    let listed = self.records.iter().flat_map(|file| file.contents.listed_digests());
                    let more = look_again(verifier, &input, inner.chain(listed).collect()).await;
                    for (file, sought) in &mut unmatched {
                        sought.has_text |= has_text;
                        sought.is_spent |= more.is_none();
                        sought.is_inside |=
                            more.iter().flatten().any(|(it, _)| file.inner_digests().contains(it));
                    }
                    found.extend(more.into_iter().flatten());
                    unmatched.retain(|(file, _)| lacks(file, &found));
                    saw_sandbox |= report.log.sandbox;
                    let compared = self.compare(&mut report, &found);
                    exit = exit.or_worse(self.tell(&input.name, &report, &compared)?);
                }
                Err(error) => {
                    let (file, message, line) = (&input.name, &error.to_string(), Some(error.line()));
                    self.out.json(&RefusalJson {
                        valid: false,
                        status: "unreadable",
                        message,
                        file,
                        line,
                    })?;
                    self.out.line(format_args!("UNREADABLE: {file}, {message}"))?;
                    (exit, read_all) = (exit.or_worse(Exit::BadInput), false);
                }
            }
        }
        for (record, sought) in unmatched.into_iter().filter(|_| read_all) {
            let (file, raw) = (&record.name, record.contents.raw_digest());
            let mismatch = format!(
                "{file} was edited, or is not in the dossier: no record there has the digest of its raw bytes \
                 ({raw}) or of its canonical text"
            );
            let judgement = record.lacks(mismatch, sought);
            let Judgement { exit: of_file, code, message } = &judgement;
            self.out.json(&RefusalJson { valid: false, status: code, message, file, line: None })?;
            self.out.line(format_args!("{}: {message}", judgement.heading()))?;
            exit = exit.or_worse(*of_file);
        }
        Ok((exit, saw_sandbox))
    }

    /// Whether a record is shown other than by the bytes of one of the user's files.
    fn has_text(&self, report: &DossierReport, found: &Found) -> bool {
        let is_raw =
            |digest: &&Digest| self.records.iter().any(|file| file.contents.raw_digest() == **digest);
        report.records.entries - report.records.withheld > found.keys().filter(is_raw).count() as u64
    }

    /// What the valid records cover of each file. The report then lists whole files only, as rows may be millions.
    fn compare(&self, report: &mut DossierReport, found: &Found) -> Vec<Comparison<'_>> {
        let valid = || found.iter().filter_map(|(digest, is_valid)| is_valid.then_some(*digest));
        let compared = self.records.iter().filter_map(|file| file.compare(valid())).collect();
        let files = &mut report.records.files;
        files.retain(|found| {
            let mut likenesses = self.records.iter().filter_map(|file| file.contents.find(&found.digest));
            likenesses.any(|likeness| !matches!(likeness, Likeness::Row { .. }))
        });
        compared
    }

    fn tell(&self, file: &str, report: &DossierReport, compared: &[Comparison<'_>]) -> Result<Exit> {
        let (alone, whole) = (Exit::from(report.outcome()), Exit::from(report.outcome_if_complete()));
        let warning = self.choice.expectation.warning(report.log.publisher);
        let warning = warning.as_deref();
        let (valid, complete) = (alone == Exit::Done, whole == Exit::Done);
        let provenance = self.choice.sources.provenance(Some(report.registry));
        self.out.json(&DossierJson {
            kind: "dossier",
            valid,
            complete,
            file,
            warning,
            report,
            provenance,
            publisher_check: self.choice.expectation.check(report.log.chain_id, report.log.publisher),
            compared,
        })?;
        Telling { of: self, file, report, compared }.tell(warning)?;
        Ok(if self.must_be_complete { whole } else { alone })
    }
}

fn found_in(report: &DossierReport) -> Found {
    let files = report.records.files.iter();
    files.filter_map(|file| Some((file.digest, file.record.as_ref()?.verdict.is_valid()))).collect()
}

/// Looks for digests in a reading of its own, so that their records do not count as shown. A pipe has no second.
async fn look_again(verifier: &Verifier, input: &Input, digests: Vec<Digest>) -> Option<Found> {
    if digests.is_empty() {
        return Some(Found::new());
    }
    let mut options = DossierOptions::default();
    options.files = digests;
    verifier.verify_dossier(input.open_again()?, &options).await.ok().as_ref().map(found_in)
}
