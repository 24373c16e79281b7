//! Decodes text in a legacy code page that nobody named.

use encoding_rs::{Encoding, WINDOWS_1252};

use super::doubts::{Line, Scope, lossy, unclear_page};
use crate::code_page::{Clarity, Guess, holds_utf8};
use crate::error::{Cause, Fault};

pub(super) struct Legacy {
    guess: Guess,
    pub(super) encoding: &'static Encoding,
    /// The first line that is not UTF-8.
    pub(super) first: Line,
    /// Whether release 0.1.0 gave another text, or none.
    pub(super) departed: bool,
}

impl Legacy {
    pub(super) fn new(first: Line) -> Self {
        Self { guess: Guess::new(), encoding: WINDOWS_1252, first, departed: false }
    }

    /// Appends lines to `out`, all in the page that suits them and the lines before.
    pub(super) fn decode(&mut self, lines: &[Line], scope: Scope, out: &mut Vec<u8>) -> Result<(), Fault> {
        let judged = || lines.iter().filter(|(number, line)| !line.is_ascii() && scope.has(*number));
        judged().for_each(|(_, line)| self.guess.feed(line));
        let verdict = self.guess.judge();
        self.encoding = verdict.encoding();
        // A DOS page cannot be read, so UTF-8 cannot be told from it.
        let is_readable = verdict.best.encoding().is_some();
        if let Some(line) = judged().find(|(_, line)| is_readable && holds_utf8(line, self.encoding)) {
            return Err(scope.utf8_in_page(Some(&self.first), line, self.encoding));
        }
        if verdict.clarity != Clarity::Clear {
            let is_telling =
                |line: &[u8]| verdict.rivals.iter().all(|rival| rival.read(line) != verdict.best.read(line));
            return Err(unclear_page(
                judged().find(|(_, line)| is_telling(line)).unwrap_or(&self.first),
                &verdict,
            ));
        }
        self.guess.settle();
        self.departed |= self.guess.released().is_none_or(|released| {
            released != self.encoding
                && judged().any(|(_, line)| lossy(line, released) != lossy(line, self.encoding))
        });
        for (number, line) in lines {
            let text = match self.encoding.decode_without_bom_handling_and_without_replacement(line) {
                Some(text) => text,
                None if scope.has(*number) => return Err(Cause::Undecodable.on_line(*number)),
                None => lossy(line, self.encoding),
            };
            out.extend_from_slice(text.as_bytes());
        }
        Ok(())
    }
}
