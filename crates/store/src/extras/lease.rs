//! The lease that makes one of several instances the publisher, and the fence that keeps its predecessor out.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{
    Store,
    db::{Db, Lock},
    error::{Result, StoreError},
    store::{meta, put_meta},
};

/// One instance's unbroken tenure as the publisher.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct Lease(u64);

#[derive(Default, Serialize, Deserialize)]
struct Tenure {
    /// Counts the changes of holder.
    epoch: u64,
    /// This time is by the database's clock, so that the instances' clocks need not agree.
    expires_at: u64,
}

const LEASE: &str = "lease 2";
const LEASE_OF_VERSION_1: &str = "lease";

fn tenure(db: &mut Db) -> Result<Tenure> {
    Ok(meta(db, LEASE)?.unwrap_or_default())
}

/// Takes the lease from an instance of release 0.1.0 for good. It could no longer seal, and would keep others from it.
pub(crate) fn end_version_1(db: &mut Db) -> Result<()> {
    let Tenure { epoch, .. } = meta(db, LEASE_OF_VERSION_1)?.unwrap_or_default();
    put_meta(db, LEASE_OF_VERSION_1, &Tenure { epoch: epoch + 1, expires_at: u64::MAX })
}

impl Store {
    /// Renews `held` for `term`, or takes the lease if it has run out. Returns `None` while another holds it.
    ///
    /// A term of zero gives it up.
    #[doc(hidden)]
    pub fn lease(&self, held: Option<Lease>, term: Duration) -> Result<Option<Lease>> {
        let claim = |db: &mut Db| -> Result<Option<Tenure>> {
            let Tenure { epoch, expires_at } = tenure(db)?;
            let now = db.now()?;
            let epoch = if held == Some(Lease(epoch)) {
                epoch
            } else if expires_at <= now {
                epoch + 1
            } else {
                return Ok(None);
            };
            Ok(Some(Tenure { epoch, expires_at: now.saturating_add(term.as_millis() as u64) }))
        };
        self.upgrade()?;
        let db = &mut *self.db()?;
        // An instance that cannot have the lease takes no lock, so it blocks nobody if it is paused.
        if claim(db)?.is_none() {
            return Ok(None);
        }
        db.write(|db| {
            db.lock(Lock::Bookkeeping)?;
            let Some(tenure) = claim(db)? else { return Ok(None) };
            put_meta(db, LEASE, &tenure)?;
            Ok(Some(Lease(tenure.epoch)))
        })
    }

    /// This store, with a ledger that refuses every change once `lease` has passed to another.
    ///
    /// An attempt is stored before it is sent, so a publisher that was paused past its lease can send nothing new.
    #[must_use]
    #[doc(hidden)]
    pub fn fenced(&self, lease: Lease) -> Self {
        let mut fenced = self.clone();
        fenced.fence = Some(lease);
        fenced
    }

    /// Fails if this store is fenced and its lease has passed to another. Call it under the bookkeeping lock.
    pub(crate) fn check_fence(&self, db: &mut Db) -> Result<()> {
        match self.fence {
            Some(lease) if lease != Lease(tenure(db)?.epoch) => Err(StoreError::LeaseLost),
            _ => Ok(()),
        }
    }
}
