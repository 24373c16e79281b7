use std::path::Path;

use alloy::{
    eips::BlockId,
    primitives::{Address, B256, keccak256},
};
use clap::{Args, Subcommand};
use eyre::{OptionExt, Result, WrapErr, bail, ensure, eyre};
use indicatif::HumanCount;
use rootseal_audit::simulate::{ChainRules, Simulation, Simulator};
use rootseal_publisher::connect;
use rootseal_receipt::{Flaw, Inclusion, RecordReceipt, SANDBOX_CHAIN_ID, read_record_receipts};
use rootseal_registry::{Node, Status, Verdict, old_head_warning, standard_address};
use rootseal_store::{Lookup, Snapshot, Store, Strategy};
use rootseal_tree::{Index, Root};
use serde::Serialize;

use crate::{
    context::Context,
    exit::Exit,
    inputs::{name_of, open_bytes},
    output::{Output, SANDBOX_WARNING, chain_name, time},
    settings_args::RpcArgs,
    sources::{Provenance, Sources},
};

/// Try a call on a local fork, sending nothing
#[derive(Args)]
#[command(after_help = "\
It needs no key and changes nothing in the store. It exits 1 if the call reverts or returns false.

Examples:
  rootseal simulate publish
  rootseal simulate publish --from 0x7099…79C8
  rootseal simulate verify receipt.json --rpc URL --block 24000000    Needs no store
  rootseal simulate revoke 1.1.3")]
pub(crate) struct Simulate {
    #[command(subcommand)]
    call: Call,
}

#[derive(Subcommand)]
enum Call {
    /// Try to anchor a root, without sealing
    Publish(Publish),
    /// Try the registry's `verify` on a receipt
    Verify {
        /// A file of one receipt, `-` for standard input, or the index of a record in the store
        #[arg(value_name = "RECEIPT|INDEX")]
        receipt: String,
        #[command(flatten)]
        fork: ForkArgs,
    },
    /// Try to withdraw a record
    Revoke {
        /// The record's index, such as 1.1.3
        index: Index,
        #[command(flatten)]
        fork: ForkArgs,
    },
}

#[derive(Args)]
struct Publish {
    /// The root [default: the newest sealed snapshot without an anchor, else a stand-in]
    #[arg(long, value_name = "HEX")]
    root: Option<B256>,
    /// The log's total [default: that of the snapshot, or of the store]
    #[arg(long, value_name = "N")]
    records: Option<u64>,
    /// The anchor's number [default: the next]
    #[arg(long, value_name = "N")]
    sequence: Option<u64>,
    #[command(flatten)]
    fork: ForkArgs,
}

#[derive(Args)]
struct ForkArgs {
    #[command(flatten)]
    rpc: RpcArgs,
    /// Fork after this block [default: the latest]
    #[arg(long, value_name = "N")]
    block: Option<u64>,
    /// The sender [default: the publisher; for `publish`, its signer if it has one]
    #[arg(long, value_name = "ADDR")]
    from: Option<Address>,
    /// The registry [default: the store's, or the standard one]
    #[arg(long, value_name = "ADDR")]
    registry: Option<Address>,
}

/// A call that was tried, and what the user should know of it.
struct Trial {
    call: &'static str,
    simulator: Simulator,
    simulation: Simulation,
    notes: Vec<String>,
    /// Set for a receipt from elsewhere, whose result reads as a verdict.
    sources: Option<Sources>,
    block_warning: Option<String>,
}

impl Simulate {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let trial = match self.call {
            Call::Publish(publish) => publish.run(&open_store(context)?).await?,
            Call::Verify { receipt: what, fork } => {
                let (receipt, store) = find_receipt(context, &what, &fork)?;
                // The registry sees only the leaf, so it would say true of fields that are false.
                if let Err(flaw @ (Flaw::FieldsEdited(_) | Flaw::FieldsMalformed(_))) = receipt.check() {
                    context.out.error(&eyre!("there is no call to try: {}", Verdict::from(flaw)));
                    return Ok(Exit::Invalid);
                }
                try_verify(context, &what, receipt, store, &fork).await?
            }
            Call::Revoke { index, fork } => try_revoke(&open_store(context)?, index, &fork).await?,
        };
        trial.show(&context.out)?;
        Ok(if trial.simulation.succeeded() { Exit::Done } else { Exit::Invalid })
    }
}

fn open_store(context: &Context) -> Result<Store> {
    let store = context.open()?;
    ensure!(store.identity().strategy != Strategy::Single, "the single strategy has no registry to call");
    Ok(store)
}

