//! The contract's views and calls.

use std::cmp::Ordering;

use alloy::eips::BlockId;
use alloy::primitives::{Address, B256, U256, keccak256};
use alloy::signers::local::PrivateKeySigner;
use alloy::sol_types::SolCall;
use rootseal_tree::{Hash, Leaf, Proof, Root};
use serde::Serialize;

use crate::code::{FACTORY, SALT, init_code};
use crate::{Block, Call, Mined, Node, NodeError, abi, layout, runtime_code, standard_address};

/// As seconds this is past the year 5000. A header with such a time has another unit, which the registry may not share.
const NOT_SECONDS: u64 = 100_000_000_000;

/// A root's entry in the registry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Anchor {
    /// Its place among the publisher's anchors, from 1.
    pub sequence: u64,
    /// The time of its block, in seconds since 1970.
    pub timestamp: u64,
    /// The log's number of records, as the publisher asserted it.
    pub records: u64,
    /// Whether the publisher has disowned it.
    pub disowned: bool,
}

impl Anchor {
    /// Whether it was there by `block`, if their times settle that.
    pub(crate) fn precedes_by_time(&self, block: &Block) -> Option<bool> {
        match self.timestamp.cmp(&block.timestamp) {
            Ordering::Less if block.timestamp < NOT_SECONDS => Some(true),
            Ordering::Greater => Some(false),
            _ => None,
        }
    }
}

impl Anchor {
    fn from_abi(abi::Anchor { sequence, timestamp, records, disowned }: abi::Anchor) -> Option<Self> {
        (sequence != 0).then_some(Self { sequence, timestamp, records, disowned })
    }
}

/// What the registry says of a leaf and its proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The proof is malformed, or leads to a root that the publisher has not anchored.
    Unknown,
    /// The leaf is under one of the publisher's anchors.
    Valid,
    /// It is, but the publisher has revoked the leaf.
    Revoked,
    /// It is, but the publisher has disowned the anchor.
    Disowned,
}

/// A registry on one chain.
#[derive(Clone, Debug)]
pub struct Registry {
    node: Node,
    address: Address,
}

impl Registry {
    /// The registry at `address`, taken on trust.
    pub fn at(node: Node, address: Address) -> Self {
        Self { node, address }
    }

    /// The registry at the standard address, if it is deployed.
    async fn find(node: &Node) -> Result<Option<Self>, NodeError> {
        let registry = Self::at(node.clone(), standard_address());
        Ok(registry.has_our_code().await?.then_some(registry))
    }

    /// Finds the registry at the standard address, or deploys it there through the CREATE2 factory.
    ///
    /// On a chain without the factory each call deploys a new one, as equal code at another address does
    /// not prove honest storage. Keep its address.
    ///
    /// It sends with [`Node::transact`], which has no fee ceiling.
    pub async fn deploy(node: &Node, key: &PrivateKeySigner) -> Result<Self, NodeError> {
        if let Some(registry) = Self::find(node).await? {
            return Ok(registry);
        }
        let call = Self::deploy_call(node).await?;
        if call.to.is_none() {
            let (_, mined) = node.transact(key, &call).await?;
            let address = mined.contract.ok_or(NodeError::Garbled("eth_getTransactionReceipt"))?;
            return Ok(Self::at(node.clone(), address));
        }
        match node.transact(key, &call).await {
            // The factory reverts unless it creates the contract.
            Ok(_) => Ok(Self::at(node.clone(), standard_address())),
            // Someone else may have deployed it meanwhile.
            Err(error) => Self::find(node).await.ok().flatten().ok_or(error),
        }
    }

    /// The transaction that deploys the registry: through the CREATE2 factory, or on a chain without it a plain
    /// creation, which has no `to`.
    ///
    /// # Errors
    ///
    /// If the node cannot say whether the factory is there.
    pub async fn deploy_call(node: &Node) -> Result<Call, NodeError> {
        if node.code(FACTORY, BlockId::latest()).await?.is_empty() {
            return Ok(Call { to: None, data: init_code().into() });
        }
        Ok(Call { to: Some(FACTORY), data: [SALT.as_slice(), init_code()].concat().into() })
    }

    /// The contract's address.
    pub fn address(&self) -> Address {
        self.address
    }

    /// The connection that it uses.
    pub fn node(&self) -> &Node {
        &self.node
    }

    /// Whether the address holds the registry's code. That catches a wrong address, not a forged
    /// registry: a constructor can plant anchors and then return the same code.
    pub async fn has_our_code(&self) -> Result<bool, NodeError> {
        Ok(self.node.code(self.address, BlockId::latest()).await?.as_ref() == runtime_code())
    }

    fn call_of(&self, call: &impl SolCall) -> Call {
        Call { to: Some(self.address), data: call.abi_encode().into() }
    }

    fn decode<C: SolCall>(&self, output: &[u8]) -> Result<C::Return, NodeError> {
        if output.is_empty() {
            return Err(NodeError::NoRegistry(self.address));
        }
        // The decoder would pass over bytes that follow the answer.
        let answer = C::abi_decode_returns_validate(output).ok();
        answer.filter(|it| C::abi_encode_returns(it) == output).ok_or(NodeError::Garbled("eth_call"))
    }

    async fn view<C: SolCall>(&self, call: C, at: BlockId) -> Result<C::Return, NodeError> {
        self.decode::<C>(&self.node.call(&self.call_of(&call), at).await?)
    }

    /// The publisher's anchor of `root`, if there is one.
    pub async fn anchor_of(
        &self,
        publisher: Address,
        root: &Root,
        at: BlockId,
    ) -> Result<Option<Anchor>, NodeError> {
        self.decode_anchor(&self.node.call(&self.anchor_of_call(publisher, root), at).await?)
    }

