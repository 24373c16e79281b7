//! Rows of cells under a header, from text or a sheet, as the canonical text of `{header: cell}`.

mod cells;
mod delimited;
mod dialect;
mod keys;
mod source;
mod top;

use std::collections::VecDeque;

use rootseal_receipt::Record;

use crate::error::{Cause, Fault};
use crate::input::Input;
use crate::note::{Hint, Note};
use crate::row::{Row, Rows};
use crate::workbook::Workbook;
use crate::{Delimiter, Format, Header, LeftOut, Options};
use cells::{Cells, quoted};
use delimited::Delimited;
use keys::Keys;
use source::Source;
use top::{Top, has_data};

/// Titles past this many are counted, not quoted.
const QUOTED_TITLES: u64 = 40;

pub(crate) struct Table {
    source: Source,
    /// Rows that were read to find the header.
    waiting: VecDeque<Cells>,
    header_line: Option<u64>,
    keys: Keys,
    /// The name and position of the column that names the streams.
    stream: Option<(String, usize)>,
    row: Cells,
    text: String,
    notes: Vec<Note>,
    /// What stands above the header, in words.
    titles: Vec<String>,
    left_out: LeftOut,
    /// Rows with fewer cells than the header.
    short: Tally,
    /// Rows with a cell that the header does not name.
    unnamed: Tally,
    /// The position of the first such cell.
    first_unnamed: Option<usize>,
    /// Rows of a one-column table that a delimiter would have split.
    unsplit: Option<Tally>,
}

impl Table {
    pub(crate) fn delimited(input: &mut Input, format: Format, options: &Options) -> Result<Self, Fault> {
        let mut notes = Vec::new();
        let reader = dialect::detect(input, format, options, &mut notes)?;
        let unsplit =
            (reader.delimiter == Delimiter::NONE && options.delimiter.is_none()).then(Tally::default);
        Ok(Self { unsplit, ..Self::new(Source::Text(reader), input, options, notes)? })
    }

    pub(crate) fn sheet(workbook: Workbook, input: &mut Input, options: &Options) -> Result<Self, Fault> {
        Self::new(Source::Sheet(Box::new(workbook)), input, options, Vec::new())
    }

    fn new(
        mut source: Source,
        input: &mut Input,
        options: &Options,
        mut notes: Vec<Note>,
    ) -> Result<Self, Fault> {
        let mut top = Top::default();
        let mut titles = Titles::default();
        top.read(options.header, |row| source.next(input, row), |row| titles.skip(row))?;
        let at = top.title_count(options.header);
        top.rows[..at].iter().for_each(|row| titles.skip(row));
        let left_out = titles.lines.clone();
        let titles: Vec<Note> = titles.notes().collect();
        notes.extend_from_slice(&titles);
        let header = top.rows.get(at).filter(|_| options.header != Header::None);
        match (options.header, header) {
            (Header::Line(line), _) if header.is_none_or(|row| row.line != line) => {
                return Err(Cause::NoHeader.on_line(line));
            }
            (Header::Detect, Some(row)) => {
                if let Some(other) = top.other_possible_header(at) {
                    return Err(Cause::AmbiguousHeader(other).on_line(row.line));
                }
                notes.extend(header_warning(row, top.could_be_title(at)));
            }
            _ => {}
        }
        let header_line = header.map(|row| row.line);
        let in_header = |cause: Cause| cause.on_line(header_line.unwrap_or(1));
        let keys = Keys::new(header.unwrap_or(&Cells::default()), &mut notes).map_err(in_header)?;
        let stream = options.stream_column.as_ref().filter(|_| !top.rows.is_empty()).map(|name| {
            let position =
                keys.position(name.trim()).ok_or_else(|| in_header(Cause::NoStreamColumn(name.clone())));
            position.map(|position| (name.clone(), position))
        });
        Ok(Self {
            source,
            stream: stream.transpose()?,
            waiting: top.rows.into_iter().skip(at + usize::from(header_line.is_some())).collect(),
            header_line,
            keys,
            row: Cells::default(),
            text: String::new(),
            notes,
            titles: titles.into_iter().map(|note| note.text).collect(),
            left_out,
            short: Tally::default(),
            unnamed: Tally::default(),
            first_unnamed: None,
            unsplit: None,
        })
    }
}

/// Why the row that was taken as the header might not be one.
fn header_warning(header: &Cells, could_be_title: bool) -> Option<Note> {
    let (looks_like, hint) = if has_data(header) {
        ("data", Hint::NoHeader)
    } else if could_be_title {
        ("a title", Hint::LaterHeader)
    } else {
        return None;
    };
    let (line, text) = (header.line, quoted_row(header));
    Some(Note::hinting(
        hint,
        format!("line {line} was taken as the header but looks like {looks_like}: {text}"),
    ))
}

