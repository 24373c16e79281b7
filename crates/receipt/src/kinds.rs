//! A receipt whose kind is known only at run time.

use std::ops::Deref;

use alloy_primitives::Address;
use rootseal_tree::{Index, Leaf, Proof};
use serde::Serialize;

use crate::fields::{Field, FieldsReceipt, NarrowError, Only};
use crate::{AnchorRef, Digest, Flaw, Receipt, ReceiptError, SingleReceipt, StreamName, sha256};

/// A receipt of any kind.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum RecordReceipt {
    /// The record is under an anchored root.
    Tree(Receipt),
    /// The record's digest is in a transaction of its own.
    Single(SingleReceipt),
    /// The record is under an anchored root, and its fields can be shown singly.
    Fields(FieldsReceipt),
}

/// A plain record's receipt, of either strategy. [`RecordReceipt`] also has the receipts of fields.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum AnyReceipt {
    /// The record is under an anchored root.
    Tree(Receipt),
    /// The record's digest is in a transaction of its own.
    Single(SingleReceipt),
}

/// What a receipt asks of the registry: that its leaf is under an anchored root.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inclusion<'a> {
    /// The record's leaf.
    pub leaf: Leaf,
    /// The way from it to the root.
    pub proof: &'a Proof,
    /// Where to find the root.
    pub anchor: &'a AnchorRef,
}

impl Inclusion<'_> {
    /// Checks that the proof leads from the leaf to the root.
    pub fn check(&self) -> Result<(), Flaw> {
        crate::receipt::check_proof(self.proof, &self.leaf, self.anchor.root)
    }
}

impl Receipt {
    /// What to ask the registry.
    pub fn inclusion(&self) -> Inclusion<'_> {
        Inclusion { leaf: self.leaf(), proof: &self.proof, anchor: &self.anchor }
    }
}

/// The parts that all kinds have.
struct Common<'a> {
    stream: &'a StreamName,
    index: &'a [u32],
    record: Option<&'a str>,
    digest: Digest,
    chain_id: u64,
    publisher: Address,
}

impl<'a> From<&'a Receipt> for Common<'a> {
    fn from(Receipt { stream, record, digest, proof, anchor, .. }: &'a Receipt) -> Self {
        let (record, AnchorRef { chain_id, publisher, .. }) = (record.as_deref(), anchor.clone());
        Self { stream, index: &proof.index, record, digest: *digest, chain_id, publisher }
    }
}

impl<'a> From<&'a FieldsReceipt> for Common<'a> {
    fn from(FieldsReceipt { stream, digest, shown, proof, anchor }: &'a FieldsReceipt) -> Self {
        let (record, AnchorRef { chain_id, publisher, .. }) = (shown.record(), anchor.clone());
        Self { stream, index: &proof.index, record, digest: *digest, chain_id, publisher }
    }
}

impl<'a> From<&'a SingleReceipt> for Common<'a> {
    fn from(receipt: &'a SingleReceipt) -> Self {
        let SingleReceipt { ref stream, ref index, ref record, digest, chain_id, publisher, .. } = *receipt;
        Self { stream, index: index.entries(), record: record.as_deref(), digest, chain_id, publisher }
    }
}

/// Gives an enum of receipts the methods that every kind has.
macro_rules! accessors {
    ($name:ident: $($kind:ident),+) => {
        impl $name {
            fn common(&self) -> Common<'_> {
                match self {
                    $(Self::$kind(receipt) => receipt.into(),)+
                }
            }

            /// The receipt, if it is a plain record's and of the tree strategy.
            pub fn into_tree(self) -> Option<Receipt> {
                if let Self::Tree(receipt) = self { Some(receipt) } else { None }
            }

            /// Checks all that needs no chain.
            pub fn check(&self) -> Result<(), Flaw> {
                match self {
                    $(Self::$kind(receipt) => receipt.check().map(|_| ()),)+
                }
            }

            /// The record's stream.
            pub fn stream(&self) -> &StreamName {
                self.common().stream
            }

            /// The entries of the record's index, as the receipt gives them.
            pub fn index(&self) -> &[u32] {
                self.common().index
            }

            /// The record's index. `None` if the receipt's entries are not those of an index.
            pub fn record_index(&self) -> Option<Index> {
                Index::new(self.index()).ok()
            }

            /// The record's canonical text, if the receipt has all of it.
            pub fn record(&self) -> Option<&str> {
                self.common().record
            }

            /// The record's digest.
            pub fn digest(&self) -> Digest {
                self.common().digest
            }

            /// The chain that the receipt names.
            pub fn chain_id(&self) -> u64 {
                self.common().chain_id
            }

            /// The publisher that the receipt names.
            pub fn publisher(&self) -> Address {
                self.common().publisher
            }
        }
    };
}

