//! Reads one receipt from untrusted text.
//!
//! Fields are taken raw and typed afterwards, so that the version is judged first and an error names its field.

use std::{borrow::Cow, io};

use rootseal_tree::{Hash, Index, Proof};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::anchor::AnchorClaim;
use crate::{
    AnchorRef, AnyReceipt, Digest, FieldsReceipt, MAX_RECORD_BYTES, RECEIPT_VERSION, Receipt, RecordReceipt,
    Salt, SingleReceipt, StreamName, fields, hex, keys, single,
};

/// The size limit of one receipt's JSON. Escaping can double a record, and re-saving adds more.
pub const MAX_RECEIPT_BYTES: usize = 4 * MAX_RECORD_BYTES;

/// The size limit of a list's JSON. It is far above the longest proof's siblings, however they are indented.
const MAX_LIST_BYTES: usize = 1 << 20;

/// Why a text did not yield a receipt.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReceiptError {
    /// It is not JSON, not an object, or lacks a field that every receipt has.
    #[error("not a receipt: {cause}")]
    NotAReceipt {
        /// What is wrong.
        cause: String,
    },
    /// It is what Rootseal gives in place of a receipt while the record waits for its anchor.
    #[error("record {index} was pending when this was saved; get its receipt again once it is anchored")]
    Pending {
        /// The record's index.
        index: Index,
    },
    /// A later release wrote it.
    #[error(
        "the receipt has version {found}, and this release reads up to {RECEIPT_VERSION}; upgrade Rootseal"
    )]
    NewerVersion {
        /// The receipt's version.
        found: u64,
    },
    /// It is a receipt, but one of its values is not exactly its type.
    #[error("`{field}` is malformed: {cause}")]
    Malformed {
        /// The field's path, such as `salt` or `proof.siblings`.
        field: &'static str,
        /// What is wrong.
        cause: String,
    },
    /// It is over [`MAX_RECEIPT_BYTES`].
    #[error("not a receipt: it is over the limit of {} MiB", MAX_RECEIPT_BYTES >> 20)]
    TooLarge,
    /// The input could not be read.
    #[error("cannot read the receipts: {0}")]
    Io(io::Error),
}

impl ReceiptError {
    pub(crate) fn not_a_receipt(cause: impl ToString) -> Self {
        Self::NotAReceipt { cause: cause.to_string() }
    }

    /// What the readers of plain records' receipts say of the other kind.
    pub(crate) fn of_fields() -> Self {
        Self::not_a_receipt(
            "its `kind` is `fields`, which `RecordReceipt::from_json` and `read_record_receipts` read",
        )
    }
}

pub(crate) type Raw<'a> = Option<&'a RawValue>;

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
struct RawReceipt<'a> {
    version: Raw<'a>,
    kind: Raw<'a>,
    index: Raw<'a>,
    stream: Raw<'a>,
    record: Raw<'a>,
    digest: Raw<'a>,
    salt: Raw<'a>,
    proof: Raw<'a>,
    anchor: Raw<'a>,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
struct RawProof<'a> {
    index: Raw<'a>,
    sizes: Raw<'a>,
    siblings: Raw<'a>,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"), rename_all = "camelCase")]
struct RawAnchor<'a> {
    chain_id: Raw<'a>,
    registry: Raw<'a>,
    publisher: Raw<'a>,
    root: Raw<'a>,
    sequence: Raw<'a>,
    timestamp: Raw<'a>,
    transaction: Raw<'a>,
    block: Raw<'a>,
}

/// A string that is copied only if it has escapes.
#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

impl Receipt {
    /// As [`AnyReceipt::from_json`], for the tree strategy alone. Go on with [`Receipt::check`].
    pub fn from_json(json: &str) -> Result<Self, ReceiptError> {
        let receipt = AnyReceipt::from_json(json)?.into_tree();
        receipt.ok_or_else(|| ReceiptError::not_a_receipt("it is of the single strategy, which has no proof"))
    }
}

impl FieldsReceipt {
    /// As [`RecordReceipt::from_json`], for this kind alone. Go on with [`FieldsReceipt::check`].
    pub fn from_json(json: &str) -> Result<Self, ReceiptError> {
        match RecordReceipt::from_json(json)? {
            RecordReceipt::Fields(receipt) => Ok(receipt),
            _ => Err(ReceiptError::not_a_receipt("it is of a plain record, which has no fields to disclose")),
        }
    }
}

