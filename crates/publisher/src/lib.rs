#![doc = include_str!("../README.md")]

mod calls;
mod chain;
mod deployment;
mod driver;
mod error;
mod machine;
mod observe;
mod publisher;
pub mod report;
mod settings;
mod setup;
#[cfg(test)]
mod simulation;
mod survey;
mod units;
mod wait;

pub use calls::{CallOutcome, Caller, Patience, RegistryCall};
pub use deployment::{deploy, deploy_without_a_store, finished_deployment};
pub use error::{Halt, PublishError};
pub use publisher::{Progress, Publisher};
pub use settings::Settings;
pub use setup::{Setup, connect, create_store, ensure_sandbox_registry};
pub use survey::{Quote, Survey};
pub use units::{Ether, Gwei, ParseGweiError};
pub use wait::Wait;
