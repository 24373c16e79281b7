//! Finds UTF-8 in a text that is otherwise in a code page.

use encoding_rs::Encoding;

use super::pages::{PAGES, position};
use super::{pieces, spelling};

/// Whether a line that should be in this legacy encoding has UTF-8 in it.
pub(crate) fn holds_utf8(line: &[u8], encoding: &'static Encoding) -> bool {
    // The ranges leave out the characters that `ß“` or `É”` in windows-1252 would spell by accident.
    let is_usual = |c: char| matches!(c, '\0'..='\x7f' | '\u{a0}'..'\u{220}' | '\u{300}'..'\u{324}' | '\u{384}'..'\u{700}' | '\u{900}'..);
    let mut valid =
        pieces(line).filter_map(|piece| str::from_utf8(piece).ok()).filter(|text| text.chars().all(is_usual));
    if !encoding.is_single_byte() {
        // Two-byte characters are valid UTF-8 here and there by chance, so it takes the whole line and more.
        let is_telling = |text: &str| {
            let is_latin_word = text.chars().all(|c| c < '\u{180}')
                && text.bytes().filter(u8::is_ascii_lowercase).count() >= 2;
            is_latin_word || text.chars().filter(|c| c.len_utf8() >= 3).count() >= 2
        };
        return str::from_utf8(line).is_ok() && valid.any(is_telling);
    }
    // A short word can be valid UTF-8 by chance, as the Polish `PÓŁ` is.
    let is_chance = |text: &str| {
        text.chars().filter(|c| !c.is_ascii()).count() <= 2
            && position(encoding).is_some_and(|at| spelling::is_word(&PAGES[at], text.as_bytes()))
    };
    let mixes_scripts = |text: &str| {
        text.contains(|c: char| c.is_ascii_alphabetic())
            && text.chars().filter(|c| ('\u{400}'..'\u{700}').contains(c)).count() == 1
    };
    valid.any(|text| !is_chance(text) && !mixes_scripts(text))
}
