//! `--dry-run`: how files would be read. It stores nothing, and needs no store.

use std::path::Path;

use eyre::Result;
use rootseal::{
    Error, FileOptions, Log, StoreError,
    files::{Preview, PreviewRow},
};
use rootseal_log::left_out_in_words;

use super::RecordArgs;
use crate::{
    advice::explain,
    context::Context,
    exit::Exit,
    inputs::input_of,
    output::{Output, count, excerpt},
};

impl RecordArgs {
    /// Prints a report for each file; with `--json`, a line each.
    pub(in crate::commands) async fn preview(&self, context: &Context) -> Result<Exit> {
        let log = match context.log().await {
            Err(Error::Store(StoreError::NotFound(_))) => None,
            Err(error) => {
                context.out.note(format_args!("No remembered flags are used: {}", explain(&error)));
                None
            }
            Ok(log) => Some(log),
        };
        let (out, mut exit) = (&context.out, Exit::Done);
        for (path, options) in self.documents(out).await? {
            if let Err(error) = self.preview_file(log.as_ref(), &path, options, out).await {
                exit = exit.or_worse(Exit::of(&error));
                out.error(&error);
            }
        }
        out.line("Dry run: nothing was stored.")?;
        Ok(exit)
    }

    async fn preview_file(
        &self,
        log: Option<&Log>,
        path: &Path,
        options: FileOptions,
        out: &Output,
    ) -> Result<()> {
        let input = input_of(path);
        let preview = match log {
            Some(log) => log.preview_file(input, options, self.limit).await?,
            None => Preview::of(input, options, self.limit).await?,
        };
        out.json(&preview)?;
        let (records, streams) = (count(preview.total, "record"), count(preview.streams, "stream"));
        out.line(format_args!("{}: {records} for {streams}", preview.input))?;
        for (what, value) in &preview.detected {
            out.field(what, excerpt(value, 400))?;
        }
        preview.notes.iter().try_for_each(|note| out.field("note", note))?;
        let whole =
            (preview.left_out.taken_whole && preview.total > 0).then(|| "the file is taken whole".into());
        let own = preview.with_file.then(|| "the file's own bytes are the last record".into());
        let covered = [whole, own, left_out_in_words(&preview.left_out, preview.with_file)];
        covered.iter().flatten().try_for_each(|words| out.field("extent", words))?;
        let is_routed = self.routes_rows(preview.remembered.as_ref());
        for PreviewRow { line, stream, record, digest, .. } in preview.records {
            let stream = if is_routed { format!("{stream}: ") } else { String::new() };
            let shown = record.unwrap_or_else(|| digest.to_string());
            out.field(&format!("line {line}"), format_args!("{stream}{}", excerpt(&shown, 400)))?;
        }
        Ok(())
    }
}
