//! `verify` of dossiers.

use eyre::Result;
use rootseal::{DossierOptions, DossierReport, Verifier, files::Likeness};
use serde::Serialize;

use super::{
    dossier_text::Telling,
    input::Input,
    judgement::Judgement,
    record_file::{Comparison, RecordFile},
    report::heading,
};
use crate::{
    exit::Exit,
    output::{Output, Work, progress},
    sources::Provenance,
    trust_args::Choice,
};

pub(super) struct Dossiers<'a> {
    pub(super) out: &'a Output,
    pub(super) choice: &'a Choice,
    pub(super) records: &'a [RecordFile],
    pub(super) must_be_complete: bool,
}

#[derive(Serialize)]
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
        let mut unmatched: Vec<&RecordFile> = self.records.iter().collect();
        for mut input in inputs {
            let bar = progress(format_args!("Verifying {}", input.name), Work::Unknown);
            let found = verifier.verify_dossier(input.open()?, &options).await;
            drop(bar);
            match found {
                Ok(mut report) => {
                    // They have had their own lines.
                    report.receipts.clear();
                    let matched = || report.records.files.iter().filter(|file| file.record.is_some());
                    unmatched
                        .retain(|file| !matched().any(|found| file.contents.find(&found.digest).is_some()));
                    saw_sandbox |= report.log.sandbox;
                    let compared = self.compare(&mut report);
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
        for record in unmatched.into_iter().filter(|_| read_all) {
            let (file, raw) = (&record.name, record.contents.raw_digest());
            let mismatch = format!(
                "{file} was edited, or is not in the dossier: no record there has the digest of its raw bytes \
                 ({raw}) or of its canonical text"
            );
            let Judgement { exit: of_file, code, message } = &record.lacks(mismatch, true);
            self.out.json(&RefusalJson { valid: false, status: code, message, file, line: None })?;
            self.out.line(format_args!("{}: {message}", heading(*of_file)))?;
            exit = exit.or_worse(*of_file);
        }
        Ok((exit, saw_sandbox))
    }

    /// What the valid records cover of each file. The report then lists whole files only, as rows may be millions.
    fn compare(&self, report: &mut DossierReport) -> Vec<Comparison<'_>> {
        let files = &mut report.records.files;
        let valid = || files.iter().filter(|it| it.record.as_ref().is_some_and(|it| it.verdict.is_valid()));
        let compared =
            self.records.iter().filter_map(|file| file.compare(valid().map(|it| it.digest))).collect();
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
            compared,
        })?;
        Telling { of: self, file, report, compared }.tell(warning)?;
        Ok(if self.must_be_complete { whole } else { alone })
    }
}
