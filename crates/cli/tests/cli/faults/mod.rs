//! The publisher's faults from end to end: the binary, a faulty proxy and anvil.

mod accounts;
mod calls;
mod deployment;
mod endpoints;
mod fees;
mod markets;
mod payments;
mod processes;
mod reorgs;
mod rig;
mod sending;
mod torn;
