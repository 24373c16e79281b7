//! A watcher, and the frame around each of its looks.

use std::io::{self, Read};
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::{Duration, Instant};

use alloy::primitives::Address;
use rootseal_registry::{Attribution, Confirmations, Node, NodeError, Registry, Site, runtime_code};

use super::binding::bind;
use super::chain::Chain;
use super::file::StateFile;
use super::look::{Look, Memory};
use super::report::{CHECKED, NOT_CHECKED};
use super::state::State;
use super::{Conclusion, Event, Feed, Kind, Verdict, WatchError};
use crate::bundle::{Header, SealReader};
use crate::{Pinned, Severity};

/// Whose log is followed, and what the user accepts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The registry. The default is the state's, or else the standard one.
    pub registry: Option<Address>,
    /// The publisher. The default is the state's, or else the bundle's or the site's.
    pub publisher: Option<Address>,
    /// A site that must list the publisher.
    pub site: Option<Site>,
    /// How deep an anchor must be before the state moves past it. Disownings count at once.
    pub confirmations: Confirmations,
    /// A longer time without an anchor is a doubt. Without this, more than a day is a notice.
    pub max_silence: Option<Duration>,
    /// Disowned anchors that need not be snapshots of the log. The state remembers them.
    pub accepted_disownings: Vec<RangeInclusive<u64>>,
    /// Anchors that the operator calls lost, and that need not be snapshots of the log. The state does not remember them.
    pub accepted_losses: Vec<RangeInclusive<u64>>,
}

impl Options {
    pub(super) fn accepts_loss_of(&self, sequence: u64) -> bool {
        self.accepted_losses.iter().any(|run| run.contains(&sequence))
    }
}

/// Follows one log, and keeps what it knows in a file that no other watcher can use meanwhile.
///
/// It hashes, and reads and writes that file, on the calling thread.
pub struct Watcher {
    file: StateFile,
    log: Header,
    registry: Registry,
    options: Options,
    state: State,
    memory: Memory,
    /// Set while a look has changed the state and not saved it. The next look then starts from the file.
    is_torn: bool,
}

enum Source<'a, R> {
    Feed(&'a Feed),
    Bundle(SealReader<R>),
}

/// What a look that the node did not fail leaves besides the state.
struct Findings {
    chain: Chain,
    events: Vec<Event>,
    skipped: u64,
    waiting: u64,
    unconfirmed: u64,
    accepted_losses: u64,
}

/// One look, with a seals-only bundle in place of a feed. A new state takes the bundle's publisher unless one is named.
pub async fn advance(
    state: impl AsRef<Path>,
    bundle: impl Read,
    node: &Node,
    options: Options,
    tell: impl FnMut(&Event) -> io::Result<()>,
) -> Result<Verdict, WatchError> {
    let bundle = SealReader::open(rootseal_receipt::as_utf8(bundle))?;
    let mut watcher = Watcher::start(state.as_ref(), node, options, Some(bundle.header)).await?;
    watcher.look_at(Source::Bundle(bundle), tell).await
}

impl Watcher {
    /// Opens a state, or starts one. The watcher must choose `node`, as it is believed.
    pub async fn open(state: impl AsRef<Path>, node: &Node, options: Options) -> Result<Self, WatchError> {
        Self::start(state.as_ref(), node, options, None).await
    }

    async fn start(
        path: &Path,
        node: &Node,
        options: Options,
        bundle: Option<Header>,
    ) -> Result<Self, WatchError> {
        let mut file = StateFile::lock(path)?;
        let (bound, state) = file.load()?.unzip();
        let log = bind(node.chain_id().await?, &options, bound, bundle)?;
        let mut code = node.code(log.registry, Default::default()).await?;
        if code.is_empty() {
            // Another URL may be further on.
            code = node.code(log.registry, node.most_current_head().await?.number.into()).await?;
        }
        match code {
            code if code.is_empty() => return Err(NodeError::NoRegistry(log.registry).into()),
            code if code.as_ref() != runtime_code() => return Err(WatchError::WrongCode(log.registry)),
            _ => {}
        }
        let (registry, state) = (Registry::at(node.clone(), log.registry), state.unwrap_or_default());
        Ok(Self { file, log, registry, options, state, memory: Memory::default(), is_torn: false })
    }

    /// Holds the feed against the chain once, and saves the state. A node or feed that fails is a doubt, and no error.
    ///
    /// `tell` gets each event before the state is saved, so that a kill repeats a notice and never loses one.
    /// If it fails, nothing is saved, and the next look finds those events again.
    pub async fn look(
        &mut self,
        feed: &Feed,
        tell: impl FnMut(&Event) -> io::Result<()>,
    ) -> Result<Verdict, WatchError> {
        self.look_at(Source::<io::Empty>::Feed(feed), tell).await
    }

