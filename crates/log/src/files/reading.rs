//! How an input was read.

use rootseal_ingest::{IngestError, LeftOut, Options};
use serde::Serialize;

use super::earlier::in_short;

/// By whose rules a file's rows became records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ReadAs {
    /// This release's.
    #[default]
    Current,
    /// Those of release 0.1.0, which stored the file and read it otherwise.
    Released,
    /// Release 0.1.0's for the rows that it stored, and this release's for the others.
    Both,
}

/// What a pass over an input found, besides its rows.
#[derive(Default)]
pub(crate) struct Reading {
    pub(super) detected: Vec<(&'static str, String)>,
    pub(super) notes: Vec<String>,
    pub(super) left_out: LeftOut,
    pub(super) differs_from_release: bool,
    pub(super) read_as: ReadAs,
    /// The flags that the store supplied.
    pub(super) remembered: Option<Options>,
    /// Whether the input's bytes are a record beside its rows.
    pub(super) with_file: bool,
}

impl Reading {
    pub(super) fn header_line(&self) -> Option<u64> {
        self.detected.iter().find(|(what, _)| *what == "header line")?.1.parse().ok()
    }

    /// Marks it as the released reading, which was used although today's has this fault.
    pub(super) fn despite(mut self, fault: &IngestError) -> Self {
        self.read_as = ReadAs::Released;
        self.notes
            .push(format!("read as release 0.1.0 read it when it was stored, though {}", in_short(fault)));
        self
    }
}

/// Says what a file holds besides its rows.
///
/// `None` if the rows hold all of the file. `with_file` says whether its own bytes are certified too.
#[doc(hidden)]
pub fn left_out_in_words(left_out: &LeftOut, with_file: bool) -> Option<String> {
    let parts = Some(left_out.describe().join(", ")).filter(|parts| !parts.is_empty())?;
    Some(match with_file {
        true => format!("in no row, and covered only by the file's own bytes: {parts}"),
        false => format!("left out, and so not certified: {parts}"),
    })
}
