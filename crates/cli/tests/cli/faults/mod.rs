//! The publisher's faults from end to end: the binary, a faulty proxy and anvil.

mod accounts;
mod endpoints;
mod fees;
mod processes;
mod reorgs;
mod rig;
mod sending;
