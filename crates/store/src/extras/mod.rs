//! What is not part of the log, but is kept in its database so that all instances and backups share it.

mod documents;
pub(crate) mod lease;
mod probe;
mod publishing;
mod sandbox;
