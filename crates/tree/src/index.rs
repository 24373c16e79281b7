//! The numbering of nodes, and the index of a leaf across levels.

use core::{fmt, str::FromStr};

/// The most levels in a multi-level tree.
pub const MAX_LEVELS: usize = 8;

/// The most leaves in one indexed tree, so that every node's index fits a `u32`.
pub const MAX_SIZE: u32 = 1 << 31;

/// The index of the node at `position` (from 0) in the layer at `height`.
pub(crate) fn node_index(height: u32, position: u32) -> u32 {
    (2 * position + 1) << height
}

/// The number of layers above `size` leaves, which is also the number of siblings in a proof.
pub(crate) fn height_of(size: u32) -> u32 {
    size.next_power_of_two().ilog2()
}

/// A leaf's index: one odd number for each level, top level first, written `3.1.13`.
///
/// Indexes of one tree sort as their leaves stand, left to right.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Index {
    // Unused entries are 0, which sorts before any real one.
    entries: [u32; MAX_LEVELS],
    levels: u8,
}

/// Why numbers or text are not an [`Index`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IndexError {
    /// Holds the number of entries given.
    #[error("an index has 1 to {MAX_LEVELS} entries, not {0}")]
    Levels(usize),
    /// Holds the even entry.
    #[error("index entry {0} is even; leaves are numbered 1, 3, 5 and so on")]
    Even(u32),
    /// Holds the position that no tree has.
    #[error("position {0} is past the {MAX_SIZE} leaves that a tree can hold")]
    Position(u32),
    /// The text is not 32-bit decimal numbers joined by dots.
    #[error("an index is odd numbers below 2^32 joined by dots, such as 3.1.13")]
    Syntax,
}

impl Index {
    /// The index with these entries, top level first.
    pub fn new(entries: &[u32]) -> Result<Self, IndexError> {
        Self::try_map(entries, |entry| if entry % 2 == 1 { Ok(entry) } else { Err(IndexError::Even(entry)) })
    }

    /// The index of the leaf at these positions, each counted from 0.
    pub fn from_positions(positions: &[u32]) -> Result<Self, IndexError> {
        Self::try_map(positions, |position| match position {
            ..MAX_SIZE => Ok(node_index(0, position)),
            _ => Err(IndexError::Position(position)),
        })
    }

    /// The odd entries, top level first.
    #[inline]
    pub fn entries(&self) -> &[u32] {
        &self.entries[..usize::from(self.levels)]
    }

    fn try_map(values: &[u32], to_entry: fn(u32) -> Result<u32, IndexError>) -> Result<Self, IndexError> {
        if !(1..=MAX_LEVELS).contains(&values.len()) {
            return Err(IndexError::Levels(values.len()));
        }
        let mut entries = [0; MAX_LEVELS];
        for (entry, &value) in entries.iter_mut().zip(values) {
            *entry = to_entry(value)?;
        }
        Ok(Self { entries, levels: values.len() as u8 })
    }
}

impl FromStr for Index {
    type Err = IndexError;

    fn from_str(text: &str) -> Result<Self, IndexError> {
        let mut entries = [0; MAX_LEVELS];
        let mut levels = 0;
        for part in text.split('.') {
            // `parse` alone would take a leading plus sign.
            if !part.bytes().all(|byte| byte.is_ascii_digit()) {
                return Err(IndexError::Syntax);
            }
            let value = part.parse().map_err(|_| IndexError::Syntax)?;
            if let Some(entry) = entries.get_mut(levels) {
                *entry = value;
            }
            levels += 1;
        }
        Self::new(entries.get(..levels).ok_or(IndexError::Levels(levels))?)
    }
}

impl fmt::Display for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use fmt::Write;

        // Built whole, so that a width in the format applies to the index and not to each entry.
        let mut text = alloc::string::String::new();
        for entry in self.entries() {
            write!(text, ".{entry}")?;
        }
        f.pad(&text[1..])
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// An index is written as its text, such as `"3.1.13"`.
#[cfg(feature = "serde")]
impl serde::Serialize for Index {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Index {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        alloc::string::String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
