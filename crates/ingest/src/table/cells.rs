//! One row of a table, as typed.

#[derive(Clone, Default)]
pub(super) struct Cells {
    pub(super) line: u64,
    /// The cells, each followed by a comma.
    pub(super) text: String,
    /// Where each cell ends in `text`.
    pub(super) ends: Vec<usize>,
}

impl Cells {
    pub(super) fn count(&self) -> usize {
        self.ends.len()
    }

    /// Cells past the row's end are empty.
    pub(super) fn get(&self, position: usize) -> &str {
        let Some(&end) = self.ends.get(position) else { return "" };
        &self.text[position.checked_sub(1).map_or(0, |previous| self.ends[previous] + 1)..end]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.count()).map(|position| self.get(position))
    }

    /// The cells that show something, trimmed.
    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        self.iter().map(str::trim).filter(|cell| !cell.is_empty())
    }

    pub(super) fn is_blank(&self) -> bool {
        self.text.bytes().all(|byte| matches!(byte, b',' | b' ' | b'\t')) && self.filled().next().is_none()
    }
}

/// Someone's text, cut short and made safe for a terminal.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(200) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
