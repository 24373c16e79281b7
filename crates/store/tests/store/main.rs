//! The log's behaviour, through its public interface.

mod imports;
mod intake;
mod ledger;
mod log;
mod opening;
mod support;
mod upkeep;
