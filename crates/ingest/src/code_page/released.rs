//! The guess of release 0.1.0, kept as it was so that what it certified can still be checked.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};

use crate::Cause;

/// The guess is final after this much text that is not ASCII.
const EVIDENCE_BYTES: usize = 64 << 10;

/// On a word or two the detector takes these for other scripts, so they alone don't outweigh windows-1252.
const WESTERN: &str = "àáâãäåçèéêëíîïñóôõöúûüßœÀÁÂÃÄÅÇÈÉÊÍÎÑÓÔÕÖÚÜ°µ€£§©®™±²×½·–—‘’“”„…«»¿¡ºª´\u{a0}";

pub(crate) struct CodePage {
    detector: EncodingDetector,
    pub(crate) encoding: &'static Encoding,
    /// The lines that the guess rests on.
    evidence: Vec<u8>,
    /// Whether every line so far reads as Western European text.
    western: bool,
}

impl CodePage {
    pub(crate) fn new() -> Self {
        let detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        Self { detector, encoding: WINDOWS_1252, evidence: Vec::new(), western: true }
    }

    /// Decodes a line that is not ASCII. A better guess is taken only if it reads the earlier lines alike.
    pub(crate) fn decode(&mut self, line: &[u8], out: &mut Vec<u8>) -> Result<(), Cause> {
        let earlier = self.encoding;
        let is_evidence = self.evidence.len() < EVIDENCE_BYTES;
        if is_evidence {
            self.detector.feed(line, false);
            self.western &= is_western(line);
            if !self.western {
                self.encoding = self.detector.guess(None, Utf8Detection::Deny);
            }
        }
        // Text in a double-byte code page is valid UTF-8 here and there by chance, so it takes more to call it mixed.
        let was_single_byte = earlier.is_single_byte() && !self.evidence.is_empty();
        let odds = if was_single_byte || self.encoding.is_single_byte() { 1 } else { 3 };
        if holds_utf8(line, odds) {
            return Err(Cause::MixedEncodings);
        }
        let read = |encoding: &'static Encoding, bytes| {
            encoding.decode_without_bom_handling_and_without_replacement(bytes)
        };
        if earlier != self.encoding && read(earlier, &self.evidence) != read(self.encoding, &self.evidence) {
            return Err(Cause::AmbiguousEncoding { earlier: earlier.name(), later: self.encoding.name() });
        }
        out.extend_from_slice(read(self.encoding, line).ok_or(Cause::Undecodable)?.as_bytes());
        if is_evidence {
            self.evidence.extend_from_slice(line);
        }
        Ok(())
    }
}

fn is_western(line: &[u8]) -> bool {
    let text = WINDOWS_1252.decode_without_bom_handling(line).0;
    text.chars().all(|c| c.is_ascii() || WESTERN.contains(c))
        && line.split(u8::is_ascii).all(|run| run.len() <= 3)
        // Before a letter, these bytes are more likely the Polish Ł or ś than £ or œ.
        && !line.windows(2).any(|pair| matches!(pair[0], 0xa3 | 0x9c) && pair[1].is_ascii_lowercase() && pair[1] != b'u')
}

/// Whether well-formed UTF-8 characters outnumber the damage by these odds.
fn holds_utf8(line: &[u8], odds: usize) -> bool {
    let (mut sound, mut damaged) = (0, 0);
    for chunk in line.utf8_chunks() {
        // The ranges leave out the characters that `ß“` or `É”` in windows-1252 would spell by accident.
        let usual = |c: &char| matches!(c, '\u{a0}'..'\u{220}' | '\u{370}'..'\u{700}' | '\u{900}'..);
        sound += chunk.valid().chars().filter(usual).count();
        damaged += usize::from(!chunk.invalid().is_empty());
    }
    sound >= odds * damaged.max(1)
}
