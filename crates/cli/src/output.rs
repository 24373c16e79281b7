//! Results go to standard output; progress, warnings and errors to standard error.

use std::{
    fmt::{Display, Write as _},
    io::{self, BufWriter, IsTerminal, Write},
    time::Duration,
};

use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};
use rootseal_receipt::SANDBOX_CHAIN_ID;
use serde::Serialize;

pub(crate) const SANDBOX_WARNING: &str =
    "SANDBOX: this chain lives inside the store. Its receipts prove nothing to others.";

#[derive(Clone, Copy)]
pub(crate) struct Output {
    json: bool,
    needs_reader: bool,
}

impl Output {
    pub(crate) fn new(json: bool) -> Self {
        Self { json, needs_reader: false }
    }

    /// For lines that must not be lost: a reader that has left is an error.
    pub(crate) fn needing_reader(self) -> Self {
        Self { needs_reader: true, ..self }
    }

    pub(crate) fn is_json(&self) -> bool {
        self.json
    }

    /// A line of the result for people. `--json` leaves it out.
    pub(crate) fn line(&self, line: impl Display) -> io::Result<()> {
        if self.json { Ok(()) } else { self.print(&printable(&line.to_string())) }
    }

    /// A labelled line of the result for people.
    pub(crate) fn field(&self, label: &str, value: impl Display) -> io::Result<()> {
        self.line(format_args!("  {label:<14}{value}"))
    }

    /// The result for programs, on one line. Only `--json` prints it.
    pub(crate) fn json(&self, value: &impl Serialize) -> io::Result<()> {
        if self.json { self.print(&printable_json(&serde_json::to_string(value)?)) } else { Ok(()) }
    }

    /// A result that is JSON either way: indented for people, on one line with `--json`.
    pub(crate) fn document(&self, value: &impl Serialize) -> io::Result<()> {
        if self.json {
            self.json(value)
        } else {
            self.print(&printable_json(&serde_json::to_string_pretty(value)?))
        }
    }

    /// A remark on standard error.
    pub(crate) fn note(&self, note: impl Display) {
        // With standard error gone there is no one left to tell.
        let _ = writeln!(io::stderr(), "{}", printable(&note.to_string()));
    }

    pub(crate) fn error(&self, error: &eyre::Report) {
        #[derive(Serialize)]
        struct Failure {
            error: String,
        }

        let (shows_lines, error) = (crate::advice::is_doubt(error), crate::advice::explain_chain(error));
        if self.json {
            let json = serde_json::to_string(&Failure { error }).expect("it holds only a string");
            self.note(printable_json(&json));
        } else if shows_lines {
            format!("error: {error}").lines().for_each(|line| self.note(line));
        } else {
            self.note(format_args!("error: {error}"));
        }
    }

    /// A reader that has left, as `head` does, is usually no error: the command goes on to its true exit status.
    fn print(&self, line: &str) -> io::Result<()> {
        match writeln!(io::stdout(), "{line}") {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe && !self.needs_reader => Ok(()),
            result => result,
        }
    }
}

/// Standard output for a long result, through a buffer.
pub(crate) struct Lines {
    out: BufWriter<io::Stdout>,
    is_terminal: bool,
}

impl Lines {
    /// Runs `write`, and says whether all was printed. A reader that has left ends it without an error.
    pub(crate) async fn print(write: impl AsyncFnOnce(&mut Self) -> eyre::Result<()>) -> eyre::Result<bool> {
        let mut lines = Self {
            out: BufWriter::with_capacity(256 << 10, io::stdout()),
            is_terminal: io::stdout().is_terminal(),
        };
        let is_closed = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
        match write(&mut lines).await.and_then(|()| Ok(lines.flush()?)) {
            Err(error) if error.downcast_ref().is_some_and(is_closed) => Ok(false),
            written => written.map(|()| true),
        }
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    pub(crate) fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        if self.is_terminal {
            self.out.write_all(printable_json(&serde_json::to_string(value)?).as_bytes())?;
        } else {
            serde_json::to_writer(&mut self.out, value)?;
        }
        self.out.write_all(b"\n")
    }
}

impl Write for Lines {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Whether a character could drive a terminal, or make a line read in another order.
fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escape(text: &str, must_escape: impl Fn(char) -> bool) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match must_escape(c) {
            true => write!(escaped, "\\u{:04x}", u32::from(c)).expect("a String takes any write"),
            false => escaped.push(c),
        }
    }
    escaped
}

/// Users' text as one harmless line.
pub(crate) fn printable(text: &str) -> String {
    escape(text, is_unsafe)
}

/// JSON with the same value, and harmless. Serde has escaped the control characters of ASCII, but for DEL.
pub(crate) fn printable_json(json: &str) -> String {
    escape(json, |c| c > '~' && is_unsafe(c))
}

/// The start of a long text.
pub(crate) fn excerpt(text: &str, max_chars: usize) -> String {
    match text.char_indices().nth(max_chars) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// "1 record", "8,759 records".
pub(crate) fn count(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(number), if number == 1 { "" } else { "s" })
}

/// Unix seconds as an ISO 8601 time in UTC.
pub(crate) fn time(seconds: u64) -> String {
    let time = i64::try_from(seconds).ok().and_then(|seconds| jiff::Timestamp::from_second(seconds).ok());
    time.map_or_else(|| format!("{seconds} seconds after 1970"), |time| time.to_string())
}

pub(crate) fn chain_name(chain_id: u64) -> String {
    if chain_id == SANDBOX_CHAIN_ID { "the sandbox".into() } else { format!("chain {chain_id}") }
}

/// What a progress bar measures.
pub(crate) enum Work {
    Bytes(u64),
    Items(u64),
    Unknown,
}

/// A bar on standard error that clears itself. Nothing is drawn unless that is a terminal.
pub(crate) fn progress(label: impl Display, work: Work) -> ProgressBar {
    let (length, template) = match work {
        Work::Bytes(length) => (length, "{prefix} {wide_bar} {bytes}/{total_bytes}, {eta} left"),
        Work::Items(length) => (length, "{prefix} {wide_bar} {human_pos}/{human_len}, {eta} left"),
        Work::Unknown => (0, "{spinner} {prefix} {wide_msg} {elapsed}"),
    };
    let style = ProgressStyle::with_template(template).expect("the templates are fixed");
    let bar = ProgressBar::new(length)
        .with_style(style)
        .with_prefix(printable(&label.to_string()))
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_drive_the_terminal_and_json_keeps_its_value() {
        let hostile = "a\u{1b}[2J\u{9b}\u{7f}\n\u{202e}é";
        assert_eq!(printable(hostile), r"a\u001b[2J\u009b\u007f\u000a\u202eé");
        let json = printable_json(&serde_json::to_string(hostile).unwrap());
        assert!(!json.contains(is_unsafe));
        assert_eq!(serde_json::from_str::<String>(&json).unwrap(), hostile);
    }

    #[test]
    fn any_time_from_a_node_can_be_shown() {
        assert_eq!(time(1_766_208_245), "2025-12-20T05:24:05Z");
        assert_eq!(time(u64::MAX), "18446744073709551615 seconds after 1970");
    }
}
