use alloy_primitives::Address;
use rootseal_receipt::{AnyReceipt, Receipt, Record, StreamName};
use rootseal_store::{
    Anchor, Change, Fault, Finding, Identity, Imported, Location, Lookup, Snapshot, Store, StoreError,
};
use rootseal_tests::{Pooler, Postgres};
use tempfile::TempDir;

pub(crate) const IDENTITY: Identity = Identity {
    chain_id: 5,
    strategy: rootseal_store::Strategy::Tree,
    registry: Address::repeat_byte(1),
    publisher: Address::repeat_byte(2),
};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Database {
    Sqlite,
    Postgres,
    /// PostgreSQL behind PgBouncer in transaction mode.
    Pooled,
}

/// A place for a store, and a way behind its back.
pub(crate) struct Place {
    pub(crate) location: Location,
    pub(crate) directory: TempDir,
    pub(crate) url: Option<String>,
}

impl Place {
    pub(crate) fn new(database: Database) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let url = (database != Database::Sqlite).then(|| Postgres::shared().new_database());
        let location = match &url {
            Some(url) if database == Database::Pooled => Pooler::shared().url(url).parse().unwrap(),
            Some(url) => url.parse().unwrap(),
            None => directory.path().into(),
        };
        Self { location, directory, url }
    }
}

/// A new store.
pub(crate) struct Scratch {
    store: Store,
    pub(crate) place: Place,
}

impl std::ops::Deref for Scratch {
    type Target = Store;

    fn deref(&self) -> &Store {
        &self.store
    }
}

impl Scratch {
    pub(crate) fn new(database: Database) -> Self {
        Self::with(database, IDENTITY)
    }

    pub(crate) fn with(database: Database, identity: Identity) -> Self {
        let place = Place::new(database);
        Self::of(Store::create(&place.location, identity, &"settings").unwrap(), place)
    }

    pub(crate) fn of(store: Store, place: Place) -> Self {
        Self { store, place }
    }

    pub(crate) fn sqlite(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.place.directory.path().join("rootseal.db")).unwrap()
    }

    /// Runs SQL behind the store's back. Both databases know `zeroblob`.
    pub(crate) fn tamper(&self, sql: &str) {
        let zeroblob =
            "CREATE OR REPLACE FUNCTION zeroblob(int) RETURNS bytea RETURN decode(repeat('00', $1), 'hex')";
        match &self.place.url {
            Some(url) => drop(Postgres::sql(url, &format!("{zeroblob}; {sql}"))),
            None => self.sqlite().execute_batch(sql).unwrap(),
        }
    }

    /// Flips one bit in a column of a chunk.
    pub(crate) fn flip(&self, column: &str, chunk: u32, byte: usize) {
        let update = |value: &str| format!("UPDATE record_chunks SET {column} = {value} WHERE id = {chunk}");
        if self.place.url.is_some() {
            return self
                .tamper(&update(&format!("set_byte({column}, {byte}, get_byte({column}, {byte}) # 1)")));
        }
        let select = format!("SELECT {column} FROM record_chunks WHERE id = {chunk}");
        let mut bytes: Vec<u8> = self.sqlite().query_row(&select, [], |row| row.get(0)).unwrap();
        bytes[byte] ^= 1;
        self.sqlite().execute(&update("?1"), [bytes]).unwrap();
    }

    pub(crate) fn rows_in(&self, table: &str) -> i64 {
        let count = format!("SELECT COUNT(*) FROM {table}");
        match &self.place.url {
            Some(url) => Postgres::sql(url, &count).parse().unwrap(),
            None => self.sqlite().query_row(&count, [], |row| row.get(0)).unwrap(),
        }
    }

    pub(crate) fn holds_bytes(&self, wanted: &[u8]) -> bool {
        match &self.place.url {
            Some(url) => files_hold(&Postgres::shared().files_of(url), wanted),
            None => files_hold(self.place.directory.path(), wanted),
        }
    }
}

/// Another process reads the files, as closing one here would drop SQLite's locks.
pub(crate) fn files_hold(directory: &std::path::Path, wanted: &[u8]) -> bool {
    let files = std::fs::read_dir(directory).unwrap().map(|file| file.unwrap().path());
    let bytes = std::process::Command::new("cat").args(files).output().unwrap().stdout;
    (0..bytes.len()).any(|at| bytes[at] == wanted[0] && bytes[at..].starts_with(wanted))
}

pub(crate) fn stream(name: &str) -> StreamName {
    StreamName::new(name).unwrap()
}

pub(crate) fn add<T: ToString>(
    store: &Store,
    source: Option<&str>,
    name: &str,
    texts: impl IntoIterator<Item = T>,
) -> Imported {
    let (mut import, name) = (store.import(source).unwrap(), stream(name));
    for text in texts {
        import.push(&name, Record::Text(&text.to_string())).unwrap();
    }
    import.commit().unwrap()
}

pub(crate) fn confirmed(sequence: u64, snapshot: Snapshot) -> Anchor {
    Anchor {
        sequence,
        snapshot: Some(snapshot),
        timestamp: 1000 + sequence,
        confirmed: true,
        disowned: false,
        inclusion: None,
    }
}

pub(crate) fn apply(store: &Store, change: Change) {
    assert!(store.apply(store.ledger().unwrap().revision, &[change]).unwrap());
}

/// Seals, and notes a confirmed anchor as the publisher would.
pub(crate) fn anchor(store: &Store) -> Snapshot {
    let snapshot = store.seal().unwrap().unwrap();
    let count = store.ledger().unwrap().anchor_count;
    apply(store, Change::AnchorsAfter(count, vec![confirmed(count + 1, snapshot)]));
    snapshot
}

pub(crate) fn receipt(store: &Store, index: &str) -> Receipt {
    match store.receipt(index.parse().unwrap()).unwrap() {
        Lookup::Anchored(receipt) => receipt.into_tree().unwrap(),
        other => panic!("{index} is {other:?}"),
    }
}

pub(crate) fn all_receipts(store: &Store) -> Vec<Receipt> {
    let mut receipts = Vec::new();
    let keep = |receipt: AnyReceipt| {
        receipts.push(receipt.into_tree().unwrap());
        Ok::<_, StoreError>(())
    };
    store.receipts(keep).unwrap();
    receipts
}

pub(crate) fn faults(store: &Store) -> Vec<Fault> {
    let mut faults = Vec::new();
    let checked = store.fsck(|finding| {
        if let Finding::Fault(fault) = finding {
            faults.push(fault);
        }
    });
    assert_eq!(checked.unwrap().faults, faults.len() as u64);
    faults
}
