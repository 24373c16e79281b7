//! One record's tree of fields, and the proofs that it gives.

use std::{fmt, str::FromStr};

use rootseal_tree::{Hash, IndexedTree, Leaf, Proof, keccak, keccak_many, seal};
use serde::{Serialize, Serializer};

use super::{FieldsError, Only, check, split::split};
use crate::hex::{self, Hex, HexError};
use crate::leaf::{leaf_of_digests, preimage};
use crate::receipt::ProofJson;
use crate::{Canonicalizer, Digest, Salt, StreamName};

/// The secret from which all of a record's salts derive. Whoever has it can guess at hidden fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Seed(pub [u8; 16]);

impl Seed {
    /// The salt of a field, counted from 1. Salt 0 is that of the record's leaf.
    pub fn salt(&self, number: u32) -> Salt {
        salt_of(&keccak(&self.salt_preimage(number)))
    }

    pub(super) fn salt_preimage(&self, number: u32) -> [u8; 20] {
        let mut bytes = [0; 20];
        bytes[..16].copy_from_slice(&self.0);
        bytes[16..].copy_from_slice(&number.to_be_bytes());
        bytes
    }
}

pub(super) fn salt_of(hash: &Hash) -> Salt {
    Salt(hash.as_chunks().0[0])
}

impl fmt::Display for Seed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Hex(&self.0).fmt(f)
    }
}

/// Hides the bytes, so that they stay out of logs.
impl fmt::Debug for Seed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Seed(..)")
    }
}

impl FromStr for Seed {
    type Err = HexError;

    fn from_str(text: &str) -> Result<Self, HexError> {
        hex::decode(text).map(Self)
    }
}

/// A fields record's leaf: `keccak(keccak(0x00 ‖ stream) ‖ digest ‖ salt)`, where `salt` is salt 0.
pub fn leaf(stream: &StreamName, digest: &Digest, salt: &Salt) -> Leaf {
    leaf_of_digests(&marked(stream), digest, salt)
}

/// No stream's name has a zero byte, so no plain record can pass for fields, nor the reverse.
pub(super) fn marked(stream: &StreamName) -> Hash {
    keccak(&[&[0], stream.as_str().as_bytes()].concat())
}

/// One disclosed field.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Field {
    /// The canonical text of the keys and positions that lead to it, such as `["sensor",0,"temp"]`.
    pub path: String,
    /// Its canonical text. A string has its quotes.
    pub value: String,
    /// Its own salt.
    pub salt: Salt,
    /// The way from its leaf to the record's digest: one level.
    pub proof: Proof,
}

impl Field {
    /// `keccak(keccak(path) ‖ keccak(value) ‖ salt)`.
    pub fn leaf(&self) -> Leaf {
        leaf_of_digests(&keccak(self.path.as_bytes()), &Digest::of(self.value.as_bytes()), &self.salt)
    }
}

impl Serialize for Field {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct FieldJson<'a> {
            path: &'a str,
            value: &'a str,
            salt: Hex<'a, 16>,
            proof: ProofJson<'a>,
        }

        let Self { path, value, salt, proof } = self;
        FieldJson { path, value, salt: Hex(&salt.0), proof: proof.into() }.serialize(serializer)
    }
}

/// The tree over a record's fields.
#[derive(Debug)]
pub struct FieldTree<'a> {
    paths: Vec<String>,
    values: Vec<&'a str>,
    salts: Vec<Salt>,
    tree: IndexedTree,
}

impl<'a> FieldTree<'a> {
    /// Builds the tree. The text must be canonical, and within the limits.
    pub fn new(text: &'a str, seed: &Seed) -> Result<Self, FieldsError> {
        check(text, &mut Canonicalizer::default())?;
        let (mut paths, mut values) = (Vec::new(), Vec::new());
        split(text, &mut String::new(), |path, value| {
            paths.push(path.to_owned());
            values.push(value);
        })?;
        let salts: Vec<_> = (1..=paths.len() as u32).map(|number| seed.salt_preimage(number)).collect();
        let salts: Vec<_> = keccak_many(&salts).iter().map(salt_of).collect();
        let hashes = keccak_many(&paths).into_iter().zip(keccak_many(&values)).zip(&salts);
        let fields: Vec<_> =
            hashes.map(|((path, value), salt)| preimage(&path, &Digest(value), salt)).collect();
        let tree = IndexedTree::from_items(&fields).expect("a text has 1 to 4,096 fields");
        Ok(Self { paths, values, salts, tree })
    }

    /// The record's digest: the sealed root.
    pub fn digest(&self) -> Digest {
        Digest(seal(&self.tree.root(), self.size(), 0))
    }

    /// The number of fields.
    pub fn size(&self) -> u32 {
        self.tree.size()
    }

    /// The fields' paths, in order.
    pub fn paths(&self) -> impl Iterator<Item = &str> + Clone {
        self.paths.iter().map(String::as_str)
    }

    /// The named fields with their proofs, in order. There may be none.
    pub fn disclose(&self, only: &Only) -> Vec<Field> {
        let named = self.paths().enumerate().filter(|(_, path)| only.covers(path));
        named
            .map(|(at, path)| Field {
                path: path.to_owned(),
                value: self.values[at].to_owned(),
                salt: self.salts[at],
                proof: self.tree.proof(2 * at as u32 + 1).expect("each field is a leaf"),
            })
            .collect()
    }
}
