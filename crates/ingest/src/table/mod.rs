//! Rows of cells under a header, from text or a sheet, as the canonical text of `{header: cell}`.
//!
//! `dialect` and `top` hold the rules of release 0.1.0, and must keep giving its results. Today's reading starts from
//! them, and departs only on evidence: a known `layout`, a `preamble`, or one of the `doubts`.

mod cells;
mod delimited;
mod dialect;
mod doubts;
mod head;
mod keys;
mod kind;
mod layout;
mod preamble;
mod remarks;
mod settings;
mod source;
mod text;
mod top;
mod words;

use std::mem;

use rootseal_receipt::Record;

use crate::error::{Cause, Fault};
use crate::input::Input;
use crate::note::Note;
use crate::row::{Row, Rows};
use crate::window::Window;
use crate::workbook::Workbook;
use crate::{DoubtKind, Format, LeftOut, Options};
use cells::{Cells, quoted};
use delimited::Delimited;
use doubts::{later_header, profile::Profile, quotes, surplus};
use head::Findings;
use keys::Keys;
use layout::Role;
pub(crate) use layout::starts_like_logger_table;
use remarks::{Misfits, Skipped};
use source::{Origin, Source};

pub(crate) struct Table {
    source: Source,
    options: Options,
    findings: Findings,
    /// The first header's line, and its keys in words.
    first_header: (Option<u64>, String),
    /// The header of the rows being read, and what they have been like.
    profile: Option<Profile>,
    keys: Keys,
    /// The position of the column that names the streams.
    stream: Option<usize>,
    /// Whether lines of dashes frame the table, as in a printed list.
    is_ruled: bool,
    row: Cells,
    text: String,
    misfits: Misfits,
}

impl Table {
    pub(crate) fn delimited(input: &mut Input, format: Format, options: &Options) -> Result<Self, Fault> {
        let options = &options.effective();
        let (source, findings) = text::open(input, format, options)?;
        Self::new(source, findings, input, options)
    }

    pub(crate) fn sheet(workbook: Workbook, input: &mut Input, options: &Options) -> Result<Self, Fault> {
        let options = &options.effective();
        let origin = Origin::Sheet(Box::new(workbook), Window::of(options));
        let mut source = Source::new(origin, Skipped::new(options.lines.is_some()));
        let findings = Findings::of_sheet(&mut source, input, options);
        Self::new(source, findings, input, options)
    }

    fn new(
        mut source: Source,
        mut findings: Findings,
        input: &mut Input,
        options: &Options,
    ) -> Result<Self, Fault> {
        let header = head::read_header(&mut source, input, options, &mut findings)?;
        let line = header.as_ref().map(|row| row.line);
        let named = options.columns.as_deref().map(Cells::of);
        let keys =
            Keys::new(named.as_ref().or(header.as_ref()).unwrap_or(&Cells::default()), &mut findings.notes);
        let keys = keys.map_err(|cause| cause.on_line(line.unwrap_or(1)))?;
        let next = source.look_ahead(input, 1).first();
        let is_empty = header.is_none() && next.is_none();
        let is_ruled = !options.as_released && keys.needed() > 1 && next.is_some_and(Cells::is_rule);
        findings.differs |= findings.start.is_some() || named.is_some();
        let mut table = Self {
            source,
            options: options.clone(),
            findings,
            first_header: (line, keys.names().map(quoted).collect::<Vec<_>>().join(", ")),
            profile: header.map(Profile::under),
            keys,
            stream: None,
            is_ruled,
            row: Cells::default(),
            text: String::new(),
            misfits: Misfits::default(),
        };
        if !is_empty {
            table.find_stream_column(line.unwrap_or(1))?;
        }
        Ok(table)
    }

    fn find_stream_column(&mut self, header_line: u64) -> Result<(), Fault> {
        if let Some(name) = &self.options.stream_column {
            let missing = || Cause::NoStreamColumn(name.clone()).on_line(header_line);
            self.stream = Some(self.keys.position(name.trim()).ok_or_else(missing)?);
        }
        Ok(())
    }

    /// Makes the current row the header of those below.
    fn start_next_table(&mut self) -> Result<(), Fault> {
        let header = mem::take(&mut self.row);
        self.findings.differs = true;
        if !self.profile.as_ref().is_some_and(|profile| profile.header.iter().eq(header.iter())) {
            // The first header's notes stand for all, so that their number is bounded.
            self.keys = Keys::new(&header, &mut Vec::new()).map_err(|cause| cause.on_line(header.line))?;
            self.find_stream_column(header.line)?;
        }
        self.profile = Some(Profile::under(header));
        Ok(())
    }

