//! Finding out whether the store takes writes, without adding a record.

use crate::{
    Store,
    error::Result,
    store::{fill_random, put_meta},
    version,
};

/// A database skips a write that changes nothing, so every probe has some random bytes.
const LEAST_BYTES: usize = 16;

impl Store {
    /// Commits about `bytes` that mean nothing, and takes them away again.
    #[doc(hidden)]
    pub fn probe_write(&self, bytes: usize) -> Result<()> {
        let mut filler = vec![0; bytes.max(LEAST_BYTES) / 2];
        fill_random(&mut filler)?;
        let db = &mut *self.db()?;
        db.write(|db| {
            // It adds no row, but needs the rights and the lock that adding a record does.
            let table = version::chunks(db)?;
            db.execute(&format!("INSERT INTO {table} SELECT * FROM {table} WHERE id < 0"), &[])?;
            put_meta(db, "probe", &alloy_primitives::hex::encode(filler))
        })?;
        if bytes > LEAST_BYTES { db.write(|db| put_meta(db, "probe", &"")) } else { Ok(()) }
    }
}
