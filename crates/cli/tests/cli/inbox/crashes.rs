//! Each row is stored exactly once, whenever a watcher is killed, and however many there are.

use std::{thread, time::Duration};

use rand::{RngExt, SeedableRng, rngs::StdRng};

use super::*;

/// Writers that fill a folder, and what they have written.
struct Writers<'a> {
    user: &'a User,
    random: StdRng,
    rows: Vec<String>,
    /// The end of the log's last line, which is half written.
    unwritten: String,
    exports: Vec<String>,
    names: u32,
}

impl<'a> Writers<'a> {
    fn new(user: &'a User, seed: u64) -> Self {
        let random = StdRng::seed_from_u64(seed);
        Self { user, random, rows: Vec::new(), unwritten: String::new(), exports: Vec::new(), names: 0 }
    }

    /// Every file begins with a row of its own, and has rows that others have too.
    fn lines(&mut self, count: usize) -> String {
        let rows = [(self.rows.len() + 1000).to_string()]
            .into_iter()
            .chain((0..count).map(|n| (n % 3 + 10).to_string()));
        let rows: Vec<_> = rows.collect();
        self.rows.extend(rows.iter().cloned());
        rows.join("\n") + "\n"
    }

    fn new_name(&mut self) -> String {
        self.names += 1;
        format!("in/{}.jsonl", self.names)
    }

    fn end_line(&mut self) {
        append(self.user, "in/log.jsonl", &std::mem::take(&mut self.unwritten));
    }

    fn step(&mut self) {
        let path = |name: &str| self.user.path(name);
        let (log, name) = (path("in/log.jsonl"), self.new_name());
        match self.random.random_range(0..10) {
            0..4 => {
                self.end_line();
                let mut lines = self.lines(4);
                self.unwritten = lines.split_off(lines.len() - 2);
                append(self.user, "in/log.jsonl", &lines);
            }
            4 => {
                self.end_line();
                fs::rename(&log, self.user.path(&name)).unwrap();
            }
            5 => {
                self.end_line();
                // The copy shows only after the truncation, so no stall of this test can make it a file of its own.
                let copy = self.user.path("in/copy.part");
                fs::copy(&log, &copy).unwrap();
                fs::write(&log, "").unwrap();
                fs::rename(&copy, self.user.path(&name)).unwrap();
            }
            6 | 7 if !self.exports.is_empty() => {
                let old = self.exports.swap_remove(self.random.random_range(0..self.exports.len()));
                let bytes = fs::read(self.user.path(&old)).unwrap();
                fs::remove_file(self.user.path(&old)).unwrap();
                self.user.write(&name, bytes);
                self.exports.push(name);
            }
            _ => {
                for _ in 0..10 {
                    let (name, lines) = (self.new_name(), self.lines(3));
                    self.user.write(&name, lines);
                    self.exports.push(name);
                }
            }
        }
    }

    fn work_for_a_while(&mut self) {
        for _ in 0..self.random.random_range(1..8) {
            self.step();
            thread::sleep(Duration::from_millis(self.random.random_range(0..120)));
        }
    }
}

fn survives_kills(user: &User, instances: usize, seed: u64) {
    let start = || Served::start(user, &["--watch", "in", "--settle", "100ms", "--no-publish"]);
    let (mut writers, mut served) =
        (Writers::new(user, seed), (0..instances).map(|_| start()).collect::<Vec<_>>());
    for turn in 0..16 {
        writers.work_for_a_while();
        // Dropping one is kill -9. The files also change while it is down.
        drop(served.remove(turn % instances));
        writers.step();
        served.push(start());
    }
    writers.end_line();
    // The last file shows that a scan has seen all the others as they end.
    let last = writers.lines(0);
    user.write("in/z.jsonl", last);
    let files = fs::read_dir(user.path("in")).unwrap().count();
    for served in &served {
        inbox_with(served, json!({ "files": files, "waitingCount": 0, "setAsideCount": 0, "problem": null }));
    }
    writers.rows.sort();
    assert_eq!(records(user, "default"), writers.rows, "seed {seed}");
    user.run(&["fsck"]).exits(0);
}

fn seeds(first: u64) -> impl Iterator<Item = u64> {
    (first..).take(std::env::var("INBOX_SEEDS").map_or(1, |count| count.parse().unwrap()))
}

#[test]
fn one_watcher_on_sqlite() {
    seeds(100).for_each(|seed| survives_kills(&with_folder(User::new()), 1, seed));
}

#[test]
fn two_watchers_on_sqlite() {
    seeds(200).for_each(|seed| survives_kills(&with_folder(User::new()), 2, seed));
}

#[test]
fn two_watchers_on_postgresql() {
    seeds(300).for_each(|seed| survives_kills(&on_postgres().0, 2, seed));
}

#[test]
fn add_that_is_killed_between_its_commits_goes_on() {
    let user = with_folder(User::new());
    let mut writers = Writers::new(&user, 1);
    for _ in 0..1200 {
        let (name, lines) = (writers.new_name(), writers.lines(1));
        user.write(&name, lines);
    }
    let mut add = user.command(&["add", "in", "--settle", "20ms"]).spawn().unwrap();
    wait_until("a commit", || (user.json(&["status"])["records"] != 0).then_some(()));
    add.kill().unwrap();
    add.wait().unwrap();
    assert_eq!(records(&user, "default").len() % 2, 0);
    // Two at once, which meet in every batch.
    let both =
        [(); 2].map(|()| user.command(&["add", "in"]).stdout(std::process::Stdio::null()).spawn().unwrap());
    both.into_iter().for_each(|add| drop(Ran::from(add.wait_with_output().unwrap()).exits(0)));
    writers.rows.sort();
    assert_eq!(records(&user, "default"), writers.rows);
}
