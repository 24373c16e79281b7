//! Small files share commits. The counts are the databases' own.

use super::*;

/// Just over one batch. `INBOX_FILES=20000` runs the full size.
fn file_count() -> u64 {
    std::env::var("INBOX_FILES").map_or(520, |count| count.parse().unwrap())
}

/// Adds the files, among them one whose second line is bad, and returns how many commits that may take.
fn add_many(user: &User) -> u64 {
    for number in 0..file_count() {
        user.write(&format!("in/{number:05}.jsonl"), format!("{number}\n"));
    }
    user.write("in/00300.jsonl", "\"never\"\n{\n");
    let report = user.run(&["add", "in", "--settle", "20ms", "--json"]).exits(2).json();
    let stored = records(user, "default");
    assert_eq!((&report["added"], stored.len() as u64), (&json!(file_count() - 1), file_count() - 1));
    assert!(!stored.contains(&"\"never\"".into()));
    file_count().div_ceil(500)
}

#[test]
fn on_sqlite() {
    let user = with_folder(User::new());
    // While a process has the store open, the header of the write-ahead log's index counts its transactions.
    let served = Served::start(&user, &["--no-publish"]);
    served.add("other", "1");
    let transactions = || {
        let index = fs::read(user.path("rootseal-data/rootseal.db-shm")).unwrap();
        u64::from(u32::from_ne_bytes(index[8..12].try_into().unwrap()))
    };
    let before = transactions();
    let batches = add_many(&user);
    assert_eq!(transactions() - before, batches);
    user.run(&["add", "in"]).exits(2);
    assert_eq!(transactions() - before, batches);
}

#[test]
fn on_postgresql() {
    let (user, url) = on_postgres();
    let batches = add_many(&user);
    let writers =
        "SELECT COUNT(*) FROM (SELECT xmin::text FROM placements UNION SELECT xmin::text FROM record_chunks
                   UNION SELECT xmin::text FROM sources UNION SELECT xmin::text FROM documents) AS writers";
    assert_eq!(Postgres::sql(&url, writers), batches.to_string());
}
