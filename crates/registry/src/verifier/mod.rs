//! Checking receipts, which are untrusted input, against a chain.

mod block_reader;
mod dated;
mod dossier;
mod dossier_report;
mod inquiry;
mod panel;
mod question;

use alloy::primitives::Address;
use rootseal_receipt::{AnchorRef, AnyReceipt, Flaw, Inclusion, Receipt, RecordReceipt, ToRecordReceipt};

pub use self::dated::DatedVerdict;
pub use self::dossier::DossierOptions;
pub use self::dossier_report::{
    BlockRead, CoveringAnchor, DossierReport, FileMatch, RecordVerdict, Records, Sha256Match, UnprovedPlace,
};
use self::panel::Panel;
use self::question::Question;
use crate::{Attribution, Node, NodeError, Site, Trust, Verdict, single};

/// Checks receipts against the chain of one node. If that has several URLs, and one cannot tell, the next is asked.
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

    /// Checks one receipt of any kind. A partial one's verdict is about the fields that it shows, and no others.
    pub fn verify(&self, receipt: &(impl ToRecordReceipt + ?Sized)) -> impl Future<Output = Verdict> {
        // Copied before the future begins, which is then `Send` even if the receipt is behind an `Rc`.
        let receipts = [receipt.to_record_receipt()];
        async move { self.verify_dated(&receipts).await.remove(0).verdict }
    }

    /// Checks receipts against the node's head, and gives their verdicts in order.
    ///
    /// Many receipts of one publisher take few calls, if the node allows a [`BulkReader`](crate::BulkReader).
    /// If the node drops that block's state meanwhile, the rest are checked against its new head. Once the
    /// node fails it is asked no more, and the receipts that still need it are [`Verdict::Unreachable`].
    pub async fn verify_all(&self, receipts: &[Receipt]) -> Vec<Verdict> {
        let checked = receipts.iter().map(|receipt| receipt.check().map(|_| receipt.inclusion())).collect();
        undated(self.verify_in(&mut self.panel(), checked).await)
    }

    /// As [`verify_all`](Self::verify_all), for receipts of both strategies.
    ///
    /// The single strategy has no registry, so the anchor in its verdicts has sequence 0.
    pub async fn verify_any(&self, receipts: &[AnyReceipt]) -> Vec<Verdict> {
        let receipts: Vec<_> = receipts.iter().cloned().map(RecordReceipt::from).collect();
        undated(self.verify_dated(&receipts).await)
    }

    /// As [`verify_any`](Self::verify_any), for receipts of any kind, with the block that each verdict holds for.
    pub async fn verify_dated(&self, receipts: &[RecordReceipt]) -> Vec<DatedVerdict> {
        let trees =
            receipts.iter().filter_map(|it| it.inclusion().map(|asked| it.check().map(|()| asked))).collect();
        let mut panel = self.panel();
        let mut of_trees = self.verify_in(&mut panel, trees).await.into_iter();
        let mut verdicts = Vec::with_capacity(receipts.len());
        for receipt in receipts {
            let RecordReceipt::Single(receipt) = receipt else {
                verdicts.extend(of_trees.next());
                continue;
            };
            let admitted = single::check_offline(receipt, &self.trust)
                .and_then(|()| self.check_site(receipt.chain_id, receipt.publisher));
            verdicts.push(match admitted {
                Ok(()) => panel.answer_single(receipt, &self.trust).await,
                Err(verdict) => verdict.into(),
            });
        }
        verdicts
    }

    fn panel(&self) -> Panel {
        Panel::new(&self.node, self.trust.confirmations)
    }

    /// Takes what each receipt asks of the registry, or the flaw that its offline check has found.
    async fn verify_in(
        &self,
        panel: &mut Panel,
        checked: Vec<Result<Inclusion<'_>, Flaw>>,
    ) -> Vec<DatedVerdict> {
        let (mut questions, mut refusals) = (Vec::new(), Vec::with_capacity(checked.len()));
        for asked in checked {
            let admitted = asked.map_err(Verdict::from).and_then(|it| self.admit_log(it.anchor).map(|()| it));
            refusals.push(admitted.map(|asked| questions.push(Question::Receipt(asked))).err());
        }
        let mut answers = panel.answer(&questions).await.into_iter();
        refusals
            .into_iter()
            .filter_map(|refusal| refusal.map(Into::into).or_else(|| answers.next()))
            .collect()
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

fn undated(verdicts: Vec<DatedVerdict>) -> Vec<Verdict> {
    verdicts.into_iter().map(|dated| dated.verdict).collect()
}
