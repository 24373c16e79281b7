//! What `check` found.

use indicatif::HumanCount;
use rootseal_store::{Found, Standing};
use serde::Serialize;

use super::nearest::Nearest;
use crate::{exit::Exit, output::count};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum State {
    Certified,
    Pending,
    Revoked,
    Forgotten,
    NotCertified,
}

#[derive(Serialize)]
pub(super) struct RowReport {
    /// Only for a file of a folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) file: Option<String>,
    /// Among its file's records, from 1.
    pub(super) row: u64,
    pub(super) line: u64,
    pub(super) status: State,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) index: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) nearest: Option<Nearest>,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Report {
    file: String,
    total: u64,
    certified: u64,
    pending: u64,
    revoked: u64,
    forgotten: u64,
    not_certified: u64,
    pub(super) rows: Vec<RowReport>,
}

impl Report {
    pub(super) fn new(file: String) -> Self {
        Self { file, ..Self::default() }
    }

    /// Counts a row, and returns its state.
    pub(super) fn tally(&mut self, found: Option<Found>) -> State {
        let (state, tally) = match found.map(|found| found.standing) {
            Some(Standing::Anchored) => (State::Certified, &mut self.certified),
            Some(Standing::Pending) => (State::Pending, &mut self.pending),
            Some(Standing::Revoked) => (State::Revoked, &mut self.revoked),
            Some(Standing::Forgotten) => (State::Forgotten, &mut self.forgotten),
            _ => (State::NotCertified, &mut self.not_certified),
        };
        *tally += 1;
        self.total += 1;
        state
    }

    pub(super) fn exit(&self) -> Exit {
        match (self.total - self.certified - self.pending, self.pending) {
            (1.., _) => Exit::Invalid,
            (_, 1..) => Exit::NotYet,
            _ => Exit::Done,
        }
    }

    pub(super) fn describe(&self) -> String {
        let mut text = format!(
            "{}: {} of {} certified",
            self.file,
            HumanCount(self.certified),
            count(self.total, "row")
        );
        let others = [
            (self.not_certified, "not certified"),
            (self.revoked, "revoked"),
            (self.forgotten, "forgotten"),
            (self.pending, "pending"),
        ];
        for (number, label) in others.into_iter().filter(|(number, _)| *number > 0) {
            text += &format!(", {} {label}", HumanCount(number));
        }
        text
    }
}

impl RowReport {
    pub(super) fn describe(&self) -> impl Iterator<Item = String> {
        let status = match self.status {
            State::Certified => "certified",
            State::Pending => "stored, not anchored yet",
            State::Revoked => "REVOKED",
            State::Forgotten => "FORGOTTEN",
            State::NotCertified => "NOT CERTIFIED",
        };
        let file = self.file.as_ref().map(|file| format!("{file}, ")).unwrap_or_default();
        let index = self.index.as_ref().map(|index| format!(", index {index}")).unwrap_or_default();
        let heading = format!("{file}row {} (line {}): {status}{index}", self.row, self.line);
        std::iter::once(heading).chain(self.nearest.iter().flat_map(Nearest::describe))
    }
}
