//! `rootseal serve`, over HTTP.

pub(crate) mod durability;
mod intake;
mod limits;
mod operations;
mod schemas;
pub(crate) mod served;
