//! Reading the log: receipts, links, searches, exports and totals.

pub(crate) mod export;
pub(crate) mod find;
pub(crate) mod link;
pub(crate) mod receipts;
pub(crate) mod summary;
