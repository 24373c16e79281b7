//! The audit: whom to trust, which block to read, and then one pass over the bundle.

mod anchors;
mod chain;
mod gaps;
mod hashing;
mod pass;
mod proofs;
mod revocations;
mod segment;
mod streams;
mod trees;

use std::io::Read;
use std::ops::RangeInclusive;

use alloy::primitives::Address;
use rootseal_receipt::StreamName;
use rootseal_registry::abi::anchorCountCall;
use rootseal_registry::{Node, Site, runtime_code, standard_address};

pub use self::streams::Against;
use self::{chain::Chain, pass::Pass};
use crate::bundle::{Header, Reader};
use crate::{AuditError, Conclusion, Kind, Pinned, Report};

/// What the auditor accepts and asks for. The default: the standard registry, any publisher, the node's head.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// A registry to accept besides the one at the standard address.
    pub registry: Option<Address>,
    /// The only publisher to accept.
    pub publisher: Option<Address>,
    /// A site that must list the publisher, on the bundle's chain.
    pub site: Option<Site>,
    /// The block whose state is read.
    pub block: Option<u64>,
    /// Which proofs the registry's bytecode runs.
    pub proofs: Proofs,
    /// Looks up every record's revocation, in bulk. On a node that takes no state override it runs all proofs instead.
    pub all_revocations: bool,
    /// Disowned anchors, by sequence, that the bundle need not explain.
    pub accepted_disownings: Vec<RangeInclusive<u64>>,
    /// Anchors that the bundle calls lost, by sequence, and that the auditor accepts as such.
    pub accepted_losses: Vec<RangeInclusive<u64>>,
    /// Streams that must have every record's text; if the list is empty, all that the bundle names.
    pub complete: Option<Vec<StreamName>>,
    /// Rows that one stream must equal.
    pub against: Option<Against>,
}

/// Which proofs the registry's bytecode runs. Every leaf is hashed either way.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Proofs {
    /// This many proofs, drawn evenly with the operating system's randomness. The default is 100.
    Sample(u32),
    /// Every record's, which also finds every revoked record.
    All,
}

impl Default for Proofs {
    fn default() -> Self {
        Self::Sample(100)
    }
}

/// Audits a bundle against the chain of `node`, which the auditor must choose.
///
/// It reads and hashes on the calling thread.
pub async fn audit(bundle: impl Read, node: &Node, options: &Options) -> Result<Report, AuditError> {
    let (reader, header) = Reader::open(rootseal_receipt::as_utf8(bundle))?;
    let mut report = Report::new(header, options.site.as_ref());
    check_names(header, options, &mut report);
    if report.conclusion == Conclusion::Failed {
        return Ok(report);
    }
    let chain_id = node.chain_id().await?;
    if chain_id != header.chain_id {
        let message =
            format_args!("it is for chain {}, and the node serves chain {chain_id}", header.chain_id);
        report.add(Kind::WrongChain, "bundle", message);
        return Ok(report);
    }
    let block = match options.block {
        Some(number) => node.block(number.into()).await?.ok_or(AuditError::NoSuchBlock(number))?,
        None => node.most_current_head().await?,
    };
    (report.block, report.is_at_head) = (Some(Pinned::of(block)), options.block.is_none());
    let chain = Chain::fork(node, header, block);
    let place = format!("block {}", block.number);
    let code = node.code(header.registry, block.number.into()).await?;
    if code.is_empty() {
        report.add(Kind::NodeBehind, &place, "it has no registry at that address yet");
        report.lacks_registry = true;
    } else if code.as_ref() == runtime_code() {
        report.anchor_count = chain.batch(&[anchorCountCall { publisher: header.publisher }]).await?[0];
    } else {
        report.add(
            Kind::WrongRegistry,
            format_args!("registry {}", header.registry),
            "its code is not the registry's",
        );
        return Ok(report);
    }

    let mut report = Pass::new(&chain, options, report).await?.run(reader).await?;
    if let Some(later) = chain.later_block() {
        report.later_block = Some(Pinned::of(later));
        let message = format_args!(
            "the node stopped giving its state, so the audit read on in later blocks, up to {}; the anchors are \
             those of this block, but a revocation or disowning that is listed may be later",
            later.number
        );
        report.add(Kind::LaterState, &place, message);
    }
    if chain.was_reorganised().await? {
        // The state that was read may be of two chains, so none of the findings stands.
        report = Report::new(header, options.site.as_ref());
        report.add(
            Kind::Reorganised,
            place,
            "it, or a later block that was read, was replaced during the audit; run it again",
        );
    }
    Ok(report)
}

fn check_names(Header { chain_id, registry, publisher }: Header, options: &Options, report: &mut Report) {
    if registry != standard_address() && Some(registry) != options.registry {
        let message = "it is not the standard registry, and a look-alike can hold backdated anchors";
        report.add(Kind::WrongRegistry, format_args!("registry {registry}"), message);
    }
    if let Some(site) = options.site.as_ref().filter(|site| !site.lists(chain_id, publisher)) {
        let message = format_args!("{} does not list it as its own on chain {chain_id}", site.domain);
        report.add(Kind::WrongPublisher, format_args!("publisher {publisher}"), message);
    }
    if let Some(expected) = options.publisher.filter(|expected| *expected != publisher) {
        report.add(
            Kind::WrongPublisher,
            format_args!("publisher {publisher}"),
            format_args!("you expected {expected}"),
        );
    }
}
