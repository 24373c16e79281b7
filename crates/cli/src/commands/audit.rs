use std::{fs, io, ops::RangeInclusive, path::PathBuf};

use clap::{ArgGroup, Args, builder::Resettable};
use eyre::{Result, WrapErr, ensure, eyre};
use rootseal::StreamName;
use rootseal_audit::{AuditError, Conclusion, Options, Proofs, Report, audit};
use serde::Serialize;

use super::{
    disown::sequences,
    watch::{PatienceArgs, Setup},
};
use crate::{
    advice,
    context::Context,
    exit::Exit,
    inputs::{ReadArgs, input_of, name_of, open_bytes},
    output::{Output, SANDBOX_WARNING, Work, count, progress},
    sources::{Provenance, Sources},
    trust_args::{Choice, PublisherCheck, TrustArgs},
};

/// Check an exported bundle against the chain
#[derive(Args)]
#[command(after_help = "\
Nothing in a bundle is trusted: every snapshot is recomputed, every anchor is accounted for, and only the
standard registry is accepted unless you name another. Without --rpc, the store's node and registry are used.

Examples:
  rootseal audit log.bundle --rpc URL --publisher 0xf39F…2266    Needs no store
  rootseal audit log.bundle --rpc URL --publisher example.com    The publisher that this site lists
  rootseal audit log.bundle --against logger.csv --stream line-4 --revocations
  rootseal audit log.bundle --all-proofs --html report.html
  rootseal audit next.bundle --state watch.json --rpc URL        A seals-only bundle, as `watch` checks its feed")]
#[command(group = ArgGroup::new("of_streams").multiple(true))]
#[command(mut_group("ReadArgs", |group| group.requires("against")))]
#[command(mut_arg("stream_column", |arg| arg.conflicts_with(Resettable::Reset)))]
pub(crate) struct Audit {
    /// A bundle from `export`; `-` is standard input
    #[arg(value_name = "PATH")]
    bundle: PathBuf,
    #[command(flatten)]
    trust: TrustArgs,
    /// Read the registry as of this block [default: the latest]
    #[arg(long, value_name = "NUMBER")]
    block: Option<u64>,
    /// Run so many random records' proofs in the registry's bytecode
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(..=100_000))]
    sample: u32,
    /// Run every record's proof, which also finds every revoked record
    #[arg(long, conflicts_with = "sample")]
    all_proofs: bool,
    /// Look up every record's revocation, thousands in a call; a sample finds only some
    #[arg(long)]
    revocations: bool,
    /// Accept these disowned anchors although the bundle does not show what they held: 7, or 7-9; may be repeated
    #[arg(long, value_name = "SEQUENCES", value_delimiter = ',', value_parser = sequences)]
    accept_disowned: Vec<RangeInclusive<u64>>,
    /// Accept these standing anchors, which the bundle calls lost in a restore: 7, or 7-9; may be repeated
    #[arg(long, value_name = "SEQUENCES", value_delimiter = ',', value_parser = sequences)]
    accept_lost: Vec<RangeInclusive<u64>>,
    /// Fail unless every record's text is there: in --stream, or else in each stream that the bundle names
    #[arg(long, group = "of_streams")]
    complete: bool,
    /// Compare --stream with this file, in both directions
    #[arg(long, value_name = "FILE", requires = "stream", group = "of_streams")]
    against: Option<PathBuf>,
    /// The stream for --complete or --against
    #[arg(long, value_name = "NAME", requires = "of_streams")]
    stream: Option<StreamName>,
    #[command(flatten)]
    read: ReadArgs,
    /// Also write the report as one self-contained page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Advance a watcher's state with a seals-only bundle; this sees nothing inside a segment
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["block", "sample", "all_proofs", "revocations", "of_streams", "stream", "ReadArgs", "html"])]
    state: Option<PathBuf>,
    #[command(flatten)]
    patience: PatienceArgs,
}