impl AnyReceipt {
    /// As [`RecordReceipt::from_json`], but it refuses a receipt of fields.
    pub fn from_json(json: &str) -> Result<Self, ReceiptError> {
        RecordReceipt::from_json(json)?.try_into()
    }
}

impl RecordReceipt {
    /// Reads one receipt. Unknown fields are ignored, and a repeated known one is refused.
    ///
    /// This checks types alone.
    pub fn from_json(json: &str) -> Result<Self, ReceiptError> {
        if json.len() > MAX_RECEIPT_BYTES {
            return Err(ReceiptError::TooLarge);
        }
        let json = json.strip_prefix('\u{feff}').unwrap_or(json);
        let raw: RawReceipt = object(json).map_err(ReceiptError::not_a_receipt)?;
        if let Some(index) = raw.version.is_none().then(|| pending_index(json)).flatten() {
            return Err(ReceiptError::Pending { index });
        }
        if optional("kind", raw.kind).is_some_and(|kind| kind.text().is_ok_and(|kind| kind == "dossier")) {
            let cause =
                "it is the header of a dossier, which needs a file of its own, with its lines as they were";
            return Err(ReceiptError::not_a_receipt(cause));
        }
        match required("version", raw.version)?.integer() {
            Ok(RECEIPT_VERSION) => {}
            Ok(found) if found > RECEIPT_VERSION => return Err(ReceiptError::NewerVersion { found }),
            _ => {
                let cause = "`version` is not a whole number from 1, written without quotes or a point";
                return Err(ReceiptError::not_a_receipt(cause));
            }
        }
        let stream = required("stream", raw.stream)?;
        let digest = required("digest", raw.digest)?;
        let stream = StreamName::new(&stream.text()?).map_err(|error| stream.malformed(error))?;
        let record = optional("record", raw.record).map(Member::text).transpose()?.map(Cow::into_owned);
        let anchor = required("anchor", raw.anchor)?;
        let Some(kind) = optional("kind", raw.kind) else {
            let (salt, proof) = (required("salt", raw.salt)?, required("proof", raw.proof)?);
            let (digest, salt) = (Digest(digest.bytes()?), Salt(salt.bytes()?));
            return Ok(Self::Tree(Receipt {
                stream,
                record,
                digest,
                salt,
                proof: proof.proof()?,
                anchor: anchor.anchor()?,
            }));
        };
        let kind = kind.text().ok();
        if kind.as_deref() == Some(fields::KIND) {
            let proof = required("proof", raw.proof)?;
            return Ok(Self::Fields(FieldsReceipt {
                stream,
                digest: Digest(digest.bytes()?),
                shown: fields::parse::shown_by_receipt(json)?,
                proof: proof.proof()?,
                anchor: anchor.anchor()?,
            }));
        }
        if kind.as_deref() != Some(single::KIND) {
            return Err(ReceiptError::not_a_receipt("its `kind` is unknown to this release"));
        }
        let index = required("index", raw.index)?;
        let anchor: RawAnchor = object(anchor.json).map_err(|cause| anchor.malformed(cause))?;
        Ok(Self::Single(SingleReceipt {
            stream,
            index: Index::new(&index.list("a list of uint32")?).map_err(|error| index.malformed(error))?,
            record,
            digest: Digest(digest.bytes()?),
            chain_id: required("anchor.chainId", anchor.chain_id)?.integer()?,
            publisher: required("anchor.publisher", anchor.publisher)?.bytes::<20>()?.into(),
            transaction: required("anchor.transaction", anchor.transaction)?.bytes::<32>()?.into(),
            block: optional("anchor.block", anchor.block).map(Member::integer).transpose()?,
            timestamp: optional("anchor.timestamp", anchor.timestamp).map(Member::integer).transpose()?,
        }))
    }
}

/// Returns the index, if the text is the notice that stands for a receipt that is still pending.
fn pending_index(json: &str) -> Option<Index> {
    #[derive(Deserialize)]
    #[serde(bound(deserialize = "'de: 'a"))]
    struct Notice<'a> {
        status: Text<'a>,
        index: Text<'a>,
    }

    let notice = object::<Notice>(json).ok().filter(|notice| notice.status.0 == "pending")?;
    notice.index.0.parse().ok()
}

