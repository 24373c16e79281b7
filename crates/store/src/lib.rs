//! The durable log of Rootseal.
