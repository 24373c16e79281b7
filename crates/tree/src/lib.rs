//! Indexed and multi-level Merkle trees on multi-lane Keccak.
