use std::path::PathBuf;

use clap::{Args, builder::NonEmptyStringValueParser};
use eyre::{Result, WrapErr, ensure};
use rootseal::{FileOptions, StreamName, files::Reading, inbox::InboxOptions};

use crate::{
    advice::{explain_chain, explain_note},
    commands::add::SettleArgs,
    inputs::ReadArgs,
    settings_args::FieldsArgs,
};

#[derive(Args)]
#[command(next_help_heading = "Watching a folder")]
pub(super) struct WatchArgs {
    /// Take the files that arrive or grow in and below this folder; they are never changed
    #[arg(long = "watch", value_name = "DIR")]
    pub(super) folder: Option<PathBuf>,
    /// The stream that their records join [default: default]
    #[arg(long, value_name = "NAME", requires = "folder")]
    stream: Option<StreamName>,
    /// A name for the folder, so that it is recognised under any path [default: its full path]
    #[arg(long, value_name = "NAME", requires = "folder", value_parser = NonEmptyStringValueParser::new())]
    source: Option<String>,
    /// Also certify a file's own bytes, each time that it is read
    #[arg(long, requires = "folder")]
    with_file: bool,
    #[command(flatten)]
    fields: FieldsArgs,
    #[command(flatten)]
    settle: SettleArgs,
    #[command(flatten)]
    read: ReadArgs,
}

impl WatchArgs {
    pub(super) fn check(&self) -> Result<Option<(PathBuf, InboxOptions)>> {
        let Some(folder) = &self.folder else {
            ensure!(
                self.read.reading() == Reading::default()
                    && self.fields.choice().is_none()
                    && !self.settle.is_given(),
                "the flags for reading files apply to a watched folder; name one with --watch"
            );
            return Ok(None);
        };
        folder.read_dir().wrap_err_with(|| format!("cannot read the folder {}", folder.display()))?;
        let mut files = FileOptions::default()
            .reading(self.read.reading())
            .with_file(self.with_file)
            .note_wording(explain_note);
        files = self.stream.iter().map(StreamName::as_str).fold(files, FileOptions::stream);
        files = self.source.iter().fold(files, FileOptions::source);
        files = self.fields.choice().into_iter().fold(files, FileOptions::fields);
        let options = self.settle.options(files).error_wording(|error| explain_chain(&error.into()));
        Ok(Some((folder.clone(), options)))
    }
}
