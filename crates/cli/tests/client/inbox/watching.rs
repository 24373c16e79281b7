//! A folder that is watched all day.

use rootseal::inbox::{Inbox, InboxStatus};

use super::*;

async fn once(inbox: &Inbox, what: &str, is_so: impl Fn(&InboxStatus) -> bool) -> InboxStatus {
    until(what, async || is_so(&inbox.status())).await;
    inbox.status()
}

#[tokio::test]
async fn nothing_is_read_twice_while_idle_after_a_restart_or_when_the_folder_returns() {
    let site = Site::new().await;
    site.write("a.csv", table("a")).write("scan.pdf", "%PDF");
    let inbox = site.log.watch_folder(site.path(""), quick()).await.unwrap();
    once(&inbox, "both", |status| status.stored_records == 2).await;
    fs::rename(site.path(""), site.place.path("away")).unwrap();
    let status = once(&inbox, "a problem", |status| status.problem.is_some()).await;
    assert!(status.problem.unwrap().contains("cannot read the folder"));
    fs::write(site.place.path("away/b.csv"), table("b")).unwrap();
    fs::rename(site.place.path("away"), site.place.path("in")).unwrap();
    let status =
        once(&inbox, "the third", |status| status.stored_records == 3 && status.problem.is_none()).await;
    assert_eq!(status.reads, 3);
    inbox.stop().await;

    site.write("c.csv", table("c"));
    let inbox = site.log.watch_folder(site.path(""), quick()).await.unwrap();
    let status =
        once(&inbox, "the fourth", |status| status.stored_records > 0 && status.waiting_count == 0).await;
    assert_eq!((status.reads, site.values().await.as_str()), (1, "a b c file"));
    inbox.stop().await;

    let elsewhere = quick().files(FileOptions::default().stream("second"));
    let inbox = site.log.watch_folder(site.path(""), elsewhere).await.unwrap();
    once(&inbox, "all, for the other stream", |status| status.stored_records == 4).await;
}

#[tokio::test]
async fn a_file_is_not_read_before_it_has_settled() {
    let site = Site::new().await;
    let file = fs::File::open(site.write("a.pdf", "%PDF").path("a.pdf")).unwrap();
    // As on a share whose clock is wrong.
    file.set_modified(std::time::UNIX_EPOCH).unwrap();
    let inbox = site.log.watch_folder(site.path(""), quick().settle(Duration::from_secs(600))).await.unwrap();
    let status = once(&inbox, "a scan", |status| status.files == 1).await;
    assert_eq!((status.reads, status.waiting[0].path.as_str(), status.waiting[0].line), (0, "a.pdf", None));
}

#[tokio::test]
async fn a_last_line_without_an_end_is_taken_once_its_time_is_up() {
    let site = Site::new().await;
    site.write("a.csv", table("a") + "1,b");
    let inbox = site.log.watch_folder(site.path(""), quick()).await.unwrap();
    once(&inbox, "the line", |status| status.waiting.iter().any(|file| file.line == Some(3))).await;
    assert_eq!(site.values().await, "a");
    inbox.stop().await;

    let inbox = site
        .log
        .watch_folder(site.path(""), quick().last_line_after(Duration::from_millis(500)))
        .await
        .unwrap();
    site.write("c.csv", table("") + "1,c");
    once(&inbox, "both lines", |status| status.stored_records == 2 && status.waiting_count == 0).await;
    assert_eq!(site.values().await, "a b c");
}

#[tokio::test]
async fn a_folder_that_is_missing_or_a_stream_that_is_wrong_stops_the_start() {
    let site = Site::new().await;
    assert!(site.log.watch_folder(site.path("missing"), quick()).await.is_err());
    let nameless = quick().files(FileOptions::default().stream(""));
    assert!(site.log.watch_folder(site.path(""), nameless).await.is_err());
}
