//! How a file would be read. It needs no store.

use std::collections::HashSet;

use rootseal_receipt::{Digest, Record};
use serde::{Serialize, Serializer};

use super::{FileOptions, Input};
use crate::{error::Result, offload::cancellable};

/// What reading a whole input found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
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
    /// Reads all of an input as [`Log::add_file`](crate::Log::add_file) would, and keeps its first `limit` records.
    ///
    /// # Errors
    ///
    /// If adding it would fail for what it holds.
    pub async fn of(input: impl Into<Input>, options: FileOptions, limit: usize) -> Result<Self> {
        let input = input.into();
        cancellable(move |cancellation| {
            let (name, stream) = (input.name.clone(), options.named_stream()?.unwrap_or_default());
            let mut total = 0;
            let mut streams = HashSet::new();
            let mut records = Vec::new();
            let reading = input.for_each(&options, cancellation, |row, routed| {
                if records.len() < limit {
                    records.push(PreviewRow {
                        line: row.line,
                        stream: routed.as_ref().unwrap_or(&stream).to_string(),
                        record: if let Record::Text(text) = row.record {
                            Some(text.to_owned())
                        } else {
                            None
                        },
                        digest: row.record.digest(),
                    });
                }
                total += 1;
                streams.insert(routed);
                Ok(())
            })?;
            let (detected, notes, streams) = (reading.detected, reading.notes, streams.len() as u64);
            Ok(Self { input: name, detected, notes, total, streams, records })
        })
        .await
    }
}
