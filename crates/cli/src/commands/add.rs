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
    inputs::{Input, ReadArgs, name_of},
    output::{Output, count},
};

/// Store records: all of a file, or none of it
#[derive(Args)]
#[command(after_help = "\
Examples:
  rootseal add readings.csv --stream line-4     Each row is a record
  rootseal add contract.pdf                     Only its digest and name are stored
  rootseal add --digest 0x3672…d607             A record that Rootseal never sees
  sensor-dump | rootseal add - --source sensor  JSON Lines; rows that came before are skipped")]
pub(crate) struct Add {
    #[command(flatten)]
    records: RecordArgs,
}

impl Add {
    pub(crate) async fn run(self, context: &Context) -> Result<Exit> {
        let added = self.records.add_to(&context.open()?, &context.out)?;
        context.out.json(&added.to_json())?;
        Ok(added.exit)
    }
}

/// The records that `add` and `certify` take.
#[derive(Args)]
#[group(skip)]
pub(super) struct RecordArgs {
    /// The files to read; `-` is standard input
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
        let files = self.files.iter().map(|path| (name_of(path), self.add_file(store, path)));
        let digests = (!self.digest.is_empty()).then_some(()).into_iter();
        for (name, result) in files.chain(digests.map(|()| ("--digest".into(), self.add_digests(store)))) {
            match result {
                Ok(imported) => {
                    out.line(format_args!("{name}: {}", self.describe(&imported)))?;
                    added.inputs.push(json!({
                        "input": name,
                        "added": imported.added,
                        "skipped": imported.skipped,
                        "forgotten": imported.forgotten,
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

    fn add_file(&self, store: &Store, path: &Path) -> Result<Imported> {
        let input: Input = self.read.open(path)?;
        let source = match &self.source {
            Some(name) => Some(name.clone()),
            None => input.source().wrap_err("cannot find the file's full path")?,
        };
        let mut import = store.import(source.as_deref())?;
        input.for_each(|row| Ok(import.push(&self.stream, row.record)?))?;
        Ok(import.commit()?)
    }

    fn add_digests(&self, store: &Store) -> Result<Imported> {
        let mut import = store.import(self.source.as_deref())?;
        for &digest in &self.digest {
            import.push(&self.stream, Record::Digest(digest))?;
        }
        Ok(import.commit()?)
    }

    fn describe(&self, imported: &Imported) -> String {
        let added = format!("added {} to stream \"{}\"", count(imported.added, "record"), self.stream);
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
