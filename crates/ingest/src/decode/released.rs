//! Text of unknown encoding, decoded as release 0.1.0 did.

use encoding_rs::Encoding;

use super::source::{LineCount, Source};
use crate::code_page::released::CodePage;
use crate::error::Fault;

#[derive(Default)]
pub(super) struct Released {
    count: LineCount,
    pub(super) is_utf8: bool,
    /// The guessed code page, and the first line that needed it.
    pub(super) guessed: Option<(Box<CodePage>, u64)>,
}

impl Released {
    /// Appends some text to `out`. The first line that is not ASCII decides between UTF-8 and a code page.
    pub(super) fn read(&mut self, source: &mut Source, out: &mut Vec<u8>) -> Result<(), Fault> {
        let (start, number) = (out.len(), self.count.next());
        if !source.copy_lines(out, Encoding::ascii_valid_up_to)? {
            let mut line = source.line()?;
            self.is_utf8 = self.guessed.is_none() && !line.is_ascii() && str::from_utf8(&line).is_ok();
            if line.is_ascii() || self.is_utf8 {
                out.append(&mut line);
            } else {
                let (page, _) = self.guessed.get_or_insert_with(|| (Box::new(CodePage::new()), number));
                page.decode(&line, out).map_err(|cause| cause.on_line(number))?;
            }
        }
        self.count.pass(&out[start..]);
        Ok(())
    }
}
