mod dry_run;

use std::path::{Path, PathBuf};

use clap::Args;
use eyre::{Result, WrapErr};
use rootseal_receipt::{Digest, Record, StreamName};
use rootseal_store::{Imported, Store};
use rootseal_tree::Index;
use serde_json::{Value, json};

use crate::{
    context::Context,
    exit::Exit,
    inputs::{ReadArgs, Reading, files_of, name_of},
    output::{Output, count},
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
            return self.records.preview(&context.out);
        }
        let added = self.records.add_to(&context.open()?, &context.out)?;
        context.out.json(&added.to_json())?;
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
    read: ReadArgs,
}

/// What adding came to.
pub(super) struct Added {
    inputs: Vec<Value>,
    added: u64,
    skipped: u64,
    pub(super) first: Option<Index>,
    pub(super) exit: Exit,
}

impl Added {
    pub(super) fn is_empty(&self) -> bool {
        self.added + self.skipped == 0
    }

    pub(super) fn to_json(&self) -> Value {
        json!({ "added": self.added, "skipped": self.skipped, "inputs": self.inputs })
    }
}

impl RecordArgs {
    /// Adds each input by itself. A bad one is named, and the rest still go in.
    pub(super) fn add_to(&self, store: &Store, out: &Output) -> Result<Added> {
        let mut added = Added { inputs: Vec::new(), added: 0, skipped: 0, first: None, exit: Exit::Done };
        let files = self.documents(out)?;
        let files =
            files.iter().map(|(path, source)| (name_of(path), self.add_file(store, path, source.clone())));
        let digests = (!self.digest.is_empty()).then_some(()).into_iter();
        for (name, result) in files.chain(digests.map(|()| ("--digest".into(), self.add_digests(store)))) {
            match result {
                Ok((imported, reading)) => {
                    reading.tell(out);
                    out.line(format_args!("{name}: {}", self.describe(&imported)))?;
                    added.inputs.push(json!({
                        "input": name,
                        "added": imported.added,
                        "skipped": imported.skipped,
                        "forgotten": imported.forgotten,
                        "streams": imported.streams,
                        "notes": reading.notes,
                        "first": imported.first.map(|index| index.to_string()),
                        "last": imported.last.map(|index| index.to_string()),
                    }));
                    added.added += imported.added;
                    added.skipped += imported.skipped;
                    added.first = added.first.or(imported.first);
                }
                Err(error) => {
                    added.exit = added.exit.or_worse(Exit::of(&error));
                    added.inputs.push(json!({ "input": name, "error": error.to_string() }));
                    out.error(&error.wrap_err(format!("nothing of {name} was stored")));
                }
            }
        }
        Ok(added)
    }

    /// Each file to read, with the source that `--source` gives it. A folder's files are told apart by their paths in it.
    fn documents(&self, out: &Output) -> Result<Vec<(PathBuf, Option<String>)>> {
        let mut documents = Vec::new();
        for named in &self.files {
            documents.extend(files_of(named, out)?.into_iter().map(|path| {
                let within: String = path
                    .strip_prefix(named)
                    .into_iter()
                    .flatten()
                    .map(|part| format!("/{}", part.display()))
                    .collect();
                (path, self.source.as_ref().map(|source| format!("{source}{within}")))
            }));
        }
        Ok(documents)
    }

    fn add_file(&self, store: &Store, path: &Path, source: Option<String>) -> Result<(Imported, Reading)> {
        let input = self.read.open(path)?;
        let source = match source {
            None => input.source().wrap_err("cannot find the file's full path")?,
            named => named,
        };
        let mut import = store.import(source.as_deref())?;
        let reading = input
            .for_each(|row, stream| Ok(import.push(stream.as_ref().unwrap_or(&self.stream), row.record)?))?;
        Ok((import.commit()?, reading))
    }

    fn add_digests(&self, store: &Store) -> Result<(Imported, Reading)> {
        let mut import = store.import(self.source.as_deref())?;
        for &digest in &self.digest {
            import.push(&self.stream, Record::Digest(digest))?;
        }
        Ok((import.commit()?, Reading::default()))
    }

    fn describe(&self, imported: &Imported) -> String {
        let streams = match self.read.routes_rows() {
            true => count(imported.streams, "stream"),
            false => format!("stream \"{}\"", self.stream),
        };
        let added = format!("added {} to {streams}", count(imported.added, "record"));
        let mut text = match imported.first.zip(imported.last) {
            Some((first, last)) if first == last => format!("{added}, at index {first}"),
            Some((first, last)) => format!("{added}, at indexes {first} to {last}"),
            None if imported.skipped + imported.forgotten > 0 => "nothing new".into(),
            None => "it holds no records".into(),
        };
        if imported.skipped > 0 {
            text += &format!("; skipped {} already stored", count(imported.skipped, "row"));
        }
        if imported.forgotten > 0 {
            text += &format!("; left out {} forgotten in this stream", count(imported.forgotten, "row"));
        }
        text
    }
}