accessors!(AnyReceipt: Tree, Single);
accessors!(RecordReceipt: Tree, Single, Fields);

impl RecordReceipt {
    /// What to ask the registry. The single strategy has none.
    pub fn inclusion(&self) -> Option<Inclusion<'_>> {
        match self {
            Self::Tree(it) => Some(it.inclusion()),
            Self::Fields(it) => Some(Inclusion { leaf: it.leaf(), proof: &it.proof, anchor: &it.anchor }),
            Self::Single(_) => None,
        }
    }

    /// Where the receipt says that its root is anchored. The single strategy has no root.
    pub fn anchor(&self) -> Option<&AnchorRef> {
        match self {
            Self::Tree(Receipt { anchor, .. }) | Self::Fields(FieldsReceipt { anchor, .. }) => Some(anchor),
            Self::Single(_) => None,
        }
    }

    /// The disclosed fields, if the receipt is partial.
    pub fn fields(&self) -> Option<&[Field]> {
        if let Self::Fields(receipt) = self { receipt.shown.fields() } else { None }
    }

    /// The Keccak-256 of the record's bytes, by which a file or a row is compared. A partial receipt has none.
    pub fn content_digest(&self) -> Option<Digest> {
        match self {
            Self::Fields(receipt) => receipt.shown.record().map(|text| Digest::of(text.as_bytes())),
            plain => Some(plain.digest()),
        }
    }

    /// The SHA-256 that the record states of a file: its top-level `sha256`, if that is shown and is 64 hex digits.
    pub fn sha256(&self) -> Option<[u8; 32]> {
        sha256::stated(self.record(), self.fields())
    }

    /// The bytes of text and of fields that it holds, for a caller that gathers receipts within a budget.
    pub fn shown_bytes(&self) -> usize {
        let of_field = |it: &Field| it.path.len() + it.value.len() + size_of_val(&it.proof.siblings[..]);
        self.record().map_or(0, str::len) + self.fields().into_iter().flatten().map(of_field).sum::<usize>()
    }

    /// As [`FieldsReceipt::narrow`]. A plain record's receipt gives [`NarrowError::Plain`].
    pub fn narrow(&self, only: &Only) -> Result<Self, NarrowError> {
        let Self::Fields(receipt) = self else { return Err(NarrowError::Plain) };
        receipt.narrow(only).map(Self::Fields)
    }
}

impl From<AnyReceipt> for RecordReceipt {
    fn from(receipt: AnyReceipt) -> Self {
        match receipt {
            AnyReceipt::Tree(receipt) => Self::Tree(receipt),
            AnyReceipt::Single(receipt) => Self::Single(receipt),
        }
    }
}

impl TryFrom<RecordReceipt> for AnyReceipt {
    type Error = ReceiptError;

    fn try_from(receipt: RecordReceipt) -> Result<Self, ReceiptError> {
        match receipt {
            RecordReceipt::Tree(receipt) => Ok(Self::Tree(receipt)),
            RecordReceipt::Single(receipt) => Ok(Self::Single(receipt)),
            RecordReceipt::Fields(_) => Err(ReceiptError::of_fields()),
        }
    }
}

/// A receipt of any kind, or a reference or smart pointer to one.
pub trait ToRecordReceipt {
    /// Copies the receipt.
    fn to_record_receipt(&self) -> RecordReceipt;
}

macro_rules! copied_by {
    ($($kind:ty => $wrap:expr),+) => {
        $(impl ToRecordReceipt for $kind {
            fn to_record_receipt(&self) -> RecordReceipt {
                $wrap(self.clone())
            }
        })+
    };
}

copied_by! {
    Receipt => RecordReceipt::Tree,
    SingleReceipt => RecordReceipt::Single,
    FieldsReceipt => RecordReceipt::Fields,
    AnyReceipt => RecordReceipt::from,
    RecordReceipt => std::convert::identity
}

// A generic parameter gets no deref coercion, so this stands in for it.
impl<P: Deref<Target: ToRecordReceipt> + ?Sized> ToRecordReceipt for P {
    fn to_record_receipt(&self) -> RecordReceipt {
        P::Target::to_record_receipt(self)
    }
}
