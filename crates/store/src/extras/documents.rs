//! Small named JSON documents that the service keeps with the log: its tokens and its events.

use serde::{Serialize, de::DeserializeOwned};

use crate::{
    Store,
    db::{Lock, params},
    error::Result,
    store::{from_json, to_json},
};

const SELECT_ONE: &str = "SELECT value FROM documents WHERE kind = ?1 AND name = ?2";

impl Store {
    /// Stores a document, unless one of that kind has the name; says whether it did.
    #[doc(hidden)]
    pub fn insert_document(&self, kind: &str, name: &str, document: &impl Serialize) -> Result<bool> {
        let (sql, json) =
            ("INSERT INTO documents VALUES (?1, ?2, ?3) ON CONFLICT DO NOTHING", to_json(document)?);
        self.db()?.write(|db| Ok(db.execute(sql, params![kind, name, json.as_str()])? == 1))
    }

    /// Replaces a document, or makes it, in one write that no other update comes between. `update` also gives the result.
    #[doc(hidden)]
    pub fn update_document<T: Serialize + DeserializeOwned, R>(
        &self,
        kind: &str,
        name: &str,
        update: impl FnOnce(Option<T>) -> Result<(T, R)>,
    ) -> Result<R> {
        self.db()?.write(|db| {
            db.lock(Lock::Bookkeeping)?;
            let stored = db.optional(SELECT_ONE, params![kind, name], |row| from_json(kind, row.get(0)?))?;
            let (document, result) = update(stored)?;
            let json = to_json(&document)?;
            let sql = "INSERT INTO documents VALUES (?1, ?2, ?3)
                       ON CONFLICT (kind, name) DO UPDATE SET value = excluded.value";
            db.execute(sql, params![kind, name, json.as_str()])?;
            Ok(result)
        })
    }

    /// Removes a document; says whether there was one.
    #[doc(hidden)]
    pub fn remove_document(&self, kind: &str, name: &str) -> Result<bool> {
        let sql = "DELETE FROM documents WHERE kind = ?1 AND name = ?2";
        self.db()?.write(|db| Ok(db.execute(sql, params![kind, name])? == 1))
    }

    /// One document.
    #[doc(hidden)]
    pub fn document<T: DeserializeOwned>(&self, kind: &str, name: &str) -> Result<Option<T>> {
        self.db()?.optional(SELECT_ONE, params![kind, name], |row| from_json(kind, row.get(0)?))
    }

    /// The documents of a kind, in order of name.
    #[doc(hidden)]
    pub fn documents<T: DeserializeOwned>(&self, kind: &str) -> Result<Vec<T>> {
        let sql = "SELECT value FROM documents WHERE kind = ?1 ORDER BY name";
        self.db()?.all(sql, params![kind], |row| from_json(kind, row.get(0)?))
    }
}
