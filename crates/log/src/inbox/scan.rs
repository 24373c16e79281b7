//! What a folder holds, and since when each file has been at rest. A scan opens no file.

use std::{
    collections::HashMap,
    fs::Metadata,
    io::{self, ErrorKind},
    mem,
    path::{Path, PathBuf},
    time::{Duration, Instant, SystemTime},
};

use rootseal_store::Store;
use rootseal_tree::Hash;

use super::{
    content::{Tag, tag},
    options::Timing,
};
use crate::{
    Folder,
    error::{Error, Result},
};

/// What the file system says of a file. Any write changes it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Stamp {
    pub(super) size: u64,
    modified: i128,
    /// When the inode last changed, which a program cannot set back.
    changed: i128,
    /// The device, the inode, and the time of creation, which tells a reused inode apart.
    inode: Option<[i128; 3]>,
}

impl Stamp {
    /// Anything but an ordinary file counts as not found.
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let metadata = Some(path.symlink_metadata()?).filter(Metadata::is_file).ok_or(ErrorKind::NotFound)?;
        #[cfg(unix)]
        let (changed, inode) = {
            use std::os::unix::fs::MetadataExt;
            let changed = i128::from(metadata.ctime()) * 1_000_000_000 + i128::from(metadata.ctime_nsec());
            (changed, Some([metadata.dev().into(), metadata.ino().into(), nanos(metadata.created())]))
        };
        #[cfg(not(unix))]
        let (changed, inode) = (0, None);
        Ok(Self { size: metadata.len(), modified: nanos(metadata.modified()), changed, inode })
    }

    /// Whether appending could have turned `earlier` into this.
    pub(super) fn may_follow(&self, earlier: &Self) -> bool {
        self.inode == earlier.inode && self.size >= earlier.size
    }

    pub(super) fn tag(&self, store: &Store) -> Tag {
        let numbers = [[self.size.into(), self.modified, self.changed], self.inode.unwrap_or_default()];
        tag(
            store,
            "file stamp",
            numbers.map(|three| three.map(i128::to_le_bytes)).as_flattened().as_flattened(),
        )
    }

    pub(super) fn inode_tag(&self, store: &Store) -> Option<Tag> {
        self.inode.map(|inode| tag(store, "file inode", inode.map(i128::to_le_bytes).as_flattened()))
    }

    /// The time since the last write, by the file system's clock; zero if that is ahead of ours.
    fn age(&self) -> Duration {
        Duration::from_nanos((nanos(Ok(SystemTime::now())) - self.modified).try_into().unwrap_or(0))
    }
}

fn nanos(time: io::Result<SystemTime>) -> i128 {
    match time.map(|time| time.duration_since(SystemTime::UNIX_EPOCH)) {
        Ok(Ok(since)) => since.as_nanos() as i128,
        Ok(Err(before)) => -(before.duration().as_nanos() as i128),
        Err(_) => 0,
    }
}

/// How far a file has been taken, as it stands under its stamp.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Unread,
    Taken,
    /// All but its last line, which has this number and no line end.
    OpenLine(u64),
    /// It is read again when it changes, or at this time if the fault may not be in its bytes.
    Refused(Option<Instant>),
}

/// A file that the last scan found.
pub(super) struct Tracked {
    pub(super) path: PathBuf,
    /// The name of its source, and the store's key for that.
    pub(super) source: String,
    pub(super) key: Hash,
    pub(super) stamp: Stamp,
    pub(super) state: State,
    /// A scan has seen it change or arrive, so its writer was at work during this run.
    pub(super) was_written: bool,
    /// It is not read again before this time, so that a large log does not take all of the reader's.
    pub(super) rests_until: Option<Instant>,
    /// Whether it begins with this content, as found under its present stamp.
    pub(super) begins_with: Option<(Tag, bool)>,
    /// What the store remembered of its source when that was last asked, as it is while the file is set aside.
    pub(super) remembered: Option<serde_json::Value>,
    stamped_at: Instant,
    /// How old the file was when the first scan found it.
    age_when_stamped: Duration,
    unread_since: Instant,
}

impl Tracked {
    fn restamp(&mut self, stamp: Stamp, now: Instant) {
        // What replaced the file must wait its full time, so that later scans find where the earlier one went.
        if self.state != State::Unread || !stamp.may_follow(&self.stamp) {
            self.unread_since = now;
        }
        (self.stamp, self.stamped_at, self.age_when_stamped) = (stamp, now, Duration::ZERO);
        (self.state, self.was_written, self.begins_with) = (State::Unread, true, None);
    }

    /// How long it had been unchanged at the scan of `now`.
    pub(super) fn quiet_for(&self, now: Instant) -> Duration {
        self.age_when_stamped + (now - self.stamped_at)
    }

