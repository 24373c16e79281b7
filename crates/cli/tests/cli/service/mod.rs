//! `rootseal serve`, over HTTP.

mod durability;
mod intake;
mod limits;
mod operations;
pub(crate) mod served;
