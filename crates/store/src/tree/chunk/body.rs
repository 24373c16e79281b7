//! What a chunk keeps of each record besides its hashes.

// The kinds of a body. They are stored, so their values never change.
pub(super) const TEXT: u8 = 0;
pub(super) const FILE_NAME: u8 = 1;
pub(super) const NOTHING: u8 = 2;
pub(super) const FORGOTTEN: u8 = 3;
/// A text that is committed field by field. Its salt is the seed.
pub(super) const FIELDS: u8 = 4;
/// A body that damage has made unreadable. It is stored only where a record of that chunk is then forgotten.
pub(super) const LOST: u8 = 255;

/// What is kept of a record besides its digest, as stored: a kind, a little-endian `u32` length, the bytes.
#[derive(Clone, Copy)]
pub(crate) struct Body<'a> {
    pub(super) kind: u8,
    pub(super) bytes: &'a [u8],
}

impl<'a> Body<'a> {
    /// The canonical text, if the record has one.
    pub(crate) fn text(&self) -> Option<&'a [u8]> {
        matches!(self.kind, TEXT | FIELDS).then_some(self.bytes)
    }

    /// The canonical text, if the record is committed field by field. A garbled one is empty.
    pub(crate) fn fields_text(&self) -> Option<&'a str> {
        (self.kind == FIELDS).then(|| str::from_utf8(self.bytes).unwrap_or_default())
    }

    pub(crate) fn file_name(&self) -> Option<&'a [u8]> {
        (self.kind == FILE_NAME).then_some(self.bytes)
    }

    pub(crate) fn is_forgotten(&self) -> bool {
        self.kind == FORGOTTEN
    }

    /// Whether this release could have written it.
    pub(crate) fn is_well_formed(&self) -> bool {
        match self.kind {
            TEXT | FIELDS | FILE_NAME => str::from_utf8(self.bytes).is_ok(),
            NOTHING => self.bytes.is_empty(),
            FORGOTTEN => self.bytes.iter().all(|&byte| byte == 0),
            _ => false,
        }
    }

    pub(super) fn append_to(&self, bodies: &mut Vec<u8>) {
        bodies.push(self.kind);
        bodies.extend((self.bytes.len() as u32).to_le_bytes());
        bodies.extend(self.bytes);
    }
}

/// Splits a chunk's `bodies` column. It ends early where the column is damaged.
pub(crate) fn bodies(mut column: &[u8]) -> impl Iterator<Item = Body<'_>> {
    std::iter::from_fn(move || {
        let (&[kind, ref length @ ..], rest) = column.split_first_chunk::<5>()?;
        let (bytes, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        column = rest;
        Some(Body { kind, bytes })
    })
}