impl ForkArgs {
    async fn open(&self, store: Option<&Store>) -> Result<Simulator> {
        let registry = self.registry.or(store.map(|store| store.identity().registry));
        let registry = registry.unwrap_or_else(standard_address);
        if let Some(urls) = self.rpc.urls() {
            return Ok(Simulator::fork(&Node::http(urls)?, registry, self.block).await?);
        }
        let store = store.ok_or_eyre("name a node with --rpc URL")?;
        let node = connect(store, &store.settings()?)?;
        // A new store's sandbox has no registry yet, and deploying one there would change the store.
        let is_new_sandbox = store.identity().chain_id == SANDBOX_CHAIN_ID && node.head().await?.number == 0;
        if is_new_sandbox && self.block.is_none() && registry == standard_address() {
            return Ok(Simulator::empty_sandbox().await?);
        }
        Ok(Simulator::fork(&node, registry, self.block).await?)
    }
}

impl Publish {
    async fn run(self, store: &Store) -> Result<Trial> {
        let (simulator, publisher) = (self.fork.open(Some(store)).await?, store.identity().publisher);
        let (registry, at) = (simulator.registry(), BlockId::latest());
        let next = registry.anchor_count(publisher, at).await?.saturating_add(1);
        let (total, mut notes) = (store.summary()?.records, Vec::new());
        let (root, records) = match (self.root, unanchored_snapshot(store)?) {
            (Some(root), _) => (Root(root.0), total),
            (None, Some(snapshot)) => {
                notes.push(format!("The root is that of snapshot {}.", snapshot.number));
                (snapshot.root, snapshot.records)
            }
            (None, None) => {
                notes.push("A stand-in root was used, as no sealed snapshot awaits an anchor.".into());
                // Without a zero byte, which costs less gas than most roots do.
                (Root(keccak256(format!("stand-in {next}")).0.map(|byte| byte.max(1))), total)
            }
        };
        let from = self.fork.from.or(registry.signer_of(publisher, at).await?).unwrap_or(publisher);
        let (sequence, records) = (self.sequence.unwrap_or(next), self.records.unwrap_or(records));
        let simulation = simulator.publish(from, publisher, sequence, &root, records).await?;
        Ok(Trial { call: "publish", simulator, simulation, notes, sources: None, block_warning: None })
    }
}

fn unanchored_snapshot(store: &Store) -> Result<Option<Snapshot>> {
    let anchored = store.ledger()?.anchored.map_or(0, |snapshot| snapshot.number);
    let Some(newest) = store.snapshots_after(anchored)?.into_iter().next() else { return Ok(None) };
    Ok(store.anchor_of(&newest)?.is_none().then_some(newest))
}

async fn try_revoke(store: &Store, index: Index, fork: &ForkArgs) -> Result<Trial> {
    let (leaf, publisher) = (store.leaf(index)?, store.identity().publisher);
    let (simulator, from) = (fork.open(Some(store)).await?, fork.from.unwrap_or(publisher));
    let simulation = simulator.revoke(from, &leaf).await?;
    let mut notes = Vec::new();
    if from != publisher {
        notes
            .push(format!("This acts on the sender's own log: record {index} of {publisher} is unaffected."));
    } else if simulation.storage.is_empty() {
        notes.push(format!("Record {index} is revoked already."));
    }
    Ok(Trial { call: "revoke", simulator, simulation, notes, sources: None, block_warning: None })
}

/// Also returns the store, if one is needed.
fn find_receipt(context: &Context, what: &str, fork: &ForkArgs) -> Result<(RecordReceipt, Option<Store>)> {
    Ok(match what.parse::<Index>() {
        Ok(index) => {
            let store = open_store(context)?;
            let receipt = match store.receipt(index)? {
                Lookup::Anchored(receipt) => (*receipt).into(),
                Lookup::Fields(receipt) => RecordReceipt::Fields(*receipt),
                _ => bail!("record {index} has no receipt to try: it is not anchored yet, or was forgotten"),
            };
            (receipt, Some(store))
        }
        Err(_) => {
            let receipt = read_one(Path::new(what))?;
            let store = fork.rpc.urls().is_none().then(|| open_store(context)).transpose();
            (receipt, store.wrap_err("without --rpc URL, the node is taken from the store")?)
        }
    })
}

