//! The publisher's memory: every signed attempt, and the registry as last seen.
//!
//! Changes apply only to the revision that they were decided on, so publishers that share a store cannot
//! contradict each other.

use alloy_primitives::{Address, B256};
use rootseal_tree::Root;
use serde::{Deserialize, Serialize};

use crate::{
    Snapshot, Store, Strategy,
    db::{Db, Lock, Row, Value, params},
    error::{Result, StoreError},
    frontier::Frontier,
    receipts::anchoring_transaction,
    store::{meta, put_meta},
    summary::total_records,
};

/// A sequence in the registry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Anchor {
    /// Its place among the publisher's anchors, from 1.
    pub sequence: u64,
    /// `None` if the root is not this store's. Such an anchor is noted only once it is disowned.
    pub snapshot: Option<Snapshot>,
    /// Its block's time, in Unix seconds; zero if the root is not this store's.
    pub timestamp: u64,
    /// Whether it is at the confirmation depth.
    pub confirmed: bool,
    /// Whether the publisher has disowned it.
    pub disowned: bool,
    /// Under the single strategy, where the record's transaction is.
    pub inclusion: Option<Inclusion>,
}

impl Anchor {
    /// `disowned`, `confirmed` or `mined`.
    pub fn state(&self) -> &'static str {
        match self {
            Self { disowned: true, .. } => "disowned",
            Self { confirmed: true, .. } => "confirmed",
            _ => "mined",
        }
    }
}

/// Where a transaction was mined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inclusion {
    /// The transaction's hash.
    pub transaction: B256,
    /// Its block's number.
    pub block: u64,
    /// The number and hash of the latest block with this or an earlier record. While it stands, they all do.
    pub witness: (u64, B256),
}

/// What became of an attempt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It may yet be mined, or the node has yet to say that it was.
    Open,
    /// Mined with success, for this many wei.
    Mined(u128),
    /// Mined and reverted, for this many wei.
    Reverted(u128),
    /// Another transaction took its nonce. It cost nothing.
    Unused,
}

/// A signed transaction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attempt {
    /// Who signed it.
    pub sender: Address,
    /// Its nonce.
    pub nonce: u64,
    /// The sequence that it asks for.
    pub sequence: u64,
    /// What it carries.
    pub snapshot: Snapshot,
    /// Its gas limit.
    pub gas: u64,
    /// Its fee cap, or a legacy transaction's price, in wei per gas.
    pub max_fee: u128,
    /// Its priority fee; `None` for a legacy transaction.
    pub tip: Option<u128>,
    /// Its hash.
    pub hash: B256,
    /// Its bytes, to send it again.
    pub raw: Vec<u8>,
    /// When the nonce's price was first set or last bumped, in Unix milliseconds.
    pub priced_at: u64,
    /// The chain's height at that time.
    pub priced_block: u64,
    /// What became of it.
    pub fate: Fate,
    /// Under the single strategy: it has been confirmed, so a receipt may name its hash.
    pub promised: bool,
}

/// What a publisher needs for its next decision, as of one revision.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Ledger {
    /// To be passed to [`Store::apply`].
    pub revision: u64,
    /// The number and time of the chain's head at the last [`Change::Seen`].
    pub seen: (u64, u64),
    /// Records in the log, sealed or not.
    pub records: u64,
    /// The newest snapshot under a confirmed anchor that is not disowned.
    pub anchored: Option<Snapshot>,
    /// The highest sequence noted.
    pub anchor_count: u64,
    /// Snapshots whose confirmed anchors a reorg removed, and that are not back yet; oldest first.
    pub owed: Vec<Snapshot>,
    /// The attempts whose fate is open, oldest first.
    pub open: Vec<Attempt>,
}

impl Ledger {
    /// The newest attempt at a sequence that the registry did not have when it was last seen.
    pub fn in_flight(&self) -> Option<&Attempt> {
        self.open.iter().rfind(|attempt| attempt.sequence > self.anchor_count)
    }
}

/// One change to the ledger.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// The other changes were decided on a chain with this head.
    Seen {
        /// Its number.
        number: u64,
        /// Its time.
        timestamp: u64,
    },
    /// These are now all the anchors past a sequence. A confirmed one that is no longer so becomes owed.
    AnchorsAfter(u64, Vec<Anchor>),
    /// The anchor with this sequence is disowned.
    Disowned(u64),
    /// A reorg has put in doubt the fate of the attempts at this sequence and later.
    Unsettled(u64),
    /// An attempt was signed, and is about to be sent.
    Signed(Attempt),
    /// The attempt with this hash met its fate.
    Settled(B256, Fate),
}

#[derive(Default, Serialize, Deserialize)]
struct Marks {
    revision: u64,
    seen: (u64, u64),
}

