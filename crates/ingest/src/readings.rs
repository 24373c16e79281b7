//! The rows of a file under each reading that may have certified them.

use std::collections::BTreeMap;

use rootseal_receipt::{Digest, Record};

use crate::rereadable::Rereadable;
use crate::{Cause, Format, IngestError, Options};

/// The rows under one reading.
#[derive(Debug, Default)]
pub(crate) struct Reading {
    /// The first line of each distinct row.
    pub(crate) lines: BTreeMap<Digest, u64>,
    pub(crate) rows: u64,
    pub(crate) left_out: Vec<String>,
    /// The first record of a JSON document.
    pub(crate) first_json: Option<String>,
    pub(crate) failure: Option<IngestError>,
    differs_from_release: bool,
}

impl Reading {
    /// Today's reading comes first. After a doubt, the one that it advises follows. Last comes the released one, if it differs.
    pub(crate) fn all(file: &Rereadable<'_>, format: Format, options: &Options) -> Vec<Self> {
        let read = |options: &Options| Self::of(file, format, options);
        let mut readings = vec![read(options)];
        if let Some(IngestError { cause: Cause::Doubt(doubt), .. }) = &readings[0].failure {
            let trusting = Options { only_searches: true, ..options.clone() };
            let advised = doubt.remedies().next().map(|remedy| {
                let mut advised = trusting.clone();
                remedy.apply(&mut advised);
                read(&advised)
            });
            readings = [read(&trusting)].into_iter().chain(advised).collect();
        }
        if !options.as_released && (readings[0].differs_from_release || readings[0].failure.is_some()) {
            readings.push(read(&Options { as_released: true, ..options.clone() }));
        }
        readings
    }

    fn of(file: &Rereadable<'_>, format: Format, options: &Options) -> Self {
        let mut reading = Self::default();
        reading.failure = reading.read(file, format, options).err();
        reading
            .left_out
            .extend(reading.failure.iter().map(|error| format!("what could not be read: {error}")));
        reading
    }

    fn read(&mut self, file: &Rereadable<'_>, format: Format, options: &Options) -> Result<(), IngestError> {
        let mut reader = file.rows(format, options)?;
        let outcome = loop {
            let row = match reader.next_row() {
                Ok(Some(row)) => row,
                end => break end.map(drop),
            };
            self.lines.entry(row.record.digest()).or_insert(row.line);
            self.rows += 1;
            if let (Record::Text(text), None, Format::Json) = (row.record, &self.first_json, format) {
                self.first_json = Some(text.to_owned());
            }
        };
        (self.left_out, self.differs_from_release) =
            (reader.left_out_in_words(), reader.differs_from_release());
        outcome
    }
}
