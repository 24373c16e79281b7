//! Creating and opening a store, and the few facts that it keeps about itself.

use std::{
    fmt,
    sync::{Arc, atomic::AtomicBool},
    time::SystemTime,
};

use alloy_primitives::{Address, B256};
use rootseal_tree::{Hash, Hasher, keccak_many};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::{
    Lease, Location,
    db::{Db, Lock, Pool, Pooled, params},
    error::{Result, StoreError},
    fields::FieldsState,
    upkeep::erasures::KnownMarkers,
    version,
};

/// The paper's two ways to certify.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Strategy {
    /// One root over all records, in the registry.
    #[default]
    Tree,
    /// One transaction for each record, with its digest as the data.
    Single,
}

impl Strategy {
    /// The table of what attempts carry.
    pub(crate) fn snapshot_table(self) -> &'static str {
        match self {
            Self::Tree => "snapshots",
            Self::Single => "singles",
        }
    }
}

/// Whose log a store holds, and where it is anchored. Every receipt repeats it, so it never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Identity {
    /// The chain.
    pub chain_id: u64,
    /// How the records are certified.
    pub strategy: Strategy,
    /// The registry contract on that chain; zero under the single strategy, which has none.
    pub registry: Address,
    /// The address under which the roots are anchored.
    pub publisher: Address,
}

/// One publisher's log. Clones share their connections; any number of threads and processes may use one store.
#[derive(Clone)]
pub struct Store {
    pool: Arc<Pool>,
    identity: Identity,
    secret: B256,
    pub(crate) fence: Option<Lease>,
    pub(crate) fields: Arc<FieldsState>,
    pub(crate) is_upgraded: Arc<AtomicBool>,
    pub(crate) markers: Arc<KnownMarkers>,
}

impl Store {
    /// Creates an empty store. `settings` are the caller's own, to be read back with [`Store::settings`].
    pub fn create(location: &Location, identity: Identity, settings: &impl Serialize) -> Result<Self> {
        let pool = Pool::create(location)?;
        let secret = B256::new(random_bytes()?);
        pool.get()?.write(|db| {
            refuse_if_taken(db, location)?;
            version::define(db)?;
            put_meta(db, "identity", &identity)?;
            put_meta(db, "secret", &secret)?;
            put_meta(db, "settings", settings)
        })?;
        Ok(Self {
            pool: Arc::new(pool),
            identity,
            secret,
            fence: None,
            fields: Arc::default(),
            is_upgraded: Arc::new(true.into()),
            markers: Arc::default(),
        })
    }

    /// Opens a store that exists.
    pub fn open(location: &Location) -> Result<Self> {
        let pool = Pool::open(location);
        let mut db = pool.get()?;
        if !db.has_table("meta")? {
            return Err(StoreError::NotFound(location.to_string()));
        }
        let is_upgraded = Arc::new(version::is_upgraded(&mut *db)?.into());
        let identity = required_meta(&mut *db, "identity")?;
        let secret = required_meta(&mut *db, "secret")?;
        let fields = FieldsState::read(&mut *db)?.into();
        drop(db);
        Ok(Self {
            pool: Arc::new(pool),
            identity,
            secret,
            fence: None,
            fields,
            is_upgraded,
            markers: Arc::default(),
        })
    }

    /// Where the store lives.
    pub fn location(&self) -> &Location {
        self.pool.location()
    }

    /// Whose log this is.
    pub fn identity(&self) -> Identity {
        self.identity
    }

    /// Binds the store to another registry, unless an anchor was ever attempted; says whether it did.
    ///
    /// On a chain without the CREATE2 factory, the address is certain only once the deployment is mined.
    #[doc(hidden)]
    pub fn move_to_registry(&mut self, registry: Address) -> Result<bool> {
        let identity = Identity { registry, ..self.identity };
        let is_moved = self.db()?.write(|db| {
            db.lock(Lock::Bookkeeping)?;
            let sql = "SELECT COUNT(*) FROM attempts WHERE sequence > ?1";
            if db.number(sql, params![crate::ledger::CALL])? > 0 {
                return Ok(false);
            }
            put_meta(db, "identity", &identity).map(|()| true)
        })?;
        if is_moved {
            self.identity = identity;
        }
        Ok(is_moved)
    }