    pub(crate) fn anchor_of_call(&self, publisher: Address, root: &Root) -> Call {
        self.call_of(&abi::anchorOfCall { publisher, root: root.0.into() })
    }

    pub(crate) fn decode_anchor(&self, output: &[u8]) -> Result<Option<Anchor>, NodeError> {
        self.decode::<abi::anchorOfCall>(output).map(Anchor::from_abi)
    }

    /// The sequence of the publisher's last anchor.
    pub async fn anchor_count(&self, publisher: Address, at: BlockId) -> Result<u64, NodeError> {
        self.view(abi::anchorCountCall { publisher }, at).await
    }

    /// Whether the publisher has disowned this anchor.
    pub async fn is_disowned(
        &self,
        publisher: Address,
        sequence: u64,
        at: BlockId,
    ) -> Result<bool, NodeError> {
        self.view(abi::isDisownedCall { publisher, sequence }, at).await
    }

    /// Whether the publisher has revoked this leaf, anchored or not.
    ///
    /// # Errors
    ///
    /// If the node does not give the registry's storage at that block.
    pub async fn is_revoked(&self, publisher: Address, leaf: &Leaf, at: BlockId) -> Result<bool, NodeError> {
        // The registry's views answer only for a leaf under an anchor that is not disowned.
        let slot = layout::revoked(publisher, leaf);
        let value: U256 = self.node.request("eth_getStorageAt", (self.address, slot, at)).await?;
        Ok(!value.is_zero())
    }

    /// The key that may publish for the publisher, besides its own.
    pub async fn signer_of(&self, publisher: Address, at: BlockId) -> Result<Option<Address>, NodeError> {
        let signer = self.view(abi::signerOfCall { publisher }, at).await?;
        Ok((!signer.is_zero()).then_some(signer))
    }

    /// A leaf's status, with its anchor unless the status is [`Status::Unknown`].
    pub async fn check(
        &self,
        publisher: Address,
        leaf: &Leaf,
        proof: &Proof,
        at: BlockId,
    ) -> Result<(Status, Option<Anchor>), NodeError> {
        self.decode_check(&self.node.call(&self.check_call(publisher, leaf, proof), at).await?)
    }

    pub(crate) fn check_call(&self, publisher: Address, leaf: &Leaf, proof: &Proof) -> Call {
        self.call_of(&abi::checkCall { publisher, leaf: leaf.0.into(), proof: proof.into() })
    }

    pub(crate) fn decode_check(&self, output: &[u8]) -> Result<(Status, Option<Anchor>), NodeError> {
        let answer = self.decode::<abi::checkCall>(output)?;
        let anchor = Anchor::from_abi(answer.anchor);
        let status = match (answer.status, anchor) {
            (abi::Status::Unknown, None) => Status::Unknown,
            (abi::Status::Valid, Some(Anchor { disowned: false, .. })) => Status::Valid,
            (abi::Status::Revoked, Some(Anchor { disowned: false, .. })) => Status::Revoked,
            (abi::Status::Disowned, Some(Anchor { disowned: true, .. })) => Status::Disowned,
            _ => return Err(NodeError::Garbled("eth_call")),
        };
        Ok((status, anchor))
    }

    /// Whether a record's status is [`Status::Valid`]. The contract makes the leaf from its parts.
    pub async fn verify_record(
        &self,
        publisher: Address,
        stream: &str,
        digest: &Hash,
        salt: &[u8; 16],
        proof: &Proof,
        at: BlockId,
    ) -> Result<bool, NodeError> {
        let (stream, digest, salt) = (keccak256(stream), digest.into(), salt.into());
        self.view(abi::verifyRecordCall { publisher, stream, digest, salt, proof: proof.into() }, at).await
    }

    /// Whether `anchor`, the anchor of `root` at the head, was there already in the earlier `block`.
    ///
    /// Timestamps never decrease, so they settle it without old state, which nodes prune. State is asked for
    /// only when both are of the same second; if the node no longer has it, the answer is no until a later block.
    pub async fn was_anchored_by(
        &self,
        publisher: Address,
        root: &Root,
        anchor: &Anchor,
        block: &Block,
    ) -> Result<bool, NodeError> {
        if let Some(known) = anchor.precedes_by_time(block) {
            return Ok(known);
        }
        match self.anchor_of(publisher, root, block.number.into()).await {
            Ok(then) => Ok(then.is_some()),
            Err(NodeError::Refused { .. } | NodeError::NoRegistry(_)) => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// The call that anchors `root`. The publisher or its signer sends it.
    pub fn publish_call(&self, publisher: Address, sequence: u64, root: &Root, records: u64) -> Call {
        self.call_of(&abi::publishCall { publisher, sequence, root: root.0.into(), records })
    }

    /// The call that names the sender's signer. The zero address removes it.
    pub fn set_signer_call(&self, signer: Address) -> Call {
        self.call_of(&abi::setSignerCall { signer })
    }

    /// The call that revokes one of the sender's leaves.
    pub fn revoke_call(&self, leaf: &Leaf) -> Call {
        self.call_of(&abi::revokeCall { leaf: leaf.0.into() })
    }

    /// The call that disowns one of the sender's anchors.
    pub fn disown_call(&self, sequence: u64) -> Call {
        self.call_of(&abi::disownCall { sequence })
    }

    /// Anchors `root` as the publisher's next, with [`Node::transact`].
    pub async fn publish(
        &self,
        key: &PrivateKeySigner,
        publisher: Address,
        root: &Root,
        records: u64,
    ) -> Result<(B256, Mined), NodeError> {
        let sequence = self.anchor_count(publisher, BlockId::latest()).await?.saturating_add(1);
        self.node.transact(key, &self.publish_call(publisher, sequence, root, records)).await
    }
}
