//! A report in words: its conclusion, and beside it what the audit did not establish.

use rootseal_registry::old_head_warning;

use crate::{Conclusion, Report, Stream};

/// This many streams with gaps are named beside the conclusion.
const NAMED_STREAMS: usize = 10;

impl Stream {
    /// In words, which of its records the bundle does not show in full, if any.
    pub(crate) fn gaps(&self) -> Option<String> {
        let Self { records, texts, digests, withheld, .. } = self;
        (digests + withheld > 0)
            .then(|| format!("of {records} records, {texts} have their text, {digests} only a digest, and {withheld} are withheld"))
    }
}

impl Report {
    /// The conclusion in one sentence.
    pub fn headline(&self) -> String {
        match (self.conclusion, self.accepted_disownings) {
            (Conclusion::Complete, disowned) if self.accepted_losses > 0 => format!(
                "PASSED WITH LOSSES: the bundle explains every anchor but those that you accepted, {} as lost and {disowned} as \
                 disowned. It is not the whole log: the lost ones stand, and may hold records that it lacks.",
                self.accepted_losses
            ),
            (Conclusion::Complete, accepted @ 1..) => format!(
                "PASSED: the bundle is this publisher's whole log, apart from disowned anchors that you accepted unexplained, {accepted} in all."
            ),
            (conclusion, _) => conclusion.sentence().into(),
        }
    }

    /// What a reader of the conclusion might assume, and the audit has not shown. Each is a sentence.
    pub fn caveats(&self) -> Vec<String> {
        let mut caveats = self.remarks.clone();
        let Some(block) = self.block else { return caveats };
        let old = old_head_warning(self.chain_id, block.timestamp).filter(|_| self.is_at_head);
        caveats.extend(old.map(|warning| format!("WARNING: {warning}.")));
        let named = || self.streams.iter().zip((1_u64..).step_by(2)).filter(|(stream, _)| stream.is_named);
        let mut with_gaps = named().filter_map(|(stream, number)| {
            let name = stream.name.as_ref().map(|name| format!(" ({name:?})")).unwrap_or_default();
            Some(format!("Stream {number}{name} has gaps: {}.", stream.gaps()?))
        });
        caveats.extend(with_gaps.by_ref().take(NAMED_STREAMS));
        let (more, undisclosed) = (with_gaps.count(), self.streams.len() - named().count());
        let (looked_up, revoked, records) =
            (self.revocations.looked_up, self.revocations.revoked, self.records);
        let others = [
            (more > 0, format!("Further streams with gaps: {more}.")),
            (
                undisclosed > 0,
                format!(
                    "Streams whose records are not disclosed, so that only their leaves were checked: {undisclosed} of {}.",
                    self.streams.len()
                ),
            ),
            (
                undisclosed > 0 && undisclosed < self.streams.len(),
                "A stream that is not disclosed could have the same name as one that is.".into(),
            ),
            (
                !self.file_notes.is_empty(),
                format!("Only your file's rows were compared: {}.", self.file_notes.join("; ")),
            ),
            (revoked > 0, format!("Records found to be revoked: {revoked}.")),
            (
                looked_up < records,
                format!(
                    "Revocations were looked up for only {looked_up} of {records} records; others may be revoked."
                ),
            ),
        ];
        caveats.extend(others.into_iter().filter(|(applies, _)| *applies).map(|(_, caveat)| caveat));
        caveats
    }
}
