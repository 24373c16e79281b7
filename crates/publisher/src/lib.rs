#![doc = include_str!("../README.md")]

mod calls;
mod chain;
mod deployment;
mod driver;
mod error;
mod key;
mod machine;
mod observe;
mod public_url;
mod publisher;
pub mod report;
mod settings;
mod setup;
#[cfg(test)]
mod simulation;
mod status;
mod survey;
mod units;
mod wait;

pub use calls::{CallOutcome, RegistryCall};
#[doc(hidden)]
pub use calls::{Caller, Patience};
#[doc(hidden)]
pub use deployment::{deploy, deploy_without_a_store, finished_deployment};
pub use error::{Halt, PublishError};
pub use key::{Key, ParseKeyError};
pub use public_url::{ParsePublicUrlError, PublicUrl};
pub use publisher::{Progress, Publisher};
pub use settings::Settings;
#[doc(hidden)]
pub use setup::create_store_with_key;
pub use setup::{Setup, connect, create_store, ensure_sandbox_registry};
pub use status::{
    AnchorState, AnchorStatus, AttemptStatus, CallStatus, LogStatus, OwnAnchor, Paid, Profile, SpendStatus,
    StreamStatus,
};
pub use survey::{Quote, Survey};
pub use units::{Ether, GasPrice, Gwei, ParseGweiError, Wei};
pub use wait::Wait;
