//! Applying changes to the ledger.

use alloy_primitives::B256;

use super::{Anchor, Attempt, CALL, Change, Fate, Marks, Purpose, spend::Totals};
use crate::{
    Store, Strategy,
    db::{Db, Lock, params},
    error::Result,
    store::{meta, put_meta},
};

impl Store {
    /// Stores `changes` durably, unless the ledger has moved past `revision`; says whether it did.
    #[doc(hidden)]
    pub fn apply(&self, revision: u64, changes: &[Change]) -> Result<bool> {
        // Release 0.1.0 would export a log that hides a lost anchor.
        let notes_a_loss = |change: &Change| matches!(change, Change::AnchorsAfter(_, anchors) if anchors.iter().any(Anchor::is_lost));
        if changes.iter().any(notes_a_loss) {
            self.upgrade()?;
        }
        self.db()?.write(|db| {
            db.lock(Lock::Bookkeeping)?;
            self.check_fence(db)?;
            let mut marks: Marks = meta(db, "ledger")?.unwrap_or_default();
            if marks.revision != revision {
                return Ok(false);
            }
            let mut spend = Totals::at(db, revision)?;
            marks.revision += 1;
            for change in changes {
                match change {
                    Change::Seen { number, timestamp } => marks.seen = (*number, *timestamp),
                    Change::AnchorsAfter(sequence, anchors) => {
                        replace_anchors(db, self.identity().strategy, *sequence, anchors)?
                    }
                    Change::Disowned(sequence) => {
                        db.execute(
                            "UPDATE anchors SET disowned = 1 WHERE sequence = ?1",
                            params![*sequence],
                        )?;
                    }
                    Change::Unsettled(sequence) => {
                        let sql = "UPDATE attempts SET fate = 'open', paid = NULL WHERE sequence >= ?1";
                        let unsettle = |db: &mut Db| db.execute(sql, params![*sequence]).map(drop);
                        spend.follow(db, ("sequence >= ?1", params![*sequence]), unsettle)?;
                    }
                    Change::Signed(attempt) => {
                        spend.follow(db, ("hash = ?1", params![&attempt.hash.0]), |db| {
                            insert_attempt(db, attempt)
                        })?;
                    }
                    Change::Settled(hash, fate) => {
                        spend.follow(db, ("hash = ?1", params![&hash.0]), |db| settle(db, hash, *fate))?;
                    }
                    Change::Pooled(pooled) => marks.pooled = Some(*pooled),
                    Change::Doubt(doubt) => marks.doubt = *doubt,
                }
            }
            spend.save(db, marks.revision)?;
            put_meta(db, "ledger", &marks)?;
            Ok(true)
        })
    }
}

fn replace_anchors(db: &mut Db, strategy: Strategy, after: u64, anchors: &[Anchor]) -> Result<()> {
    let table = strategy.snapshot_table();
    let sql = format!(
        "UPDATE {table} SET owed = 1
         WHERE number IN (SELECT snapshot FROM anchors WHERE sequence > ?1 AND confirmed = 1 AND disowned = 0)"
    );
    db.execute(&sql, params![after])?;
    db.execute("DELETE FROM anchors WHERE sequence > ?1", params![after])?;
    for Anchor { sequence, snapshot, timestamp, confirmed, disowned, inclusion } in anchors {
        let (snapshot, inclusion) = (snapshot.map(|snapshot| snapshot.number), inclusion.as_ref());
        db.execute(
            "INSERT INTO anchors VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)",
            params![
                *sequence,
                snapshot,
                *timestamp,
                *confirmed,
                *disowned,
                inclusion.map(|inclusion| &inclusion.transaction.0),
                inclusion.map(|inclusion| inclusion.block),
                inclusion.map(|inclusion| inclusion.witness.0),
                inclusion.map(|inclusion| &inclusion.witness.1.0),
            ],
        )?;
        if let Some(inclusion) = inclusion.filter(|_| *confirmed) {
            db.execute(
                "UPDATE attempts SET promised = 1 WHERE hash = ?1",
                params![&inclusion.transaction.0],
            )?;
        }
        if *confirmed {
            db.execute(&format!("UPDATE {table} SET owed = 0 WHERE number = ?1"), params![snapshot])?;
        }
    }
    Ok(())
}

fn insert_attempt(db: &mut Db, attempt: &Attempt) -> Result<()> {
    let (max_fee, tip) = (attempt.max_fee.to_string(), attempt.tip.map(|tip| tip.to_string()));
    let (sequence, snapshot) = match attempt.purpose {
        Purpose::Anchor { sequence, snapshot } => (sequence, snapshot.number),
        Purpose::Call(key) => (CALL, key.0),
    };
    let sql = "INSERT INTO attempts
                   (sender, nonce, sequence, snapshot, gas, max_fee, tip, hash, raw, priced_at, priced_block, fate)
               VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, 'open')";
    // Signing is deterministic, so the same attempt can come again after a reorg.
    db.execute("DELETE FROM attempts WHERE hash = ?1", params![&attempt.hash.0])?;
    db.execute(
        sql,
        params![
            attempt.sender.as_slice(),
            attempt.nonce,
            sequence,
            snapshot,
            attempt.gas,
            max_fee.as_str(),
            tip.as_deref(),
            &attempt.hash.0,
            attempt.raw.as_slice(),
            attempt.priced_at,
            attempt.priced_block,
        ],
    )
    .map(drop)
}

fn settle(db: &mut Db, hash: &B256, fate: Fate) -> Result<()> {
    let (fate, paid) = match fate {
        Fate::Open => ("open", None),
        Fate::Mined(paid) => ("mined", Some(paid.to_string())),
        Fate::Reverted(paid) => ("reverted", Some(paid.to_string())),
        Fate::Unused => ("unused", None),
    };
    let sql = "UPDATE attempts SET fate = ?2, paid = ?3 WHERE hash = ?1";
    db.execute(sql, params![&hash.0, fate, paid.as_deref()]).map(drop)
}
