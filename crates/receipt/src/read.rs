//! Cuts a stream of text into receipts, and finds the next one after a damaged one.

use std::io::{self, BufRead, BufReader, Read};

use crate::{AnyReceipt, MAX_RECEIPT_BYTES, ReceiptError, RecordReceipt, as_utf8};

/// One receipt of an input, or what stood in its place.
#[derive(Debug)]
pub struct RecordEntry {
    /// The line where it starts, from 1.
    pub line: u64,
    /// The receipt, not yet checked.
    pub receipt: Result<RecordReceipt, ReceiptError>,
}

/// As [`RecordEntry`], for a plain record's receipt.
#[derive(Debug)]
pub struct ReceiptEntry {
    /// The line where it starts, from 1.
    pub line: u64,
    /// The receipt, not yet checked.
    pub receipt: Result<AnyReceipt, ReceiptError>,
}

/// Streams the receipts of one JSON document, of JSON Lines or of a JSON array, holding one at a time.
/// The text may be UTF-8 or UTF-16.
///
/// A bad receipt is one entry with an error, and the rest still follow. So is a run of lines that are not JSON objects.
/// A failure to read is the last entry. An input may have no entries, which a verifier must not take for success.
pub fn read_record_receipts(input: impl Read) -> impl Iterator<Item = RecordEntry> {
    read_entries(input, |entry, _| entry)
}

/// As [`read_record_receipts`], with each receipt's JSON, for the members that it ignores. For an error the text is
/// empty.
pub fn read_record_receipts_with_text(input: impl Read) -> impl Iterator<Item = (RecordEntry, String)> {
    read_entries(input, |entry, text| {
        let text = text_if(entry.receipt.is_ok(), text);
        (entry, text)
    })
}

/// As [`read_record_receipts`], but a receipt of fields is an entry with an error.
pub fn read_receipts(input: impl Read) -> impl Iterator<Item = ReceiptEntry> {
    read_entries(input, |entry, _| plain(entry))
}

/// As [`read_record_receipts_with_text`], but a receipt of fields is an entry with an error.
pub fn read_receipts_with_text(input: impl Read) -> impl Iterator<Item = (ReceiptEntry, String)> {
    read_entries(input, |entry, text| {
        let entry = plain(entry);
        let text = text_if(entry.receipt.is_ok(), text);
        (entry, text)
    })
}

fn plain(RecordEntry { line, receipt }: RecordEntry) -> ReceiptEntry {
    ReceiptEntry { line, receipt: receipt.and_then(AnyReceipt::try_from) }
}

fn text_if(is_receipt: bool, text: &[u8]) -> String {
    if is_receipt { String::from_utf8_lossy(text).into() } else { String::new() }
}

fn read_entries<T>(input: impl Read, item: fn(RecordEntry, &[u8]) -> T) -> impl Iterator<Item = T> {
    let mut input = BufReader::with_capacity(64 << 10, as_utf8(input));
    let mut splitter = Splitter::new();
    let mut finished = false;
    std::iter::from_fn(move || {
        while !finished {
            match input.fill_buf() {
                Ok([]) => {
                    let last = splitter.finish();
                    finished = last.is_none();
                    return last.map(|entry| item(entry, &splitter.text));
                }
                Ok(chunk) => {
                    let (used, entry) = splitter.feed(chunk);
                    input.consume(used);
                    if let Some(entry) = entry {
                        return Some(item(entry, &splitter.text));
                    }
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    finished = true;
                    let receipt = Err(ReceiptError::Io(error));
                    return Some(item(RecordEntry { line: splitter.line, receipt }, &[]));
                }
            }
        }
        None
    })
}

/// How every receipt that Rootseal writes on one line starts, and none of its own objects.
const RECEIPT_START: &[u8] = br#"{"version""#;

/// Finds where each entry starts and ends, without parsing it.
struct Splitter {
    line: u64,
    /// How much white space this line starts with. It is `None` once the line has had anything else.
    indent: Option<usize>,
    in_array: bool,
    frame: Option<Frame>,
    /// The frame's bytes, cut off just past the size limit. They stay until the next frame starts.
    text: Vec<u8>,
}

/// The entry that is being read.
struct Frame {
    line: u64,
    indent: usize,
    is_object: bool,
    depth: u64,
    in_string: bool,
    escaped: bool,
    /// Whether the last byte, white space aside, was a key's colon.
    awaits_value: bool,
    /// Where in the text a brace stood that may be a value, or the next receipt after a line that was cut.
    doubtful_brace: Option<usize>,
}

impl Frame {
    fn starting_with(byte: u8, line: u64, indent: usize) -> Self {
        Self {
            line,
            indent,
            is_object: byte == b'{',
            depth: u64::from(matches!(byte, b'{' | b'[')),
            in_string: byte == b'"',
            escaped: false,
            awaits_value: false,
            doubtful_brace: None,
        }
    }
}

/// What one byte does to the entry that is being read.
enum Step {
    Continue,
    EndsWithByte,
    EndsBeforeByte,
}

impl Splitter {
    fn new() -> Self {
        Self { line: 1, indent: Some(0), in_array: false, frame: None, text: Vec::new() }
    }

