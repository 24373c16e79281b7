//! Words what is wrong with a text's bytes, and what puts it right.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::utf16;
use crate::code_page::{Clarity, Code, Page, Verdict};
use crate::error::Fault;
use crate::window::Window;
use crate::{Change, Doubt, Format, LineRange, Options};

const REPAIR: &str = "split the file where the encoding changes and add each part, a table's with its header";

/// A line's number and bytes.
pub(super) type Line = (u64, Vec<u8>);

/// Which lines matter, and so which can raise a doubt.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    is_table: bool,
    lines: Window,
    pub(super) holds_open_line: bool,
}

impl Scope {
    pub(super) fn new(format: Format, options: &Options) -> Self {
        let is_table = matches!(format, Format::Csv | Format::Tsv);
        let lines = if is_table && options.lines.is_some() { Window::of(options) } else { Window::ALL };
        Self { is_table, lines, holds_open_line: options.hold_open_line && format != Format::Json }
    }

    pub(super) fn has(self, line: u64) -> bool {
        self.lines.holds(line)
    }

    /// Adds the ways to certify something of a file that cannot be read from this line on.
    fn stop(self, mut doubt: Doubt, line: u64) -> Fault {
        let first = self.lines.first.max(1);
        if self.is_table && line > first + 1 {
            let before = LineRange { first, last: Some(line - 1) };
            doubt = doubt.remedy("to certify only the rows before it", [Change::Lines(before)]);
        }
        doubt.remedy("to certify the file whole, as it is", [Change::Format(Format::File)]).on_line(line)
    }

    /// A line of single bytes has a zero in it.
    pub(super) fn zero_byte(self, number: u64, line: &[u8], encoding: &'static Encoding) -> Fault {
        let marked = line.windows(2).position(|pair| matches!(pair, [0xff, 0xfe] | [0xfe, 0xff]));
        let alternates = line.windows(3).position(|it| it[0] != 0 && it[1] == 0 && it[2] != 0);
        let is_utf16 = marked.is_some()
            || alternates.is_some()
                && line.iter().filter(|&&byte| byte == 0).count() >= 2
                && !line.windows(3).any(|it| it == [0; 3]);
        if !is_utf16 {
            return self.nul(number, &lossy(line, encoding));
        }
        let start = marked.unwrap_or(0);
        let order = Encoding::for_bom(&line[start..])
            .map(|(order, _)| order)
            .or(utf16::by_zeros(line))
            .unwrap_or(UTF_16LE);
        // The line was cut after the first half of its CR or LF.
        let wide = &line[start..line.len() - (line.len() - start) % 2];
        let text = format!("{}{}", lossy(&line[..start], encoding), order.decode_with_bom_removal(wide).0);
        if number == 1 && marked.is_none() {
            return named(
                Doubt::new("the text looks like UTF-16 without a byte order mark"),
                order,
                "if it is",
            )
            .showing(1, shown(&text))
            .on_line(1);
        }
        let problem = format!(
            "the text changes from {} to UTF-16 here, as when PowerShell's >> appends to a file; {REPAIR}",
            encoding.name()
        );
        self.stop(Doubt::new(problem).showing(number, shown(&text)), number)
    }

    pub(super) fn nul(self, number: u64, text: &str) -> Fault {
        let count = text.matches('\0').count();
        let what = if count == 1 { "a NUL character".into() } else { format!("{count} NUL characters") };
        let problem = format!(
            "the line has {what}, which text never does; a logger that lost power leaves them, and rows may be \
             missing there; remove them"
        );
        // A long run would hide the rest of the line.
        let mut characters: Vec<_> = text.replace('\0', "␀").chars().collect();
        characters.dedup_by(|next, before| *next == '␀' && *before == '␀');
        self.stop(Doubt::new(problem).showing(number, shown(&String::from_iter(characters))), number)
    }

    pub(super) fn erased(self, number: u64, line: &[u8], encoding: &'static Encoding) -> Fault {
        let problem = "the line has a run of 0xFF bytes, which is not text; a logger leaves them where its memory was \
                       never written, and rows may be missing there; remove them";
        let parts = line.chunk_by(|left, right| (*left == 0xff) == (*right == 0xff));
        let text: String = parts
            .map(|part| {
                if part[0] == 0xff {
                    format!("<{} × 0xFF>", part.len()).into()
                } else {
                    lossy(part, encoding)
                }
            })
            .collect();
        self.stop(Doubt::new(problem).showing(number, shown(&text)), number)
    }

    pub(super) fn narrow_in_utf16(self, number: u64, part: &[u8]) -> Fault {
        let problem = format!("the text changes from UTF-16 to UTF-8 or a code page here; {REPAIR}");
        let text = lossy(part, UTF_8);
        self.stop(Doubt::new(problem).showing(number, shown(text.trim_start_matches(['\r', '\n']))), number)
    }

