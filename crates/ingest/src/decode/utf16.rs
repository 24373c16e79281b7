//! Recognises UTF-16, and text of single bytes that was put in a file of UTF-16.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// UTF-16 without a mark shows by the zero half of its ASCII characters.
pub(super) fn by_zeros(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |half: usize| head.chunks_exact(2).filter(|unit| unit[half] == 0).count();
    let (encoding, most, fewest) =
        if zeros(1) > zeros(0) { (UTF_16LE, zeros(1), zeros(0)) } else { (UTF_16BE, zeros(0), zeros(1)) };
    (most > 2 * fewest && most * 16 >= head.len() && (most > 1 || head.len() <= 4)).then_some(encoding)
}

/// Whether a whole line of single bytes comes before the first zero, so that only a later part is UTF-16.
pub(super) fn starts_narrow(head: &[u8]) -> bool {
    let start = head.split(|&byte| byte == 0).next().unwrap_or_default();
    let line = start.iter().position(|&byte| byte == b'\n').map(|end| &start[..end]);
    // In UTF-16 itself, a line feed's other half is zero.
    line.is_some_and(|line| {
        line.len() >= 3
            && line.len() + 1 < start.len()
            && is_mostly_ascii(line)
            && !has_kana(line, UTF_16LE)
            && !has_kana(line, UTF_16BE)
    })
}

pub(super) fn unit(pair: [u8; 2], encoding: &'static Encoding) -> u16 {
    if encoding == UTF_16BE { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }
}

/// The part of a line of UTF-16 that is really lines of single bytes.
///
/// Read as UTF-16, those are Chinese characters. Real ones have such bytes too, but not for long, and seldom digits.
pub(super) fn narrow_part<'a>(
    line: &'a [u8],
    encoding: &'static Encoding,
    ends_file: bool,
) -> Option<&'a [u8]> {
    let mut start = 0;
    line.split(|&byte| byte == 0).find(|run| {
        let (aligned, end) = (start + start % 2, start + run.len());
        start = end + 1;
        let is_last = ends_file && end == line.len();
        // Gurmukhi and Gujarati have a line feed in every character.
        let has_line = run.split(|&byte| byte == b'\n').any(|line| line.len() >= 3);
        if !has_line || !is_mostly_ascii(run) || has_kana(&line[aligned..end], encoding) {
            return false;
        }
        // In little-endian order, a real line feed starts with the last byte of a run.
        let has_break = run[..run.len() - usize::from(encoding == UTF_16LE)].contains(&b'\n');
        let figures = run.iter().filter(|byte| byte.is_ascii_digit() || b",;.:\"\r".contains(byte)).count();
        let is_row =
            run.len() >= 6 && figures * 3 >= run.len() || run.len() >= 24 && str::from_utf8(run).is_ok();
        is_last && run.ends_with(b"\n") || (is_last || has_break) && is_row
    })
}

/// Whether the bytes have no control codes, and are UTF-8 or have few letters of a code page.
fn is_mostly_ascii(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte >= b' ' || b"\t\r\n".contains(byte))
        && (str::from_utf8(bytes).is_ok()
            || bytes.iter().filter(|byte| !byte.is_ascii()).count() * 5 <= bytes.len())
}

/// One half of each kana is the byte of the digit 0, and the other is mostly that of a letter.
fn has_kana(bytes: &[u8], encoding: &'static Encoding) -> bool {
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]], encoding));
    units.filter(|unit| (0x3041..0x3100).contains(unit)).count() * 8 >= bytes.len()
}
