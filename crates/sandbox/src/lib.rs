#![doc = include_str!("../README.md")]

mod chain;
mod entry;
mod error;
mod evm;
mod fork;
mod journal;
mod partial;
mod render;
mod rpc;
mod transport;
mod upstream;

pub use fork::Fork;
pub use journal::Journal;
pub use partial::{Execution, Message, PartialState, RunError, SlotAccess, StateKey};
pub use transport::Sandbox;