    pub(super) fn swapped_utf16(self, number: u64, line: &[u8], encoding: &'static Encoding) -> Fault {
        let other = if encoding == UTF_16LE { UTF_16BE } else { UTF_16LE };
        let problem =
            format!("the bytes of the UTF-16 text change their order here, or one is missing; {REPAIR}");
        self.stop(Doubt::new(problem).showing(number, shown(&other.decode_with_bom_removal(line).0)), number)
    }

    /// A line of a UTF-8 text is not UTF-8. `page` suits it, and `fits_all` if it suits the earlier line too.
    pub(super) fn not_utf8(
        self,
        earlier: Option<&Line>,
        line: &Line,
        page: &'static Encoding,
        fits_all: bool,
    ) -> Fault {
        let problem = format!(
            "the text is UTF-8, but this line is damaged or in a code page such as {}; repair it, or {REPAIR}",
            page.name()
        );
        let mut doubt = show(Doubt::new(problem), line, UTF_8);
        doubt = earlier.into_iter().fold(doubt, |doubt, earlier| show(doubt, earlier, UTF_8));
        if fits_all {
            doubt = named(doubt, page, "if all of it is in that page");
        }
        self.stop(doubt, line.0)
    }

    /// A line of a legacy text is UTF-8. `legacy` is the first line that is not.
    pub(super) fn utf8_in_page(self, legacy: Option<&Line>, line: &Line, page: &'static Encoding) -> Fault {
        let doubt = match legacy {
            Some(legacy) => {
                let problem = format!(
                    "the text mixes UTF-8 with {} or damaged bytes; repair it, or {REPAIR}",
                    page.name()
                );
                show(show(Doubt::new(problem), line, UTF_8), legacy, page)
            }
            None => named(
                show(Doubt::new(format!("the line is UTF-8, not {}", page.name())), line, UTF_8),
                UTF_8,
                "if all of the file is",
            ),
        };
        self.stop(doubt, line.0)
    }
}

/// The guess of a code page is not clear. Each remedy quotes the line as its page reads it.
pub(super) fn unclear_page((number, line): &Line, verdict: &Verdict) -> Fault {
    let name = |page: &&Page| match page.code {
        Code::Assumed(encoding) | Code::Advised(encoding) => encoding.name().to_owned(),
        Code::Dos(number, _) => {
            format!("the DOS page {number} (which `iconv -f CP{number} -t UTF-8` converts)")
        }
    };
    let (best, rivals) =
        (name(&verdict.best), verdict.rivals.iter().map(name).collect::<Vec<_>>().join(" or "));
    let problem = match (verdict.clarity, verdict.best.code) {
        (Clarity::Changed, _) => {
            format!("the encoding looks like {best}, but the first lines alone look like {rivals}")
        }
        (Clarity::Tied, _) => format!("the encoding could be {best} or {rivals}"),
        (_, Code::Dos(page, _)) => format!(
            "the encoding looks like the DOS page {page}, which cannot be read; \
             convert the file, as with `iconv -f CP{page} -t UTF-8`"
        ),
        (_, Code::Advised(_)) => format!("the encoding looks like {best}, which is never assumed"),
        (_, Code::Assumed(_)) => {
            "the text is not UTF-8, and is garbled in every code page; save it as UTF-8".into()
        }
    };
    let text = verdict.best.read(line).unwrap_or_else(|| lossy(line, UTF_8));
    let mut doubt = Doubt::new(problem).showing(*number, shown(&text));
    for page in [&verdict.best].into_iter().chain(&verdict.rivals) {
        if let (Some(encoding), Some(text)) = (page.encoding(), page.read(line)) {
            doubt = named(doubt, encoding, format!("if the line has {}", sample(&text)));
        }
    }
    doubt.on_line(*number)
}

/// The first words that are not ASCII, by which a reader can tell the right page.
fn sample(text: &str) -> String {
    let words =
        text.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric()).filter(|word| !word.is_ascii());
    format!("{:?}", words.take(3).collect::<Vec<_>>().join(" ").chars().take(40).collect::<String>())
}

fn named(doubt: Doubt, encoding: &'static Encoding, purpose: impl Into<String>) -> Doubt {
    doubt.remedy(purpose, [Change::Encoding(crate::Encoding(encoding))])
}

fn show(doubt: Doubt, (number, line): &Line, encoding: &'static Encoding) -> Doubt {
    doubt.showing(*number, shown(&lossy(line, encoding)))
}

fn shown(text: &str) -> &str {
    text.split(['\r', '\n']).next().unwrap_or_default()
}

pub(super) fn lossy<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Cow<'a, str> {
    encoding.decode_without_bom_handling(bytes).0
}
