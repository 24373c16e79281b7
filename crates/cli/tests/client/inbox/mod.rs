//! Folders that others write to.

mod moves;
mod watching;
mod writers;

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    time::Duration,
};

use rootseal::{
    FileOptions, Log, Selector,
    inbox::{FileOutcome, FolderAdded, InboxOptions},
};

use crate::support::*;

/// A log, and a folder beside it.
struct Site {
    place: Place,
    log: Log,
}

/// It is longer than a tick of the file system's clock.
fn quick() -> InboxOptions {
    InboxOptions::default().settle(Duration::from_millis(20))
}

fn append(path: &Path, bytes: impl AsRef<[u8]>) {
    fs::File::options().append(true).open(path).unwrap().write_all(bytes.as_ref()).unwrap();
}

impl Site {
    async fn new() -> Self {
        let place = Place::new();
        fs::create_dir(place.path("in")).unwrap();
        Self { log: place.on_the_sandbox().await, place }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.place.path("in").join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    fn append(&self, name: &str, bytes: &str) -> &Self {
        append(&self.path(name), bytes);
        self
    }

    fn rename(&self, from: &str, to: &str) -> &Self {
        fs::rename(self.path(from), self.path(to)).unwrap();
        self
    }

    fn copy(&self, from: &str, to: &str) -> &Self {
        self.write(to, fs::read(self.path(from)).unwrap())
    }

    fn remove(&self, name: &str) -> &Self {
        fs::remove_file(self.path(name)).unwrap();
        self
    }

    async fn add_with(&self, options: InboxOptions) -> FolderAdded {
        let folder = self.log.add_folder(self.path(""), options).await.unwrap();
        assert!(folder.failure.is_none(), "{folder:?}");
        folder
    }

    async fn add_reading(&self, files: FileOptions) -> FolderAdded {
        self.add_with(quick().files(files)).await
    }

    /// Adds the folder, of which every file must be stored, and returns the log's [values](Self::values).
    async fn add(&self) -> String {
        let folder = self.add_with(quick()).await;
        assert!(folder.files.iter().all(|file| matches!(file.outcome, FileOutcome::Stored(_))), "{folder:?}");
        self.values().await
    }

    /// The values of all records, sorted; a whole file counts as `file`.
    async fn values(&self) -> String {
        let mut values = Vec::new();
        for found in self.log.find_page(Selector::default(), None, usize::MAX).await.unwrap().records {
            let record = found.record.map(|text| serde_json::from_str::<serde_json::Value>(&text).unwrap());
            let value = record.as_ref().and_then(|record| record["state"].as_str().or(record.as_str()));
            values.push(value.unwrap_or("file").to_owned());
        }
        values.sort();
        values.join(" ")
    }
}

/// A table with a row for each of these states.
fn table(states: &str) -> String {
    format!("door,state\n{}", rows(states))
}

fn rows(states: &str) -> String {
    states.split_whitespace().map(|state| format!("1,{state}\n")).collect()
}
