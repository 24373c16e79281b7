//! Reads one line of a dossier, with the field types of a receipt.

use rootseal_tree::Hash;
use serde::{Deserialize, Deserializer, de::IgnoredAny};
use serde_json::value::RawValue;

use super::content::Content;
use super::{AnchorClaim, DOSSIER_VERSION, DossierError, Earliest, Header, Segment, UpperPath};
use crate::fields::{self, Seed, Shown};
use crate::parse::{Member, Raw, cause_of, object, required};
use crate::{Digest, ReceiptError, Salt, StreamName};

pub(super) enum Line<'a> {
    Header(Box<Header>),
    Segment(Box<Segment>),
    Record(Content<'a>),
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
    fields: Raw<'a>,
    digest: Raw<'a>,
    salt: Raw<'a>,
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

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"), expecting = "[\"fields\", digest, seed, record]")]
struct RawWhole<'a>(IgnoredAny, &'a RawValue, &'a RawValue, &'a RawValue);

/// `null` is a record like any other.
fn present<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Raw<'de>, D::Error> {
    Deserialize::deserialize(deserializer).map(Some)
}

pub(super) fn parse(line: u64, json: &str) -> Result<Line<'_>, DossierError> {
    let parsed = match json.strip_prefix('[') {
        Some(items) if says_fields(items) => whole_fields(json).map(Line::Record),
        Some(_) => plain(json).map(Line::Record),
        None => keyed(json),
    };
    parsed.map_err(|error| match error {
        ReceiptError::NewerVersion { found } => DossierError::NewerVersion { line, found },
        ReceiptError::NotAReceipt { cause } => DossierError::Malformed { line, cause },
        other => DossierError::at(line, other),
    })
}

/// Whether the first of a list's items is the string `fields`, however it is spelled.
fn says_fields(items: &str) -> bool {
    let first = || String::deserialize(&mut serde_json::Deserializer::from_str(items));
    !items.starts_with("\"0x") && first().is_ok_and(|first| first == fields::KIND)
}

fn list<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T, ReceiptError> {
    serde_json::from_str(json).map_err(|error| ReceiptError::not_a_receipt(cause_of(&error)))
}

fn digest(raw: Raw<'_>) -> Result<Digest, ReceiptError> {
    required("digest", raw)?.bytes().map(Digest)
}

fn plain(json: &str) -> Result<Content<'_>, ReceiptError> {
    let RawRecord(hash, salt, text) = list(json)?;
    Ok(Content::Plain {
        digest: digest(Some(hash))?,
        salt: Salt(required("salt", Some(salt))?.bytes()?),
        text: text.map(|text| text.get().into()),
    })
}

fn whole_fields(json: &str) -> Result<Content<'_>, ReceiptError> {
    let RawWhole(_, hash, seed, text) = list(json)?;
    let (digest, seed) = (digest(Some(hash))?, Seed(required("seed", Some(seed))?.bytes()?));
    Ok(Content::Fields { digest, shown: Shown::Whole { record: text.get().to_owned(), seed } })
}

fn keyed(json: &str) -> Result<Line<'_>, ReceiptError> {
    let raw: RawLine = object(json).map_err(ReceiptError::not_a_receipt)?;
    let keys = [raw.kind, raw.segment, raw.fields, raw.leaf, raw.node, raw.end];
    Ok(match keys.map(|key| key.is_some()) {
        [true, false, false, false, false, false] => Line::Header(header(&raw)?.into()),
        [false, true, false, false, false, false] => Line::Segment(segment(&raw)?.into()),
        [false, false, true, false, false, false] => Line::Record(Content::Fields {
            digest: digest(raw.digest)?,
            shown: fields::parse::partial(required("salt", raw.salt)?, required("fields", raw.fields)?)?,
        }),
        [false, false, false, true, false, false] => Line::Leaf(required("leaf", raw.leaf)?.bytes()?),
        [false, false, false, false, true, false] => Line::Node {
            hash: required("node", raw.node)?.bytes()?,
            height: required("height", raw.height)?.typed("a uint32")?,
        },
        [false, false, false, false, false, true] => {
            says_dossier(required("end", raw.end)?)?;
            Line::Trailer {
                segments: required("segments", raw.segments)?.integer()?,
                entries: required("entries", raw.entries)?.integer()?,
            }
        }
        _ => {
            let cause =
                "it must have exactly one of the keys `kind`, `segment`, `fields`, `leaf`, `node` and `end`";
            return Err(ReceiptError::not_a_receipt(cause));
        }
    })
}

fn says_dossier(field: Member<'_>) -> Result<(), ReceiptError> {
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
    fn of(field: Member<'a>) -> Result<Self, ReceiptError> {
        object(field.json).map_err(|cause| field.malformed(cause))
    }

    fn anchor(&self, [root, sequence, timestamp]: [&'static str; 3]) -> Result<AnchorClaim, ReceiptError> {
        let members = [self.root, self.sequence, self.timestamp, self.transaction];
        AnchorClaim::parse([root, sequence, timestamp, "earliest.transaction"], members)
    }

    fn path(&self, [sizes, siblings]: [&'static str; 2]) -> Result<UpperPath, ReceiptError> {
        Ok(UpperPath {
            sizes: required(sizes, self.sizes)?.typed("two uint32")?,
            siblings: required(siblings, self.siblings)?.hashes()?,
        })
    }
}