async fn try_verify(
    context: &Context,
    what: &str,
    mut receipt: RecordReceipt,
    store: Option<Store>,
    fork: &ForkArgs,
) -> Result<Trial> {
    let flaw = receipt.check().err();
    // The contract never sees the text, so an edited one must reach it through the digest.
    match (&flaw, &mut receipt) {
        (Some(Flaw::RecordEdited { actual, .. }), RecordReceipt::Tree(it)) => it.digest = *actual,
        (Some(Flaw::RecordEdited { actual, .. }), RecordReceipt::Fields(it)) => it.digest = *actual,
        _ => {}
    }
    let Inclusion { leaf, proof, anchor: claim, .. } =
        receipt.inclusion().ok_or_eyre("the single strategy has no registry to call")?;
    let simulator = fork.open(store.as_ref()).await?;
    let node = simulator.chain_id();
    ensure!(claim.chain_id == node, "{}", Verdict::WrongChain { receipt: claim.chain_id, node });
    ensure!(
        claim.registry == simulator.registry().address(),
        "the receipt names the registry {}, not {}; if you trust it, name it with --registry",
        claim.registry,
        simulator.registry().address()
    );
    let mut notes = Vec::from_iter(flaw.map(|flaw| format!("In the receipt, {flaw}.")));
    if receipt.fields().is_some() {
        notes.push(
            "The receipt is partial. The registry sees only its leaf; the fields were checked here.".into(),
        );
    }
    let from = fork.from.unwrap_or(claim.publisher);
    let simulation = simulator.verify(from, claim.publisher, &leaf, proof).await?;
    let (status, _) = simulator.registry().check(claim.publisher, &leaf, proof, BlockId::latest()).await?;
    notes.push(match status {
        Status::Valid => format!("The record is under an anchor of {}.", claim.publisher),
        Status::Unknown => "The proof leads to no root that the publisher had anchored by this block.".into(),
        Status::Revoked => "The publisher has revoked the record.".into(),
        Status::Disowned => "The publisher has disowned the anchor.".into(),
    });
    let of_store = store.map(|store| store.identity().registry);
    let sources =
        what.parse::<Index>().is_err().then(|| Sources::new(context, fork.registry, of_store)).transpose()?;
    let block_warning = old_head_warning(node, simulator.block().timestamp).filter(|_| fork.block.is_none());
    Ok(Trial { call: "verify", simulator, simulation, notes, sources, block_warning })
}

fn read_one(path: &Path) -> Result<RecordReceipt> {
    let (name, mut entries) = (name_of(path), read_record_receipts(open_bytes(path)?));
    let entry = entries.next().ok_or_else(|| eyre!("{name} holds no receipt"))?;
    let receipt = entry.receipt.wrap_err_with(|| format!("{name}, line {}", entry.line))?;
    ensure!(entries.next().is_none(), "{name} holds more than one receipt; use `rootseal verify` for many");
    Ok(receipt)
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct TrialJson<'a> {
    call: &'a str,
    success: bool,
    chain_id: u64,
    block: u64,
    rules: ChainRules,
    registry: Address,
    #[serde(flatten)]
    simulation: &'a Simulation,
    notes: &'a [String],
    #[serde(flatten)]
    provenance: Option<Provenance>,
    #[serde(skip_serializing_if = "Option::is_none")]
    block_warning: Option<&'a str>,
}

impl Trial {
    fn show(&self, out: &Output) -> Result<()> {
        let Self { call, simulator, simulation, notes, sources, block_warning } = self;
        let (chain_id, block) = (simulator.chain_id(), simulator.block().number);
        out.json(&TrialJson {
            call,
            success: simulation.succeeded(),
            chain_id,
            block,
            rules: simulator.rules(),
            registry: simulator.registry().address(),
            simulation,
            notes,
            provenance: sources.as_ref().map(|it| it.provenance(Some(simulator.registry().address()))),
            block_warning: block_warning.as_deref(),
        })?;

        let result = match (&simulation.revert, simulation.returned) {
            (Some(revert), _) => format!("would revert: {}", revert.message),
            (None, Some(returned)) => format!("returns {returned}"),
            (None, None) => "would succeed".into(),
        };
        out.line(format_args!("{call} {result}. Nothing was sent."))?;
        block_warning.iter().try_for_each(|warning| out.line(format_args!("WARNING: {warning}.")))?;
        sources.iter().filter_map(Sources::caution).try_for_each(|caution| out.line(caution))?;
        let mined = time(simulator.block().timestamp);
        out.field("fork", format_args!("{}, after block {block}, mined at {mined}", chain_name(chain_id)))?;
        out.field("rules", simulator.rules())?;
        out.field("registry", simulator.registry().address())?;
        out.field("from", simulation.from)?;
        out.field("gas", HumanCount(simulation.gas_used))?;
        simulation.revert.iter().try_for_each(|revert| out.field("revert", &revert.error))?;
        simulation.events.iter().try_for_each(|event| out.field("event", event))?;
        for change in &simulation.storage {
            out.field("storage", change.name.clone().unwrap_or_else(|| change.slot.to_string()))?;
            out.field("  before", &change.from)?;
            out.field("  after", &change.to)?;
        }
        notes.iter().try_for_each(|note| out.line(note))?;
        simulator.rules().charging.caveat().iter().try_for_each(|caveat| out.line(caveat))?;
        if chain_id == SANDBOX_CHAIN_ID {
            out.note(SANDBOX_WARNING);
        }
        Ok(())
    }
}
