use alloy_primitives::Address;
use rootseal_receipt::{AnyReceipt, Receipt, Record, StreamName};
use rootseal_store::{Anchor, Change, Identity, Imported, Location, Lookup, Snapshot, Store, StoreError};
use tempfile::TempDir;

pub(crate) const IDENTITY: Identity = Identity {
    chain_id: 5,
    strategy: rootseal_store::Strategy::Tree,
    registry: Address::repeat_byte(1),
    publisher: Address::repeat_byte(2),
};

/// A new store that is removed when dropped.
pub(crate) struct Scratch {
    store: Store,
    pub(crate) directory: TempDir,
}

impl std::ops::Deref for Scratch {
    type Target = Store;

    fn deref(&self) -> &Store {
        &self.store
    }
}

impl Scratch {
    pub(crate) fn new() -> Self {
        let directory = tempfile::tempdir().unwrap();
        let store = Store::create(&Location::from(directory.path()), IDENTITY, &"settings").unwrap();
        Self { store, directory }
    }

    /// Goes behind the store's back.
    pub(crate) fn sql(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.directory.path().join("rootseal.db")).unwrap()
    }

    /// Whether any of the store's files has these bytes. Another process reads them, as closing one here would drop SQLite's locks.
    pub(crate) fn holds_bytes(&self, wanted: &[u8]) -> bool {
        let files = std::fs::read_dir(self.directory.path()).unwrap().map(|file| file.unwrap().path());
        let bytes = std::process::Command::new("cat").args(files).output().unwrap().stdout;
        bytes.windows(wanted.len()).any(|window| window == wanted)
    }

    pub(crate) fn rows_in(&self, table: &str) -> i64 {
        self.sql().query_row(&format!("SELECT COUNT(*) FROM {table}"), [], |row| row.get(0)).unwrap()
    }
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
