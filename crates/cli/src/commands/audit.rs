use std::{
    fs::{self, File},
    io::{self, Read},
    path::PathBuf,
};

use alloy::primitives::Address;
use clap::Args;
use eyre::{Result, WrapErr, ensure, eyre};
use rootseal_audit::{AuditError, Conclusion, Options, Proofs, Report, audit};
use rootseal_publisher::connect;
use rootseal_registry::Node;
use rootseal_store::StoreError;

use crate::{
    context::Context,
    exit::Exit,
    inputs::{is_standard_input, name_of},
    output::{Output, SANDBOX_WARNING, Work, count, progress},
    settings_args::RpcArgs,
};

/// Check an exported bundle against the chain
#[derive(Args)]
#[command(after_help = "\
Nothing in a bundle is trusted: every snapshot is recomputed, every anchor is accounted for, and only the
standard registry is accepted unless you name another. Without --rpc, the store's node and registry are used.

Examples:
  rootseal audit log.bundle --rpc URL --publisher 0xf39F…2266    Needs no store
  rootseal audit log.bundle --all-proofs --html report.html")]
pub(crate) struct Audit {
    /// A bundle from `export`; `-` is standard input
    #[arg(value_name = "PATH")]
    bundle: PathBuf,
    #[command(flatten)]
    rpc: RpcArgs,
    /// Refuse any other publisher
    #[arg(long, value_name = "ADDR")]
    publisher: Option<Address>,
    /// Also accept this registry; you must know how it was deployed
    #[arg(long, value_name = "ADDR")]
    registry: Option<Address>,
    /// Read the registry as of this block [default: the latest]
    #[arg(long, value_name = "NUMBER")]
    block: Option<u64>,
    /// Run so many random records' proofs in the registry's bytecode
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(..=100_000))]
    sample: u32,
    /// Run every record's proof, which also finds every revoked record
    #[arg(long, conflicts_with = "sample")]
    all_proofs: bool,
    /// Also write the report as one self-contained page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl Audit {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let (name, out) = (name_of(&self.bundle), &context.out);
        let input: Box<dyn Read> = match is_standard_input(&self.bundle) {
            true => Box::new(io::stdin()),
            false => Box::new(File::open(&self.bundle).wrap_err_with(|| format!("cannot read {name}"))?),
        };
        if let Some(page) = self.html.as_ref().and_then(|page| page.canonicalize().ok()) {
            ensure!(
                self.bundle.canonicalize().ok() != Some(page),
                "--html names the bundle; name another file"
            );
        }
        let (node, registry) = self.node(context)?;
        let mut options = Options::default();
        (options.registry, options.publisher, options.block) = (registry, self.publisher, self.block);
        options.proofs = if self.all_proofs { Proofs::All } else { Proofs::Sample(self.sample) };

        let bar = progress("Auditing", Work::Unknown);
        let result = audit(input, &node, &options).await;
        drop(bar);
        let report = match result {
            Err(error @ (AuditError::Node(_) | AuditError::NoSuchBlock(_))) => {
                out.error(&error.into());
                return Ok(Exit::NotYet);
            }
            result => result.wrap_err_with(|| format!("cannot audit {name}"))?,
        };
        print(out, &report)?;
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

    /// The node, and the registry to accept besides the standard one.
    fn node(&self, context: &Context) -> Result<(Node, Option<Address>)> {
        if let Some(urls) = self.rpc.urls() {
            return Ok((Node::http(urls)?, self.registry));
        }
        let (store, settings) = context.open_with_settings().map_err(|error| match error.downcast_ref() {
            Some(StoreError::NotFound(location)) => {
                eyre!("name a node of the bundle's chain with --rpc URL; there is no store at {location} to take one from")
            }
            _ => error,
        })?;
        Ok((connect(&store, &settings)?, self.registry.or(Some(store.identity().registry))))
    }
}

fn print(out: &Output, report: &Report) -> io::Result<()> {
    out.json(report)?;
    out.line(report.conclusion.sentence())?;
    for (label, value) in report.facts() {
        out.field(label, value)?;
    }
    for finding in &report.findings {
        out.line(format_args!("{}: {}: {}", finding.severity.word(), finding.place, finding.message))?;
    }
    if report.unlisted_findings > 0 {
        out.line(format_args!("And {} of these kinds.", count(report.unlisted_findings, "more finding")))?;
    }
    if report.sandbox {
        out.note(SANDBOX_WARNING);
    }
    Ok(())
}
