//! How the log lies in the tables: records in chunks, their places in segments, and the sealed trees above them.

pub(crate) mod chunk;
pub(crate) mod edge;
pub(crate) mod frontier;
pub(crate) mod log_tree;
pub(crate) mod nodes;
pub(crate) mod placement;
pub(crate) mod seal;
pub(crate) mod stream_tree;
