use crate::{
    Location, Store,
    db::{Pool, copy_store},
    error::{Result, StoreError},
    store::{meta, refuse_if_taken},
    summary::total_records,
};

impl Store {
    /// Copies the store to a location that has none, whichever database each is on, and opens the copy.
    ///
    /// Every index, link and receipt stays the same. If this store is written to meanwhile, nothing is copied.
    pub fn migrate(&self, location: &Location) -> Result<Store> {
        let (source, pool) = (&mut *self.db()?, Pool::create(location)?);
        pool.get()?.write(|target| {
            refuse_if_taken(target, location)?;
            copy_store(source, target)?;
            let state = |db: &mut _| {
                Ok::<_, StoreError>((total_records(db)?, meta::<serde_json::Value>(db, "ledger")?))
            };
            if state(source)? == state(target)? { Ok(()) } else { Err(StoreError::InUse) }
        })?;
        Store::open(location)
    }
}
