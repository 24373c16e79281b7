//! Selecting among the rows that unfinished imports have staged, which no search sees.

use std::collections::BTreeSet;

use super::{Selector, content::ContentTest};
use crate::{
    Store,
    error::Result,
    tree::chunk::{Part, Stored},
    version,
    write::import::staging::expire,
};

impl Store {
    /// Ends each import, running or killed, that has staged a row with the selector's values or hashes, in any stream.
    /// Returns how many. The next [`forget`](Self::forget) removes their rows.
    #[doc(hidden)]
    pub fn end_imports_matching(&self, selector: &Selector) -> Result<usize> {
        let db = &mut *self.db()?;
        let Some(test) = ContentTest::of(db, selector)? else { return Ok(0) };
        let sql = format!(
            "SELECT {}, import, CAST(length(salts) / 16 AS BIGINT) FROM staged CROSS JOIN {} WHERE id = chunk",
            test.columns().sql(),
            version::chunks(db)?
        );
        let mut imports = BTreeSet::<u64>::new();
        db.for_each(&sql, &[], &mut |row| {
            let part = Part { skip: 0, size: row.get::<u32>(Stored::NEXT + 1)? as usize };
            // What cannot be read may match.
            if !test.places(Stored { row, part }, None).is_ok_and(|places| places.is_empty()) {
                imports.insert(row.get(Stored::NEXT)?);
            }
            Ok(())
        })?;
        imports.iter().try_for_each(|&id| db.write(|db| expire(db, id)))?;
        Ok(imports.len())
    }
}
