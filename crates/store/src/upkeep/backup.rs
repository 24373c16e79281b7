//! Copying a live store to a directory.

use std::path::Path;

use crate::{Store, error::Result, write::import::staging::discard_all};

impl Store {
    /// Copies the store as of one moment, while others go on writing, and opens the copy. It has no row of an
    /// unfinished import.
    ///
    /// `directory` must be new or empty. The copy is synced and only its owner can read it; a failure leaves none.
    pub fn backup(&self, directory: &Path) -> Result<Store> {
        self.db()?.copy_to(directory)?;
        let copy = Store::open(&directory.into())?;
        discard_all(&mut *copy.db()?)?;
        Ok(copy)
    }
}
