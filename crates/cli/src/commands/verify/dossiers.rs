//! `verify` of dossiers.

use eyre::Result;
use rootseal::{DossierOptions, DossierReport, Verifier};
use serde::Serialize;

use super::{
    comparison::Comparison,
    dossier_text::Telling,
    given::Given,
    input::Input,
    judgement::Judgement,
    search::{Match, Search, of_valid},
};
use crate::{
    exit::Exit,
    output::{Output, Work, progress},
    sources::Provenance,
    trust_args::{Choice, PublisherCheck},
};

pub(super) struct Dossiers<'a> {
    pub(super) out: &'a Output,
    pub(super) choice: &'a Choice,
    pub(super) given: &'a Given,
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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    compared: Vec<&'a Comparison<'a>>,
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
        let mut search = Search::new(self.given, &mut options)?;
        if inputs.len() > 1 {
            for input in &inputs {
                options.compare_with(input.open_again()?);
            }
        }
        let (mut exit, mut saw_sandbox, mut read_all) = (Exit::Done, false, true);
        for mut input in inputs {
            let bar = progress(format_args!("Verifying {}", input.name), Work::Unknown);
            let found = verifier.verify_dossier(input.open()?, &options).await;
            drop(bar);
            match found {
                Ok(mut report) => {
                    // They have had their own lines.
                    report.receipts.clear();
                    saw_sandbox |= report.log.sandbox;
                    let matches = search.take(&mut report)?;
                    exit = exit.or_worse(self.tell(&input.name, &report, &matches)?);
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
        for (file, judgement) in search.finish()?.into_iter().filter(|_| read_all) {
            let Judgement { exit: of_file, code, message } = &judgement;
            self.out.json(&RefusalJson { valid: false, status: code, message, file, line: None })?;
            self.out.line(format_args!("{}: {message}", judgement.heading()))?;
            exit = exit.or_worse(*of_file);
        }
        Ok((exit, saw_sandbox))
    }

    fn tell(&self, file: &str, report: &DossierReport, matches: &[Match<'_>]) -> Result<Exit> {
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
            compared: of_valid(matches).collect(),
        })?;
        Telling { of: self, file, report, matches }.tell(warning)?;
        Ok(if self.must_be_complete { whole } else { alone })
    }
}