    async fn look_at(
        &mut self,
        source: Source<'_, impl Read>,
        tell: impl FnMut(&Event) -> io::Result<()>,
    ) -> Result<Verdict, WatchError> {
        let start = Instant::now();
        self.mend()?;
        let (events, found) = match self.find(source).await {
            Ok(mut found) => (std::mem::take(&mut found.events), Some(found)),
            Err(doubt) => (vec![doubt], None),
        };
        events.iter().try_for_each(tell).map_err(WatchError::Undelivered)?;
        // A slip in the publisher's address must not bind the file.
        if found.as_ref().is_some_and(|found| self.file.exists() || found.chain.anchor_count > 0) {
            self.file.save(self.log, &mut self.state)?;
        }
        self.is_torn &= found.is_none();
        self.mend()?;
        Ok(self.verdict(events, found, start))
    }

    fn mend(&mut self) -> Result<(), WatchError> {
        if self.is_torn {
            let (bound, state) = self.file.load()?.unzip();
            bound.map_or(Ok(()), |bound| super::binding::compare("the state", bound, self.log))?;
            (self.state, self.memory, self.is_torn) = (state.unwrap_or_default(), Memory::default(), false);
        }
        Ok(())
    }

    async fn find(&mut self, source: Source<'_, impl Read>) -> Result<Findings, Event> {
        let failed = |error: NodeError| Event::new(Kind::NodeFailed, error);
        let chain_id = self.registry.node().chain_id().await.map_err(failed)?;
        if chain_id != self.log.chain_id {
            return Err(Event::new(Kind::NodeFailed, format_args!("the node now serves chain {chain_id}")));
        }
        let chain = Chain::pin(&self.registry, self.log.publisher, self.options.confirmations)
            .await
            .map_err(failed)?;
        self.is_torn = true;
        let mut look = Look::new(&mut self.state, &mut self.memory, &self.options, chain);
        if look.catch_up().await.map_err(failed)? {
            let reading = match source {
                Source::Feed(feed) => look.read_feed(feed, self.log).await,
                Source::Bundle(mut bundle) => look.read_bundle(&mut bundle).await,
            };
            look.conclude(reading).await.map_err(failed)?;
        }
        // The sandbox makes a block only for a transaction.
        if chain_id != rootseal_receipt::SANDBOX_CHAIN_ID {
            look.check_head();
        }
        let Look { chain, events, skipped, waiting, unconfirmed, accepted_losses, .. } = look;
        // What was read may be of two chains, so none of it stands.
        if !chain.has(chain.head.number, chain.head.hash).await.map_err(failed)? {
            let message = format_args!("block {} was replaced while it was read", chain.head.number);
            return Err(Event::new(Kind::NodeFailed, message));
        }
        Ok(Findings { chain, events, skipped, waiting, unconfirmed, accepted_losses })
    }

    fn verdict(&self, events: Vec<Event>, found: Option<Findings>, start: Instant) -> Verdict {
        let State { history, disowned, accepted, signer, .. } = &self.state;
        let has = |severity| events.iter().any(|event| event.severity == severity);
        let newest = self.state.standing().next_back();
        let withdrawn = disowned.iter().filter(|sequence| history.anchors.contains_key(sequence)).count();
        Verdict {
            conclusion: match (has(Severity::Fault), has(Severity::Doubt)) {
                (true, _) => Conclusion::Failed,
                (_, true) => Conclusion::Undecided,
                _ => Conclusion::Consistent,
            },
            who: Attribution::new(self.log.chain_id, self.log.publisher, self.options.site.as_ref()),
            registry: self.log.registry,
            block: found.as_ref().map(|found| Pinned::of(found.chain.head)),
            anchor_count: found.as_ref().map(|found| found.chain.anchor_count),
            verified_anchors: (history.anchors.len() - withdrawn) as u64,
            last_anchor: newest.map_or(0, |(sequence, _)| sequence),
            records: newest.map_or(0, |(_, stamp)| history.snapshot(stamp).records),
            disowned_anchors: disowned.len() as u64,
            accepted_anchors: accepted.len() as u64,
            accepted_losses: found.as_ref().map_or(0, |found| found.accepted_losses),
            unconfirmed_anchors: found.as_ref().map_or(0, |found| found.unconfirmed),
            waiting_snapshots: found.as_ref().map_or(0, |found| found.waiting),
            skipped_snapshots: found.as_ref().map_or(0, |found| found.skipped),
            signer: *signer,
            checked: CHECKED,
            not_checked: NOT_CHECKED,
            seconds: start.elapsed().as_secs_f64(),
            events,
        }
    }
}
