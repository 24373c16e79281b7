//! Which attempt a pool may hold. Only that one is ever outbid.

use rootseal_registry::{Fees, NodeError};
use rootseal_store::{Attempt, Ledger, PoolMark};

use super::{
    View,
    prices::{covers, raised_by_a_tenth},
};

/// How clients say that the balance does not cover a transaction, in lower case and without spaces.
const FUNDS: [&str; 6] = [
    "insufficientfunds",
    "insufficientbalance",
    "exceedsaccountbalance",
    "enoughfunds",
    "overdraft",
    "insufficient_payer",
];
/// How they say that it pays too little, or too little more than one that they hold.
const PRICE: [&str; 10] = [
    "underpriced",
    "replacementnotallowed",
    "couldnotreplace",
    "samenonce",
    "ownnoncealreadyused",
    "feetoolow",
    "pricetoolow",
    "priceistoolow",
    "belowminimum",
    "belowconfiguredminimum",
];

/// How they say that they have it.
const KNOWN: [&str; 3] = ["alreadyknown", "knowntransaction", "alreadyimported"];

/// Why a node would not take an attempt.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Refusal {
    pub(crate) words: String,
    pub(crate) cause: Cause,
}

/// A guess from the node's words. It steers the next price within the usual limits, and decides nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Price,
    Funds,
    /// The node says that it has the transaction, and does not show it.
    Known,
    Other,
}

impl From<NodeError> for Refusal {
    fn from(error: NodeError) -> Self {
        let words = error.to_string();
        let plain = words.to_lowercase().replace(' ', "");
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| plain.contains(phrase));
        let cause = if says(&FUNDS) {
            Cause::Funds
        } else if says(&PRICE) {
            Cause::Price
        } else if says(&KNOWN) && !says(&["unknown"]) {
            Cause::Known
        } else {
            Cause::Other
        };
        Self { words, cause }
    }
}

pub(super) fn fees_of(attempt: &Attempt) -> Fees {
    Fees { max_fee: attempt.max_fee, tip: attempt.tip }
}

/// The new mark, if the node turns out to hold the newest attempt. Its sender may have died before noting that.
pub(super) fn after_look(now: u64, ledger: &Ledger, view: &View) -> Option<PoolMark> {
    let held = view.in_flight().filter(|last| view.held == Some(last.hash))?;
    let is_news = ledger.marks.pooled.is_none_or(|pooled| pooled.hash != held.hash);
    is_news.then_some(PoolMark {
        hash: held.hash,
        since: now,
        since_block: view.head.number,
        wants_more: false,
    })
}

/// The new mark after `sent`, one of `rivals`, went to a node. `taken` is the mark for it if the node took it.
pub(crate) fn after_send(
    mark: Option<PoolMark>,
    rivals: &[Attempt],
    sent: &Attempt,
    taken: PoolMark,
    refusal: Option<Cause>,
) -> Option<PoolMark> {
    let place_of = |hash| rivals.iter().position(|rival| rival.hash == hash);
    let marked = mark.and_then(|mark| Some((mark, place_of(mark.hash)?)));
    let place = place_of(sent.hash)?;
    let new = match (refusal, marked) {
        (Some(Cause::Funds | Cause::Known | Cause::Other), _) => return None,
        (_, Some((_, newer))) if newer > place => return None,
        (None, Some((_, same))) if same == place => return None,
        (None, _) => taken,
        // What the pool holds is an earlier attempt whose answer was lost, or else something as dear as this one.
        (Some(Cause::Price), None) => {
            let dearest = rivals[..place].iter().max_by_key(|rival| rival.max_fee);
            PoolMark { hash: dearest.unwrap_or(sent).hash, wants_more: true, ..taken }
        }
        (Some(Cause::Price), Some((mark, same))) if same == place => PoolMark { wants_more: true, ..mark },
        // It did not try to outbid, so the refusal tells nothing new.
        (Some(Cause::Price), Some((_, older)))
            if !covers(fees_of(sent), raised_by_a_tenth(fees_of(&rivals[older]))) =>
        {
            return None;
        }
        (Some(Cause::Price), Some((mark, _))) if !mark.wants_more => PoolMark { wants_more: true, ..mark },
        (Some(Cause::Price), Some(_)) => PoolMark { wants_more: true, ..taken },
    };
    (Some(new) != mark).then_some(new)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_client_s_words_give_their_cause() {
        let price = [
            "replacement transaction underpriced",
            "Replacement transaction underpriced",
            "ReplacementNotAllowed",
            "could not replace existing tx",
            "transaction gas price below minimum: gas tip cap 1, minimum needed 25000000000",
            "Gas price below configured minimum gas price",
            "FeeTooLowToCompete",
            "there is another tx which has the same nonce in the tx pool",
        ];
        let funds = [
            "insufficient funds for gas * price + value: balance 5, tx cost 9, overshot 4",
            "Upfront cost exceeds account balance",
            "InsufficientFunds, Balance is 5 less than sending value + gas 9",
            "not enough funds for gas",
        ];
        let known = ["already known", "Known transaction", "transaction already imported"];
        let other = [
            "txpool is full",
            "intrinsic gas too low: gas 1, minimum needed 21000",
            "nonce too low",
            "unknown transaction type",
            "no backend is currently healthy",
        ];
        for (all, cause) in [
            (&price[..], Cause::Price),
            (&funds, Cause::Funds),
            (&known, Cause::Known),
            (&other, Cause::Other),
        ] {
            for words in all {
                let refusal = Refusal::from(NodeError::Refused { code: -32000, message: (*words).into() });
                assert_eq!(refusal.cause, cause, "{words}");
            }
        }
    }
}
