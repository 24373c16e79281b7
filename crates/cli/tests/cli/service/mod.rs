//! `rootseal serve`, over HTTP.

pub(crate) mod durability;
mod intake;
mod limits;
mod operations;
pub(crate) mod served;
