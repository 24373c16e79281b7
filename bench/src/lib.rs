//! Timing and tables for the sections of `script/bench`.

pub mod service;

use std::hint::black_box;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

/// How many runs each figure is the best of: `BENCH_RUNS`, or 5.
pub fn runs() -> usize {
    let Ok(text) = std::env::var("BENCH_RUNS") else { return 5 };
    text.parse().ok().filter(|&runs| runs > 0).unwrap_or_else(|| {
        eprintln!("BENCH_RUNS must be a whole number above 0, not {text:?}");
        std::process::exit(2)
    })
}

/// The seconds that the fastest run of `work` took, and the last run's result.
///
/// Neither `prepare` nor dropping a result is timed.
pub fn best_of<I, O>(mut prepare: impl FnMut() -> I, mut work: impl FnMut(I) -> O) -> (f64, O) {
    let mut best = f64::INFINITY;
    let mut last = None;
    for _ in 0..runs() {
        drop(last.take());
        let input = black_box(prepare());
        let start = Instant::now();
        last = Some(black_box(work(input)));
        best = best.min(start.elapsed().as_secs_f64());
    }
    (best, last.expect("there is at least one run"))
}

/// Prints a title and the head of a Markdown table.
pub fn table(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n|---{}|", columns.join(" | "), "|--:".repeat(columns.len() - 1));
}

/// The binary that `ROOTSEAL_BIN` names, on a store.
pub fn rootseal(store: &str, args: &[&str]) -> Command {
    let mut command = Command::new(std::env::var_os("ROOTSEAL_BIN").expect("script/bench sets ROOTSEAL_BIN"));
    command.env_clear().env("ROOTSEAL_STORE", store).args(args);
    command
}

/// Runs a command that must succeed, and returns its output.
pub fn run(store: &str, args: &[&str]) -> String {
    let output = rootseal(store, args).output().expect("rootseal runs");
    assert!(output.status.success(), "{args:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// How many records a store holds.
pub fn stored_records(store: &str) -> usize {
    let status = run(store, &["status", "--json", "--limit", "0"]);
    let digits = status.split_once(r#""records":"#).and_then(|(_, rest)| rest.split([',', '}']).next());
    digits.and_then(|digits| digits.parse().ok()).expect("the status has a count")
}

/// A directory under bench/target, which is on a real disk where /tmp may not be. It is removed on drop.
pub struct Scratch(PathBuf);

impl Scratch {
    /// Makes it, empty.
    pub fn new(name: &str) -> Self {
        let directory = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("target/scratch").join(name);
        std::fs::remove_dir_all(&directory).ok();
        std::fs::create_dir_all(&directory).expect("bench/target can be written");
        Self(directory)
    }

    /// The path of a file in it.
    pub fn path(&self, name: &str) -> String {
        self.0.join(name).display().to_string()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        std::fs::remove_dir_all(&self.0).ok();
    }
}
