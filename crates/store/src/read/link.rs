//! A record's link: the id that lets its holder fetch the receipt.

use std::{fmt, str::FromStr};

use alloy_primitives::hex;
use rootseal_tree::{Index, keccak_many};

use crate::{
    Lookup, Store,
    db::Db,
    error::{Result, StoreError},
    tree::{
        chunk::bodies,
        placement::{Position, Segment},
    },
};

const PLACE_BYTES: usize = 12;
const TAG_BYTES: usize = 16;

/// The record's place, and 128 bits that derive from its secret salt.
///
/// So a link needs no table, cannot be guessed, and dies when the salt is erased.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Link([u8; PLACE_BYTES + TAG_BYTES]);

/// What a record's producer is told. Its JSON is `{"id": …, "index": …}`, as over HTTP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Ticket {
    /// The key to the record's receipt.
    #[serde(rename = "id")]
    pub link: Link,
    /// The record's permanent index.
    pub index: Index,
}

/// The text is not a link's id.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("an id is 56 hex digits")]
#[non_exhaustive]
pub struct ParseLinkError;

/// The tickets of records, given each one's position and salt.
pub(crate) fn tickets(records: impl Iterator<Item = (Position, [u8; 16])>) -> Result<Vec<Ticket>> {
    let (positions, preimages): (Vec<Position>, Vec<[u8; 32]>) = records
        .map(|(at, salt)| {
            let mut preimage = [0; 32];
            let place = [at.stream, at.segment, at.record].map(u32::to_be_bytes);
            preimage[..PLACE_BYTES].copy_from_slice(place.as_flattened());
            preimage[PLACE_BYTES..16].copy_from_slice(b"link");
            preimage[16..].copy_from_slice(&salt);
            (at, preimage)
        })
        .unzip();
    let tags = keccak_many(&preimages);
    let tickets = positions.iter().zip(preimages).zip(tags).map(|((at, preimage), tag)| {
        let mut link = [0; PLACE_BYTES + TAG_BYTES];
        link[..PLACE_BYTES].copy_from_slice(&preimage[..PLACE_BYTES]);
        link[PLACE_BYTES..].copy_from_slice(&tag[..TAG_BYTES]);
        Ok(Ticket { index: at.index()?, link: Link(link) })
    });
    tickets.collect()
}

fn link_of(db: &mut Db, index: Index) -> Result<Option<Link>> {
    let (segment, record) = Segment::holding(db, index)?;
    let stored = segment.records(db, record..record + 1)?;
    if bodies(&stored.bodies).any(|body| body.is_forgotten()) {
        return Ok(None);
    }
    Ok(tickets(std::iter::once((segment.at(record), stored.salts[0])))?.pop().map(|ticket| ticket.link))
}

impl Store {
    /// Returns a record's link, or `None` once the record is forgotten.
    pub fn link(&self, index: Index) -> Result<Option<Link>> {
        link_of(&mut *self.db()?, index)
    }

    /// Returns the index and the receipt that a link leads to, or `None` if no record has this link.
    pub fn follow(&self, link: &Link) -> Result<Option<(Index, Lookup)>> {
        let positions: Vec<u32> =
            link.0[..PLACE_BYTES].as_chunks().0.iter().copied().map(u32::from_be_bytes).collect();
        let Ok(index) = Index::from_positions(&positions) else { return Ok(None) };
        let actual = match self.link(index) {
            Err(StoreError::NoSuchRecord(_)) => None,
            actual => actual?,
        };
        // Both are hashed first, so that the time of the comparison says nothing about the true link.
        match actual.filter(|actual| self.keyed("compare", &actual.0) == self.keyed("compare", &link.0)) {
            Some(_) => Ok(Some((index, self.receipt(index)?))),
            None => Ok(None),
        }
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(hex::Buffer::<{ PLACE_BYTES + TAG_BYTES }>::new().format(&self.0))
    }
}

/// A link is a key, so it stays out of logs.
impl fmt::Debug for Link {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("Link(…)")
    }
}

impl FromStr for Link {
    type Err = ParseLinkError;

    fn from_str(text: &str) -> Result<Self, ParseLinkError> {
        hex::decode_to_array(text).map(Self).map_err(|_| ParseLinkError)
    }
}

/// A link is written as its 56 hex digits.
impl serde::Serialize for Link {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Link {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ticket_has_the_json_of_the_http_interface() {
        let ticket = Ticket { link: Link([0xab; 28]), index: "3.1.13".parse().unwrap() };
        let json = format!(r#"{{"id":"{}","index":"3.1.13"}}"#, "ab".repeat(28));
        assert_eq!(serde_json::to_string(&ticket).unwrap(), json);
        assert_eq!(serde_json::from_reader::<_, Ticket>(json.as_bytes()).unwrap(), ticket);
        let error = serde_json::from_str::<Ticket>(&json.replacen("ab", "", 1)).unwrap_err();
        assert!(error.to_string().starts_with("an id is 56 hex digits"), "{error}");
    }
}
