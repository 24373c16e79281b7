use std::io;

/// Where a sandbox's blocks persist. Several processes may share one journal.
///
/// Inside a tokio runtime the methods are called on a blocking thread.
pub trait Journal: Send + Sync + 'static {
    /// The entries of blocks `number`, `number + 1` and so on to the last. The first block is 1.
    fn read_from(&self, number: u64) -> io::Result<Vec<Vec<u8>>>;

    /// Durably stores the entry of block `number`. Returns false if another writer took that number.
    fn append(&self, number: u64, entry: &[u8]) -> io::Result<bool>;
}
