//! The committed registry bytecode and the Solidity libraries, against Rust, JavaScript and a real node.

mod abi;
mod artifacts;
mod cases;
mod compiler;
mod corruption;
mod dapp;
mod dapp_gas;
mod decimals;
mod deployment;
mod differential;
mod evm;
mod fields;
mod gas;
mod javascript;
mod keys;
mod records;
mod vectors;
