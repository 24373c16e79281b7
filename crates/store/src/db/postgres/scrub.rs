//! Removing the old versions of rows from the server's files.

use std::{
    thread,
    time::{Duration, Instant},
};

use super::{Postgres, RECORD_COLUMNS};
use crate::{
    db::{Db, params},
    error::{Result, StoreError},
};

impl Postgres {
    pub(super) fn remove_old_rows(&mut self) -> Result<()> {
        // The rewrite keeps whatever an older transaction can still see. This session counts too: its own snapshots
        // reach back to the oldest writer in any database of the server.
        let horizon: String = (self as &mut Db)
            .value("SELECT CAST(xid(pg_current_xact_id()) AS TEXT)", &[])?
            .unwrap_or_default();
        // A standby's feedback holds for every database, through its sender or through its slot.
        let older = "SELECT COUNT(*) FROM (
                         SELECT GREATEST(age(backend_xmin), age(backend_xid)) AS age FROM pg_stat_activity
                         WHERE datname = current_database() OR datname IS NULL
                         UNION ALL SELECT age(xmin) FROM pg_replication_slots) AS readers
                     WHERE age > age(CAST(CAST(?1 AS TEXT) AS xid))";
        let start = Instant::now();
        while (self as &mut Db).number(older, params![horizon.as_str()])? > 0 {
            if start.elapsed() > Duration::from_secs(30) {
                let cause = "a long transaction, or a standby that is behind, can still see the old rows; \
                             run this again when it has moved on";
                return Err(StoreError::Database(cause.into()));
            }
            thread::sleep(Duration::from_millis(20));
        }
        for (table, _) in RECORD_COLUMNS {
            self.rewrite(if table == "chunks" { "record_chunks" } else { table })?;
        }
        Ok(())
    }

    fn rewrite(&mut self, table: &str) -> Result<()> {
        // For a user who does not own the table, VACUUM only warns.
        let file = format!("SELECT CAST(pg_relation_filenode('{table}') AS BIGINT)");
        let before = (self as &mut Db).number(&file, &[])?;
        self.vacuum("FULL", table)?;
        if (self as &mut Db).number(&file, &[])? == before {
            let cause =
                "only the tables' owner can remove the old rows from disk; run this again as that user";
            return Err(StoreError::Location(cause.into()));
        }
        Ok(())
    }
}
