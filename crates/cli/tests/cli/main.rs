//! The binary, run as its users run it.

mod certify;
mod cost;
mod faults;
mod keys;
mod upkeep;
mod single;
mod real_node;
mod samples;
mod support;
mod verify;
