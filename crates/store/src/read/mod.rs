//! Reading the log: receipts, links, matches, dossiers, exports and totals.

pub(crate) mod dossier;
pub(crate) mod export;
pub(crate) mod find;
pub(crate) mod handout;
pub(crate) mod link;
pub(crate) mod matches;
pub(crate) mod receipts;
pub(crate) mod seals;
pub(crate) mod sha256;
pub(crate) mod summary;
pub(crate) mod times;
mod window;
