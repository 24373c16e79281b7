//! The committed registry bytecode, against its sources, the Rust verifier and a real node.

mod artifacts;
mod cases;
mod compiler;
mod corruption;
mod deployment;
mod differential;
mod evm;
mod gas;
mod javascript;
mod vectors;
