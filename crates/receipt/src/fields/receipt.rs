//! The receipt of a fields record, which shows all of it or only some fields.

use rootseal_tree::{Leaf, Proof};
use serde::{Serialize, Serializer};

use super::{Field, FieldTree, FieldsError, NarrowError, Narrowing, Only, Seed, leaf, rules};
use crate::anchor::AnchorJson;
use crate::hex::Hex;
use crate::receipt::{ProofJson, check_proof};
use crate::{AnchorRef, Digest, Flaw, RECEIPT_VERSION, Salt, StreamName};

pub(crate) const KIND: &str = "fields";

/// The claim that a fields record is under an anchored root, and has the text or the fields that are shown.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldsReceipt {
    /// The record's stream.
    pub stream: StreamName,
    /// The sealed root of the record's fields. It is not the hash of its text.
    pub digest: Digest,
    /// What it shows of the record.
    pub shown: Shown,
    /// The way from the record's leaf to the root.
    pub proof: Proof,
    /// Where to find the root.
    pub anchor: AnchorRef,
}

/// What a receipt or a dossier shows of a fields record.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Shown {
    /// All of it. Its holder can narrow it to any fields.
    Whole {
        /// The canonical text.
        record: String,
        /// The source of all its salts.
        seed: Seed,
    },
    /// Some fields. This cannot show that a field is absent, or that no hidden one has the same path.
    Partial {
        /// Salt 0, which is that of the record's leaf.
        salt: Salt,
        /// In increasing position.
        fields: Vec<Field>,
    },
}

impl Shown {
    /// The salt of the record's leaf.
    pub fn salt(&self) -> Salt {
        match self {
            Self::Whole { seed, .. } => seed.salt(0),
            Self::Partial { salt, .. } => *salt,
        }
    }

    /// The record's text, if it is whole.
    pub fn record(&self) -> Option<&str> {
        match self {
            Self::Whole { record, .. } => Some(record),
            Self::Partial { .. } => None,
        }
    }

    /// The disclosed fields, if it is partial.
    pub fn fields(&self) -> Option<&[Field]> {
        match self {
            Self::Whole { .. } => None,
            Self::Partial { fields, .. } => Some(fields),
        }
    }

    pub(crate) fn check(&self, digest: Digest) -> Result<(), Flaw> {
        match self {
            Self::Whole { record, seed } => rules::tree_of(record, seed, digest).map(drop),
            Self::Partial { fields, .. } => rules::check_fields(fields, digest),
        }
    }
}

impl FieldsReceipt {
    /// The receipt that shows all of a record. The text must be canonical, and within the limits.
    pub fn whole(
        stream: StreamName,
        text: String,
        seed: Seed,
        proof: Proof,
        anchor: AnchorRef,
    ) -> Result<Self, FieldsError> {
        let digest = FieldTree::new(&text, &seed)?.digest();
        Ok(Self { stream, digest, shown: Shown::Whole { record: text, seed }, proof, anchor })
    }

    /// The leaf of the receipt's stream, digest and salt.
    pub fn leaf(&self) -> Leaf {
        leaf(&self.stream, &self.digest, &self.shown.salt())
    }

    /// Checks all that needs no chain, and returns the leaf to ask the registry about.
    pub fn check(&self) -> Result<Leaf, Flaw> {
        self.shown.check(self.digest)?;
        self.check_path()
    }

    pub(super) fn check_path(&self) -> Result<Leaf, Flaw> {
        let leaf = self.leaf();
        check_proof(&self.proof, &leaf, self.anchor.root).map(|()| leaf)
    }

    /// The partial receipt that shows only the named fields. Each name must cover one that this receipt shows.
    pub fn narrow(&self, only: &Only) -> Result<Self, NarrowError> {
        let mut narrowing = Narrowing::new(only);
        let narrowed = narrowing.fields_receipt(self)?;
        narrowing.finish()?;
        Ok(narrowed.expect("a name that matches gives a field"))
    }

    /// The same claim, with something else shown.
    pub(crate) fn showing(&self, shown: Shown) -> Self {
        let (stream, proof, anchor) = (self.stream.clone(), self.proof.clone(), self.anchor.clone());
        Self { stream, digest: self.digest, shown, proof, anchor }
    }
}

impl Serialize for FieldsReceipt {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Json<'a> {
            version: u64,
            kind: &'static str,
            stream: &'a str,
            #[serde(skip_serializing_if = "Option::is_none")]
            record: Option<&'a str>,
            digest: Hex<'a, 32>,
            #[serde(skip_serializing_if = "Option::is_none")]
            seed: Option<Hex<'a, 16>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            salt: Option<Hex<'a, 16>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            fields: Option<&'a [Field]>,
            proof: ProofJson<'a>,
            anchor: AnchorJson<'a>,
        }

        let (seed, salt) = match &self.shown {
            Shown::Whole { seed, .. } => (Some(Hex(&seed.0)), None),
            Shown::Partial { salt, .. } => (None, Some(Hex(&salt.0))),
        };
        Json {
            version: RECEIPT_VERSION,
            kind: KIND,
            stream: self.stream.as_str(),
            record: self.shown.record(),
            digest: Hex(&self.digest.0),
            seed,
            salt,
            fields: self.shown.fields(),
            proof: (&self.proof).into(),
            anchor: (&self.anchor).into(),
        }
        .serialize(serializer)
    }
}
