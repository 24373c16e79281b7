//! One row of a table, as typed.

#[derive(Clone, Default)]
pub(super) struct Cells {
    pub(super) line: u64,
    /// Differs from `line` if a quoted cell holds a line break.
    pub(super) last_line: u64,
    /// Whether a blank row comes right before it.
    pub(super) follows_gap: bool,
    /// What stood between the cells; 0 in a sheet.
    pub(super) delimiter: u8,
    /// Whether an unquoted cell starts with spaces and a quote.
    pub(super) has_spaced_quote: bool,
    /// The cells, each followed by a comma.
    pub(super) text: String,
    /// Where each cell ends in `text`.
    pub(super) ends: Vec<usize>,
}

impl Cells {
    pub(super) fn of(cells: &[String]) -> Self {
        let mut row = Self::default();
        cells.iter().for_each(|cell| row.push(cell));
        row
    }

    pub(super) fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
        self.text.push(',');
    }

    /// About how much memory it takes.
    pub(super) fn bytes(&self) -> usize {
        self.text.len() + self.ends.len()
    }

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

    /// The first cell that shows something.
    pub(super) fn label(&self) -> &str {
        self.filled().next().unwrap_or_default()
    }

    /// How many cells show something.
    pub(super) fn width(&self) -> usize {
        self.filled().count()
    }

    /// How many cells it has, up to the last that shows something.
    pub(super) fn extent(&self) -> usize {
        (0..self.count()).rfind(|&at| !self.get(at).trim().is_empty()).map_or(0, |at| at + 1)
    }

    /// Whether it is a drawn line, such as `-----` or `|===|===|`.
    pub(super) fn is_rule(&self) -> bool {
        !self.label().is_empty()
            && self
                .filled()
                .all(|cell| cell.len() >= 3 && cell.bytes().all(|byte| b"-=_+*|: ".contains(&byte)))
    }

    /// The cells that show something, for a note.
    pub(super) fn quoted(&self) -> String {
        quoted(&self.filled().collect::<Vec<_>>().join(", "))
    }

    /// The row much as its file has it.
    pub(super) fn as_typed(&self) -> String {
        let delimiter = char::from(if self.delimiter == 0 { b',' } else { self.delimiter });
        let typed = |cell: &str| match cell.contains(delimiter) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.to_owned(),
        };
        self.iter().map(typed).collect::<Vec<_>>().join(&delimiter.to_string())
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