    /// The settings as last stored.
    pub fn settings<T: DeserializeOwned>(&self) -> Result<T> {
        required_meta(&mut *self.db()?, "settings")
    }

    /// Replaces the settings.
    pub fn set_settings(&self, settings: &impl Serialize) -> Result<()> {
        self.db()?.write(|db| put_meta(db, "settings", settings))
    }

    /// A hash of `data` that only those who can read the store can compute. Each `purpose` gives unrelated ones.
    #[doc(hidden)]
    pub fn keyed(&self, purpose: &str, data: &[u8]) -> Hash {
        let mut hasher = Hasher::new();
        hasher.update(&self.key_for(purpose));
        hasher.update(data);
        hasher.finish()
    }

    /// The [`keyed`](Self::keyed) hash of each digest, on the SIMD lanes.
    pub(crate) fn keyed_many<'a>(
        &self,
        purpose: &str,
        digests: impl IntoIterator<Item = &'a Hash>,
    ) -> Vec<Hash> {
        let (key, mut inputs) = (self.key_for(purpose), Vec::new());
        digests
            .into_iter()
            .for_each(|digest| [&key[..], digest].iter().for_each(|part| inputs.extend_from_slice(part)));
        keccak_many(&inputs.chunks(key.len() + size_of::<Hash>()).collect::<Vec<_>>())
    }

    fn key_for(&self, purpose: &str) -> Vec<u8> {
        [self.secret.as_slice(), &purpose.len().to_le_bytes()[..4], purpose.as_bytes()].concat()
    }

    pub(crate) fn db(&self) -> Result<Pooled<'_>> {
        self.pool.get()
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Store({})", self.location())
    }
}

/// Fails if the location has a store. Call it inside the write that goes on to create a store.
pub(crate) fn refuse_if_taken(db: &mut Db, location: &Location) -> Result<()> {
    db.lock(Lock::Bookkeeping)?;
    if db.has_table("meta")? { Err(StoreError::AlreadyExists(location.to_string())) } else { Ok(()) }
}

pub(crate) fn meta<T: DeserializeOwned>(db: &mut Db, name: &str) -> Result<Option<T>> {
    let json = db.value::<String>("SELECT value FROM meta WHERE name = ?1", params![name])?;
    json.map(|json| from_json(name, &json)).transpose()
}

pub(crate) fn from_json<T: DeserializeOwned>(name: &str, json: &str) -> Result<T> {
    // The parser's message is left out: it may quote a key or a URL.
    serde_json::from_str(json).map_err(|_| StoreError::damaged(format_args!("its {name} cannot be read")))
}

pub(crate) fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|error| StoreError::Database(error.to_string()))
}

pub(crate) fn required_meta<T: DeserializeOwned>(db: &mut Db, name: &str) -> Result<T> {
    meta(db, name)?.ok_or_else(|| StoreError::damaged(format_args!("its {name} is missing")))
}

pub(crate) fn put_meta(db: &mut Db, name: &str, value: &impl Serialize) -> Result<()> {
    let json = to_json(value)?;
    let sql = "INSERT INTO meta VALUES (?1, ?2) ON CONFLICT (name) DO UPDATE SET value = excluded.value";
    db.execute(sql, params![name, json.as_str()]).map(drop)
}

/// This machine's time, in Unix milliseconds.
pub(crate) fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_millis() as u64)
}

/// Bytes from the operating system's generator, fit for secrets.
#[doc(hidden)]
pub fn random_bytes<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    fill_random(&mut bytes).map(|()| bytes)
}

pub(crate) fn fill_random(bytes: &mut [u8]) -> Result<()> {
    getrandom::fill(bytes)
        .map_err(|error| StoreError::io("cannot get random bytes")(std::io::Error::other(error.to_string())))
}
