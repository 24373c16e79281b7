//! Whether records are committed field by field.
//!
//! Such a record is stored like a plain one: its digest column has the hash of its text, so repeats, searches and
//! forgetting need not tell them apart. Its salt column has the seed, and its body's kind says which it is.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::{
    Store, Strategy,
    db::Db,
    error::{Result, StoreError},
    store::{meta, put_meta},
};

const BY_DEFAULT: &str = "fields";
const EVER_STORED: &str = "has_fields";

/// What the handles on one store know of its fields.
#[derive(Default)]
pub(crate) struct FieldsState {
    is_default: AtomicBool,
    is_noted: AtomicBool,
}

impl FieldsState {
    pub(crate) fn read(db: &mut Db) -> Result<Self> {
        Ok(Self { is_default: meta(db, BY_DEFAULT)?.unwrap_or(false).into(), ..Self::default() })
    }
}

/// False is certain, and spares a reader the search for one.
pub(crate) fn were_ever_stored(db: &mut Db) -> Result<bool> {
    Ok(meta(db, EVER_STORED)?.unwrap_or(false))
}

impl Store {
    /// Whether new records are committed field by field unless the caller says otherwise, as of the store's opening.
    pub fn has_fields_by_default(&self) -> bool {
        self.fields.is_default.load(Relaxed)
    }

    /// Changes that default. Turning it on upgrades the store, as an earlier release would ignore it.
    pub fn set_fields_by_default(&self, fields: bool) -> Result<()> {
        if self.uses_fields(Some(fields))? {
            self.upgrade()?;
        }
        self.db()?.write(|db| put_meta(db, BY_DEFAULT, &fields))?;
        self.fields.is_default.store(fields, Relaxed);
        Ok(())
    }

    /// The caller's choice, or else the default.
    pub(crate) fn uses_fields(&self, choice: Option<bool>) -> Result<bool> {
        match choice.unwrap_or_else(|| self.has_fields_by_default()) {
            true if self.identity().strategy == Strategy::Single => Err(StoreError::NoFieldsInSingle),
            fields => Ok(fields),
        }
    }

    /// Call it before the write that stores a fields record.
    pub(crate) fn note_fields(&self) -> Result<()> {
        if !self.fields.is_noted.load(Relaxed) {
            self.db()?.write(|db| put_meta(db, EVER_STORED, &true))?;
            self.fields.is_noted.store(true, Relaxed);
        }
        Ok(())
    }
}
