//! What the attempts have cost, as running totals, so that reading them does not grow with the attempts.

use serde::{Deserialize, Serialize};

use super::{CALL, Marks};
use crate::{
    Spend, Store,
    db::{Db, Value, params},
    error::Result,
    store::{meta, put_meta},
};

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Totals {
    /// The ledger's revision that they are true of. Release 0.1.0 changes the ledger and leaves them behind.
    revision: u64,
    all: Sum,
    anchors: Sum,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Sum {
    attempts: u64,
    paid: u64,
    wei: u128,
}

impl Sum {
    fn add(&mut self, other: Self) {
        self.attempts += other.attempts;
        self.paid += other.paid;
        self.wei = self.wei.saturating_add(other.wei);
    }

    fn replace(&mut self, old: Self, new: Self) {
        self.attempts = self.attempts.saturating_sub(old.attempts);
        self.paid = self.paid.saturating_sub(old.paid);
        self.wei = self.wei.saturating_sub(old.wei);
        self.add(new);
    }

    fn spend(self) -> Spend {
        Spend { attempts: self.attempts, paid: self.paid, wei: self.wei }
    }
}

impl Totals {
    /// The stored totals if they are of this revision, and else the sum of all attempts.
    pub(super) fn at(db: &mut Db, revision: u64) -> Result<Self> {
        match meta::<Self>(db, "spend")? {
            Some(totals) if totals.revision == revision => Ok(totals),
            _ => Self::of(db, "sequence >= ?1", params![CALL]),
        }
    }

    fn of(db: &mut Db, condition: &str, params: &[Value]) -> Result<Self> {
        let mut totals = Self::default();
        db.for_each(&format!("SELECT sequence, paid FROM attempts WHERE {condition}"), params, &mut |row| {
            let paid = row.get::<Option<u128>>(1)?;
            let one = Sum { attempts: 1, paid: paid.is_some().into(), wei: paid.unwrap_or(0) };
            totals.all.add(one);
            if row.get::<u64>(0)? != CALL {
                totals.anchors.add(one);
            }
            Ok(())
        })?;
        Ok(totals)
    }

    /// Makes a `change` that touches only the attempts that meet `condition`, and follows it.
    pub(super) fn follow(
        &mut self,
        db: &mut Db,
        (condition, params): (&str, &[Value]),
        change: impl FnOnce(&mut Db) -> Result<()>,
    ) -> Result<()> {
        let before = Self::of(db, condition, params)?;
        change(db)?;
        let after = Self::of(db, condition, params)?;
        self.all.replace(before.all, after.all);
        self.anchors.replace(before.anchors, after.anchors);
        Ok(())
    }

    pub(super) fn save(self, db: &mut Db, revision: u64) -> Result<()> {
        put_meta(db, "spend", &Self { revision, ..self })
    }
}

impl Store {
    /// What all of the store's transactions have cost: anchors, the publisher's calls and a deployment.
    pub fn spend(&self) -> Result<Spend> {
        Ok(self.spend_totals()?.all.spend())
    }

    /// The part of [`spend`](Self::spend) that went on anchors.
    pub fn spend_on_anchors(&self) -> Result<Spend> {
        Ok(self.spend_totals()?.anchors.spend())
    }

    fn spend_totals(&self) -> Result<Totals> {
        self.db()?.read(|db| {
            let marks: Marks = meta(db, "ledger")?.unwrap_or_default();
            Totals::at(db, marks.revision)
        })
    }
}
