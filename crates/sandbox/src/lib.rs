#![doc = include_str!("../README.md")]

mod chain;
mod entry;
mod error;
mod evm;
mod journal;
mod render;
mod rpc;
mod transport;

pub use journal::Journal;
pub use transport::Sandbox;
