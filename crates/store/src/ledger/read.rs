//! Reading the ledger's attempts and anchors.

use std::ops::RangeInclusive;

use alloy_primitives::{Address, B256};
use rootseal_tree::Root;

use super::{Anchor, Attempt, CALL, CallKey, Fate, Inclusion, Ledger, Marks, Purpose};
use crate::{
    Snapshot, Store, Strategy,
    db::{Db, Row, Value, params},
    error::{Result, StoreError},
    read::{receipts::anchoring_transaction, summary::total_records},
    store::meta,
    tree::frontier::Frontier,
};

/// The attempts that meet `condition`, oldest first.
fn attempts(db: &mut Db, strategy: Strategy, condition: &str, params: &[Value]) -> Result<Vec<Attempt>> {
    let sql = format!(
        "SELECT number, root, records, sender, nonce, sequence, gas, max_fee, tip, hash, raw, priced_at, priced_block,
                fate, paid, promised, snapshot
         FROM attempts LEFT JOIN {} ON number = snapshot WHERE {condition} ORDER BY id",
        strategy.snapshot_table()
    );
    db.all(&sql, params, read_attempt)
}

fn anchors(db: &mut Db, strategy: Strategy, clauses: &str, params: &[Value]) -> Result<Vec<Anchor>> {
    let sql = format!(
        "SELECT number, root, records, sequence, anchored_at, confirmed, disowned, mined_as, block, witness, witness_hash
         FROM anchors LEFT JOIN {} ON number = snapshot {clauses}",
        strategy.snapshot_table()
    );
    db.all(&sql, params, read_anchor)
}

impl Store {
    /// The ledger as it stands.
    #[doc(hidden)]
    pub fn ledger(&self) -> Result<Ledger> {
        let db = &mut *self.db()?;
        // The revision is read first: if the rest is newer, no decision made on it will apply.
        let marks: Marks = meta(db, "ledger")?.unwrap_or_default();
        let strategy = self.identity().strategy;
        let to_restore = format!(
            "SELECT number, root, records FROM {}
             WHERE owed = 1 AND NOT EXISTS (SELECT 1 FROM anchors WHERE snapshot = number) ORDER BY number",
            strategy.snapshot_table()
        );
        Ok(Ledger {
            revision: marks.revision,
            marks,
            records: total_records(db)?,
            anchored: Frontier::read(db, strategy)?.anchored,
            anchor_count: db.number("SELECT MAX(sequence) FROM anchors", &[])?,
            to_restore: db.all(&to_restore, &[], Snapshot::read)?,
            open: attempts(db, strategy, "fate = 'open'", &[])?,
        })
    }

    /// The ledger's revision and marks, which are quicker to read than the rest of it.
    #[doc(hidden)]
    pub fn ledger_marks(&self) -> Result<Marks> {
        Ok(meta(&mut *self.db()?, "ledger")?.unwrap_or_default())
    }

    /// Up to `limit` anchors with a sequence of at most `sequence`, newest first.
    pub fn anchors(&self, sequence: u64, limit: u32) -> Result<Vec<Anchor>> {
        let clauses = "WHERE sequence <= ?1 ORDER BY sequence DESC LIMIT ?2";
        anchors(&mut *self.db()?, self.identity().strategy, clauses, params![sequence, limit])
    }

    /// The runs of anchors that are [lost](Anchor::is_lost), in order.
    pub fn lost_anchors(&self) -> Result<Vec<RangeInclusive<u64>>> {
        let sql = "SELECT sequence FROM anchors WHERE snapshot IS NULL AND disowned = 0 ORDER BY sequence";
        let lost: Vec<u64> = self.db()?.all(sql, &[], |row| row.get(0))?;
        Ok(lost.chunk_by(|left, right| left + 1 == *right).map(|run| run[0]..=run[run.len() - 1]).collect())
    }

    /// A snapshot's anchor, if it has one.
    pub fn anchor_of(&self, snapshot: &Snapshot) -> Result<Option<Anchor>> {
        Ok(anchors(
            &mut *self.db()?,
            self.identity().strategy,
            "WHERE snapshot = ?1",
            params![snapshot.number],
        )?
        .pop())
    }

    /// The transaction that anchored a snapshot, if it is known.
    pub fn transaction_of(&self, snapshot: &Snapshot) -> Result<Option<B256>> {
        anchoring_transaction(&mut *self.db()?, snapshot.number)
    }

    /// A sender's attempts from `nonce` on, oldest first.
    #[doc(hidden)]
    pub fn attempts_from(&self, sender: Address, nonce: u64) -> Result<Vec<Attempt>> {
        let condition = "sender = ?1 AND nonce >= ?2";
        attempts(&mut *self.db()?, self.identity().strategy, condition, params![sender.as_slice(), nonce])
    }

    /// A sender's attempts at one nonce, oldest first.
    #[doc(hidden)]
    pub fn attempts_with(&self, sender: Address, nonce: u64) -> Result<Vec<Attempt>> {
        let condition = "sender = ?1 AND nonce = ?2";
        attempts(&mut *self.db()?, self.identity().strategy, condition, params![sender.as_slice(), nonce])
    }

    /// Every attempt to make one call, oldest first.
    #[doc(hidden)]
    pub fn attempts_to_call(&self, key: CallKey) -> Result<Vec<Attempt>> {
        attempts(&mut *self.db()?, self.identity().strategy, "snapshot = ?1", params![key.0])
    }

    /// The attempts that asked for `sequence`, oldest first.
    #[doc(hidden)]
    pub fn attempts_at(&self, sequence: u64) -> Result<Vec<Attempt>> {
        attempts(&mut *self.db()?, self.identity().strategy, "sequence = ?1", params![sequence])
    }
}

fn read_attempt(row: &dyn Row) -> Result<Attempt> {
    let purpose = match row.get(5)? {
        CALL => Purpose::Call(CallKey(row.get(16)?)),
        sequence => Purpose::Anchor { sequence, snapshot: Snapshot::read(row)? },
    };
    Ok(Attempt {
        purpose,
        sender: row.get(3)?,
        nonce: row.get(4)?,
        gas: row.get(6)?,
        max_fee: row.get(7)?,
        tip: row.get(8)?,
        hash: row.get(9)?,
        raw: row.get(10)?,
        priced_at: row.get(11)?,
        priced_block: row.get(12)?,
        is_named_in_receipts: row.get(15)?,
        fate: match row.get(13)? {
            "open" => Fate::Open,
            "mined" => Fate::Mined(row.get(14)?),
            "reverted" => Fate::Reverted(row.get(14)?),
            "unused" => Fate::Unused,
            _ => return Err(StoreError::damaged("an attempt's fate cannot be read")),
        },
    })
}

fn read_anchor(row: &dyn Row) -> Result<Anchor> {
    let snapshot = match row.get::<Option<u64>>(0)? {
        Some(number) => Some(Snapshot { number, root: Root(row.get(1)?), records: row.get(2)? }),
        None => None,
    };
    let inclusion = match row.get(7)? {
        Some(transaction) => {
            Some(Inclusion { transaction, block: row.get(8)?, witness: (row.get(9)?, row.get(10)?) })
        }
        None => None,
    };
    Ok(Anchor {
        inclusion,
        snapshot,
        sequence: row.get(3)?,
        timestamp: row.get(4)?,
        confirmed: row.get(5)?,
        disowned: row.get(6)?,
    })
}
