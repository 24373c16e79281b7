//! The real driver, machine and store against a model chain, in virtual time.

mod client;
mod endpoint;
mod operator;
mod random;
mod scenarios;
mod world;
