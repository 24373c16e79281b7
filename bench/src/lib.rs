//! Timing and tables for the sections of `script/bench`.

use std::hint::black_box;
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
