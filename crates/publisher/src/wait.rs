use std::fmt;

use alloy::primitives::{Address, B256};
use rootseal_registry::Confirmations;

use crate::{Ether, GasPrice, Gwei, Wei};

/// What the publisher is waiting for. It goes on by itself when that comes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum Wait {
    /// A node holds the attempt with this `hash`.
    Mining { hash: B256 },
    /// The node would not take the attempt, in these `words`.
    Refused { words: String },
    /// Anchor `sequence` is mined, and lacks the confirmations `needed`.
    Confirmations { sequence: u64, needed: Confirmations },
    /// The next attempt would have to offer `needed`, which is over the `ceiling`. See [`Wait::needed_ceiling`].
    FeeCeiling { needed: Gwei, ceiling: Gwei },
    /// The `sender` holds `balance`, and the next attempt takes `needed`. See [`Wait::needed_balance`].
    Funds { sender: Address, balance: Ether, needed: Ether },
    /// The node's `head` is older than block `seen`, which the store has acted on.
    NodeBehind { head: u64, seen: u64 },
    /// No node gave a usable answer, for this `cause`.
    Unreachable { cause: String },
    /// Nothing: the step has done its share, and there is more to do.
    NextStep,
    /// The node's answers for block `head` contradict each other, or a transaction that it shows as mined.
    NodeDisagrees { head: u64 },
    /// An attempt's `nonce` is used, and the node shows neither the attempt's effect nor what else used it.
    UsedNonce { nonce: u64 },
    /// Anchor `sequence` does not look like the store's own, but one of its attempts could have made it.
    SecondLook { sequence: u64 },
    /// A call cannot be sent, as the `sender` has another transaction in flight.
    OtherTransaction { sender: Address },
    /// The signing service gave no usable answer, for this `cause`.
    Signer { cause: String },
}

impl Wait {
    /// A name for programs, which stays the same in later releases.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Mining { .. } => "mining",
            Self::Refused { .. } => "refused",
            Self::Confirmations { .. } => "confirmations",
            Self::FeeCeiling { .. } => "fee_ceiling",
            Self::Funds { .. } => "funds",
            Self::NodeBehind { .. } => "node_behind",
            Self::NodeDisagrees { .. } => "node_disagrees",
            Self::UsedNonce { .. } => "used_nonce",
            Self::SecondLook { .. } => "second_look",
            Self::OtherTransaction { .. } => "other_transaction",
            Self::Unreachable { .. } => "unreachable",
            Self::Signer { .. } => "signer",
            Self::NextStep => "next_step",
        }
    }

    /// The fee ceiling that would end this wait, if it is for fees to fall.
    pub fn needed_ceiling(&self) -> Option<GasPrice> {
        if let Self::FeeCeiling { needed, .. } = self { Some((*needed).into()) } else { None }
    }

    /// The balance that would end this wait, if it is for funds.
    pub fn needed_balance(&self) -> Option<Wei> {
        if let Self::Funds { needed, .. } = self { Some(Wei(needed.0)) } else { None }
    }

    /// The reason to give when a deadline came before the first step had ended.
    #[doc(hidden)]
    pub fn out_of_time() -> Self {
        Self::Unreachable {
            cause: "the deadline came first; a slow signer or a locked store does that too".into(),
        }
    }

    /// Whether a node or the signer does not answer.
    pub fn is_outage(&self) -> bool {
        matches!(self, Self::Unreachable { .. } | Self::Signer { .. })
    }
}

/// Completes "waiting for …".
impl fmt::Display for Wait {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Mining { hash } => write!(f, "transaction {hash} to be mined"),
            Self::Refused { words } => write!(f, "a node to take the transaction: {words}"),
            Self::Confirmations { sequence, needed: Confirmations::Finalized } => {
                write!(f, "anchor {sequence} to be finalized")
            }
            Self::Confirmations { sequence, needed } => {
                write!(f, "{needed} confirmations of anchor {sequence}")
            }
            Self::FeeCeiling { needed, ceiling } => {
                write!(f, "fees to fall: the next attempt needs {needed}, and the fee ceiling is {ceiling}")
            }
            Self::Funds { sender, balance, needed } => {
                write!(f, "funds: {sender} holds {balance}, and the next attempt needs {needed}")
            }
            Self::NodeBehind { head, seen } => {
                write!(f, "the node to catch up: it is at block {head}, and block {seen} was seen before")
            }
            Self::NodeDisagrees { head } => {
                write!(
                    f,
                    "the node to agree with itself: its answers for block {head} come from different blocks"
                )
            }
            Self::UsedNonce { nonce } => {
                write!(f, "the node to show which transaction used nonce {nonce}, so as not to pay twice")
            }
            Self::SecondLook { sequence } => {
                write!(f, "a second look at anchor {sequence}, which may not be this store's")
            }
            Self::OtherTransaction { sender } => {
                write!(f, "another transaction from {sender}, which is in flight")
            }
            Self::Unreachable { cause } => write!(f, "a node to answer: {cause}"),
            Self::Signer { cause } => write!(f, "the signer to answer: {cause}"),
            Self::NextStep => write!(f, "the next step, as there is more to do"),
        }
    }
}
