//! Watching a folder all day, on a thread of its own.

use std::{
    collections::{HashMap, HashSet},
    error::Error as _,
    panic::{AssertUnwindSafe, catch_unwind},
    path::{Path, PathBuf},
    sync::mpsc::{self, RecvTimeoutError},
    time::{Duration, Instant, SystemTime},
};

use tokio::sync::watch;

use super::{
    InboxOptions, InboxStatus, SetAsideFile, WaitingFile,
    pass::{Event, Events, Intake, is_unreadable},
    scan::{State, full_path_of},
    status::MAX_LISTED,
};
use crate::{
    Log,
    error::{Error, Result},
    offload::{blocking, cancellable},
};

/// The pause after a scan is at least this many times as long as the scan, so an idle watcher stays cheap at any size.
const PAUSE_FACTOR: u32 = 19;
/// During a long pass, the status is renewed this often.
const SHOW_EVERY: Duration = Duration::from_millis(500);
/// How long stopping waits for a read that hangs, as on a share that is away.
const STOP_WITHIN: Duration = Duration::from_secs(10);

/// A folder that is being watched. Dropping it stops that, which loses nothing.
#[derive(Debug)]
#[must_use = "watching stops when this is dropped"]
pub struct Inbox {
    stop: mpsc::Sender<()>,
    task: AbortOnDrop,
    status: watch::Receiver<InboxStatus>,
}

#[derive(Debug)]
struct AbortOnDrop(tokio::task::AbortHandle);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.abort();
    }
}

impl Inbox {
    /// How it is doing now.
    pub fn status(&self) -> InboxStatus {
        self.status.borrow().clone()
    }

    #[doc(hidden)]
    pub fn watch_status(&self) -> watch::Receiver<InboxStatus> {
        self.status.clone()
    }

    /// Stops, and returns once nothing more is written. What is not stored by then is left to the next start.
    pub async fn stop(self) {
        let Self { stop, task, mut status } = self;
        drop((stop, task));
        let _ = tokio::time::timeout(STOP_WITHIN, async { while status.changed().await.is_ok() {} }).await;
    }
}

impl Log {
    /// Stores, in the background, the records of each file that arrives or grows in and below a folder.
    ///
    /// It reads as [`add_folder`](Self::add_folder) does, and never changes a file. Several instances may watch one
    /// folder for one store. [`keep_publishing`](Self::keep_publishing) anchors what is stored.
    ///
    /// ```
    /// # use rootseal_log::{InboxOptions, Log};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let (directory, folder) = (tempfile::tempdir()?, tempfile::tempdir()?);
    /// # let log = Log::builder(&directory).open_or_create().await?;
    /// let inbox = log.watch_folder(folder.path(), InboxOptions::default()).await?;
    /// for file in inbox.status().set_aside {
    ///     eprintln!("{}: {}", file.path, file.cause);
    /// }
    /// inbox.stop().await;
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// If the folder cannot be read now, or the stream's name is not valid. Later failures show in [`Inbox::status`].
    pub async fn watch_folder(&self, path: impl Into<PathBuf>, options: InboxOptions) -> Result<Inbox> {
        let (store, path) = (self.store().clone(), path.into());
        options.files.check()?;
        let path = blocking(move || full_path_of(&path).map(|_| path)).await?;
        let (stop, stopped) = mpsc::channel();
        let (tell, status) =
            watch::channel(InboxStatus { folder: path.display().to_string(), ..InboxStatus::default() });
        let task = tokio::spawn(cancellable(move |cancellation| {
            let mut intake = Intake::new(&store, path, &options, true, cancellation);
            let mut board =
                Board { tell, causes: HashMap::new(), noted: HashSet::new(), shown_at: Instant::now() };
            loop {
                let mut pause = intake.timing.pause();
                // A bug must not end the watching in silence.
                let round = catch_unwind(AssertUnwindSafe(|| {
                    let looked = intake.scan.renew(&store)? + intake.retry_with_new_flags()?;
                    pause = pause.max(looked * PAUSE_FACTOR);
                    intake.pass(intake.due(), |intake, events| board.note(intake, events))
                }));
                cancellation.check()?;
                board.end_round(&intake, round.unwrap_or(Err(Error::Interrupted)).err());
                if stopped.recv_timeout(pause) != Err(RecvTimeoutError::Timeout) {
                    return Ok(());
                }
            }
        }));
        Ok(Inbox { stop, task: AbortOnDrop(task.abort_handle()), status })
    }
}

