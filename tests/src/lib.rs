//! Differential tests and shared test support.
