//! The sandbox, driven through an alloy provider.

mod journal;
mod rpc;
mod support;
