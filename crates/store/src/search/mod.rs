//! The search index: for each block of sealed records, a keyed Bloom filter of their values and digests.
//!
//! It only says where to look. What it does not cover yet is read, so a result never depends on it.

mod build;
mod filters;
mod lookup;
mod run;
mod span;
mod terms;

pub(crate) use build::shrink_empty_runs;
pub(crate) use lookup::Candidates;
pub(crate) use span::Span;