fn quoted_row(row: &Cells) -> String {
    quoted(&row.filled().collect::<Vec<_>>().join(", "))
}

impl Rows for Table {
    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault> {
        match self.waiting.pop_front() {
            Some(row) => self.row = row,
            None => loop {
                if !self.source.next(input, &mut self.row)? {
                    return Ok(None);
                }
                if !self.row.is_blank() {
                    break;
                }
            },
        }
        let (row, line) = (&self.row, self.row.line);
        let unnamed = self.keys.write(row, &mut self.text).map_err(|cause| cause.on_line(line))?;
        self.first_unnamed = self.first_unnamed.or(unnamed);
        self.unnamed.add(unnamed.is_some(), line);
        // A sheet doesn't store the empty cells at a row's end.
        self.short.add(row.count() < self.keys.needed() && matches!(self.source, Source::Text(_)), line);
        if let Some(unsplit) = &mut self.unsplit {
            unsplit.add(row.get(0).contains([',', ';', '\t', '|']), line);
        }
        let stream = match &self.stream {
            Some((name, at)) if row.get(*at).trim().is_empty() => {
                return Err(Cause::NoStream(name.clone()).on_line(line));
            }
            stream => stream.as_ref().map(|&(_, at)| row.get(at)),
        };
        Ok(Some(Row { line, record: Record::Text(&self.text), stream }))
    }

    fn detected(&self) -> Vec<(&'static str, String)> {
        let mut found = vec![self.source.detected()];
        found.push(("header line", self.header_line.map_or("none".into(), |line| line.to_string())));
        if self.header_line.is_some() {
            found.push(("columns", self.keys.names().map(quoted).collect::<Vec<_>>().join(", ")));
        }
        found
    }

    fn left_out(&self) -> LeftOut {
        let mut left_out = self.left_out.clone();
        match &self.source {
            Source::Sheet(workbook) => workbook.add_left_out(&mut left_out),
            Source::Text(reader) => {
                left_out.open_last_line = reader.open_line;
                if reader.open_line == Some(reader.line) {
                    left_out.add_lines(reader.line, reader.line);
                }
            }
        }
        left_out
    }

    fn differs_from_release(&self) -> bool {
        matches!(&self.source, Source::Sheet(workbook) if workbook.differs_from_release())
    }

    fn left_out_in_words(&self) -> Vec<String> {
        match &self.source {
            Source::Sheet(workbook) => [self.titles.clone(), workbook.left_out()].concat(),
            Source::Text(_) => self.titles.clone(),
        }
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = self.source.notes();
        notes.extend_from_slice(&self.notes);
        notes.extend(
            self.short.rows().map(|rows| {
                Note::plain(format!("{rows}: fewer cells than the header, so the rest are empty"))
            }),
        );
        if let (Some(rows), Some(position), Some(_)) =
            (self.unnamed.rows(), self.first_unnamed, self.header_line)
        {
            let key = quoted(&self.keys.unnamed_key(position));
            notes.push(Note::hinting(
                Hint::WiderHeader,
                format!("{rows}: a cell that the header doesn't name is kept under a key such as {key}"),
            ));
        }
        if let Some(rows) = self.unsplit.as_ref().and_then(Tally::rows) {
            notes.push(Note::hinting(
                Hint::MoreColumns,
                format!("{rows}: not split, since the table seems to have one column"),
            ));
        }
        notes
    }
}

/// Counts the rows of some kind.
#[derive(Default)]
struct Tally {
    count: u64,
    first_line: u64,
}

impl Tally {
    fn add(&mut self, counts: bool, line: u64) {
        if self.count == 0 {
            self.first_line = line;
        }
        self.count += u64::from(counts);
    }

    fn rows(&self) -> Option<String> {
        match self.count {
            0 => None,
            1 => Some(format!("line {}", self.first_line)),
            count => Some(format!("{count} rows from line {} on", self.first_line)),
        }
    }
}

/// The rows skipped above the header.
#[derive(Default)]
struct Titles {
    quoted: Vec<Note>,
    more: Tally,
    lines: LeftOut,
}

impl Titles {
    fn skip(&mut self, row: &Cells) {
        if !row.is_blank() {
            self.lines.add_lines(row.line, row.line);
        }
        if self.quoted.len() as u64 >= QUOTED_TITLES {
            self.more.add(!row.is_blank(), row.line);
        } else if !row.is_blank() {
            let (line, text) = (row.line, quoted_row(row));
            self.quoted.push(Note::hinting(
                Hint::EarlierHeader,
                format!("line {line} was skipped as a title: {text}"),
            ));
        }
    }

    fn notes(self) -> impl Iterator<Item = Note> {
        self.quoted
            .into_iter()
            .chain(self.more.rows().map(|rows| Note::plain(format!("{rows}: skipped above the header"))))
    }
}
