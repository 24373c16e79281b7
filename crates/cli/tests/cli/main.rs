//! The binary, run as its users run it.

mod certify;
mod real_node;
mod samples;
mod support;
mod verify;
