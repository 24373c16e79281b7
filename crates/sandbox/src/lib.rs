#![doc = include_str!("../README.md")]

mod chain;
mod chain_rules;
mod charging;
mod entry;
mod error;
mod evm;
mod fork;
mod journal;
mod miner;
mod partial;
mod render;
mod rpc;
mod rules;
mod transport;
mod upstream;
mod view;

pub use chain_rules::{ChainRules, KnownBy};
pub use charging::Charging;
pub use fork::Fork;
pub use journal::Journal;
pub use partial::{Execution, Message, PartialState, RunError, SlotAccess, StateKey};
pub use rules::Rules;
pub use transport::Sandbox;