/// Parses a JSON object. Without the first check, serde would also fill a struct from an array.
pub(crate) fn object<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T, String> {
    if !json.trim_ascii_start().starts_with('{') {
        return Err("expected a JSON object".to_owned());
    }
    serde_json::from_str(json).or_else(|_| keys::with_any_keys(json)).map_err(|error| cause_of(&error))
}

pub(crate) fn cause_of(error: &serde_json::Error) -> String {
    // The position counts from the start of the value, so it would mislead in a file of many.
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    if error.is_data() { cause.to_owned() } else { format!("its JSON is damaged: {cause}") }
}

pub(crate) fn optional<'a>(path: &'static str, raw: Raw<'a>) -> Option<Member<'a>> {
    raw.map(|raw| Member { path, json: raw.get() })
}

pub(crate) fn required<'a>(path: &'static str, raw: Raw<'a>) -> Result<Member<'a>, ReceiptError> {
    optional(path, raw).ok_or_else(|| ReceiptError::not_a_receipt(format_args!("it has no `{path}`")))
}

/// A member's JSON. Errors never quote it, as it may be huge or hostile to a terminal.
#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    path: &'static str,
    pub(crate) json: &'a str,
}

impl<'a> Member<'a> {
    pub(crate) fn malformed(self, cause: impl ToString) -> ReceiptError {
        ReceiptError::Malformed { field: self.path, cause: cause.to_string() }
    }

    pub(crate) fn typed<T: Deserialize<'a>>(self, expected: &str) -> Result<T, ReceiptError> {
        serde_json::from_str(self.json).map_err(|_| self.malformed(format_args!("expected {expected}")))
    }

    pub(crate) fn text(self) -> Result<Cow<'a, str>, ReceiptError> {
        self.typed::<Text>("a string").map(|text| text.0)
    }

    pub(crate) fn integer(self) -> Result<u64, ReceiptError> {
        self.typed("a uint64")
    }

    pub(crate) fn bytes<const N: usize>(self) -> Result<[u8; N], ReceiptError> {
        hex::decode(&self.text()?).map_err(|error| self.malformed(error))
    }

    fn list<T: Deserialize<'a>>(self, expected: &str) -> Result<Vec<T>, ReceiptError> {
        if self.json.len() > MAX_LIST_BYTES {
            return Err(self.malformed("it is longer than that of any proof"));
        }
        self.typed(expected)
    }

    pub(crate) fn hashes(self) -> Result<Vec<Hash>, ReceiptError> {
        let texts = self.list::<Text>("a list of hashes")?;
        texts.iter().map(|hash| hex::decode(&hash.0).map_err(|error| self.malformed(error))).collect()
    }

    pub(crate) fn proof(self) -> Result<Proof, ReceiptError> {
        let raw: RawProof = object(self.json).map_err(|cause| self.malformed(cause))?;
        let part =
            |path, raw| optional(path, raw).ok_or_else(|| self.malformed(format_args!("it has no `{path}`")));
        let siblings = part("proof.siblings", raw.siblings)?;
        Ok(Proof {
            index: part("proof.index", raw.index)?.list("a list of uint32")?,
            sizes: part("proof.sizes", raw.sizes)?.list("a list of uint32")?,
            siblings: siblings.hashes()?,
        })
    }

    fn anchor(self) -> Result<AnchorRef, ReceiptError> {
        let raw: RawAnchor = object(self.json).map_err(|cause| self.malformed(cause))?;
        let chain_id = required("anchor.chainId", raw.chain_id)?.integer()?;
        let registry = required("anchor.registry", raw.registry)?.bytes::<20>()?.into();
        let publisher = required("anchor.publisher", raw.publisher)?.bytes::<20>()?.into();
        let claim = AnchorClaim::parse(
            ["anchor.root", "anchor.sequence", "anchor.timestamp", "anchor.transaction"],
            [raw.root, raw.sequence, raw.timestamp, raw.transaction],
        )?;
        Ok(claim.in_log(chain_id, registry, publisher))
    }
}
