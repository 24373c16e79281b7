//! `rootseal serve`, over HTTP.

pub(crate) mod durability;
mod files;
mod intake;
mod limits;
mod links;
mod operations;
mod relay;
mod schemas;
pub(crate) mod served;
