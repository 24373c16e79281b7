//! Client for the Rootseal registry contract.
