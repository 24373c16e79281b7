//! Receipts, links and evidence.

use rootseal_audit::evidence::{Evidence, Finding, GatherError};
use rootseal_publisher::connect;
use rootseal_receipt::{RecordReceipt, ToRecordReceipt};
use rootseal_registry::{Trust, Verdict, Verifier};
use rootseal_store::{Handout, Link, Lookup, Omitted, Selector};
use rootseal_tree::Index;
use serde::Serialize;

use crate::{
    Log,
    error::{Error, Result},
    feed::Feed,
    offload::on_own_thread,
};

/// About what a receipt takes besides its record.
const PROOF_BYTES: usize = 1 << 10;

/// The receipts of anchored records, in index order. They are read a little ahead, in bounded memory.
#[derive(Debug)]
pub struct Receipts(Feed<RecordReceipt, Omitted>);

impl Receipts {
    /// The next receipt, or `None` after the last.
    ///
    /// # Errors
    ///
    /// If the store fails. No receipt follows then.
    pub async fn next(&mut self) -> Result<Option<RecordReceipt>> {
        self.0.next().await
    }

    /// How many records had no receipt, as they are forgotten or not anchored yet. It is known after the last receipt.
    pub fn omitted(&self) -> Option<Omitted> {
        self.0.end().copied()
    }
}

/// A receipt with the block header and state proofs that let it be checked without a node.
///
/// It serializes as a receipt with one more field, `evidence`.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Proven {
    /// The receipt.
    #[serde(flatten)]
    pub receipt: RecordReceipt,
    /// The header and the proofs.
    pub evidence: Evidence,
    /// What the evidence shows, and as of which block.
    #[serde(skip)]
    pub finding: Finding,
    /// The block that was asked for. The evidence is of a later one if the node proves only its latest.
    #[serde(skip)]
    pub asked_block: u64,
}

impl Log {
    /// A record's receipt, against the earliest confirmed anchor that covers it.
    ///
    /// It holds the record and its salt, so give it only to those who may read the record.
    ///
    /// # Errors
    ///
    /// [`Error::NotAnchored`] until the record is published, [`Error::Forgotten`] once it is erased, and
    /// [`Error::Store`] if no record has the index.
    pub async fn receipt(&self, index: Index) -> Result<RecordReceipt> {
        found(index, self.with_store(move |store| store.receipt(index)).await?)
    }

    /// The receipt that a [`Ticket`](rootseal_store::Ticket)'s link leads to, or `None` if no record has that link.
    ///
    /// # Errors
    ///
    /// [`Error::NotAnchored`] until the record is published, and [`Error::Store`] if the store fails.
    pub async fn receipt_by_link(&self, link: Link) -> Result<Option<RecordReceipt>> {
        let followed = self.with_store(move |store| store.follow(&link)).await?;
        followed
            .filter(|(_, lookup)| *lookup != Lookup::Forgotten)
            .map(|(index, lookup)| found(index, lookup))
            .transpose()
    }

    /// A record's link: the unguessable id under which the service shows its receipt.
    ///
    /// # Errors
    ///
    /// [`Error::Forgotten`] once the record is erased, and [`Error::Store`] if no record has the index.
    pub async fn link(&self, index: Index) -> Result<Link> {
        self.with_store(move |store| store.link(index)).await?.ok_or(Error::Forgotten(index))
    }

    /// Starts to read every anchored record's receipt.
    ///
    /// # Errors
    ///
    /// If no thread can be started.
    pub fn receipts(&self) -> Result<Receipts> {
        self.receipts_of(Selector::default())
    }

    /// Starts to read the receipts of the selected records that are anchored. [`Selector::only`] hides fields.
    ///
    /// # Errors
    ///
    /// If no thread can be started.
    pub fn receipts_of(&self, records: impl Into<Handout>) -> Result<Receipts> {
        let (store, handout) = (self.store().clone(), records.into());
        let feed = Feed::start(move |feeder| {
            store.receipts_of(&handout, |receipt| {
                let bytes = PROOF_BYTES + receipt.shown_bytes();
                feeder.push(receipt, bytes)
            })
        });
        feed.map(Receipts)
    }

    /// Checks a receipt against this log's own chain, be it the sandbox, and accepts only this log's publisher.
    ///
    /// Others check receipts with a [`Verifier`] on a node of their own choice.
    ///
    /// # Errors
    ///
    /// If the log's URLs are not valid. A node that fails gives a [`Verdict`] that says so.
    pub async fn verify(&self, receipt: &(impl ToRecordReceipt + ?Sized)) -> Result<Verdict> {
        let (log, receipt) = (self.clone(), receipt.to_record_receipt());
        on_own_thread(async move || {
            let identity = log.store().identity();
            let trust = Trust {
                registry: Some(identity.registry),
                publisher: Some(identity.publisher),
                confirmations: log.settings.confirmations,
            };
            let verifier = Verifier::new(connect(log.store(), &log.settings)?, trust);
            Ok(verifier.verify(&receipt).await)
        })
        .await
    }

    /// Adds offline evidence to a receipt, whole or narrowed: as of `block`, or else of the newest confirmed block.
    ///
    /// # Errors
    ///
    /// If the node gives no proofs. The sandbox and the single strategy have none.
    pub async fn evidence(&self, receipt: RecordReceipt, block: Option<u64>) -> Result<Proven> {
        receipt.anchor().ok_or(Error::NoEvidenceInSingle)?;
        let log = self.clone();
        on_own_thread(async move || {
            let node = connect(log.store(), &log.settings)?;
            if let Some(asked_block) = block {
                let (evidence, finding) = Evidence::gather(&node, &receipt, asked_block).await?;
                return Ok(Proven { receipt, evidence, finding, asked_block });
            }
            let confirmed = node.confirmed_block(&node.head().await?, log.settings.confirmations).await?;
            let asked_block = confirmed.map_or(0, |block| block.number);
            match Evidence::gather_or_latest(&node, &receipt, asked_block).await {
                Ok((evidence, finding)) => Ok(Proven { receipt, evidence, finding, asked_block }),
                Err(GatherError::NotAnchored(block) | GatherError::NoSuchBlock(block)) => {
                    Err(Error::AnchorNotShown(block))
                }
                Err(error) => Err(error.into()),
            }
        })
        .await
    }
}

fn found(index: Index, lookup: Lookup) -> Result<RecordReceipt> {
    match lookup {
        Lookup::Anchored(receipt) => Ok((*receipt).into()),
        Lookup::Fields(receipt) => Ok(RecordReceipt::Fields(*receipt)),
        Lookup::Forgotten => Err(Error::Forgotten(index)),
        _ => Err(Error::NotAnchored(index)),
    }
}
