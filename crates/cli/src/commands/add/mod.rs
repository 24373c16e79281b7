mod dry_run;
mod folder;

use std::path::PathBuf;

use clap::Args;
use eyre::Result;
use rootseal::{
    Added, Digest, Error, FileOptions, Index, Log, StreamName,
    files::{Folder, Reading},
};
use rootseal_log::left_out_in_words;
use serde::Serialize;

use self::folder::FolderReport;
pub(super) use self::folder::SettleArgs;
use crate::{
    advice::explain,
    context::Context,
    exit::Exit,
    hash_args::{digest, sha256},
    inputs::{ReadArgs, input_of, is_standard_input, name_of},
    output::{Output, count},
    settings_args::FieldsArgs,
};

/// Store records: all of a file, or none of it
#[derive(Args)]
#[command(after_help = "\
The store remembers the reading flags of each source, and uses them when none are given.

Examples:
  rootseal add readings.csv --stream line-4     Each row is a record
  rootseal add export.xlsx --dry-run            See how it would be read
  rootseal add all.csv --stream-column sensor   A stream for each sensor
  rootseal add contract.pdf                     Only its digest and name are stored
  rootseal add logger.csv --with-file           The rows, and the file's own bytes too
  rootseal add --sha256 9f86…0a08               A file's SHA-256, as sha256sum prints it
  rootseal add SHA256SUMS --format sha256sum    A record for each file in the list
  rootseal add --digest 0x3672…d607             The Keccak-256 of a record that Rootseal never sees
  sensor-dump | rootseal add - --source sensor  JSON Lines; rows that came before are skipped")]
pub(crate) struct Add {
    #[command(flatten)]
    records: RecordArgs,
}

impl Add {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        if self.records.dry_run {
            return self.records.preview(context).await;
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
    #[arg(value_name = "FILE", required_unless_present_any = ["digest", "sha256"])]
    pub(super) files: Vec<PathBuf>,
    /// A record's Keccak-256 digest, in place of the record; may be repeated
    #[arg(long, value_name = "HEX", value_parser = digest)]
    digest: Vec<Digest>,
    /// A file's SHA-256, to be stored as the record {"sha256":"…"}; may be repeated
    #[arg(long, value_name = "HEX", value_parser = sha256)]
    sha256: Vec<[u8; 32]>,
    /// The stream that the records join [default: default]
    #[arg(long, value_name = "NAME")]
    stream: Option<StreamName>,
    /// The name by which repeated rows are recognised [default: the file's full path]
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    source: Option<String>,
    /// Also certify each file's own bytes, so that `check` notices an edit outside the rows
    #[arg(long)]
    with_file: bool,
    /// Clear the flags that the store remembers of the source, and use none of them
    #[arg(long)]
    no_flags: bool,
    /// Read it all, show what was detected and the first records, and store nothing
    #[arg(long, conflicts_with_all = ["digest", "sha256"])]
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
        added: Box<Added>,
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
        if !self.sha256.is_empty() {
            let added = log.add_sha256(self.sha256.clone(), self.options(self.source.clone(), out)).await;
            self.note(&mut report, "--sha256".into(), added, out)?;
        }
        Ok(report)
    }

    fn options(&self, source: Option<String>, out: &Output) -> FileOptions {
        let options = self.read.options(*out).with_file(self.with_file).ignore_remembered(self.no_flags);
        let options = self.stream.iter().map(StreamName::as_str).fold(options, FileOptions::stream);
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
                if let Some(left_out) = left_out_in_words(&added.left_out, added.with_file) {
                    out.line(format_args!("{input}: {left_out}"))?;
                }
                report.added += added.added;
                report.skipped += added.skipped;
                report.first = report.first.or(added.first);
                report.inputs.push(InputReport::Stored { input, added: Box::new(added) });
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

    /// Each file to read, with its options. Under `--source`, a folder's files are told apart by their paths in it.
    async fn documents(&self, out: &Output) -> Result<Vec<(PathBuf, FileOptions)>> {
        let mut documents = Vec::new();
        for named in &self.files {
            if !named.is_dir() || is_standard_input(named) {
                documents.push((named.clone(), self.options(self.source.clone(), out)));
                continue;
            }
            let folder = Folder::list(named).await?;
            folder.notes().iter().for_each(|note| out.note(format_args!("{}: {note}", named.display())));
            documents.extend(folder.files.into_iter().map(|path| {
                let parts = path.strip_prefix(named).into_iter().flatten();
                let within: String = parts.map(|part| format!("/{}", part.display())).collect();
                let source = self.source.as_ref().map(|source| format!("{source}{within}"));
                (path, self.options(source, out).in_folder(true))
            }));
        }
        Ok(documents)
    }

    fn routes_rows(&self, remembered: Option<&Reading>) -> bool {
        self.read.routes_rows() || remembered.is_some_and(|flags| flags.stream_column.is_some())
    }

    fn describe(&self, imported: &Added) -> String {
        let streams = match self.routes_rows(imported.remembered.as_ref()) {
            true => count(imported.streams, "stream"),
            false => format!("stream \"{}\"", self.stream.clone().unwrap_or_default()),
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
        if imported.with_file {
            text += "; the file's own bytes count as one";
        }
        if imported.left_out.taken_whole && imported.added + imported.skipped > 0 {
            text += "; the file is taken whole";
        }
        text
    }
}
