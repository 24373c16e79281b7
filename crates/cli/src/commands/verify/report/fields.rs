//! What is said of a partial receipt. Nothing here may read as a verdict on the whole record.

use std::io;

use indicatif::HumanCount;
use rootseal_receipt::fields::{Excerpt, ShownField};

use crate::output::{Output, count, excerpt};

/// Fields that get a line, and runs of hidden ones that are named. `--json` has all.
const LISTED: usize = 100;

/// What existed, as the subject and verb of a sentence.
pub(super) fn claim(partial: &Excerpt) -> String {
    let shown = HumanCount(partial.shown.len() as u64);
    format!("{shown} of this record's {} existed", count(partial.total.into(), "field"))
}

pub(super) fn show(out: &Output, partial: &Excerpt) -> io::Result<()> {
    for ShownField { place, path, value, .. } in partial.shown.iter().take(LISTED) {
        out.field(&format!("field {place}"), format_args!("{} = {}", label(path), excerpt(value, 400)))?;
    }
    if let more @ 1.. = partial.shown.len().saturating_sub(LISTED) {
        out.field("", format_args!("and {}; --json lists all", count(more as u64, "more field")))?;
    }
    if partial.hidden == 0 {
        return out.field("hidden", "none");
    }
    let run =
        |&[first, last]: &[u32; 2]| if first == last { first.to_string() } else { format!("{first}-{last}") };
    let runs: Vec<_> = partial.hidden_places.iter().take(LISTED).map(run).collect();
    out.field(
        "hidden",
        format_args!(
            "{}, at {} {}{}",
            count(partial.hidden.into(), "field"),
            if partial.hidden == 1 { "place" } else { "places" },
            runs.join(", "),
            if partial.hidden_places.len() > LISTED { ", …" } else { "" }
        ),
    )?;
    out.field("", "nothing is shown of their names or values")
}

/// A plain top-level key stands alone. Any other path is given in full, so that it cannot pass for the words around it.
pub(crate) fn label(path: &str) -> &str {
    let is_plain =
        |key: &&str| !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c));
    path.strip_prefix("[\"").and_then(|rest| rest.strip_suffix("\"]")).filter(is_plain).unwrap_or(path)
}
