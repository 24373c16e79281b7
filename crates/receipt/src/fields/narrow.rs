//! Hides all fields but the named ones. It needs neither the store nor a node.

use super::{Field, FieldsReceipt, Only, Shown, rules, split::paths};
use crate::{Digest, Flaw, RecordReceipt};

/// So many of the names that exist are kept for an error's message.
const LISTED_NAMES: usize = 50;

/// Why a record cannot be narrowed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NarrowError {
    /// The record is committed as one text or digest.
    #[error("the record was not added with --fields, so it can be shown only whole")]
    Plain,
    /// What is shown of the record does not hold.
    #[error("{0}")]
    Flawed(Flaw),
    /// Some names cover no field that is shown.
    #[error("there is no field named {} to show; there {}", quoted(names), choices(existing))]
    #[non_exhaustive]
    NoSuchField {
        /// Those names.
        names: Vec<String>,
        /// The names of the fields that are shown. If there are more than 50, only the first 51.
        existing: Vec<String>,
    },
}

fn quoted(names: &[String]) -> String {
    let listed: Vec<_> = names.iter().take(LISTED_NAMES).map(|name| format!("{name:?}")).collect();
    listed.join(", ") + if names.len() > LISTED_NAMES { " and more" } else { "" }
}

fn choices(existing: &[String]) -> String {
    match existing.len() {
        0 => "are none".into(),
        1 => format!("is only {}", quoted(existing)),
        _ => format!("are {}", quoted(existing)),
    }
}

/// Narrows many records to the same names. A record may lack some of them, but each must occur in some record.
#[derive(Debug)]
pub struct Narrowing<'a> {
    only: &'a Only,
    unmatched: Vec<&'a str>,
    existing: Vec<String>,
}

impl<'a> Narrowing<'a> {
    /// Starts with no record seen.
    pub fn new(only: &'a Only) -> Self {
        Self { only, unmatched: only.names().collect(), existing: Vec::new() }
    }

    /// The partial receipt with those of the named fields that `receipt` shows; `None` if it shows none of them.
    pub fn receipt(&mut self, receipt: &RecordReceipt) -> Result<Option<RecordReceipt>, NarrowError> {
        let RecordReceipt::Fields(receipt) = receipt else { return Err(NarrowError::Plain) };
        Ok(self.fields_receipt(receipt)?.map(RecordReceipt::Fields))
    }

    /// Whether a fields record with this text has any of the named fields. It counts as seen, and nothing is hashed.
    pub fn finds_any_in(&mut self, text: &str) -> bool {
        let paths = paths(text).unwrap_or_default();
        self.note(paths.iter().map(String::as_str));
        paths.iter().any(|path| self.only.covers(path))
    }

    /// Fails if a name has covered no field of any record.
    pub fn finish(self) -> Result<(), NarrowError> {
        let names: Vec<String> = self.unmatched.into_iter().map(String::from).collect();
        if names.is_empty() {
            Ok(())
        } else {
            Err(NarrowError::NoSuchField { names, existing: self.existing })
        }
    }

    pub(super) fn fields_receipt(
        &mut self,
        receipt: &FieldsReceipt,
    ) -> Result<Option<FieldsReceipt>, NarrowError> {
        let fields = self.fields(&receipt.shown, receipt.digest).map_err(NarrowError::Flawed)?;
        receipt.check_path().map_err(NarrowError::Flawed)?;
        let salt = receipt.shown.salt();
        Ok((!fields.is_empty()).then(|| receipt.showing(Shown::Partial { salt, fields })))
    }

    /// The named fields, if what is shown leads to `digest`.
    pub(crate) fn fields(&mut self, shown: &Shown, digest: Digest) -> Result<Vec<Field>, Flaw> {
        Ok(match shown {
            Shown::Whole { record, seed } => {
                let tree = rules::tree_of(record, seed, digest)?;
                self.note(tree.paths());
                tree.disclose(self.only)
            }
            Shown::Partial { fields, .. } => {
                rules::check_fields(fields, digest)?;
                self.note(fields.iter().map(|field| field.path.as_str()));
                fields.iter().filter(|field| self.only.covers(&field.path)).cloned().collect()
            }
        })
    }

    fn note<'p>(&mut self, paths: impl Iterator<Item = &'p str> + Clone) {
        if self.unmatched.is_empty() {
            return;
        }
        let lacking = self.only.unmatched(paths.clone());
        self.unmatched.retain(|name| lacking.contains(name));
        for name in paths.map(Only::name_of).filter(|name| !name.is_empty()) {
            if self.existing.len() <= LISTED_NAMES && !self.existing.contains(&name) {
                self.existing.push(name);
            }
        }
    }
}