/// The attempts that meet `condition`, oldest first.
fn attempts(db: &mut Db, strategy: Strategy, condition: &str, params: &[Value]) -> Result<Vec<Attempt>> {
    let sql = format!(
        "SELECT number, root, records, sender, nonce, sequence, gas, max_fee, tip, hash, raw, priced_at, priced_block,
                fate, paid, promised
         FROM attempts JOIN {} ON number = snapshot WHERE {condition} ORDER BY id",
        strategy.cargo()
    );
    db.all(&sql, params, read_attempt)
}

fn anchors(db: &mut Db, strategy: Strategy, clauses: &str, params: &[Value]) -> Result<Vec<Anchor>> {
    let sql = format!(
        "SELECT number, root, records, sequence, anchored_at, confirmed, disowned, mined_as, block, witness, witness_hash
         FROM anchors LEFT JOIN {} ON number = snapshot {clauses}",
        strategy.cargo()
    );
    db.all(&sql, params, read_anchor)
}

impl Store {
    /// The ledger as it stands.
    pub fn ledger(&self) -> Result<Ledger> {
        let db = &mut *self.db()?;
        // The revision is read first: if the rest is newer, no decision made on it will apply.
        let Marks { revision, seen } = meta(db, "ledger")?.unwrap_or_default();
        let strategy = self.identity().strategy;
        let owed = format!(
            "SELECT number, root, records FROM {}
             WHERE owed = 1 AND NOT EXISTS (SELECT 1 FROM anchors WHERE snapshot = number) ORDER BY number",
            strategy.cargo()
        );
        Ok(Ledger {
            revision,
            seen,
            records: total_records(db)?,
            anchored: Frontier::read(db, strategy)?.anchored,
            anchor_count: db.number("SELECT MAX(sequence) FROM anchors", &[])?,
            owed: db.all(&owed, &[], Snapshot::read)?,
            open: attempts(db, strategy, "fate = 'open'", &[])?,
        })
    }

    /// Up to `limit` anchors with a sequence of at most `sequence`, newest first.
    pub fn anchors(&self, sequence: u64, limit: u32) -> Result<Vec<Anchor>> {
        let clauses = "WHERE sequence <= ?1 ORDER BY sequence DESC LIMIT ?2";
        anchors(&mut *self.db()?, self.identity().strategy, clauses, params![sequence, limit])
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
    pub fn attempts_from(&self, sender: Address, nonce: u64) -> Result<Vec<Attempt>> {
        let condition = "sender = ?1 AND nonce >= ?2";
        attempts(&mut *self.db()?, self.identity().strategy, condition, params![sender.as_slice(), nonce])
    }

    /// The attempts that asked for `sequence`, oldest first.
    pub fn attempts_at(&self, sequence: u64) -> Result<Vec<Attempt>> {
        attempts(&mut *self.db()?, self.identity().strategy, "sequence = ?1", params![sequence])
    }

    /// Stores `changes` durably, unless the ledger has moved past `revision`; says whether it did.
    pub fn apply(&self, revision: u64, changes: &[Change]) -> Result<bool> {
        self.db()?.write(|db| {
            db.lock(Lock::Bookkeeping)?;
            self.check_fence(db)?;
            let mut marks: Marks = meta(db, "ledger")?.unwrap_or_default();
            if marks.revision != revision {
                return Ok(false);
            }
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
                        db.execute(sql, params![*sequence])?;
                    }
                    Change::Signed(attempt) => insert_attempt(db, attempt)?,
                    Change::Settled(hash, fate) => settle(db, hash, *fate)?,
                }
            }
            put_meta(db, "ledger", &marks)?;
            Ok(true)
        })
    }
}

fn replace_anchors(db: &mut Db, strategy: Strategy, after: u64, anchors: &[Anchor]) -> Result<()> {
    let cargo = strategy.cargo();
    let sql = format!(
        "UPDATE {cargo} SET owed = 1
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
            db.execute(&format!("UPDATE {cargo} SET owed = 0 WHERE number = ?1"), params![snapshot])?;
        }
    }
    Ok(())
}

fn insert_attempt(db: &mut Db, attempt: &Attempt) -> Result<()> {
    let (max_fee, tip) = (attempt.max_fee.to_string(), attempt.tip.map(|tip| tip.to_string()));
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
            attempt.sequence,
            attempt.snapshot.number,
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

fn read_attempt(row: &dyn Row) -> Result<Attempt> {
    Ok(Attempt {
        snapshot: Snapshot::read(row)?,
        sender: row.get(3)?,
        nonce: row.get(4)?,
        sequence: row.get(5)?,
        gas: row.get(6)?,
        max_fee: row.get(7)?,
        tip: row.get(8)?,
        hash: row.get(9)?,
        raw: row.get(10)?,
        priced_at: row.get(11)?,
        priced_block: row.get(12)?,
        promised: row.get(15)?,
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
