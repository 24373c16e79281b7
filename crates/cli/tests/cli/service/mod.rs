//! `rootseal serve`, over HTTP.

pub(crate) mod durability;
mod files;
mod intake;
mod limits;
mod links;
mod memory;
mod operations;
mod relay;
mod schemas;
mod search;
pub(crate) mod served;
mod shares;
mod signals;
