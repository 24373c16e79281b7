//! The binary, run as its users run it.

mod audit;
mod brokers;
mod certify;
mod cost;
mod evidence;
mod faults;
mod fixtures;
mod forks;
mod hardhat;
mod inputs;
mod keys;
mod keystores;
mod manual;
mod other_chains;
mod postgres;
mod pruned_nodes;
mod real_node;
mod resaved;
mod samples;
mod service;
mod simulate;
mod single;
mod support;
mod survey;
mod upkeep;
mod verify;
