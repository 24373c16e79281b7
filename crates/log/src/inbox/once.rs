//! Adding a folder once.

use std::{
    collections::{BTreeMap, HashSet},
    path::PathBuf,
    thread,
};

use super::{
    InboxOptions,
    pass::{Event, Intake},
    scan::{State, Tracked},
};
use crate::{
    Added, Folder, Log,
    error::{Error, Result},
    offload::cancellable,
};

/// How often a file is tried that changes, or that another process takes, while it is read.
const PASSES: usize = 4;

/// What adding a folder came to.
#[derive(Debug)]
#[non_exhaustive]
pub struct FolderAdded {
    /// Each file, and each part that could not be listed, in order of name.
    pub files: Vec<FolderFile>,
    /// What was not read: hidden and temporary files, links, pipes, devices and stores.
    pub left_alone: Vec<PathBuf>,
    /// What a person should be told about the folder.
    pub notes: Vec<String>,
    /// Why the work ended early. The files that it had not come to are then missing from `files`.
    pub failure: Option<Error>,
}

/// One file of a [`FolderAdded`].
#[derive(Debug)]
#[non_exhaustive]
pub struct FolderFile {
    /// Its path, which starts with the folder's as that was given.
    pub path: PathBuf,
    /// It was recognised as a file that was known under another path.
    pub moved: bool,
    /// The number of its last line, if that has no line end and was left for later.
    pub waiting_line: Option<u64>,
    /// What became of it.
    pub outcome: FileOutcome,
}

/// What became of a [`FolderFile`].
#[derive(Debug)]
pub enum FileOutcome {
    /// Its new records are stored.
    Stored(Box<Added>),
    /// It kept changing, so nothing of it was stored.
    Changing,
    /// It cannot be read, so nothing of it was stored.
    SetAside(Error),
}

impl Log {
    /// Stores the new records of each file in and below a folder: all of a file's, or none. Many files share a commit.
    ///
    /// It waits for files that are being written, takes the complete rows of a log that keeps growing, and recognises
    /// a file that was moved or rotated since the folder was last read. A bad file does not stop the others.
    ///
    /// ```
    /// # use rootseal_log::{FileOptions, FileOutcome, InboxOptions, Log};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let (directory, folder) = (tempfile::tempdir()?, tempfile::tempdir()?);
    /// # let log = Log::builder(&directory).open_or_create().await?;
    /// # std::fs::write(folder.path().join("readings.csv"), "lot,temp\nL-1,4.5\n")?;
    /// let options = InboxOptions::default().files(FileOptions::default().stream("line-4"));
    /// let folder = log.add_folder(folder.path(), options).await?;
    /// assert!(matches!(&folder.files[0].outcome, FileOutcome::Stored(added) if added.added == 1));
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// If the folder itself cannot be read, or the stream's name is not valid. A later failure of the store is
    /// in [`FolderAdded::failure`], beside what was stored before it.
    pub async fn add_folder(&self, path: impl Into<PathBuf>, options: InboxOptions) -> Result<FolderAdded> {
        let (store, path) = (self.store().clone(), path.into());
        options.files.check()?;
        cancellable(move |cancellation| {
            let mut intake = Intake::new(&store, path, &options, false, cancellation);
            intake.scan.renew(&store)?;
            let mut done = Done::default();
            let failure = done.take_all(&mut intake).err();
            Ok(done.report(intake, failure))
        })
        .await
    }
}

/// The files that have been dealt with. Each is read once, however it changes afterwards.
#[derive(Default)]
struct Done {
    files: BTreeMap<PathBuf, (FileOutcome, Option<u64>)>,
    moved: HashSet<PathBuf>,
}

impl Done {
    fn lacks(&self, file: &Tracked) -> bool {
        !self.files.contains_key(&file.path)
    }

    fn take_all(&mut self, intake: &mut Intake) -> Result<()> {
        for _ in 0..PASSES {
            self.wait_until_due(intake)?;
            let due = intake.due().into_iter().filter(|&at| self.lacks(&intake.scan.files[at])).collect();
            intake.pass(due, |intake, events| {
                events.into_iter().for_each(|(at, event)| self.note(&intake.scan.files[at], event));
            })?;
            if !intake.scan.files.iter().any(|file| self.lacks(file)) {
                break;
            }
            intake.scan.renew(intake.store)?;
        }
        Ok(())
    }

    /// Waits until every file is at rest or has been changing for too long. Files that keep arriving do not prolong it.
    fn wait_until_due(&self, intake: &mut Intake) -> Result<()> {
        let (timing, start) = (intake.timing, intake.scan.at);
        loop {
            let now = intake.scan.at;
            let waiting =
                intake.scan.files.iter().filter(|file| !file.is_due(&timing, now) && self.lacks(file));
            let longest = waiting.map(|file| timing.settle.saturating_sub(file.quiet_for(now))).max();
            let Some(longest) =
                longest.filter(|_| now - start < timing.overdue.saturating_add(timing.settle))
            else {
                return Ok(());
            };
            thread::sleep(longest.min(timing.pause()));
            intake.cancellation.check()?;
            intake.scan.renew(intake.store)?;
        }
    }

    fn note(&mut self, file: &Tracked, event: Event) {
        let outcome = match event {
            Event::Moved => {
                self.moved.insert(file.path.clone());
                return;
            }
            Event::Stored(added) => FileOutcome::Stored(added),
            Event::Refused(error) => FileOutcome::SetAside(error),
        };
        let waiting_line = if let State::OpenLine(line) = file.state { Some(line) } else { None };
        self.files.insert(file.path.clone(), (outcome, waiting_line));
    }

    fn report(mut self, Intake { scan, .. }: Intake, failure: Option<Error>) -> FolderAdded {
        for (path, error) in scan.unreadable {
            let error = Error::io(format!("cannot read {}", path.display()))(error);
            self.files.insert(path, (FileOutcome::SetAside(error), None));
        }
        let folder = Folder {
            files: scan.files.into_iter().map(|file| file.path).collect(),
            skipped: scan.left_alone,
        };
        let notes = folder.notes();
        for path in folder.files.into_iter().filter(|_| failure.is_none()) {
            self.files.entry(path).or_insert((FileOutcome::Changing, None));
        }
        let files = self.files.into_iter().map(|(path, (outcome, waiting_line))| FolderFile {
            moved: self.moved.contains(&path),
            path,
            waiting_line,
            outcome,
        });
        FolderAdded { files: files.collect(), left_alone: folder.skipped, notes, failure }
    }
}