    /// What the current row is, unless there is a doubt about it.
    fn role(&mut self, input: &mut Input) -> Result<Role, Fault> {
        let Self { source, row, options, keys, .. } = self;
        if options.as_released {
            return Ok(Role::Record);
        }
        if self.is_ruled && row.is_rule() {
            return Ok(Role::Other);
        }
        if let Some(role @ (Role::Header | Role::Other)) =
            self.findings.layout.as_mut().map(|it| it.role(row))
        {
            return Ok(role);
        }
        if options.doubts(DoubtKind::Quotes) && !options.no_quotes {
            quotes::check(row, keys.width(), source, input)?;
        }
        if let Some(profile) =
            self.profile.as_mut().filter(|_| options.all_tables || options.doubts(DoubtKind::Headers))
        {
            match later_header::find(profile, row, source, input) {
                None => {}
                Some(0) if options.all_tables => return Ok(Role::Header),
                Some(titles) if options.all_tables => {
                    for _ in 0..titles {
                        source.skipped.other(row);
                        source.next(input, row)?;
                    }
                    return Ok(Role::Header);
                }
                Some(titles) => {
                    return Err(later_header::doubt(profile, row, titles, source, input, options));
                }
            }
        }
        if row.count() > keys.width() && keys.width() > 0 && options.doubts(DoubtKind::Surplus) {
            surplus::check(row, keys, self.profile.as_ref(), source, input)?;
        }
        Ok(Role::Record)
    }

    /// The last line, if it has no line end, and whether it is held back.
    fn open_line(&self) -> Option<(u64, bool)> {
        let Origin::Text(reader) = &self.source.origin else { return None };
        reader.open_line.map(|line| (line, reader.held_from.is_some()))
    }
}

impl Rows for Table {
    fn next(&mut self, input: &mut Input) -> Result<Option<Row<'_>>, Fault> {
        loop {
            if !self.source.next(input, &mut self.row)? {
                return Ok(None);
            }
            match self.role(input)? {
                Role::Record => break,
                Role::Header => self.start_next_table()?,
                Role::Other => self.source.skipped.other(&self.row),
            }
        }
        let (row, line) = (&self.row, self.row.line);
        if let Some(profile) = &mut self.profile {
            profile.add(row);
        }
        let unnamed = self.keys.write(row, &mut self.text).map_err(|cause| cause.on_line(line))?;
        if let Some(position) = unnamed.filter(|_| self.keys.width() > 0) {
            self.misfits.add_unnamed(&self.keys, position, line);
        }
        // A sheet doesn't store the empty cells at a row's end, and LabVIEW doesn't write an empty comment.
        let omits_cells =
            self.source.is_sheet() || matches!(self.findings.layout, Some(layout::Layout::LabView { .. }));
        self.misfits.short.add(row.count() < self.keys.needed() && !omits_cells, line);
        if self.findings.seems_one_column {
            self.misfits.unsplit.add(row.get(0).contains([',', ';', '\t', '|']), line);
        }
        let stream = self.stream.map(|at| row.get(at));
        if let (Some(""), Some(name)) = (stream.map(str::trim), &self.options.stream_column) {
            return Err(Cause::NoStream(name.clone()).on_line(line));
        }
        Ok(Some(Row { line, record: Record::Text(&self.text), stream }))
    }

    fn detected(&self) -> Vec<(&'static str, String)> {
        let (line, columns) = &self.first_header;
        let mut found =
            Vec::from_iter(self.findings.layout.as_ref().map(|it| ("layout", it.name().to_owned())));
        found.push(match &self.source.origin {
            Origin::Text(reader) => ("delimiter", reader.delimiter.name()),
            Origin::Sheet(workbook, _) => ("sheet", workbook.sheet().to_owned()),
        });
        found.push(("header line", line.map_or("none".into(), |line| line.to_string())));
        found.extend((line.is_some() || !columns.is_empty()).then(|| ("columns", columns.clone())));
        found
    }

    fn left_out(&self) -> LeftOut {
        let mut left_out = self.source.skipped.all.clone();
        match &self.source.origin {
            Origin::Sheet(workbook, _) => workbook.add_left_out(&mut left_out),
            Origin::Text(reader) => {
                left_out.open_last_line = reader.open_line;
                if let (Some(first), Some(last)) = (reader.held_from, reader.open_line) {
                    left_out.add_lines(first, last);
                }
            }
        }
        left_out
    }

    fn left_out_in_words(&self) -> Vec<String> {
        let skipped = self.source.skipped.notes().map(|note| note.text);
        match &self.source.origin {
            Origin::Sheet(workbook, _) => skipped.chain(workbook.left_out()).collect(),
            Origin::Text(_) => skipped.collect(),
        }
    }

    fn differs_from_release(&self) -> bool {
        let cells_differ = match &self.source.origin {
            Origin::Text(reader) => reader.has_skipped_mark,
            Origin::Sheet(workbook, _) => workbook.differs_from_release(),
        };
        self.findings.differs || self.source.skipped.others.lines > 0 || cells_differ
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = match &self.source.origin {
            Origin::Text(_) => Vec::new(),
            Origin::Sheet(workbook, _) => workbook.notes(),
        };
        notes.extend(self.source.skipped.notes());
        notes.extend_from_slice(&self.findings.notes);
        notes.extend(self.misfits.notes());
        notes.extend(self.open_line().map(|(line, is_held)| {
            let outcome =
                if is_held { "so it is left until it has one" } else { "so it may be only half written" };
            Note::plain(format!("line {line} has no line end, {outcome}"))
        }));
        notes
    }
}
