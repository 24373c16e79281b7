//! Adding a folder, whose files may still be written to.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use clap::Args;
use eyre::Result;
use rootseal::{
    FileOptions, Log,
    inbox::{FileOutcome, FolderFile, InboxOptions},
};
use serde::Serialize;

use super::{AddReport, RecordArgs};
use crate::{exit::Exit, inputs::name_of, output::Output, settings_args::duration};

/// When a folder's files count as finished.
#[derive(Args)]
pub(in crate::commands) struct SettleArgs {
    /// How long a folder's file must be unchanged before it is read [default: 1s; 2s with --watch]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    settle: Option<Duration>,
    /// How long it must be unchanged before a last line without a line end is taken [default: 1h if it may be growing]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    last_line_after: Option<Duration>,
}

impl SettleArgs {
    pub(in crate::commands) fn is_given(&self) -> bool {
        self.settle.or(self.last_line_after).is_some()
    }

    pub(in crate::commands) fn options(&self, files: FileOptions) -> InboxOptions {
        let options =
            self.settle.into_iter().fold(InboxOptions::default().files(files), InboxOptions::settle);
        self.last_line_after.into_iter().fold(options, InboxOptions::last_line_after)
    }
}

/// What the report says of folders, besides their files' own entries.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct FolderReport {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    moved: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    waiting: Vec<Waiting>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    left_alone: Vec<String>,
}

#[derive(Serialize)]
struct Waiting {
    input: String,
    /// `None` if all of the file waits.
    line: Option<u64>,
}

impl RecordArgs {
    pub(super) async fn add_folder(
        &self,
        path: &Path,
        log: &Log,
        report: &mut AddReport,
        out: &Output,
    ) -> Result<()> {
        let options = self.settle.options(self.options(self.source.clone(), out));
        let folder = match log.add_folder(path, options).await {
            Ok(folder) => folder,
            Err(error) => return self.note(report, name_of(path), Err(error), out),
        };
        folder.notes.iter().for_each(|note| out.note(format_args!("{}: {note}", path.display())));
        report.folders.left_alone.extend(folder.left_alone.iter().map(PathBuf::as_path).map(name_of));
        folder.files.into_iter().try_for_each(|file| self.note_member(report, file, out))?;
        if let Some(error) = folder.failure {
            let error =
                eyre::Report::from(error).wrap_err(format!("the rest of {} was not stored", path.display()));
            report.exit = report.exit.or_worse(Exit::of(&error));
            out.error(&error);
        }
        Ok(())
    }

    fn note_member(&self, report: &mut AddReport, file: FolderFile, out: &Output) -> Result<()> {
        let input = name_of(&file.path);
        if file.moved {
            out.note(format_args!("{input}: it was read before under another name"));
            report.folders.moved.push(input.clone());
        }
        if let Some(line) = file.waiting_line {
            out.note(format_args!(
                "{input}: line {line} waits, as it has no line end and may be half written; if it is finished, add this file by its name"
            ));
            report.folders.waiting.push(Waiting { input: input.clone(), line: Some(line) });
        }
        match file.outcome {
            FileOutcome::Stored(added) => self.note(report, input, Ok(*added), out),
            FileOutcome::SetAside(error) => self.note(report, input, Err(error), out),
            FileOutcome::Changing => {
                out.note(format_args!(
                    "{input}: it is still being written, so nothing of it was stored; run this again later"
                ));
                report.exit = report.exit.or_worse(Exit::NotYet);
                report.folders.waiting.push(Waiting { input, line: None });
                Ok(())
            }
        }
    }
}
