//! One pass over a scanned folder: follow the moves, read what is due, and commit it in batches.

use std::{
    mem,
    path::PathBuf,
    time::{Duration, Instant},
};

use rootseal_ingest::Cause;
use rootseal_store::{Import, MarkChange, SourceMove, Store};

use super::{
    InboxOptions,
    content::{Tag, tag},
    marks::{Mark, Marks},
    moves,
    options::Timing,
    scan::{Scan, State},
    take::{Attempt, Staged},
};
use crate::{
    Added,
    error::{Error, Result},
    files::Reading,
    offload::Cancellation,
};

/// A commit holds at most this many files, so that other writers to their streams never wait long.
const BATCH_FILES: usize = 500;
/// A batch is also committed once its files hold this many bytes.
const BATCH_BYTES: u64 = 4 << 20;
/// A file that the system would not let us read is tried again after this time, as a share may come back.
const RETRY_AFTER: Duration = Duration::from_secs(30);
/// After it is read, a watched file rests this many times as long as that took.
const REST_FACTOR: u32 = 4;

/// A folder that is being read, once or all day.
pub(super) struct Intake<'a> {
    pub(super) store: &'a Store,
    pub(super) options: &'a InboxOptions,
    pub(super) options_tag: Tag,
    pub(super) timing: Timing,
    pub(super) cancellation: &'a Cancellation,
    pub(super) scan: Scan,
    pub(super) marks: Marks,
    pub(super) totals: Totals,
}

/// What has been done since the start.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub(super) reads: u64,
    pub(super) records: u64,
    pub(super) moves: u64,
}

/// What happened to a file.
pub(super) enum Event {
    /// It was recognised as one that was known under another path.
    Moved,
    Stored(Box<Added>),
    Refused(Error),
}

/// Events, each with its file's place in the scan.
pub(super) type Events = Vec<(usize, Event)>;

/// Files that are read, and wait for one commit.
#[derive(Default)]
struct Batch<'a> {
    imports: Vec<(Import<'a>, MarkChange<Mark>)>,
    /// For each import: its file's place in the scan, how it was read, and the last line that was left.
    files: Vec<(usize, Reading, Option<u64>)>,
    bytes: u64,
}

impl<'a> Intake<'a> {
    pub(super) fn new(
        store: &'a Store,
        path: PathBuf,
        options: &'a InboxOptions,
        is_watching: bool,
        cancellation: &'a Cancellation,
    ) -> Self {
        Self {
            store,
            options,
            options_tag: tag(store, "file options", options.files.summary().as_bytes()),
            timing: options.timing(is_watching),
            cancellation,
            scan: Scan::new(path, options.files.given_source()),
            marks: Marks::default(),
            totals: Totals::default(),
        }
    }

    /// The places of the files that are to be read now.
    pub(super) fn due(&self) -> Vec<usize> {
        (0..self.scan.files.len())
            .filter(|&at| self.scan.files[at].is_due(&self.timing, self.scan.at))
            .collect()
    }

    /// Makes each file that is set aside due, if it has been given other flags since. Returns how long that took.
    pub(super) fn retry_with_new_flags(&mut self) -> Result<Duration> {
        let start = Instant::now();
        for file in self.scan.files.iter_mut().filter(|file| file.state == State::Refused(None)) {
            let id = self.store.source_id(Some(&file.source))?;
            let remembered = id.map(|id| self.store.source_document(id)).transpose()?.flatten();
            if remembered != file.remembered {
                (file.remembered, file.state) = (remembered, State::Refused(Some(self.scan.at)));
            }
        }
        Ok(start.elapsed())
    }

