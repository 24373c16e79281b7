//! The binary, run as its users run it.

mod audit;
mod certify;
mod cost;
mod evidence;
mod faults;
mod keys;
mod inputs;
mod resaved;
mod real_node;
mod samples;
mod service;
mod simulate;
mod single;
mod support;
mod upkeep;
mod verify;
