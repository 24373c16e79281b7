//! What the publisher and other processes tell each other: requests to publish, and what it is waiting for.

use crate::{
    Store, Summary,
    db::Lock,
    error::Result,
    store::{meta, put_meta},
};

impl Store {
    /// Asks whichever service publishes this log to do so now, and returns the totals that this covers.
    #[doc(hidden)]
    pub fn request_publishing(&self) -> Result<Summary> {
        let summary = self.summary()?;
        self.db()?.write(|db| {
            db.lock(Lock::Bookkeeping)?;
            let (count, records): (u64, u64) = meta(db, "requests")?.unwrap_or_default();
            put_meta(db, "requests", &(count + 1, records.max(summary.records)))
        })?;
        Ok(summary)
    }

    /// How many times publishing was requested, and how many records the log held the last time.
    #[doc(hidden)]
    pub fn publishing_requests(&self) -> Result<(u64, u64)> {
        Ok(meta(&mut *self.db()?, "requests")?.unwrap_or_default())
    }

    /// Notes what the publisher is waiting for, or that it is not waiting.
    #[doc(hidden)]
    pub fn set_waiting_for(&self, reason: Option<&str>) -> Result<()> {
        let db = &mut *self.db()?;
        if meta::<Option<String>>(db, "waiting_for")?.flatten().as_deref() == reason {
            return Ok(());
        }
        db.write(|db| put_meta(db, "waiting_for", &reason))
    }
}
