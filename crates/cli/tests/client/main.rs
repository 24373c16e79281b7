//! The library, used as its users use it: through the `rootseal` crate alone.

mod appending;
mod files;
mod inbox;
mod opening;
mod publishing;
mod signing;
mod support;
