//! Looking after a store: checking, copying and erasing.

mod backup;
pub(crate) mod erasures;
pub(crate) mod forget;
pub(crate) mod fsck;
mod migrate;
mod shrink;
