//! What the store keeps about a folder's files. tests/fixtures/README.md says what the fixtures hold.

use std::process::Command;

use rootseal_tests::repo_root;

use super::*;

const LOG: &str = "lot,temp\nA,1\nB,2\n";

fn owner_of(fixture: &str) -> User {
    let (user, path) = (User::new(), repo_root().join("tests/fixtures/inbox").join(fixture));
    for folder in ["in", "rootseal-data"] {
        fs::create_dir(user.path(folder)).unwrap();
    }
    user.write(
        "rootseal-data/rootseal.db",
        Command::new("gzip").arg("-dc").arg(path).output().unwrap().stdout,
    );
    user
}

#[test]
fn what_the_release_stored_is_not_stored_again_and_can_then_be_moved() {
    let user = owner_of("released.db.gz");
    user.write("in/log.csv", format!("{LOG}C,3\n")).write("in/scan.pdf", "%PDF");
    let served = watch(&user, &["--source", "loggers"]);
    inbox_with(&served, json!({ "files": 2, "waitingCount": 0, "storedRecords": 1 }));
    fs::rename(user.path("in/log.csv"), user.path("in/old.csv")).unwrap();
    inbox_with(&served, json!({ "movedFiles": 1, "waitingCount": 0 }));
    assert_eq!(served.status()["records"], 4);
}

#[test]
fn marks_of_version_1_recognise_a_file() {
    let user = owner_of("marks-1.db.gz");
    user.write("in/log.csv.1", format!("{LOG}C,3\n")).write("in/renamed.pdf", "%PDF");
    let report = user.json(&["add", "in", "--source", "loggers", "--settle", "20ms"]);
    assert_eq!((&report["added"], &report["skipped"]), (&json!(1), &json!(3)));
}

#[test]
fn newer_marks_are_refused() {
    let (user, url) = on_postgres();
    user.write("in/log.csv", LOG).run(&["add", "in", "--settle", "20ms"]).exits(0);
    Postgres::sql(&url, r#"UPDATE documents SET value = '{"version":2}' WHERE kind = 'file marks'"#);
    user.write("in/new.csv", LOG).run(&["add", "in", "--settle", "20ms"]).exits(2).says("upgrade rootseal");
    assert_eq!(records(&user, "default").len(), 2);
}

#[test]
fn no_path_and_no_forgotten_row_stays_and_a_move_does_not_bring_one_back() {
    let user = with_folder(User::new());
    user.write("in/Lovelace.jsonl", "\"Augusta\"\n\"other\"\n")
        .run(&["add", "in", "--settle", "20ms"])
        .exits(0);
    user.run(&["forget", "1.1.1"]).exits(0);
    fs::rename(user.path("in/Lovelace.jsonl"), user.path("in/Byron.jsonl")).unwrap();
    assert_eq!(user.json(&["add", "in", "--settle", "20ms"])["added"], 0);
    let files = fs::read_dir(user.path("rootseal-data")).unwrap();
    let bytes: Vec<u8> = files.flat_map(|file| fs::read(file.unwrap().path()).unwrap()).collect();
    let holds = |word: &str| bytes.windows(word.len()).any(|window| window == word.as_bytes());
    assert_eq!(["other", "Lovelace", "Byron", "Augusta"].map(holds), [true, false, false, false]);
}
