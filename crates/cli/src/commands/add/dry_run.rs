//! `--dry-run`: how files would be read. It needs no store.

use std::{
    collections::{BTreeMap, HashSet},
    path::Path,
};

use eyre::Result;
use rootseal_receipt::Record;
use serde::Serialize;

use super::RecordArgs;
use crate::{
    exit::Exit,
    inputs::name_of,
    output::{Output, count, excerpt},
};

#[derive(Serialize)]
struct Preview<'a> {
    detected: BTreeMap<&'a str, &'a str>,
    input: &'a str,
    notes: &'a [String],
    records: &'a [Shown],
    streams: u64,
    total: u64,
}

#[derive(Serialize)]
struct Shown {
    line: u64,
    stream: String,
    /// `None` for a whole file or a bare digest.
    record: Option<String>,
    digest: String,
}

impl RecordArgs {
    /// Prints a report for each file; with `--json`, a line each.
    pub(in crate::commands) fn preview(&self, out: &Output) -> Result<Exit> {
        let mut exit = Exit::Done;
        for (path, _) in self.documents(out)? {
            if let Err(error) = self.preview_file(&path, out) {
                exit = exit.or_worse(Exit::of(&error));
                out.error(&error);
            }
        }
        out.line("Dry run: nothing was stored.")?;
        Ok(exit)
    }

    fn preview_file(&self, path: &Path, out: &Output) -> Result<()> {
        let (mut total, mut streams, mut shown) = (0, HashSet::new(), Vec::new());
        let reading = self.read.open(path)?.for_each(|row, stream| {
            if shown.len() < self.limit {
                shown.push(Shown {
                    line: row.line,
                    stream: stream.as_ref().unwrap_or(&self.stream).to_string(),
                    record: if let Record::Text(text) = row.record { Some(text.to_owned()) } else { None },
                    digest: row.record.digest().to_string(),
                });
            }
            total += 1;
            streams.insert(stream);
            Ok(())
        })?;

        let detected = reading.detected.iter().map(|(what, value)| (*what, value.as_str())).collect();
        let (name, streams) = (name_of(path), streams.len() as u64);
        out.json(&Preview {
            detected,
            input: &name,
            notes: &reading.notes,
            records: &shown,
            streams,
            total,
        })?;
        out.line(format_args!("{name}: {} for {}", count(total, "record"), count(streams, "stream")))?;
        for (what, value) in &reading.detected {
            out.field(what, excerpt(value, 400))?;
        }
        reading.notes.iter().try_for_each(|note| out.field("note", note))?;
        for Shown { line, stream, record, digest } in &shown {
            let stream = if self.read.routes_rows() { format!("{stream}: ") } else { String::new() };
            out.field(
                &format!("line {line}"),
                format_args!("{stream}{}", excerpt(record.as_ref().unwrap_or(digest), 400)),
            )?;
        }
        Ok(())
    }
}
