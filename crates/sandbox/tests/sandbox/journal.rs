use std::io;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use alloy::primitives::{Bytes, hex};
use alloy::providers::{Provider, RootProvider};
use rootseal_sandbox::{Journal, Sandbox};

use crate::support::*;

#[derive(Clone, Default)]
struct Shared {
    entries: Arc<Mutex<Vec<Vec<u8>>>>,
    full: Arc<AtomicBool>,
    /// Makes the next read miss the last entry, as if another process wrote it just afterwards.
    racing: Arc<AtomicBool>,
}

impl Journal for Shared {
    fn read_from(&self, number: u64) -> io::Result<Vec<Vec<u8>>> {
        let mut entries = self.entries.lock().unwrap()[number as usize - 1..].to_vec();
        if self.racing.swap(false, SeqCst) {
            entries.pop();
        }
        Ok(entries)
    }

    fn append(&self, number: u64, entry: &[u8]) -> io::Result<bool> {
        if self.full.load(SeqCst) {
            return Err(io::ErrorKind::StorageFull.into());
        }
        let mut entries = self.entries.lock().unwrap();
        let free = entries.len() as u64 + 1 == number;
        entries.extend(free.then(|| entry.to_vec()));
        Ok(free)
    }
}

impl Shared {
    fn open(&self) -> RootProvider {
        connect(Sandbox::with_journal(self.clone()))
    }

    /// The counter, deployed and called twice.
    fn version_1() -> Self {
        let entries =
            include_str!("../fixtures/journal-v1.hex").lines().map(|line| hex::decode(line).unwrap());
        Self { entries: Arc::new(Mutex::new(entries.collect())), ..Self::default() }
    }
}

#[tokio::test]
async fn a_reopened_chain_is_the_same() {
    let journal = Shared::default();
    let first = journal.open();
    let hash = count_to(&first, 2).await;
    let second = journal.open();
    assert_eq!(count(&second).await, 2);
    let receipt = first.get_transaction_receipt(hash).await.unwrap().unwrap();
    assert_eq!(second.get_transaction_receipt(hash).await.unwrap(), Some(receipt));
}

#[tokio::test]
async fn a_writer_that_loses_a_race_runs_again_on_the_winners_block() {
    let journal = Shared::default();
    let (winner, loser) = (journal.open(), journal.open());
    count_to(&winner, 1).await;
    journal.racing.store(true, SeqCst);
    send(&loser, &key(2), transaction(0, counter().into(), Bytes::new())).await.unwrap();
    assert_eq!((count(&winner).await, count(&loser).await), (2, 2));
}

#[tokio::test]
async fn a_block_that_cannot_be_stored_is_not_mined() {
    let journal = Shared::version_1();
    let chain = journal.open();
    let call = transaction(3, counter().into(), Bytes::new());
    journal.full.store(true, SeqCst);
    assert!(send(&chain, &key(1), call.clone()).await.unwrap_err().is_transport_error());
    assert_eq!(count(&chain).await, 2);
    journal.full.store(false, SeqCst);
    send(&chain, &key(1), call).await.unwrap();
    assert_eq!(count(&chain).await, 3);
}

#[tokio::test]
async fn newer_and_damaged_entries_are_refused() {
    type Damage = fn(&mut Vec<u8>);
    let cases: [(Damage, &str); 4] = [
        (|entry| entry[0] = 2, "block 2 has format version 2"),
        (|entry| entry.clear(), "damaged"),
        (|entry| entry.truncate(50), "damaged"),
        (|entry| entry[50] ^= 1, "damaged"),
    ];
    for (damage, words) in cases {
        let journal = Shared::version_1();
        damage(&mut journal.entries.lock().unwrap()[1]);
        let error = journal.open().get_block_number().await.unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[tokio::test]
async fn a_long_chain_opens_without_executing_anything() {
    // Repeat the last entry under new parents: executing it again would fail on its nonce.
    let journal = Shared::version_1();
    let mut entry = journal.entries.lock().unwrap()[2].clone();
    for _ in 3..10_000 {
        let parent = rootseal_tree::keccak(&entry);
        entry[5..37].copy_from_slice(&parent);
        journal.entries.lock().unwrap().push(entry.clone());
    }
    assert_eq!(journal.open().get_block_number().await.unwrap(), 10_000);
}
