//! Reads one line of a dossier, with the field types of a receipt.

use rootseal_tree::Hash;
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::{AnchorClaim, DOSSIER_VERSION, DossierError, Earliest, Header, Segment, UpperPath};
use crate::parse::{Field, Raw, cause_of, object, optional, required};
use crate::{Digest, ReceiptError, Salt, StreamName};

pub(super) enum Line<'a> {
    Header(Box<Header>),
    Segment(Box<Segment>),
    Record { digest: Digest, salt: Salt, text: Option<&'a str> },
    Leaf(Hash),
    Node { hash: Hash, height: u32 },
    Trailer { segments: u64, entries: u64 },
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"), rename_all = "camelCase")]
struct RawLine<'a> {
    kind: Raw<'a>,
    version: Raw<'a>,
    chain_id: Raw<'a>,
    registry: Raw<'a>,
    publisher: Raw<'a>,
    covering: Raw<'a>,
    segment: Raw<'a>,
    stream: Raw<'a>,
    size: Raw<'a>,
    earliest: Raw<'a>,
    leaf: Raw<'a>,
    node: Raw<'a>,
    height: Raw<'a>,
    end: Raw<'a>,
    segments: Raw<'a>,
    entries: Raw<'a>,
}

/// An `earliest` or a `covering`.
#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
struct RawWay<'a> {
    root: Raw<'a>,
    sequence: Raw<'a>,
    timestamp: Raw<'a>,
    transaction: Raw<'a>,
    sizes: Raw<'a>,
    siblings: Raw<'a>,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"), expecting = "[digest, salt] or [digest, salt, record]")]
struct RawRecord<'a>(&'a RawValue, &'a RawValue, #[serde(default, deserialize_with = "present")] Raw<'a>);

/// `null` is a record like any other.
fn present<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Raw<'de>, D::Error> {
    Deserialize::deserialize(deserializer).map(Some)
}

pub(super) fn parse(line: u64, json: &str) -> Result<Line<'_>, DossierError> {
    let parsed = if json.starts_with('[') { record(json) } else { keyed(json) };
    parsed.map_err(|error| match error {
        ReceiptError::NewerVersion { found } => DossierError::NewerVersion { line, found },
        ReceiptError::NotAReceipt { cause } => DossierError::Malformed { line, cause },
        other => DossierError::at(line, other),
    })
}

fn record(json: &str) -> Result<Line<'_>, ReceiptError> {
    let RawRecord(digest, salt, text) =
        serde_json::from_str(json).map_err(|error| ReceiptError::not_a_receipt(cause_of(&error)))?;
    Ok(Line::Record {
        digest: Digest(required("digest", Some(digest))?.bytes()?),
        salt: Salt(required("salt", Some(salt))?.bytes()?),
        text: text.map(RawValue::get),
    })
}

fn keyed(json: &str) -> Result<Line<'_>, ReceiptError> {
    let raw: RawLine = object(json).map_err(ReceiptError::not_a_receipt)?;
    Ok(match (raw.kind, raw.segment, raw.leaf, raw.node, raw.end) {
        (Some(_), None, None, None, None) => Line::Header(header(&raw)?.into()),
        (None, Some(_), None, None, None) => Line::Segment(segment(&raw)?.into()),
        (None, None, Some(_), None, None) => Line::Leaf(required("leaf", raw.leaf)?.bytes()?),
        (None, None, None, Some(_), None) => Line::Node {
            hash: required("node", raw.node)?.bytes()?,
            height: required("height", raw.height)?.typed("a uint32")?,
        },
        (None, None, None, None, Some(_)) => {
            says_dossier(required("end", raw.end)?)?;
            Line::Trailer {
                segments: required("segments", raw.segments)?.integer()?,
                entries: required("entries", raw.entries)?.integer()?,
            }
        }
        _ => {
            let cause = "it must have exactly one of the keys `kind`, `segment`, `leaf`, `node` and `end`";
            return Err(ReceiptError::not_a_receipt(cause));
        }
    })
}

fn says_dossier(field: Field<'_>) -> Result<(), ReceiptError> {
    if field.text()? == "dossier" { Ok(()) } else { Err(field.malformed("expected \"dossier\"")) }
}

fn header(raw: &RawLine<'_>) -> Result<Header, ReceiptError> {
    says_dossier(required("kind", raw.kind)?)?;
    let version = required("version", raw.version)?;
    match version.integer()? {
        DOSSIER_VERSION => {}
        0 => return Err(version.malformed("versions start at 1")),
        found => return Err(ReceiptError::NewerVersion { found }),
    }
    let covering = RawWay { transaction: None, ..RawWay::of(required("covering", raw.covering)?)? };
    Ok(Header {
        chain_id: required("chainId", raw.chain_id)?.integer()?,
        registry: required("registry", raw.registry)?.bytes::<20>()?.into(),
        publisher: required("publisher", raw.publisher)?.bytes::<20>()?.into(),
        covering: covering.anchor(["covering.root", "covering.sequence", "covering.timestamp"])?,
    })
}

fn segment(raw: &RawLine<'_>) -> Result<Segment, ReceiptError> {
    let stream = required("stream", raw.stream)?;
    let earliest = RawWay::of(required("earliest", raw.earliest)?)?;
    Ok(Segment {
        index: required("segment", raw.segment)?.typed("two uint32")?,
        stream: StreamName::new(&stream.text()?).map_err(|error| stream.malformed(error))?,
        size: required("size", raw.size)?.typed("a uint32")?,
        earliest: Earliest {
            anchor: earliest.anchor(["earliest.root", "earliest.sequence", "earliest.timestamp"])?,
            path: earliest.path(["earliest.sizes", "earliest.siblings"])?,
        },
        covering: RawWay::of(required("covering", raw.covering)?)?
            .path(["covering.sizes", "covering.siblings"])?,
    })
}

impl<'a> RawWay<'a> {
    fn of(field: Field<'a>) -> Result<Self, ReceiptError> {
        object(field.json).map_err(|cause| field.malformed(cause))
    }

    fn anchor(&self, [root, sequence, timestamp]: [&'static str; 3]) -> Result<AnchorClaim, ReceiptError> {
        let transaction = optional("earliest.transaction", self.transaction).map(Field::bytes::<32>);
        Ok(AnchorClaim {
            root: rootseal_tree::Root(required(root, self.root)?.bytes()?),
            sequence: optional(sequence, self.sequence).map(Field::integer).transpose()?,
            timestamp: optional(timestamp, self.timestamp).map(Field::integer).transpose()?,
            transaction: transaction.transpose()?.map(Into::into),
        })
    }

    fn path(&self, [sizes, siblings]: [&'static str; 2]) -> Result<UpperPath, ReceiptError> {
        Ok(UpperPath {
            sizes: required(sizes, self.sizes)?.typed("two uint32")?,
            siblings: required(siblings, self.siblings)?.hashes()?,
        })
    }
}
