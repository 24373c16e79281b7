//! Recomputing the store from its records. It needs the memory of one sealing, however long the log is.

mod records;
mod single;
mod trees;

use std::fmt::{self, Display};

use rootseal_tree::Index;

use crate::{
    Store, Strategy,
    db::Db,
    error::{Result, StoreError},
};

/// What must never be true of the tables. Each query names the offenders, and the text says what is wrong with them.
const RULES: &[(&str, &str)] = &[
    (
        "SELECT 'stream ' || (2 * id + 1) FROM streams
         WHERE records <> COALESCE((SELECT SUM(size) FROM segments WHERE stream = id), -1)",
        "its total does not match its segments",
    ),
    (
        "SELECT 'stream ' || (2 * id - 1) FROM streams AS later
         WHERE id <> 0 AND NOT EXISTS (SELECT 1 FROM streams WHERE id = later.id - 1)",
        "it is missing",
    ),
    (
        "SELECT 'segment ' || (2 * stream + 1) || '.' || (2 * segment + 1) FROM segments AS own
         WHERE snapshot < 1 OR snapshot > 1 + COALESCE((SELECT MAX(number) FROM snapshots), 0)
            OR segment <> 0 AND NOT EXISTS (SELECT 1 FROM segments
                WHERE stream = own.stream AND segment = own.segment - 1 AND snapshot <= own.snapshot)",
        "it does not follow the segment or snapshot before it",
    ),
    (
        "SELECT 'segment ' || (2 * stream + 1) || '.' || (2 * segment + 1) FROM placements AS own
         GROUP BY stream, segment HAVING SUM(size) <>
            COALESCE((SELECT size FROM segments WHERE stream = own.stream AND segment = own.segment), -1)",
        "its size does not match the records placed in it",
    ),
    (
        "SELECT 'snapshot ' || (number - 1) FROM snapshots AS later
         WHERE number <> 1 AND NOT EXISTS (SELECT 1 FROM snapshots
            WHERE number = later.number - 1 AND (root IS NOT NULL OR later.root IS NULL))",
        "it is missing, or has no root",
    ),
    (
        "SELECT 'anchor ' || sequence FROM anchors WHERE snapshot IS NOT NULL
         AND NOT EXISTS (SELECT 1 FROM {snapshots} WHERE number = snapshot AND root IS NOT NULL)",
        "its snapshot is missing",
    ),
    (
        "SELECT 'anchor ' || MAX(sequence) FROM anchors WHERE snapshot IS NOT NULL GROUP BY snapshot HAVING COUNT(*) > 1",
        "an earlier anchor has the same snapshot",
    ),
];

/// Something that is wrong with a store.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The damaged record, if the fault lies in one.
    pub index: Option<Index>,
    /// What is wrong.
    pub problem: String,
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.index {
            Some(index) => write!(f, "record {index}: {}", self.problem),
            None => f.write_str(&self.problem),
        }
    }
}

/// What [`Store::fsck`] tells as it goes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding {
    /// More records are checked.
    Progress {
        /// How many so far.
        done: u64,
        /// How many the store claims.
        total: u64,
    },
    /// Something is damaged.
    Fault(Fault),
}

/// What [`Store::fsck`] went through.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked {
    /// Records checked.
    pub records: u64,
    /// Snapshots checked.
    pub snapshots: u64,
    /// Faults found; zero if the store is sound.
    pub faults: u64,
}

impl Store {
    /// Recomputes every digest, leaf, node, root, total and search filter as of one moment, and goes on after each fault.
    ///
    /// It changes nothing and holds up no writer.
    pub fn fsck(&self, mut each: impl FnMut(Finding)) -> Result<Checked> {
        let strategy = self.identity().strategy;
        let mut checker = Checker { each: &mut each, strategy, checked: Checked::default(), total: 0 };
        self.db()?.read(|db| checker.check_store(self, db))?;
        Ok(checker.checked)
    }
}

struct Checker<'a> {
    each: &'a mut dyn FnMut(Finding),
    strategy: Strategy,
    checked: Checked,
    total: u64,
}

impl Checker<'_> {
    fn check_store(&mut self, store: &Store, db: &mut Db) -> Result<()> {
        for fault in self.catch_damage("the database", db.check_integrity())?.unwrap_or_default() {
            self.fault(format_args!("the database: {fault}"));
        }
        let total = db.number("SELECT CAST(SUM(size) AS BIGINT) FROM segments", &[]);
        self.total = self.catch_damage("the segments", total)?.unwrap_or(0);
        for (sql, problem) in RULES {
            let result =
                db.for_each(&sql.replace("{snapshots}", self.strategy.snapshot_table()), &[], &mut |row| {
                    self.fault(format_args!("{}: {problem}", row.get::<&str>(0)?));
                    Ok(())
                });
            self.catch_damage("the tables", result)?;
        }
        let result = self.check_log(db);
        self.catch_damage("the log", result)?;
        // The index is made from the records, so it also differs where they are damaged.
        if self.checked.faults == 0 {
            for run in
                self.catch_damage("the search index", store.damaged_index_runs(db))?.unwrap_or_default()
            {
                self.fault(format_args!("the search index: run {run} does not match its records"));
            }
        }
        Ok(())
    }

    /// Reports damage as a fault of `place`, and then returns `None`. Any other error ends the check, as it says nothing of the store.
    fn catch_damage<T>(&mut self, place: impl Display, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(StoreError::Damaged(cause)) => {
                self.fault(format_args!("{place}: {cause}"));
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    fn fault(&mut self, problem: impl Display) {
        self.report(Fault { index: None, problem: problem.to_string() });
    }

    fn record_fault(&mut self, index: Index, problem: impl Display) {
        self.report(Fault { index: Some(index), problem: problem.to_string() });
    }

    fn report(&mut self, fault: Fault) {
        self.checked.faults += 1;
        (self.each)(Finding::Fault(fault));
    }
}
