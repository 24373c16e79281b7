//! Reads what a receipt or a dossier's line shows of a fields record. This checks types alone.

use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::{Field, MAX_FIELDS, Seed, Shown};
use crate::parse::{Member, Raw, object, optional, required};
use crate::{ReceiptError, Salt};

/// Other kinds of receipt ignore `seed` and `fields`, so this is a reading of its own.
#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
struct RawShown<'a> {
    record: Raw<'a>,
    seed: Raw<'a>,
    salt: Raw<'a>,
    fields: Raw<'a>,
}

#[derive(Deserialize)]
#[serde(bound(deserialize = "'de: 'a"))]
struct RawField<'a> {
    path: Raw<'a>,
    value: Raw<'a>,
    salt: Raw<'a>,
    proof: Raw<'a>,
}

pub(crate) fn shown_by_receipt(json: &str) -> Result<Shown, ReceiptError> {
    let RawShown { record, seed, salt, fields } = object(json).map_err(ReceiptError::not_a_receipt)?;
    let whole = (optional("record", record), optional("seed", seed));
    match (whole, (optional("salt", salt), optional("fields", fields))) {
        ((Some(record), Some(seed)), (None, None)) => {
            Ok(Shown::Whole { record: record.text()?.into_owned(), seed: Seed(seed.bytes()?) })
        }
        ((None, None), (Some(salt), Some(fields))) => partial(salt, fields),
        _ => Err(ReceiptError::Malformed {
            field: "fields",
            cause: "a receipt of fields has either `record` and `seed`, or `salt` and `fields`".into(),
        }),
    }
}

pub(crate) fn partial(salt: Member<'_>, list: Member<'_>) -> Result<Shown, ReceiptError> {
    let entries = serde_json::Deserializer::from_str(list.json).deserialize_seq(Entries);
    let entries = entries.map_err(|_| list.malformed("expected a list of fields"))?;
    let field = |(entry, number): (&RawValue, u32)| {
        let malformed = |cause: &dyn fmt::Display| list.malformed(format_args!("entry {number}: {cause}"));
        let raw: RawField = object(entry.get()).map_err(|cause| malformed(&cause))?;
        raw.typed().map_err(|error| match error {
            ReceiptError::NotAReceipt { cause } => malformed(&cause),
            other => malformed(&other),
        })
    };
    let fields = entries.into_iter().zip(1..).map(field).collect::<Result<_, _>>()?;
    Ok(Shown::Partial { salt: Salt(salt.bytes()?), fields })
}

impl RawField<'_> {
    fn typed(self) -> Result<Field, ReceiptError> {
        Ok(Field {
            path: required("path", self.path)?.text()?.into_owned(),
            value: required("value", self.value)?.text()?.into_owned(),
            salt: Salt(required("salt", self.salt)?.bytes()?),
            proof: required("proof", self.proof)?.proof()?,
        })
    }
}

/// Keeps one entry more than a list may have. That is enough for the check to refuse it, and bounds the memory.
struct Entries;

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<&'de RawValue>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while entries.len() <= MAX_FIELDS as usize {
            let Some(entry) = list.next_element()? else { return Ok(entries) };
            entries.push(entry);
        }
        IgnoredAny.visit_seq(list).map(|_| entries)
    }
}
