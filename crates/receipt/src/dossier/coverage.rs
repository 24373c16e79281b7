//! The rules of order and coverage, which the writer and the reader both keep.

use crate::MAX_SEGMENT_RECORDS;

/// How a dossier's lines fail to fit together.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(super) enum Misfit {
    #[error("an entry comes before the first segment")]
    NoSegment,
    #[error("a segment's index is two odd numbers")]
    EvenIndex,
    #[error("segment {}.{} comes after {}.{}, and segments must increase", this[0], this[1], last[0], last[1])]
    Order { last: [u32; 2], this: [u32; 2] },
    #[error("a segment has 1 to {MAX_SEGMENT_RECORDS} records, not {0}")]
    Size(u32),
    #[error("the segment's {0} records are all covered by the lines before")]
    Overfull(u32),
    #[error("the segment's lines cover only {covered} of its {size} records")]
    Short { covered: u32, size: u32 },
    #[error("a node of height {height} cannot start at position {position} of a segment of {size}")]
    Node { height: u32, position: u32, size: u32 },
    #[error("the segment has neither a record nor a leaf")]
    OnlyNodes,
    #[error("the dossier holds no record")]
    NoRecord,
}

/// How far a dossier has come.
#[derive(Debug, Default)]
pub(super) struct Coverage {
    open: Option<OpenSegment>,
    pub(super) segments: u64,
    pub(super) entries: u64,
    has_record: bool,
}

#[derive(Debug)]
struct OpenSegment {
    index: [u32; 2],
    size: u32,
    covered: u32,
    has_entry: bool,
}

impl Coverage {
    pub(super) fn segment(&mut self, index: [u32; 2], size: u32) -> Result<(), Misfit> {
        self.check_closed()?;
        if index.iter().any(|entry| entry % 2 == 0) {
            return Err(Misfit::EvenIndex);
        }
        if let Some(last) = self.open.as_ref().filter(|last| last.index >= index) {
            return Err(Misfit::Order { last: last.index, this: index });
        }
        if !(1..=MAX_SEGMENT_RECORDS).contains(&size) {
            return Err(Misfit::Size(size));
        }
        self.open = Some(OpenSegment { index, size, covered: 0, has_entry: false });
        self.segments += 1;
        Ok(())
    }

    /// Counts a record or a leaf, and returns its position.
    pub(super) fn entry(&mut self, is_record: bool) -> Result<u32, Misfit> {
        let open = self.with_room()?;
        let position = open.covered;
        (open.covered, open.has_entry) = (position + 1, true);
        self.entries += 1;
        self.has_record |= is_record;
        Ok(position)
    }

    /// Counts a node, and returns the first position below it.
    pub(super) fn node(&mut self, height: u32) -> Result<u32, Misfit> {
        let open = self.with_room()?;
        let (position, size) = (open.covered, open.size);
        if height > size.next_power_of_two().ilog2() || position % (1 << height) != 0 {
            return Err(Misfit::Node { height, position, size });
        }
        open.covered = size.min(position + (1 << height));
        Ok(position)
    }

    pub(super) fn end(&self) -> Result<(), Misfit> {
        self.check_closed()?;
        if self.has_record { Ok(()) } else { Err(Misfit::NoRecord) }
    }

    fn with_room(&mut self) -> Result<&mut OpenSegment, Misfit> {
        let open = self.open.as_mut().ok_or(Misfit::NoSegment)?;
        if open.covered == open.size { Err(Misfit::Overfull(open.size)) } else { Ok(open) }
    }

    fn check_closed(&self) -> Result<(), Misfit> {
        match self.open {
            Some(OpenSegment { covered, size, .. }) if covered < size => Err(Misfit::Short { covered, size }),
            Some(OpenSegment { has_entry: false, .. }) => Err(Misfit::OnlyNodes),
            _ => Ok(()),
        }
    }
}
