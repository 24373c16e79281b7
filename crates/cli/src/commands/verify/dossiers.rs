//! `verify` of dossiers.

use eyre::Result;
use rootseal::{DossierOptions, DossierReport, Verifier};
use serde::Serialize;

use super::{dossier_text::Telling, input::Input, record_file::RecordFile};
use crate::{
    exit::Exit,
    output::{Output, Work, progress},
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
        options.files = self.records.iter().flat_map(RecordFile::digests).collect();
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
                    unmatched.retain(|file| !matched().any(|found| file.form_with(&found.digest).is_some()));
                    saw_sandbox |= report.log.sandbox;
                    exit = exit.or_worse(self.tell(&input.name, &report)?);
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
        for RecordFile { name: file, raw, .. } in unmatched.into_iter().filter(|_| read_all) {
            let message = &format!(
                "{file} was edited, or is not in the dossier: no record there has the digest of its raw bytes \
                 ({raw}) or of its canonical text"
            );
            self.out.json(&RefusalJson {
                valid: false,
                status: "record_edited",
                message,
                file,
                line: None,
            })?;
            self.out.line(format_args!("NOT VALID: {message}"))?;
            exit = Exit::Invalid;
        }
        Ok((exit, saw_sandbox))
    }

    fn tell(&self, file: &str, report: &DossierReport) -> Result<Exit> {
        let (alone, whole) = (Exit::from(report.outcome()), Exit::from(report.outcome_if_complete()));
        let warning = self.choice.expectation.warning(report.log.publisher);
        let warning = warning.as_deref();
        let (valid, complete) = (alone == Exit::Done, whole == Exit::Done);
        self.out.json(&DossierJson { kind: "dossier", valid, complete, file, warning, report })?;
        Telling { of: self, file, report }.tell(warning)?;
        Ok(if self.must_be_complete { whole } else { alone })
    }
}
