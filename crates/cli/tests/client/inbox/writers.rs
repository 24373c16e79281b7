//! Files that are being written, and what is no file.

use std::{
    ffi::OsStr,
    os::unix::{ffi::OsStrExt, fs::symlink},
    process::Command,
    sync::{
        Mutex, Once,
        atomic::{AtomicBool, Ordering},
    },
};

use rootseal::{Digest, files::ReadEvent};

use super::*;

/// Options that do `meddle` once, after the reader has taken a file's first bytes.
fn meddling(meddle: impl Fn() + Send + Sync + 'static) -> FileOptions {
    let once = Once::new();
    FileOptions::default().on_event(move |event| {
        if matches!(event, ReadEvent::Started { .. }) {
            once.call_once(&meddle);
        }
    })
}

#[tokio::test]
async fn a_last_line_without_an_end_waits_only_in_a_log() {
    let site = Site::new().await;
    assert_eq!(
        site.write("export.csv", table("a") + "1,b").write("log.csv", table("c")).add().await,
        "a b c"
    );
    site.append("export.csv", "\n1,d").append("log.csv", "1,e\n1,ha");
    for _ in 0..2 {
        let waiting: Vec<_> =
            site.add_with(quick()).await.files.iter().map(|file| file.waiting_line).collect();
        assert_eq!((waiting, site.values().await.as_str()), (vec![None, Some(4)], "a b c d e"));
    }
    assert_eq!(site.append("log.csv", "lf\n1,last").add().await, "a b c d e half");
    site.add_with(quick().last_line_after(Duration::from_millis(1))).await;
    assert_eq!(site.values().await, "a b c d e half last");
}

#[tokio::test]
async fn a_log_that_is_rewritten_while_it_is_read_gives_no_torn_row() {
    let site = Site::new().await;
    let lines = |letter: &str| format!("\"{}\"\n", letter.repeat(100_000)).repeat(12);
    let path = site.write("log.jsonl", lines("a")).path("log.jsonl");
    let options = quick().last_line_after(Duration::MAX);
    site.add_with(options.files(meddling(move || fs::write(&path, lines("b")).unwrap()))).await;
    assert!(site.values().await == vec!["b".repeat(100_000); 12].join(" "));
}

#[tokio::test]
async fn a_file_that_changes_while_it_is_read_gives_no_torn_digest() {
    let site = Site::new().await;
    let path = site.write("scan.bin", "a").path("scan.bin");
    let rewrite = move || fs::write(&path, "bb").unwrap();
    // The file changes once its old digest is made.
    let once = Once::new();
    site.add_reading(FileOptions::default().on_event(move |event| {
        if event == ReadEvent::Finished {
            once.call_once(&rewrite);
        }
    }))
    .await;
    let records = site.log.find_page(Selector::default(), None, 9).await.unwrap().records;
    assert_eq!(records.iter().map(|found| found.digest).collect::<Vec<_>>(), [Some(Digest::of(b"bb"))]);
}

#[tokio::test]
async fn a_file_that_changes_in_every_read_gives_its_complete_rows_or_waits() {
    let site = Site::new().await;
    site.write("log.csv", table("a") + "1,b").write("film.bin", "x");
    let current = Mutex::new(String::new());
    let growing = FileOptions::default().on_event(move |event| match event {
        ReadEvent::Started { input, .. } => *current.lock().unwrap() = input.into(),
        ReadEvent::Finished => append(Path::new(&*current.lock().unwrap()), "b"),
        _ => {}
    });
    let folder = site.add_reading(growing).await;
    assert!(matches!(folder.files[0].outcome, FileOutcome::Changing), "{folder:?}");
    assert_eq!((folder.files[1].waiting_line, site.values().await.as_str()), (Some(3), "a"));
}

#[tokio::test]
async fn a_logger_that_never_pauses_gets_its_complete_rows_in() {
    let site = Site::new().await;
    let path = site.write("log.csv", table("") + "1,ha").path("log.csv");
    let inbox =
        site.log.watch_folder(site.path(""), quick().settle(Duration::from_millis(200))).await.unwrap();
    let is_done = std::sync::Arc::new(AtomicBool::new(false));
    let logger = std::thread::spawn({
        let is_done = is_done.clone();
        move || {
            let written = (0..).take_while(|_| !is_done.load(Ordering::Relaxed)).inspect(|_| {
                append(&path, "lf\n1,ha");
                std::thread::sleep(Duration::from_millis(5));
            });
            written.count() as u64
        }
    });
    until("rows", async || inbox.status().stored_records > 0).await;
    is_done.store(true, Ordering::Relaxed);
    let written = logger.join().unwrap();
    until("all rows", async || inbox.status().stored_records >= written).await;
    assert_eq!(site.values().await, vec!["half"; written as usize].join(" "));
}

#[tokio::test]
async fn what_is_no_finished_file_is_left_alone_and_a_bad_one_stops_no_other() {
    let site = Site::new().await;
    let mut ignored = vec![".hidden", "a.csv.part", "b.CRDOWNLOAD", "c.tmp", "d.csv~", "~$book.xlsx"];
    for name in &ignored {
        site.write(name, table("never"));
    }
    symlink(site.path("good.csv"), site.path("link.csv")).unwrap();
    symlink(site.path(""), site.path("loop")).unwrap();
    assert!(Command::new("mkfifo").arg(site.path("pipe.csv")).status().unwrap().success());
    let _inside = Log::builder(site.path("store")).open_or_create().await.unwrap();
    ignored.extend(["link.csv", "loop", "pipe.csv", "store"]);
    ignored.sort_unstable();
    site.write("bad.jsonl", "\"never\"\n{\n").write("good.csv", table("a"));
    for name in [b"n\xfe.csv", b"n\xff.csv"] {
        fs::write(site.path("").join(OsStr::from_bytes(name)), table("b")).unwrap();
    }
    // No user can list a folder whose path is this long.
    let deep = vec!["d".repeat(250); 10].join("/");
    site.write(&format!("x/{deep}/f.tmp"), "").write(&format!("y/{deep}/f"), "");
    site.remove(&format!("x/{deep}/f.tmp")).rename("y", &format!("x/{deep}/y"));

    for _ in 0..2 {
        let folder = site.add_with(quick()).await;
        assert_eq!(folder.left_alone, ignored.iter().map(|name| site.path(name)).collect::<Vec<_>>());
        let refused: Vec<_> = (folder.files.iter())
            .filter_map(|file| {
                if let FileOutcome::SetAside(error) = &file.outcome { Some(error.to_string()) } else { None }
            })
            .collect();
        assert!(
            matches!(&refused[..], [bad, deep] if bad.contains("bad.jsonl, line 2") && deep.contains("cannot read")),
            "{refused:?}"
        );
        assert_eq!(site.values().await, "a b b");
    }
}
