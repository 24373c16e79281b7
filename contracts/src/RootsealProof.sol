// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

/// @notice The path from a leaf to the root of a multi-level tree.
/// @param index The odd index (1, 3, 5...) taken in each level, top level first.
/// @param sizes The number of leaves of each tree on the way, top level first.
/// @param siblings From the leaf upward: ceil(log2(size)) for each level.
struct Proof {
    uint32[] index;
    uint32[] sizes;
    bytes32[] siblings;
}

/// @title Rootseal inclusion proofs
/// @notice Follows a proof through 1 to 8 levels of indexed Keccak-256 trees. Each level ends in a
/// seal, `keccak256(root, uint32 size, uint8 tier)`, so a proof binds the leaf's index and the size
/// of every tree on its way.
library RootsealProof {
    /// @notice The leaf of a record.
    /// @param stream The hash of the stream's name, in UTF-8.
    /// @param digest The hash of the record's bytes.
    /// @param salt The record's salt, from its receipt.
    function leafOf(bytes32 stream, bytes32 digest, bytes16 salt)
        internal
        pure
        returns (bytes32 leaf)
    {
        assembly ("memory-safe") {
            let free := mload(0x40)
            mstore(free, stream)
            mstore(add(free, 0x20), digest)
            mstore(add(free, 0x40), salt)
            leaf := keccak256(free, 0x50)
        }
    }

    /// @notice Whether `proof` is well formed and leads from `leaf` to `root`.
    function verify(Proof calldata proof, bytes32 root, bytes32 leaf) internal pure returns (bool) {
        (bool wellFormed, bytes32 reached) = rootOf(proof, leaf);
        return wellFormed && reached == root;
    }

    /// @notice The root that `proof` leads to from `leaf`.
    /// @dev Reverts only if an array lies outside the calldata. Writes only the scratch space.
    /// @return wellFormed False if `index` and `sizes` differ in length, there are not 1 to 8
    /// levels, an index is even, a position (`index >> 1`) is not below its size, a size is over
    /// 2^31, or siblings are missing or left over.
    /// @return root Zero unless `wellFormed`. Test the flag: zero can be published like any root.
    function rootOf(Proof calldata proof, bytes32 leaf)
        internal
        pure
        returns (bool wellFormed, bytes32 root)
    {
        uint32[] calldata index = proof.index;
        uint32[] calldata sizes = proof.sizes;
        bytes32[] calldata siblings = proof.siblings;

        assembly ("memory-safe") {
            // Subtracting one wraps zero levels past the limit.
            if and(eq(index.length, sizes.length), lt(sub(index.length, 1), 8)) {
                let next := siblings.offset
                let tier := 0
                for { let entry := shl(5, index.length) } 1 {} {
                    entry := sub(entry, 0x20)
                    let size := calldataload(add(sizes.offset, entry))
                    let path := calldataload(add(index.offset, entry))
                    // Whole words are compared, so position < size <= 2^31 also refuses any bit
                    // above a uint32.
                    if or(gt(size, 0x80000000), iszero(and(path, lt(shr(1, path), size)))) {
                        break
                    }

                    if gt(size, 1) {
                        // One shift advances two fields. The position starts at bit 5, where its
                        // low bit is the running hash's offset in the scratch space. The last
                        // position starts at bit 64, and has one bit for each sibling.
                        path := or(shl(64, sub(size, 1)), shl(4, path))
                        for {} 1 {} {
                            let side := and(path, 0x20)
                            mstore(side, leaf)
                            // May read past the siblings; the final count then refuses the proof.
                            mstore(xor(side, 0x20), calldataload(next))
                            leaf := keccak256(0x00, 0x40)
                            next := add(next, 0x20)
                            path := shr(1, path)
                            if lt(path, 0x10000000000000000) { break }
                        }
                    }

                    // Size and tier land in bytes 32 to 36.
                    mstore(0x05, or(shl(8, size), tier))
                    mstore(0x00, leaf)
                    leaf := keccak256(0x00, 0x25)
                    tier := add(tier, 1)

                    if iszero(entry) {
                        wellFormed := eq(shr(5, sub(next, siblings.offset)), siblings.length)
                        root := mul(leaf, wellFormed)
                        break
                    }
                }
            }
        }
    }
}
