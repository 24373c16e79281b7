//! The sandbox's blocks, kept with the log so that a copy of the store is whole.

use crate::{Store, db::params, error::Result};

impl Store {
    /// The stored sandbox blocks from `number` on.
    #[doc(hidden)]
    pub fn sandbox_blocks(&self, number: u64) -> Result<Vec<Vec<u8>>> {
        let sql = "SELECT entry FROM sandbox_blocks WHERE number >= ?1 ORDER BY number";
        self.db()?.all(sql, params![number], |row| row.get(0))
    }

    /// Stores a sandbox block; `false` if another process has stored one with that number.
    #[doc(hidden)]
    pub fn append_sandbox_block(&self, number: u64, entry: &[u8]) -> Result<bool> {
        let sql = "INSERT INTO sandbox_blocks VALUES (?1, ?2) ON CONFLICT DO NOTHING";
        self.db()?.write(|db| Ok(db.execute(sql, params![number, entry])? == 1))
    }
}
