//! Where today's reading of a workbook departs from that of release 0.1.0.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Every departure asks here first, so none can go unrecorded. Clones share the record.
#[derive(Clone, Default)]
pub(super) struct Release {
    /// Whether to read exactly as the release did.
    pub(super) is_followed: bool,
    departed: Arc<AtomicBool>,
}

impl Release {
    pub(super) fn new(is_followed: bool) -> Self {
        Self { is_followed, departed: Arc::default() }
    }

    /// Whether the reader may do what the release did not. If so, it is taken to have done it.
    pub(super) fn depart(&self) -> bool {
        self.departed.store(!self.is_followed, Relaxed);
        !self.is_followed
    }

    pub(super) fn departed(&self) -> bool {
        self.departed.load(Relaxed)
    }

    /// Picks between the release's text for a cell and today's, which is `None` if it is known to be the same.
    pub(super) fn pick(&self, released: String, today: Option<String>) -> String {
        today.filter(|today| *today != released && self.depart()).unwrap_or(released)
    }
}
