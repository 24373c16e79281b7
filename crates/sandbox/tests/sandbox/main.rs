//! The sandbox, driven through an alloy provider.

mod journal;
mod partial;
mod rpc;
mod support;
