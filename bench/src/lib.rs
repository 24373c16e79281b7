//! Timing and tables for the sections of `script/bench`.

pub mod chart;
pub mod process;
pub mod service;
pub mod store;

use std::hint::black_box;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

/// How many runs each figure is the best of: `BENCH_RUNS`, or 5.
pub fn runs() -> usize {
    setting("BENCH_RUNS", 5)
}

/// A size, divided by `BENCH_SHRINK` in a trial.
pub fn shrunk(size: usize) -> usize {
    size.div_ceil(setting("BENCH_SHRINK", 1))
}

fn setting(name: &str, default: usize) -> usize {
    let Ok(text) = std::env::var(name) else { return default };
    text.parse().ok().filter(|&value| value > 0).unwrap_or_else(|| {
        eprintln!("{name} must be a whole number above 0, not {text:?}");
        std::process::exit(2)
    })
}

/// The mean without the lowest 5% and the highest 5%.
pub fn trimmed_mean(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    let cut = samples.len() / 20;
    let kept = &samples[cut..samples.len() - cut];
    kept.iter().sum::<f64>() / kept.len() as f64
}

/// The seconds that `work` took, and its result.
pub fn timed<O>(work: impl FnOnce() -> O) -> (f64, O) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed().as_secs_f64(), result)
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
        let (seconds, result) = timed(|| work(input));
        (best, last) = (best.min(seconds), Some(result));
    }
    (best, last.expect("there is at least one run"))
}

/// Prints a title and the head of a Markdown table.
pub fn table(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n|---{}|", columns.join(" | "), "|--:".repeat(columns.len() - 1));
}

/// The bound that a figure should keep.
pub enum Target {
    /// This or more.
    AtLeast(f64),
    /// This or less.
    AtMost(f64),
}

/// Prints a table of figures beside their targets. A row is its name, its figure, its target and their unit.
pub fn targets(rows: &[(&str, f64, Target, &str)]) {
    println!("\n| Figure | Measured | Target | Met |\n|---|--:|--:|--:|");
    for (name, figure, target, unit) in rows {
        let (words, bound, met) = match target {
            Target::AtLeast(bound) => ("at least", bound, figure >= bound),
            Target::AtMost(bound) => ("at most", bound, figure <= bound),
        };
        let (decimals, verdict) = (if *unit == "x" { 2 } else { 0 }, if met { "Yes" } else { "**No**" });
        println!("| {name} | {figure:.decimals$}{unit} | {words} {bound}{unit} | {verdict} |");
    }
}

/// Node.js on a script in bench/peers.
pub fn peer(script: &str) -> Command {
    let mut command = Command::new("node");
    command.arg(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("peers").join(script));
    command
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