/// What is shown and logged of the watching.
struct Board {
    tell: watch::Sender<InboxStatus>,
    /// Why each file was last refused. It stays until the file is read well, so that an alert does not flap.
    causes: HashMap<PathBuf, Refusal>,
    /// The files whose notes have been logged.
    noted: HashSet<PathBuf>,
    shown_at: Instant,
}

struct Refusal {
    cause: String,
    is_unreadable: bool,
}

impl Board {
    fn note(&mut self, intake: &Intake, events: Events) {
        for (at, event) in events {
            let path = &intake.scan.files[at].path;
            let file = intake.scan.within(path);
            match event {
                Event::Moved => tracing::info!(?file, "recognised a file that was moved"),
                Event::Stored(added) => {
                    self.causes.remove(path);
                    tracing::debug!(?file, added = added.added, skipped = added.skipped, "read a file");
                    let left_out = added.left_out.describe();
                    if !(added.notes.is_empty() && left_out.is_empty()) && self.noted.insert(path.clone()) {
                        tracing::info!(?file, notes = ?added.notes, ?left_out, "notes on a file");
                    }
                }
                // The cause may quote records, so it stays out of the log.
                Event::Refused(error) => {
                    let refusal =
                        Refusal { is_unreadable: is_unreadable(&error), cause: word(intake, error) };
                    if self.causes.insert(path.clone(), refusal).is_none() {
                        tracing::warn!(?file, "set a file aside; the status has the cause");
                    }
                }
            }
        }
        if self.shown_at.elapsed() >= SHOW_EVERY {
            self.show(intake, None);
        }
    }

    fn end_round(&mut self, intake: &Intake, problem: Option<Error>) {
        let problem = problem.map(|error| word(intake, error));
        match &problem {
            _ if problem == self.tell.borrow().problem => {}
            Some(problem) => tracing::error!(problem, "cannot take files from the folder"),
            None => tracing::info!("taking files from the folder again"),
        }
        if !self.causes.is_empty() || !self.noted.is_empty() {
            let is_listed =
                |path: &PathBuf| intake.scan.files.binary_search_by(|file| file.path.cmp(path)).is_ok();
            self.noted.retain(is_listed);
            self.causes.retain(|path, _| is_listed(path));
        }
        self.show(intake, problem);
    }

    fn show(&mut self, Intake { scan, totals, .. }: &Intake, problem: Option<String>) {
        let name = |path: &Path| scan.within(path).display().to_string();
        let (mut waiting, mut set_aside) = (Vec::new(), Vec::new());
        let mut unreadable_count = scan.unreadable.len() as u64;
        for file in scan.files.iter().filter(|file| file.state != State::Taken) {
            match (self.causes.get(&file.path), file.state) {
                (Some(refusal), _) => {
                    unreadable_count += u64::from(refusal.is_unreadable);
                    set_aside.push((&file.path, refusal.cause.clone()));
                }
                (None, State::OpenLine(line)) => waiting.push((&file.path, Some(line))),
                (None, _) => waiting.push((&file.path, None)),
            }
        }
        set_aside
            .extend(scan.unreadable.iter().map(|(path, error)| (path, format!("cannot read it: {error}"))));
        let scanned_at =
            SystemTime::UNIX_EPOCH.elapsed().ok().map(|now| now.saturating_sub(scan.at.elapsed()));
        self.shown_at = Instant::now();
        self.tell.send_replace(InboxStatus {
            folder: scan.path.display().to_string(),
            problem,
            scanned_at: scanned_at.map(|time| time.as_secs()),
            files: scan.files.len() as u64,
            reads: totals.reads,
            stored_records: totals.records,
            moved_files: totals.moves,
            waiting_count: waiting.len() as u64,
            waiting: first_of(waiting, |(path, line)| WaitingFile { path: name(path), line }),
            set_aside_count: set_aside.len() as u64,
            unreadable_count,
            set_aside: first_of(set_aside, |(path, cause)| SetAsideFile { path: name(path), cause }),
            left_alone_count: scan.left_alone.len() as u64,
            left_alone: first_of(&scan.left_alone, |path| name(path)),
        });
    }
}

fn first_of<T, U>(all: impl IntoIterator<Item = T>, show: impl Fn(T) -> U) -> Vec<U> {
    all.into_iter().take(MAX_LISTED).map(show).collect()
}

fn word(intake: &Intake, error: Error) -> String {
    if let Some(word) = intake.options.error_wording {
        return word(error);
    }
    let sources = std::iter::successors(error.source(), |&source| source.source());
    sources.fold(error.to_string(), |text, source| format!("{text}: {source}"))
}
