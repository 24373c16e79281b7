//! How a file would be read. It stores nothing, and needs no store.

use std::collections::HashSet;

use rootseal_ingest::{LeftOut, Options};
use rootseal_receipt::{Canonicalizer, Digest, Record, StreamName, fields};
use rootseal_store::{Store, StoreError};
use serde::{Serialize, Serializer};

use super::{
    FileOptions, Input, ReadAs, earlier::fault_in, passes::Passes, past::History, source::Source,
    stage::own_bytes,
};
use crate::{
    Log,
    error::Result,
    offload::{Cancellation, cancellable},
};

/// What reading a whole input found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Preview {
    /// The input's name.
    pub input: String,
    /// Its format, encoding, delimiter, header line, columns and the like, each with its name.
    #[serde(serialize_with = "as_object")]
    pub detected: Vec<(&'static str, String)>,
    /// What was assumed, skipped or renamed.
    pub notes: Vec<String>,
    /// How many records it holds.
    pub total: u64,
    /// How many streams they would join.
    pub streams: u64,
    /// The first of them.
    pub records: Vec<PreviewRow>,
    /// What the input holds that is in no row, and whether it is taken whole.
    pub left_out: LeftOut,
    /// Whether its own bytes are one of the records, beside its rows.
    pub with_file: bool,
    /// The flags that the store supplied.
    pub remembered: Option<Options>,
    /// By whose rules it was read.
    pub reading: ReadAs,
}

/// One record of a [`Preview`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PreviewRow {
    /// The line where it starts, from 1.
    pub line: u64,
    /// The stream that it would join.
    pub stream: String,
    /// Its canonical text, unless it is a whole file or a bare digest.
    pub record: Option<String>,
    /// Its digest.
    pub digest: Digest,
}

fn as_object<S: Serializer>(pairs: &[(&'static str, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

impl Preview {
    /// Reads all of an input as [`Log::add_file`] would read a new source, and keeps its first `limit` records.
    ///
    /// # Errors
    ///
    /// If adding it would fail for what it holds.
    pub async fn of(input: impl Into<Input>, options: FileOptions, limit: usize) -> Result<Self> {
        let input = input.into();
        cancellable(move |cancellation| Self::read(None, input, &options, limit, cancellation)).await
    }

    fn read(
        store: Option<&Store>,
        input: Input,
        options: &FileOptions,
        limit: usize,
        cancellation: &Cancellation,
    ) -> Result<Self> {
        let stream = options.named_stream()?.unwrap_or_default();
        let (source, mut passes) = Source::open(store, input, options, cancellation)?;
        let history = store.map(|store| History::of(store, &source, &stream)).transpose()?;
        let history = history.filter(History::matters);
        if history.is_some() {
            passes.hold();
        }
        let has_fields = source.fields.unwrap_or_else(|| store.is_some_and(Store::has_fields_by_default));
        let sample = |passes: &mut Passes, reading: &Options| {
            let (mut sample, mut checker) = (Sample { limit, ..Sample::default() }, Canonicalizer::default());
            let mut how = passes.read(reading, source.with_file, |row, routed| {
                if let (true, Record::Text(text)) = (has_fields, row.record) {
                    fields::check(text, &mut checker).map_err(StoreError::from)?;
                }
                sample.push(row.line, routed.as_ref().unwrap_or(&stream), row.record);
                Ok(())
            })?;
            let own = own_bytes(passes, &source, &mut how)?;
            own.into_iter().for_each(|digest| sample.push(1, &stream, Record::Digest(digest)));
            Ok((sample, how))
        };
        let (sample, mut how) = match sample(&mut passes, &source.reading) {
            Ok(today) => today,
            Err(error) => {
                let Some((fault, history)) = fault_in(&error).zip(history) else { return Err(error) };
                let past = history.past(&mut passes, true)?;
                let Some(released) = history.way_past(&past, fault) else { return Err(error) };
                sample(&mut passes, &released).map(|(sample, how)| (sample, how.despite(fault)))?
            }
        };
        source.describe_in(&mut how, options);
        Ok(Self {
            input: passes.name,
            detected: how.detected,
            notes: how.notes,
            total: sample.total,
            streams: sample.streams.len() as u64,
            records: sample.records,
            left_out: how.left_out,
            with_file: how.with_file,
            remembered: how.remembered,
            reading: how.read_as,
        })
    }
}

impl Log {
    /// As [`Preview::of`], with what this log remembers of the input's source. It stores nothing.
    ///
    /// # Errors
    ///
    /// If adding it would fail for what it holds.
    pub async fn preview_file(
        &self,
        input: impl Into<Input>,
        options: FileOptions,
        limit: usize,
    ) -> Result<Preview> {
        let (store, input) = (self.store().clone(), input.into());
        cancellable(move |cancellation| Preview::read(Some(&store), input, &options, limit, cancellation))
            .await
    }
}

/// Counts records, and keeps the first.
#[derive(Default)]
struct Sample {
    limit: usize,
    total: u64,
    streams: HashSet<StreamName>,
    records: Vec<PreviewRow>,
}

impl Sample {
    fn push(&mut self, line: u64, stream: &StreamName, record: Record) {
        if self.records.len() < self.limit {
            let text = if let Record::Text(text) = record { Some(text.to_owned()) } else { None };
            self.records.push(PreviewRow {
                line,
                stream: stream.to_string(),
                record: text,
                digest: record.digest(),
            });
        }
        self.total += 1;
        if !self.streams.contains(stream) {
            self.streams.insert(stream.clone());
        }
    }
}
