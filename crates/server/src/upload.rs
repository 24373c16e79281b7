//! A file in a request's body. It is read as it arrives, and never kept.

use std::{
    fmt::Display,
    io::{self, Read},
    num::NonZeroU64,
};

use axum::body::{Body, Bytes};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rootseal_ingest::{Cause, Header, Options};
use rootseal_log::{FileOptions, Flag, Input, InputError, flags_after};
use tokio::sync::mpsc;

use crate::{app::App, body::Pieces, problem::Problem, query::Params};

const MAX_FILE_BYTES: usize = 256 << 20;
const MAX_NAME_BYTES: usize = 255;
/// Files that are read at once. Each has a thread, and a workbook is held in memory.
pub(crate) const AT_ONCE: usize = 2;
const PIECES_AHEAD: usize = 16;

/// What the query says of the file.
pub(crate) struct Upload {
    name: String,
    reading: Options,
    ignores_remembered: bool,
}

impl Upload {
    /// Takes the file's name and the options for reading it.
    pub(crate) fn take(params: &mut Params) -> Result<Self, Problem> {
        Self::take_if_named(params)?
            .ok_or_else(|| Problem::bad_request("name the file in the query, as in file=readings.csv"))
    }

    pub(crate) fn take_if_named(params: &mut Params) -> Result<Option<Self>, Problem> {
        let Some(name) = params.one::<String>("file")? else { return Ok(None) };
        if !(1..=MAX_NAME_BYTES).contains(&name.len()) || name.contains(char::is_control) {
            let rule = format_args!("file: a name is one line of 1 to {MAX_NAME_BYTES} bytes");
            return Err(Problem::bad_request(rule));
        }
        let mut reading = Options::default();
        reading.format = last(params, "format", str::parse)?;
        reading.format_by_name = true;
        reading.encoding = last(params, "encoding", str::parse)?;
        reading.delimiter = last(params, "delimiter", str::parse)?;
        reading.header = last(params, "header", header)?.unwrap_or_default();
        reading.columns = last(params, "columns", Options::parse_columns)?;
        reading.lines = last(params, "lines", str::parse)?;
        reading.no_quotes = last(params, "noQuotes", str::parse)?.unwrap_or(false);
        reading.skip_spaces = last(params, "skipSpaces", str::parse)?.unwrap_or(false);
        reading.all_tables = last(params, "allTables", str::parse)?.unwrap_or(false);
        reading.accept = params
            .all_with("accept", |kinds| kinds.split(',').map(str::parse).collect::<Result<Vec<_>, _>>())?
            .concat();
        reading.sheet = last(params, "sheet", str::parse)?;
        reading.each = last(params, "each", str::parse)?;
        reading.stream_column = last(params, "streamColumn", str::parse)?;
        Ok(Some(Self { name, reading, ignores_remembered: params.one("noFlags")?.unwrap_or(false) }))
    }

    pub(crate) fn routes_rows(&self) -> bool {
        self.reading.stream_column.is_some()
    }

    /// Gives the body to `work`. If the body fails, so does the reading, and the answer says why the body did.
    pub(crate) async fn read<T, Work: Future<Output = rootseal_log::Result<T>>>(
        self,
        app: &App,
        body: Body,
        work: impl FnOnce(Input, FileOptions) -> Work,
    ) -> Result<T, Problem> {
        let mut pieces = Pieces::of(body, MAX_FILE_BYTES)?;
        let busy =
            |_| Problem::too_many("other files are being read; send this one again", Default::default());
        let _turn = app.uploads.try_acquire().map_err(busy)?;
        let (sender, receiver) = mpsc::channel(PIECES_AHEAD);
        let feed = async move {
            loop {
                let piece = pieces.next().await?;
                let is_end = piece.is_none();
                // The rest of a refused file is read too, or a browser would not hear the refusal.
                let _ = sender.send(piece).await;
                if is_end {
                    return Ok::<_, Problem>(());
                }
            }
        };
        let options = FileOptions::default()
            .source(&self.name)
            .reading(self.reading)
            .ignore_remembered(self.ignores_remembered);
        let input = Input::reader(self.name, Arriving { receiver, piece: Some(Bytes::new()) });
        let (fed, result) = tokio::join!(feed, work(input, options));
        fed?;
        Ok(result?)
    }
}

/// Advice repeats the parameters in force, and may be appended to the query that had them. So the last of each counts.
fn last<T, E: Display>(
    params: &mut Params,
    name: &str,
    parse: impl Fn(&str) -> Result<T, E>,
) -> Result<Option<T>, Problem> {
    Ok(params.all_with(name, parse)?.pop())
}

/// A reader's error, with each remedy for a doubt as all the parameters for reading the file.
pub(crate) fn explain(error: &InputError) -> String {
    let query = |flags: &[Flag]| flags.iter().map(parameter).collect::<Vec<_>>().join("&");
    error.explain_doubt(|flags| format!("send it with {}", query(flags))).unwrap_or_else(
        || match flags_after(&error.reading, &[]).as_slice() {
            flags @ [_, ..] if !matches!(error.cause, Cause::Io(_)) => {
                format!("{error}; it was read with {}, so send any other parameter after that", query(flags))
            }
            _ => error.to_string(),
        },
    )
}

fn parameter((name, value): &Flag) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b',');
    let name = match *name {
        "no-header" => return "header=none".into(),
        "header-line" => "header",
        "no-quotes" => "noQuotes",
        "skip-spaces" => "skipSpaces",
        "all-tables" => "allTables",
        "stream-column" => "streamColumn",
        name => name,
    };
    format!("{name}={}", utf8_percent_encode(value.as_deref().unwrap_or("true"), ESCAPED))
}

fn header(text: &str) -> Result<Header, &'static str> {
    match text.parse::<NonZeroU64>() {
        Ok(line) => Ok(Header::Line(line.get())),
        Err(_) if text == "none" => Ok(Header::None),
        Err(_) => Err("expected a line's number, or none"),
    }
}

/// The body, for a thread that may block. Its end is said aloud, so that a cut file never reads as a whole one.
struct Arriving {
    receiver: mpsc::Receiver<Option<Bytes>>,
    piece: Option<Bytes>,
}

impl Read for Arriving {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.piece.as_ref().is_some_and(Bytes::is_empty) {
            self.piece = self.receiver.blocking_recv().ok_or(io::ErrorKind::ConnectionAborted)?;
        }
        let Some(piece) = &mut self.piece else { return Ok(0) };
        let taken = piece.split_to(buffer.len().min(piece.len()));
        buffer[..taken.len()].copy_from_slice(&taken);
        Ok(taken.len())
    }
}
