//! Which file is which.

use std::process::Command;

use rootseal::files::{Header, Reading};

use super::*;

#[tokio::test]
async fn a_moved_file_gives_only_its_new_rows() {
    // The long one is found by its first bytes, and then compared in full.
    for filler in [String::new(), "\n".repeat(3000)] {
        let site = Site::new().await;
        assert_eq!(
            site.write("a.csv", table("a a") + &filler).write("scan.pdf", "%PDF").add().await,
            "a a file"
        );
        site.rename("a.csv", "b.csv").append("b.csv", &rows("a b")).rename("scan.pdf", "kept.pdf");
        assert!(site.add_with(quick()).await.files.iter().all(|file| file.moved));
        assert_eq!(site.values().await, "a a a b file");
        // As between file systems: another inode, and other times.
        site.copy("b.csv", "old/c.csv").remove("b.csv").append("old/c.csv", &rows("c"));
        assert_eq!(site.add().await, "a a a b c file");
        let alone = site.log.add_file(site.path("old/c.csv"), FileOptions::default()).await.unwrap();
        assert_eq!((alone.added, alone.skipped), (0, 5));
    }
}

#[tokio::test]
async fn a_folder_is_recognised_under_a_new_name() {
    let site = Site::new().await;
    site.write("a.csv", table("a")).add().await;
    fs::rename(site.path(""), site.place.path("renamed")).unwrap();
    site.log.add_folder(site.place.path("renamed"), quick()).await.unwrap();
    assert_eq!(site.values().await, "a");
}

#[tokio::test]
async fn different_files_with_equal_rows_all_count() {
    let site = Site::new().await;
    site.write("a.csv", table("a b")).add().await;
    assert_eq!(site.copy("a.csv", "twin.csv").add().await, "a a b b");
    fs::hard_link(site.path("a.csv"), site.path("link.csv")).unwrap();
    assert_eq!(site.add().await, "a a a b b b");
    // The same inode, now with other rows, of which one is equal.
    site.remove("link.csv").rename("a.csv", "other.csv").write("other.csv", table("a c"));
    assert_eq!(site.add().await, "a a a a b b b c");
    // Another folder cannot tell that a file has left this one.
    fs::create_dir(site.place.path("elsewhere")).unwrap();
    fs::write(site.place.path("elsewhere/a.csv"), table("a c")).unwrap();
    site.log.add_folder(site.place.path("elsewhere"), quick()).await.unwrap();
    assert_eq!(site.values().await, "a a a a a b b b c c");
}

#[tokio::test]
async fn a_file_that_is_saved_again_stays_the_same_file() {
    let site = Site::new().await;
    site.write("a.csv", table("a b c")).add().await;
    assert_eq!(site.write("a.tmp", table("x b c")).rename("a.tmp", "a.csv").add().await, "a b c x");
    assert_eq!(site.write("a.csv", table("c d")).add().await, "a b c d x");
    // An export that empties its file first, and writes the newest row at the top.
    site.write("a.csv", "").add().await;
    assert_eq!(site.write("a.csv", table("e d c")).add().await, "a b c d e x");
}

#[tokio::test]
async fn rotation_by_renaming_repeats_no_row_and_loses_none() {
    let site = Site::new().await;
    site.write("log.csv", table("a")).add().await;
    site.append("log.csv", &rows("b")).rename("log.csv", "log.csv.1").write("log.csv", table("b"));
    assert_eq!(site.add().await, "a b b");
    site.rename("log.csv.1", "log.csv.2").rename("log.csv", "log.csv.1").write("log.csv", table("b"));
    assert_eq!(site.add().await, "a b b b");
    // The oldest is overwritten, and two of the files hold the same bytes.
    site.rename("log.csv.1", "log.csv.2").rename("log.csv", "log.csv.1").write("log.csv", table("a b"));
    assert_eq!(site.add().await, "a a b b b b");
    assert_eq!(site.add().await, "a a b b b b");
}

#[tokio::test]
async fn rotation_by_copying_repeats_no_row_and_loses_none() {
    let site = Site::new().await;
    site.write("log.csv", table("a b")).add().await;
    site.append("log.csv", &rows("c")).copy("log.csv", "log.csv-20260301").write("log.csv", table("b"));
    assert!(Command::new("gzip").arg(site.path("log.csv-20260301")).status().unwrap().success());
    assert_eq!(site.add().await, "a b b c");
    // A log that came and went between two looks.
    assert_eq!(site.write("log.csv-20260302", table("d")).add().await, "a b b c d");
}

#[tokio::test]
async fn a_log_that_was_found_empty_begins_anew() {
    let site = Site::new().await;
    site.write("log.csv", table("a b c")).add().await;
    site.write("log.csv", table("")).add().await;
    assert_eq!(site.append("log.csv", &rows("b")).add().await, "a b b c");
}

#[tokio::test]
async fn files_that_swap_names_keep_their_rows() {
    let site = Site::new().await;
    site.write("a.csv", table("a")).write("b.csv", table("b")).add().await;
    site.rename("a.csv", "c.csv")
        .rename("b.csv", "a.csv")
        .rename("c.csv", "b.csv")
        .append("a.csv", &rows("a"));
    assert_eq!(site.add().await, "a a b");
}

#[tokio::test]
async fn remembered_flags_follow_a_file_and_stay_for_its_successor() {
    let site = Site::new().await;
    let mut reading = Reading::default();
    reading.header = Header::Line(2);
    let titled = |states| format!("site,north\n{}", table(states));
    site.write("log.csv", titled("a"));
    site.log.add_file(site.path("log.csv"), FileOptions::default().reading(reading)).await.unwrap();
    assert_eq!(site.append("log.csv", &rows("b")).add().await, "a b");
    site.append("log.csv", &rows("c")).rename("log.csv", "old.csv").add().await;
    assert_eq!(site.write("log.csv", titled("c")).add().await, "a b c c");
    assert_eq!(site.write("log.csv.1", titled("d")).add().await, "a b c c d");
    for file in site.add_with(quick()).await.files {
        assert!(
            matches!(&file.outcome, FileOutcome::Stored(added) if added.remembered.is_some()),
            "{file:?}"
        );
    }
}

#[tokio::test]
async fn another_stream_gets_the_rows_too() {
    let site = Site::new().await;
    site.write("a.csv", table("a")).add().await;
    site.add_reading(FileOptions::default().stream("second")).await;
    assert_eq!(site.values().await, "a a");
}