impl Audit {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (name, out) = (name_of(&self.bundle), &context.out);
        let input = open_bytes(&self.bundle)?;
        if let Some(state) = &self.state {
            let setup =
                Setup::new(context, &self.trust, &self.patience, self.accept_disowned, self.accept_lost)
                    .await?;
            return setup.advance(state, input, &name).await;
        }
        if let Some(page) = self.html.as_ref().and_then(|page| page.canonicalize().ok()) {
            ensure!(
                self.bundle.canonicalize().ok().as_ref() != Some(&page),
                "--html names the bundle; name another file"
            );
            crate::inputs::require_markup_or_nothing(&page)?;
        }
        let Choice { node, registry, expectation, sources, .. } =
            self.trust.choose(context, "bundle").await?;
        let mut options = Options::default();
        (options.registry, options.publisher, options.block) = (registry, self.trust.address(), self.block);
        options.site.clone_from(&expectation.site);
        options.proofs = if self.all_proofs { Proofs::All } else { Proofs::Sample(self.sample) };

        options.all_revocations = self.revocations;
        options.accepted_disownings = self.accept_disowned;
        options.accepted_losses = self.accept_lost;
        options.complete = self.complete.then(|| self.stream.iter().cloned().collect());
        if let Some((file, stream)) = self.against.zip(self.stream) {
            options.against = Some(input_of(&file).rows_of(stream, self.read.options(*out)).await?);
        }

        let bar = progress("Auditing", Work::Unknown);
        let result = audit(input, &node, &options).await;
        drop(bar);
        let mut report = match result {
            Err(error @ (AuditError::Node(_) | AuditError::NoSuchBlock(_))) => {
                out.error(&error.into());
                return Ok(Exit::NotYet);
            }
            result => result.wrap_err_with(|| format!("cannot audit {name}"))?,
        };
        advice::add_to_audit(&mut report, registry);
        report.remarks.extend(sources.caution());
        let check = expectation.check(report.chain_id, report.publisher);
        print(out, &report, &sources, check, expectation.warning(report.publisher))?;
        // For the page.
        report.remarks.push(check.to_string());
        let exit = match report.conclusion {
            Conclusion::Complete => Exit::Done,
            Conclusion::Incomplete => Exit::NotYet,
            Conclusion::Failed => Exit::Invalid,
        };
        if let Some(page) = &self.html
            && let Err(error) = fs::write(page, report.to_html())
        {
            out.error(&eyre!("cannot write {}: {error}", page.display()));
            return Ok(exit.or_worse(Exit::BadInput));
        }
        Ok(exit)
    }
}

fn print(
    out: &Output,
    report: &Report,
    sources: &Sources,
    check: PublisherCheck,
    warning: Option<String>,
) -> io::Result<()> {
    #[derive(Serialize)]
    #[serde(rename_all = "camelCase")]
    struct Json<'a> {
        #[serde(flatten)]
        report: &'a Report,
        #[serde(flatten)]
        provenance: Provenance,
        publisher_check: PublisherCheck,
        caveats: Vec<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        warning: &'a Option<String>,
    }

    let provenance = sources.provenance(Some(report.registry));
    out.json(&Json {
        report,
        provenance,
        publisher_check: check,
        caveats: report.caveats(),
        warning: &warning,
    })?;
    out.line(report.headline())?;
    warning.iter().try_for_each(|warning| out.line(format_args!("WARNING: {warning}.")))?;
    report.caveats().iter().try_for_each(|caveat| out.line(caveat))?;
    for (label, value) in report.facts() {
        out.field(label, if label == "Registry" { sources.registry(report.registry) } else { value })?;
        if label == "Publisher" {
            out.field("", check)?;
        }
    }
    out.field("Read from", sources.node())?;
    for finding in &report.findings {
        out.line(format_args!("{}: {}: {}", finding.severity.word(), finding.place, finding.message))?;
    }
    if report.unlisted_findings > 0 {
        out.line(format_args!("And {} of these kinds.", count(report.unlisted_findings, "more finding")))?;
    }
    if report.conclusion != Conclusion::Failed
        && report.revocations.looked_up < report.records
        && !out.is_json()
    {
        out.note("To look up every record's revocation, give --revocations.");
    }
    if report.sandbox {
        out.note(SANDBOX_WARNING);
    }
    Ok(())
}
