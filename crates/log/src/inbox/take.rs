//! Reading one file into an import, so that no record of it can be torn.

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    path::Path,
};

use rootseal_ingest::Format;
use rootseal_store::{Import, MarkChange};

use super::{
    content::{Content, is_packed},
    marks::Mark,
    moves::{continues, looks_like_a_copy},
    pass::Intake,
    scan::Stamp,
};
use crate::{
    error::{Error, Result},
    files::{Reading, member::Member},
};

/// What came of trying to read a file.
pub(super) enum Attempt<'a> {
    Staged(Box<Staged<'a>>),
    /// It is being written, has gone, or has changed since the scan. A later pass decides.
    NotNow,
    /// It was emptied and filled with other rows, so it is a new file at an old path.
    BegunAnew(Box<Mark>),
}

/// A file that is read, and waits for its commit.
pub(super) struct Staged<'a> {
    pub(super) import: Import<'a>,
    pub(super) change: MarkChange<Mark>,
    pub(super) reading: Reading,
    /// The number of its last line, if that was left for later.
    pub(super) open_line: Option<u64>,
}

impl<'a> Intake<'a> {
    /// Reads the file at this place of the scan.
    pub(super) fn attempt(&mut self, at: usize) -> Result<Attempt<'a>> {
        let path = self.scan.files[at].path.clone();
        // A bug that one file sets off must not keep the others out.
        let attempt = catch_unwind(AssertUnwindSafe(|| self.read(at)))
            .unwrap_or_else(|_| Err(Error::io("reading it met a bug")(io::ErrorKind::Other.into())));
        match attempt {
            Err(Error::InputChanged(_)) => Ok(Attempt::NotNow),
            Err(Error::Io { source, .. }) if source.kind() == io::ErrorKind::NotFound => Ok(Attempt::NotNow),
            Err(_) if Stamp::of(&path).is_err_and(|error| error.kind() == io::ErrorKind::NotFound) => {
                Ok(Attempt::NotNow)
            }
            attempt => attempt,
        }
    }

    fn read(&mut self, at: usize) -> Result<Attempt<'a>> {
        let (store, now) = (self.store, self.scan.at);
        let before = self.marks.by_key.get(&self.scan.files[at].key).cloned();
        let is_continued =
            before.as_ref().is_some_and(|mark| continues(store, &mut self.scan.files[at], mark));
        let file = &self.scan.files[at];
        let unreadable = || Error::io(format!("cannot read {}", file.path.display()));

        let stamp = Stamp::of(&file.path).map_err(unreadable())?;
        let is_at_rest = stamp == file.stamp && file.is_settled(&self.timing, now);
        let format = before.as_ref().and_then(|mark| mark.format).filter(|&format| format != Format::File);
        let mut member = Member {
            path: &file.path,
            source: &file.source,
            format,
            holds_open_line: true,
            guarded_length: None,
        };
        if before.is_some() && !is_continued {
            member.take_for_new();
        }
        if !is_at_rest {
            let may_be_a_copy = !is_continued
                && file.unread_for(now) < self.timing.copying
                && looks_like_a_copy(store, file, &self.marks);
            if may_be_a_copy
                || !stamp.may_follow(&file.stamp)
                || !grows_by_lines(Some(member.likely_format(store, &self.options.files)?), &file.path)
            {
                return Ok(Attempt::NotNow);
            }
        }
        let stamp_tag = is_at_rest.then(|| stamp.tag(store));
        let content = match before.as_ref().filter(|mark| is_at_rest && mark.stamp == stamp_tag) {
            Some(mark) => mark.content,
            None => Content::of(store, &file.path).map_err(unreadable())?,
        };
        // It may have been rotated since it was compared with its mark.
        if let Some(mark) = before.as_ref().filter(|_| is_continued && !is_at_rest)
            && !mark.content.begins(store, &file.path).map_err(unreadable())?
        {
            return Ok(Attempt::NotNow);
        }
        let is_known_log = is_continued && before.as_ref().is_some_and(|mark| mark.ends_lines);
        let is_in_doubt = self.timing.doubts_every_last_line || file.was_written || is_known_log;
        member.holds_open_line = !is_at_rest || is_in_doubt && file.quiet_for(now) < self.timing.last_line;

        member.guarded_length = (member.holds_open_line && !is_packed(&file.path)).then_some(content.length);

        self.totals.reads += 1;
        let staged = member.stage(store, &self.options.files, self.cancellation);
        // Appending tears no complete line. After any other change, neither the rows nor an error can be trusted.
        let is_unchanged = Stamp::of(&file.path).map_err(unreadable())? == stamp;
        if !is_unchanged {
            let has_lines = staged
                .as_ref()
                .map_or(!is_at_rest, |(_, reading, _)| grows_by_lines(reading.format(), &file.path));
            if !(has_lines
                && member.holds_open_line
                && content.begins(store, &file.path).map_err(unreadable())?)
            {
                return Ok(Attempt::NotNow);
            }
        }
        let (mut import, reading, rows) = staged?;
        let skipped = import.finish()?.skipped;
        if let Some(mark) = before.as_ref().filter(|mark| mark.emptied && !is_continued && rows > 0)
            && skipped <= mark.rows / 2
        {
            return Ok(Attempt::BegunAnew(Box::new(mark.clone())));
        }

        let open_line = reading.open_last_line().filter(|_| member.holds_open_line);
        let stamp_tag = stamp_tag.filter(|_| is_unchanged);
        let after = match rows {
            // The mark stays, as the rows that it stands for may turn up under another name.
            0 => before
                .clone()
                .map(|mark| Mark { emptied: mark.emptied || is_at_rest && !is_continued, ..mark }),
            rows => Some(Mark {
                folder: self.scan.folder,
                inode: stamp.inode_tag(store),
                content,
                rows,
                format: reading.format(),
                ends_lines: reading.open_last_line() == open_line,
                emptied: false,
                stamp: stamp_tag,
                taken_with: stamp_tag.filter(|_| open_line.is_none()).map(|_| self.options_tag),
            }),
        };
        let change = MarkChange { key: file.key, before, after };
        Ok(Attempt::Staged(Box::new(Staged { import, change, reading, open_line })))
    }
}

fn grows_by_lines(format: Option<Format>, path: &Path) -> bool {
    !is_packed(path) && !matches!(format, None | Some(Format::File | Format::Json | Format::Xlsx))
}
