//! How often a file is read, and which bytes are hashed.

use std::{
    fs,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    time::Duration,
};

use rootseal::{
    Digest, Error, FileOptions, Log,
    files::ReadEvent,
    inbox::{FileOutcome, InboxOptions},
};

use super::released::owner_of;
use crate::support::*;

async fn log_of(user: &User) -> Log {
    Log::builder(user.path("rootseal-data")).open_or_create().await.unwrap()
}

/// Options that add a line to the file each time that it has been read to its end.
fn growing(user: &User, name: &str) -> FileOptions {
    let path = user.path(name);
    FileOptions::default().on_event(move |event| {
        if event == ReadEvent::Finished {
            fs::write(&path, [fs::read(&path).unwrap(), b"A9,late\n".into()].concat()).unwrap();
        }
    })
}

#[tokio::test]
async fn a_plain_source_of_the_release_is_read_once() {
    let name = "serial-title.csv";
    let user = owner_of(name);
    user.sh("forget 1.1.1").exits(0);
    let (log, passes) = (log_of(&user).await, Arc::new(AtomicUsize::new(0)));
    let counter = passes.clone();
    let options = FileOptions::default().source(name).stream(name).on_event(move |event| {
        counter.fetch_add(usize::from(matches!(event, ReadEvent::Started { .. })), Relaxed);
    });
    assert!(log.check_file(user.path(name), options.clone()).await.unwrap().is_certified());
    user.append(name, "2026-03-01 00:20,4.4\n");
    assert_eq!(log.add_file(user.path(name), options).await.unwrap().added, 1);
    assert_eq!(passes.load(Relaxed), 2);
}

#[tokio::test]
async fn the_bytes_that_are_certified_are_those_that_gave_the_rows() {
    let (user, bytes) = (User::new(), "lot,status\nA1,held\n");
    let log = log_of(user.write("a.csv", bytes)).await;
    let added = log.add_file(user.path("a.csv"), growing(&user, "a.csv").with_file(true)).await.unwrap();
    assert_eq!(added.added, 2);
    let report = log.check_digests(vec![Digest::of(bytes.as_bytes())], FileOptions::default()).await.unwrap();
    assert_eq!(report.pending, 1);
}

#[tokio::test]
async fn a_file_that_changes_between_two_readings_is_not_stored() {
    let name = "pandas-index.csv";
    let user = owner_of(name);
    let options = growing(&user, name).source(name).stream(name);
    let error = log_of(&user).await.add_file(user.path(name), options).await.unwrap_err();
    assert!(matches!(error, Error::InputChanged(_)) && error.is_transient(), "{error}");
}

#[tokio::test]
async fn a_folder_s_log_that_never_pauses_is_stored_though_it_needs_two_readings() {
    let name = "pandas-index.csv";
    let user = owner_of(name);
    user.sh("forget --where A1=A2 --count 1").exits(0);
    fs::create_dir(user.path("in")).unwrap();
    fs::rename(user.path(name), user.path("in/log.csv")).unwrap();
    let options = InboxOptions::default().settle(Duration::from_millis(20)).last_line_after(Duration::MAX);
    let options = options.files(growing(&user, "in/log.csv").stream(name));
    let folder = log_of(&user).await.add_folder(user.path("in"), options).await.unwrap();
    let FileOutcome::Stored(added) = &folder.files[0].outcome else { panic!("{folder:?}") };
    // Every pass has seen the same three rows.
    assert_eq!((added.added, added.forgotten), (2, 1));
}
