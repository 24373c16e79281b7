//! Removing the old versions of rows from the server's files, while the store is in use.
//!
//! Only a new file is sure to lack them. VACUUM FULL would lock the table for all the time that it copies, so the rows
//! are copied to a new table while others go on, and that table then takes the old one's place.

use std::{
    thread,
    time::{Duration, Instant},
};

use super::{Postgres, RECORD_COLUMNS};
use crate::{
    db::{Db, Lock, params},
    error::{Result, StoreError},
};

/// The script for `{table}`. `{settings}` are its columns' settings, which LIKE does not copy.
const REPLACE_TABLE: &str = include_str!("replace_table.sql");
const PATIENCE: Duration = Duration::from_secs(30);

impl Postgres {
    pub(super) fn remove_old_rows(&mut self) -> Result<()> {
        for (defined_as, columns) in RECORD_COLUMNS {
            let table = if defined_as == "chunks" { "record_chunks" } else { defined_as };
            // A publication, index, view, trigger or policy of the operator's would be lost with the old table.
            let sql = format!(
                "SELECT pg_has_role(relowner, 'USAGE'), EXISTS (SELECT FROM pg_depend WHERE refobjid = c.oid AND classid NOT IN
                     (CAST('pg_class' AS REGCLASS), CAST('pg_type' AS REGCLASS), CAST('pg_constraint' AS REGCLASS)))
                     OR EXISTS (SELECT FROM pg_publication_tables WHERE schemaname = current_schema() AND tablename = relname)
                     OR EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND NOT indisunique)


                 FROM pg_class AS c WHERE oid = CAST('{table}' AS REGCLASS)"
            );
            match (self as &mut Db).optional(&sql, &[], |row| Ok((row.get(0)?, row.get(1)?)))? {
                Some((true, false)) => self.replace(table, columns)?,
                Some((true, true)) => self.rewrite_in_place(table)?,
                _ => {
                    let cause = "only the tables' owner can remove the old rows from disk; run this again as that user";
                    return Err(StoreError::Location(cause.into()));
                }
            }
        }
        Ok(())
    }

    fn replace(&mut self, table: &str, columns: &[&str]) -> Result<()> {
        let settings: Vec<_> =
            columns.iter().map(|column| format!("ALTER {column} SET STATISTICS 0")).collect();
        let script = REPLACE_TABLE.replace("{table}", table).replace("{settings}", &settings.join(", "));
        let db = self as &mut Db;
        db.write(|db| {
            db.lock(Lock::Erasing)?;
            db.execute(&script.replace("{seconds}", &PATIENCE.as_secs().to_string()), &[]).map(drop)
        })
    }

    /// It holds up every use of the table meanwhile.
    fn rewrite_in_place(&mut self, table: &str) -> Result<()> {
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
            if start.elapsed() > PATIENCE {
                let cause = "a long transaction, or a standby that is behind, can still see the old rows; \
                             run this again when it has moved on";
                return Err(StoreError::Database(cause.into()));
            }
            thread::sleep(Duration::from_millis(20));
        }
        self.vacuum("FULL", table)
    }
}
