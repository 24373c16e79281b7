mod dry_run;
mod folder;

use std::path::PathBuf;

use clap::Args;
use eyre::Result;
use rootseal::{Added, Digest, Error, FileOptions, Index, Log, StreamName, files::Folder};
use serde::Serialize;

use self::folder::FolderReport;
pub(super) use self::folder::SettleArgs;
use crate::{
    advice::explain,
    context::Context,
    exit::Exit,
    inputs::{ReadArgs, input_of, is_standard_input, name_of},
    output::{Output, count},
    settings_args::FieldsArgs,
};

/// Store records: all of a file, or none of it
#[derive(Args)]
#[command(after_help = "\
Examples:
  rootseal add readings.csv --stream line-4     Each row is a record
  rootseal add export.xlsx --dry-run            See how it would be read
  rootseal add all.csv --stream-column sensor   A stream for each sensor
  rootseal add contract.pdf                     Only its digest and name are stored
  rootseal add --digest 0x3672…d607             A record that Rootseal never sees
  sensor-dump | rootseal add - --source sensor  JSON Lines; rows that came before are skipped")]
pub(crate) struct Add {
    #[command(flatten)]
    records: RecordArgs,
}

impl Add {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        if self.records.dry_run {
            return self.records.preview(&context.out).await;
        }
        let added = self.records.add_to(&context.log().await?, &context.out).await?;
        context.out.json(&added)?;
        Ok(added.exit)
    }
}

/// The records that `add` and `certify` take.
#[derive(Args)]
#[group(skip)]
pub(super) struct RecordArgs {
    /// The files or folders to read; `-` is standard input
    #[arg(value_name = "FILE", required_unless_present = "digest")]
    pub(super) files: Vec<PathBuf>,
    /// A record's Keccak-256 digest, in place of the record; may be repeated
    #[arg(long, value_name = "HEX")]
    digest: Vec<Digest>,
    /// The stream that the records join
    #[arg(long, value_name = "NAME", default_value = "default")]
    stream: StreamName,
    /// The name by which repeated rows are recognised [default: the file's full path]
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    source: Option<String>,
    /// Read it all, show what was detected and the first records, and store nothing
    #[arg(long, conflicts_with = "digest")]
    pub(super) dry_run: bool,
    /// How many records --dry-run shows of each file
    #[arg(long, value_name = "N", default_value = "5", requires = "dry_run")]
    limit: usize,
    #[command(flatten)]
    fields: FieldsArgs,
    #[command(flatten)]
    settle: SettleArgs,
    #[command(flatten)]
    read: ReadArgs,
}

/// What adding came to.
#[derive(Serialize)]
pub(super) struct AddReport {
    added: u64,
    skipped: u64,
    inputs: Vec<InputReport>,
    #[serde(flatten)]
    folders: FolderReport,
    #[serde(skip)]
    pub(super) first: Option<Index>,
    #[serde(skip)]
    pub(super) exit: Exit,
}

#[derive(Serialize)]
#[serde(untagged)]
enum InputReport {
    Stored {
        input: String,
        #[serde(flatten)]
        added: Added,
    },
    Refused {
        input: String,
        error: String,
    },
}

impl AddReport {
    pub(super) fn is_empty(&self) -> bool {
        self.added + self.skipped == 0
    }
}

impl RecordArgs {
    /// Adds each input by itself. A bad one is named, and the rest still go in.
    pub(super) async fn add_to(&self, log: &Log, out: &Output) -> Result<AddReport> {
        let mut report = AddReport {
            added: 0,
            skipped: 0,
            inputs: Vec::new(),
            folders: FolderReport::default(),
            first: None,
            exit: Exit::Done,
        };
        for path in &self.files {
            if path.is_dir() && !is_standard_input(path) {
                self.add_folder(path, log, &mut report, out).await?;
                continue;
            }
            let added = log.add_file(input_of(path), self.options(self.source.clone(), out)).await;
            self.note(&mut report, name_of(path), added, out)?;
        }
        if !self.digest.is_empty() {
            let added = log.add_digests(self.digest.clone(), self.options(self.source.clone(), out)).await;
            self.note(&mut report, "--digest".into(), added, out)?;
        }
        Ok(report)
    }

    fn options(&self, source: Option<String>, out: &Output) -> FileOptions {
        let options = self.read.options(*out).stream(self.stream.as_str());
        source
            .into_iter()
            .fold(self.fields.choice().into_iter().fold(options, FileOptions::fields), FileOptions::source)
    }

    fn note(
        &self,
        report: &mut AddReport,
        input: String,
        added: Result<Added, Error>,
        out: &Output,
    ) -> Result<()> {
        match added {
            Ok(added) => {
                out.line(format_args!("{input}: {}", self.describe(&added)))?;
                report.added += added.added;
                report.skipped += added.skipped;
                report.first = report.first.or(added.first);
                report.inputs.push(InputReport::Stored { input, added });
            }
            Err(error) => {
                report.inputs.push(InputReport::Refused { input: input.clone(), error: explain(&error) });
                let error = eyre::Report::from(error).wrap_err(format!("nothing of {input} was stored"));
                report.exit = report.exit.or_worse(Exit::of(&error));
                out.error(&error);
            }
        }
        Ok(())
    }

    /// Each file to read, with the source that `--source` gives it. A folder's files are told apart by their paths in it.
    async fn documents(&self, out: &Output) -> Result<Vec<(PathBuf, Option<String>)>> {
        let mut documents = Vec::new();
        for named in &self.files {
            if !named.is_dir() || is_standard_input(named) {
                documents.push((named.clone(), self.source.clone()));
                continue;
            }
            let folder = Folder::list(named).await?;
            folder.notes().iter().for_each(|note| out.note(format_args!("{}: {note}", named.display())));
            documents.extend(folder.files.into_iter().map(|path| {
                let parts = path.strip_prefix(named).into_iter().flatten();
                let within: String = parts.map(|part| format!("/{}", part.display())).collect();
                (path, self.source.as_ref().map(|source| format!("{source}{within}")))
            }));
        }
        Ok(documents)
    }

    fn describe(&self, imported: &Added) -> String {
        let streams = match self.read.routes_rows() {
            true => count(imported.streams, "stream"),
            false => format!("stream \"{}\"", self.stream),
        };
        let added = format!("added {} to {streams}", count(imported.added, "record"));
        let mut text = match imported.first.zip(imported.last) {
            Some((first, last)) if first == last => format!("{added}, at index {first}"),
            Some((first, last)) => format!("{added}, at indexes {first} to {last}"),
            None if imported.skipped + imported.forgotten + imported.revoked > 0 => "nothing new".into(),
            None => "it holds no records".into(),
        };
        if imported.skipped > 0 {
            text += &format!("; skipped {} already stored", count(imported.skipped, "row"));
        }
        if imported.skipped_plain > 0 {
            text += &format!(
                ", of which {} stored plain, without fields to disclose singly",
                imported.skipped_plain
            );
        }
        if imported.forgotten > 0 {
            text += &format!("; left out {} forgotten in this stream", count(imported.forgotten, "row"));
        }
        if imported.revoked > 0 {
            text += &format!("; left out {} revoked in this stream", count(imported.revoked, "row"));
        }
        text
    }
}
