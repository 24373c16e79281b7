//! `--dry-run`: how files would be read. It needs no store.

use std::path::Path;

use eyre::Result;
use rootseal::files::{Preview, PreviewRow};

use super::RecordArgs;
use crate::{
    exit::Exit,
    inputs::input_of,
    output::{Output, count, excerpt},
};

impl RecordArgs {
    /// Prints a report for each file; with `--json`, a line each.
    pub(in crate::commands) async fn preview(&self, out: &Output) -> Result<Exit> {
        let mut exit = Exit::Done;
        for (path, _) in self.documents(out).await? {
            if let Err(error) = self.preview_file(&path, out).await {
                exit = exit.or_worse(Exit::of(&error));
                out.error(&error);
            }
        }
        out.line("Dry run: nothing was stored.")?;
        Ok(exit)
    }

    async fn preview_file(&self, path: &Path, out: &Output) -> Result<()> {
        let preview = Preview::of(input_of(path), self.options(None, out), self.limit).await?;
        out.json(&preview)?;
        let (records, streams) = (count(preview.total, "record"), count(preview.streams, "stream"));
        out.line(format_args!("{}: {records} for {streams}", preview.input))?;
        for (what, value) in &preview.detected {
            out.field(what, excerpt(value, 400))?;
        }
        preview.notes.iter().try_for_each(|note| out.field("note", note))?;
        for PreviewRow { line, stream, record, digest, .. } in preview.records {
            let stream = if self.read.routes_rows() { format!("{stream}: ") } else { String::new() };
            let shown = record.unwrap_or_else(|| digest.to_string());
            out.field(&format!("line {line}"), format_args!("{stream}{}", excerpt(&shown, 400)))?;
        }
        Ok(())
    }
}
