//! What a file leaves out when some of it is stored as release 0.1.0 read it.

use rootseal_ingest::LineRange;

use super::Reading;

/// How many runs of lines a report lists.
const MAX_RANGES: usize = 20;

impl Reading {
    /// `is_held` says whether the release's records hold a line. `in_keys` are today's rows that it took for the header.
    pub(super) fn recount(&mut self, is_held: impl Fn(u64) -> bool, in_keys: &[u64]) {
        let left_out = &mut self.left_out;
        let listed = left_out.ranges.iter().flat_map(|range| range.first..=range.last.unwrap_or(range.first));
        let mut lines: Vec<u64> = listed.collect();
        // Lines past the listed runs are not known by number, so they stay counted.
        let unlisted = left_out.lines.saturating_sub(lines.len() as u64);
        lines.retain(|&line| !is_held(line));
        lines.extend(in_keys);
        lines.sort_unstable();
        lines.dedup();
        left_out.lines = unlisted + lines.len() as u64;
        let range = |run: &[u64]| format!("{}-{}", run.first()?, run.last()?).parse::<LineRange>().ok();
        left_out.ranges = lines.chunk_by(|a, b| a + 1 == *b).filter_map(range).take(MAX_RANGES).collect();
        self.notes.extend(in_keys.first().map(|line| {
            format!("the row on line {line} is no record of its own, as release 0.1.0 took it for the header")
        }));
    }
}
