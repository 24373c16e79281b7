//! The client and the verifier, against the compiled contract on the sandbox and on anvil.

mod abi;
mod bulk;
mod client;
mod corruption;
mod fork;
mod http;
mod mock;
mod odd_nodes;
mod providers;
mod support;
mod verifier;
