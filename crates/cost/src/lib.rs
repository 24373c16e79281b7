#![doc = include_str!("../README.md")]

mod chart;
mod error;
mod estimate;
mod gas;
mod workload;

pub use error::CostError;
pub use estimate::{Comparison, Costs, Estimate, Failures, Fee, Strategy};
pub use gas::Gas;
pub use rootseal_sandbox::{ChainRules, Rules};
pub use workload::Workload;