    /// Reads up to the end of an entry or of the chunk, and says how many bytes that took.
    fn feed(&mut self, chunk: &[u8]) -> (usize, Option<RecordEntry>) {
        let mut at = 0;
        while let Some(&byte) = chunk.get(at) {
            let plain = self.plain_run(&chunk[at..]);
            if plain > 0 {
                self.keep(&chunk[at..at + plain]);
                at += plain;
                continue;
            }
            let step = self.step(byte);
            if matches!(step, Step::EndsBeforeByte) {
                return (at, self.close());
            }
            at += 1;
            if self.frame.is_some() {
                self.keep(&[byte]);
            }
            self.line += u64::from(byte == b'\n');
            self.indent = match byte {
                b'\n' => Some(0),
                b' ' | b'\t' | b'\r' => self.indent.map(|indent| indent.saturating_add(1)),
                _ => None,
            };
            if matches!(step, Step::EndsWithByte) {
                return (at, self.close());
            }
            if let Some(cut) = self.close_before_next_receipt() {
                return (at, Some(cut));
            }
        }
        (at, None)
    }

    /// Ends the entry at its doubtful brace, if that has turned out to start a receipt.
    fn close_before_next_receipt(&mut self) -> Option<RecordEntry> {
        let frame = self.frame.as_ref()?;
        let brace = frame.doubtful_brace.filter(|&brace| self.text[brace..] == *RECEIPT_START)?;
        let next = Frame::starting_with(b'{', self.line, frame.indent);
        self.text.truncate(brace);
        let cut = self.close();
        (self.frame, self.text) = (Some(next), RECEIPT_START.into());
        cut
    }

    /// Counts the leading bytes that only continue a string. Most of a receipt is hex, so this is the hot path.
    fn plain_run(&self, bytes: &[u8]) -> usize {
        match self.frame {
            Some(Frame { in_string: true, escaped: false, .. }) => {
                bytes.iter().position(|byte| matches!(byte, b'"' | b'\\' | b'\n')).unwrap_or(bytes.len())
            }
            _ => 0,
        }
    }

    fn keep(&mut self, bytes: &[u8]) {
        if self.text.len() <= MAX_RECEIPT_BYTES {
            self.text.extend_from_slice(bytes);
        }
    }

    fn step(&mut self, byte: u8) -> Step {
        let Some(frame) = &mut self.frame else {
            self.between_entries(byte);
            return Step::Continue;
        };
        // No JSON string holds a line break, so a lost quote spoils one line only.
        if frame.in_string {
            frame.in_string = byte != b'\n' && (frame.escaped || byte != b'"');
            frame.escaped = !frame.escaped && byte == b'\\';
            return Step::Continue;
        }
        // A receipt's own objects follow their keys or are indented deeper, so this brace starts the next receipt.
        let starts_next = self.indent.is_some_and(|indent| indent <= frame.indent || !frame.is_object);
        let is_value = frame.is_object && frame.awaits_value;
        frame.awaits_value = byte == b':' || frame.awaits_value && byte.is_ascii_whitespace();
        match byte {
            b'{' if starts_next && is_value => {
                (frame.depth, frame.doubtful_brace) = (frame.depth + 1, Some(self.text.len()));
            }
            b'{' if starts_next => return Step::EndsBeforeByte,
            b',' | b']' if self.in_array && frame.depth == 0 => return Step::EndsBeforeByte,
            b'"' => frame.in_string = true,
            b'{' | b'[' => frame.depth += 1,
            b'}' | b']' => frame.depth = frame.depth.saturating_sub(1),
            _ => {}
        }
        if frame.is_object && frame.depth == 0 { Step::EndsWithByte } else { Step::Continue }
    }

    fn between_entries(&mut self, byte: u8) {
        match byte {
            // The last three make a byte order mark, which joined files have in the middle too.
            b' ' | b'\t' | b'\r' | b'\n' | 0xef | 0xbb | 0xbf => {}
            b'[' if !self.in_array => self.in_array = true,
            b']' if self.in_array => self.in_array = false,
            b',' if self.in_array => {}
            _ => {
                self.text.clear();
                self.frame = Some(Frame::starting_with(byte, self.line, self.indent.unwrap_or(0)));
            }
        }
    }

    fn close(&mut self) -> Option<RecordEntry> {
        let frame = self.frame.take()?;
        let receipt = match str::from_utf8(&self.text) {
            _ if self.text.len() > MAX_RECEIPT_BYTES => Err(ReceiptError::TooLarge),
            Ok(json) => RecordReceipt::from_json(json),
            Err(_) => {
                Err(ReceiptError::not_a_receipt("the text is neither UTF-8 nor UTF-16; save it as UTF-8"))
            }
        };
        Some(RecordEntry { line: frame.line, receipt })
    }

    /// Reports what the end of the input cut short.
    fn finish(&mut self) -> Option<RecordEntry> {
        let in_array = std::mem::take(&mut self.in_array);
        self.close().or_else(|| {
            let cause = "the array is never closed, so receipts may be missing";
            in_array
                .then(|| RecordEntry { line: self.line, receipt: Err(ReceiptError::not_a_receipt(cause)) })
        })
    }
}
