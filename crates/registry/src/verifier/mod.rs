//! Checking receipts, which are untrusted input, against a chain.

mod block_reader;
mod dossier;
mod dossier_report;
mod inquiry;
mod question;

use alloy::primitives::Address;
use rootseal_receipt::{AnchorRef, AnyReceipt, Receipt, ToAnyReceipt};

pub use self::dossier::DossierOptions;
pub use self::dossier_report::{BlockRead, CoveringAnchor, DossierReport, FileMatch, RecordVerdict, Records};
use self::inquiry::Inquiry;
use self::question::Question;
use crate::{Attribution, Node, NodeError, Site, Trust, Verdict, single};

/// Checks receipts against the chain of one node.
#[derive(Clone, Debug)]
pub struct Verifier {
    node: Node,
    trust: Trust,
    site: Option<Site>,
}

impl Verifier {
    /// A verifier that believes `node`, which the user must choose.
    pub fn new(node: Node, trust: Trust) -> Self {
        Self { node, trust, site: None }
    }

    /// Accepts only the publishers that `site` lists, each on its own chain.
    #[must_use]
    pub fn vouched_by(self, site: Site) -> Self {
        Self { site: Some(site), ..self }
    }

    /// What to say of a publisher beside a verdict.
    pub fn describe(&self, chain_id: u64, publisher: Address) -> Attribution {
        Attribution::new(chain_id, publisher, self.site.as_ref())
    }

    /// A verifier that believes the node at `url`, with the default [`Trust`]. Nothing is sent yet.
    ///
    /// # Errors
    ///
    /// [`NodeError::BadUrl`] if `url` is not an HTTP or HTTPS URL.
    pub fn http(url: &str) -> Result<Self, NodeError> {
        Ok(Self::new(Node::http(&[url.to_owned()])?, Trust::default()))
    }

    /// Checks one [`Receipt`], [`SingleReceipt`](rootseal_receipt::SingleReceipt) or [`AnyReceipt`].
    pub fn verify(&self, receipt: &(impl ToAnyReceipt + ?Sized)) -> impl Future<Output = Verdict> {
        // Copied before the future begins, which is then `Send` even if the receipt is behind an `Rc`.
        let receipts = [receipt.to_any_receipt()];
        async move { self.verify_any(&receipts).await.remove(0) }
    }

    /// Checks receipts against the node's head, and gives their verdicts in order.
    ///
    /// Many receipts of one publisher take few calls, if the node allows a [`BulkReader`](crate::BulkReader).
    /// If the node drops that block's state meanwhile, the rest are checked against its new head. Once the
    /// node fails it is asked no more, and the receipts that still need it are [`Verdict::Unreachable`].
    pub async fn verify_all(&self, receipts: &[Receipt]) -> Vec<Verdict> {
        self.verify_in(&mut self.inquiry(), receipts).await
    }

    /// As [`verify_all`](Self::verify_all), for receipts of both strategies.
    ///
    /// The single strategy has no registry, so the anchor in its verdicts has sequence 0.
    pub async fn verify_any(&self, receipts: &[AnyReceipt]) -> Vec<Verdict> {
        let trees: Vec<Receipt> = receipts.iter().cloned().filter_map(AnyReceipt::into_tree).collect();
        let mut of_trees = self.verify_all(&trees).await.into_iter();
        let mut verdicts = Vec::with_capacity(receipts.len());
        let mut outage = None;
        for receipt in receipts {
            let AnyReceipt::Single(receipt) = receipt else {
                verdicts.extend(of_trees.next());
                continue;
            };
            let admitted = single::check_offline(receipt, &self.trust)
                .and_then(|()| self.check_site(receipt.chain_id, receipt.publisher));
            let answer = match (admitted, outage.clone()) {
                (Err(verdict), _) => Ok(verdict),
                (Ok(()), Some(error)) => Err(error),
                (Ok(()), None) => single::ask_chain(&self.node, receipt, &self.trust).await,
            };
            if let Err(error @ NodeError::Unreachable(_)) = &answer {
                outage = Some(error.clone());
            }
            verdicts.push(answer.unwrap_or_else(Verdict::Unreachable));
        }
        verdicts
    }

    fn inquiry(&self) -> Inquiry<'_> {
        Inquiry::new(&self.node, self.trust.confirmations)
    }

    async fn verify_in(&self, inquiry: &mut Inquiry<'_>, receipts: &[Receipt]) -> Vec<Verdict> {
        let (mut questions, mut refusals) = (Vec::new(), Vec::with_capacity(receipts.len()));
        for receipt in receipts {
            let leaf = receipt.check().map_err(Verdict::from);
            let admitted = leaf.and_then(|leaf| self.admit_log(&receipt.anchor).map(|()| leaf));
            refusals.push(admitted.map(|leaf| questions.push(Question::Receipt(receipt, leaf))).err());
        }
        let mut answers = inquiry.answer(&questions).await.into_iter();
        refusals.into_iter().filter_map(|refusal| refusal.or_else(|| answers.next())).collect()
    }

    fn admit_log(&self, claim: &AnchorRef) -> Result<(), Verdict> {
        self.trust.admit_log(claim)?;
        self.check_site(claim.chain_id, claim.publisher)
    }

    fn check_site(&self, chain_id: u64, publisher: Address) -> Result<(), Verdict> {
        match self.site.as_ref().filter(|site| !site.lists(chain_id, publisher)) {
            Some(site) => Err(Verdict::NotListed { receipt: publisher, chain_id, site: site.domain.clone() }),
            None => Ok(()),
        }
    }
}