    pub(super) fn unread_for(&self, now: Instant) -> Duration {
        now - self.unread_since
    }

    pub(super) fn is_settled(&self, timing: &Timing, now: Instant) -> bool {
        // A share's clock may be behind ours, so a watcher believes only what it has seen.
        timing.settle <= if timing.is_watching { now - self.stamped_at } else { self.quiet_for(now) }
    }

    pub(super) fn is_due(&self, timing: &Timing, now: Instant) -> bool {
        match self.state {
            State::Unread => {
                self.rests_until.is_none_or(|until| until <= now)
                    && (self.is_settled(timing, now) || self.unread_for(now) >= timing.overdue)
            }
            State::OpenLine(_) => self.quiet_for(now) >= timing.last_line,
            State::Refused(retry_at) => retry_at.is_some_and(|at| at <= now),
            State::Taken => false,
        }
    }
}

/// A folder as the last scan found it.
pub(super) struct Scan {
    pub(super) path: PathBuf,
    /// The name that the user gave the folder, if any.
    given_name: Option<String>,
    /// The given name, or else the full path.
    name: String,
    pub(super) folder: Tag,
    pub(super) at: Instant,
    /// In order of name.
    pub(super) files: Vec<Tracked>,
    pub(super) left_alone: Vec<PathBuf>,
    pub(super) unreadable: Vec<(PathBuf, io::Error)>,
}

impl Scan {
    pub(super) fn new(path: PathBuf, given_name: Option<String>) -> Self {
        let (name, folder, at) = (String::new(), Tag::ZERO, Instant::now());
        Self {
            path,
            given_name,
            name,
            folder,
            at,
            files: Vec::new(),
            left_alone: Vec::new(),
            unreadable: Vec::new(),
        }
    }

    /// Scans again, and returns how long that took. If the folder cannot be read, what is known of it is kept.
    pub(super) fn renew(&mut self, store: &Store) -> Result<Duration> {
        let (start, full_path) = (Instant::now(), full_path_of(&self.path)?);
        let name = self.given_name.clone().unwrap_or_else(|| text_of(&full_path));
        let is_first = self.name.is_empty();
        let earlier = mem::take(&mut self.files).into_iter().filter(|_| name == self.name);
        let mut earlier: HashMap<_, _> =
            earlier.map(|file| (file.path.clone().into_os_string(), file)).collect();
        let (folder, mut unreadable) = Folder::walk(&self.path);
        for path in folder.files {
            let stamp = match Stamp::of(&path) {
                Ok(stamp) => stamp,
                Err(error) => {
                    unreadable.extend((error.kind() != ErrorKind::NotFound).then_some((path, error)));
                    continue;
                }
            };
            let mut file = earlier.remove(path.as_os_str()).unwrap_or_else(|| {
                let (source, now) = (self.source_of(&path, &full_path), Instant::now());
                Tracked {
                    key: store.source_key(&source),
                    path,
                    source,
                    stamp,
                    state: State::Unread,
                    was_written: !is_first,
                    rests_until: None,
                    begins_with: None,
                    remembered: None,
                    stamped_at: now,
                    age_when_stamped: if is_first { stamp.age() } else { Duration::ZERO },
                    unread_since: now,
                }
            });
            if file.stamp != stamp {
                file.restamp(stamp, Instant::now());
            }
            self.files.push(file);
        }
        self.folder = tag(store, "folder", name.as_bytes());
        // A file is known to be unchanged only up to the start of the scan.
        (self.name, self.at, self.left_alone, self.unreadable) = (name, start, folder.skipped, unreadable);
        Ok(start.elapsed())
    }

    /// A path from the folder down.
    pub(super) fn within<'a>(&self, path: &'a Path) -> &'a Path {
        path.strip_prefix(&self.path).ok().filter(|within| !within.as_os_str().is_empty()).unwrap_or(path)
    }

    /// The source that adding the file by itself would use, unless the folder has a name.
    fn source_of(&self, path: &Path, full_path: &Path) -> String {
        match &self.given_name {
            Some(name) => {
                self.within(path).iter().fold(name.clone(), |name, part| format!("{name}/{}", part.display()))
            }
            None => text_of(&full_path.join(self.within(path))),
        }
    }
}

/// The full path of a folder that can be listed.
pub(super) fn full_path_of(path: &Path) -> Result<PathBuf> {
    let full_path = path.read_dir().and_then(|_| path.canonicalize());
    full_path.map_err(Error::io(format!("cannot read the folder {}", path.display())))
}

fn text_of(path: &Path) -> String {
    // Debug keeps names apart that are not Unicode.
    path.to_str().map_or_else(|| format!("{path:?}"), str::to_owned)
}
