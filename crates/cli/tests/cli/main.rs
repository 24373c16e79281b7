//! The binary, run as its users run it.

mod certify;
mod cost;
mod faults;
mod keys;
mod real_node;
mod samples;
mod service;
mod single;
mod support;
mod upkeep;
mod verify;