    /// Takes these files, and tells what happened after each write. One that is left unread is for the next pass.
    ///
    /// An error is the store's, and never one file's.
    pub(super) fn pass(&mut self, mut due: Vec<usize>, mut tell: impl FnMut(&Self, Events)) -> Result<()> {
        if due.is_empty() {
            return Ok(());
        }
        self.marks.refresh(self.store)?;
        if self.timing.is_watching {
            due.retain(|&at| !self.was_taken(at));
        }
        if due.is_empty() || !self.follow_moves(&mut tell)? {
            return Ok(());
        }
        let mut batch = Batch::default();
        for at in due {
            self.cancellation.check()?;
            // A large file must not hold up the small ones that were read before it.
            let size = self.scan.files[at].stamp.size;
            if batch.files.len() >= BATCH_FILES || batch.bytes.saturating_add(size) > BATCH_BYTES {
                self.commit(mem::take(&mut batch), &mut tell)?;
            }
            match self.stage(at) {
                Ok(Some(Staged { mut import, change, reading, open_line })) => {
                    batch.bytes += size.max(import.shrink() as u64);
                    batch.imports.push((import, change));
                    batch.files.push((at, reading, open_line));
                }
                Ok(None) => {}
                Err(error @ (Error::Store(_) | Error::Interrupted)) => return Err(error),
                Err(error) => {
                    self.scan.files[at].state =
                        State::Refused(is_unreadable(&error).then(|| Instant::now() + RETRY_AFTER));
                    tell(self, vec![(at, Event::Refused(error))]);
                }
            }
        }
        self.commit(batch, &mut tell)
    }

    /// Whether an earlier run, or another instance, has taken the file as it stands. If so, it notes that.
    fn was_taken(&mut self, at: usize) -> bool {
        let file = &mut self.scan.files[at];
        let is_taken = self.marks.by_key.get(&file.key).is_some_and(|mark| {
            (mark.folder, mark.taken_with) == (self.scan.folder, Some(self.options_tag))
                && mark.stamp == Some(file.stamp.tag(self.store))
        });
        if is_taken {
            file.state = State::Taken;
        }
        is_taken
    }

    /// Gives each file that has moved its source. Returns false if another process was quicker.
    fn follow_moves(&mut self, tell: &mut impl FnMut(&Self, Events)) -> Result<bool> {
        let found = moves::find(self.store, &mut self.scan, &self.marks)?;
        if found.is_empty() {
            return Ok(true);
        }
        if !self.rename(moves::renamings(self.store, &self.scan, &self.marks, &found))? {
            return Ok(false);
        }
        self.totals.moves += found.len() as u64;
        tell(self, found.into_iter().map(|(at, _)| (at, Event::Moved)).collect());
        Ok(true)
    }

    fn rename(&mut self, moves: Vec<SourceMove<Mark>>) -> Result<bool> {
        let Some(revision) = self.store.move_sources(&moves)? else { return Ok(false) };
        let left: Vec<_> = moves.iter().map(|it| (it.from, None)).collect();
        let arrived = moves.into_iter().filter_map(|it| it.to).map(|(key, mark)| (key, Some(mark)));
        self.marks.follow(revision, left.into_iter().chain(arrived));
        Ok(true)
    }

    fn stage(&mut self, at: usize) -> Result<Option<Staged<'a>>> {
        let start = Instant::now();
        let mut attempt = self.attempt(at);
        if let Ok(Attempt::BegunAnew(mark)) = attempt {
            let given_up = SourceMove { from: self.scan.files[at].key, before: *mark, to: None };
            attempt = if self.rename(vec![given_up])? { self.attempt(at) } else { Ok(Attempt::NotNow) };
        }
        self.scan.files[at].rests_until =
            self.timing.is_watching.then(|| Instant::now() + start.elapsed() * REST_FACTOR);
        Ok(if let Attempt::Staged(staged) = attempt? { Some(*staged) } else { None })
    }

    fn commit(&mut self, mut batch: Batch<'a>, tell: &mut impl FnMut(&Self, Events)) -> Result<()> {
        let (revision, outcomes) = self.store.commit_together(&mut batch.imports)?;
        let (mut changes, mut events) = (Vec::new(), Vec::new());
        for (((_, change), (at, reading, open_line)), outcome) in
            batch.imports.into_iter().zip(batch.files).zip(outcomes)
        {
            let Some(imported) = outcome else { continue };
            self.scan.files[at].state = open_line.map_or(State::Taken, State::OpenLine);
            self.totals.records += imported.added;
            changes.push((change.key, change.after));
            let added = Added::of(imported, reading);
            self.options.files.tell_notes_on(&self.scan.files[at].path, &added.notes);
            events.push((at, Event::Stored(Box::new(added))));
        }
        if let Some(revision) = revision {
            self.marks.follow(revision, changes);
        }
        tell(self, events);
        Ok(())
    }
}

/// Whether the system refused, so that the cause may lie outside the file's bytes.
pub(super) fn is_unreadable(error: &Error) -> bool {
    match error {
        Error::Input(error) => matches!(error.cause, Cause::Io(_)),
        error => matches!(error, Error::Io { .. }),
    }
}
