//! The real driver, machine and store against a model chain, in virtual time.

mod endpoint;
mod guarantees;
mod node;
mod operator;
mod random;
mod rude_nodes;
mod scenarios;
mod world;
