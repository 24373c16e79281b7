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
    /// @dev Never reverts, and writes only the scratch space. Calldata reads as zero past its end,
    /// and zero is no valid length, index or size.
    /// @return wellFormed False if `index` and `sizes` differ in length, there are not 1 to 8
    /// levels, an index is even, a position (`index >> 1`) is not below its size, a size is over
    /// 2^31, or siblings are missing, cut short or left over.
    /// @return root Zero unless `wellFormed`. Test the flag: zero can be published like any root.
    function rootOf(Proof calldata proof, bytes32 leaf)
        internal
        pure
        returns (bool wellFormed, bytes32 root)
    {
        assembly ("memory-safe") {
            // The arrays' length words, found directly as that is cheaper than `proof.index`.
            let index := add(proof, calldataload(proof))
            let sizes := add(proof, calldataload(add(proof, 0x20)))
            let levels := calldataload(index)

            // Subtracting one wraps zero levels past the limit.
            if and(eq(levels, calldataload(sizes)), lt(sub(levels, 1), 8)) {
                let cursor := add(proof, calldataload(add(proof, 0x40)))
                for { let tier := 0 } 1 {} {
                    let entry := shl(5, sub(levels, tier))
                    let size := calldataload(add(sizes, entry))
                    let path := calldataload(add(index, entry))
                    // The index is odd, and position < size <= 2^31. Whole words are compared, so
                    // this also refuses any bit above a uint32.
                    if iszero(and(and(path, lt(shr(1, path), size)), lt(size, 0x80000001))) {
                        break
                    }

                    if gt(size, 1) {
                        // One shift advances two fields. The position starts at bit 5, where its
                        // low bit is the running hash's offset in the scratch space. `size - 1`
                        // starts at bit 64, and is as many bits long as there are siblings.
                        path := or(shl(64, sub(size, 1)), shl(4, path))
                        for {} 1 {} {
                            // May pass the last sibling; the final count then refuses the proof.
                            cursor := add(cursor, 0x20)
                            mstore(and(path, 0x20), leaf)
                            mstore(and(not(path), 0x20), calldataload(cursor))
                            leaf := keccak256(0x00, 0x40)
                            path := shr(1, path)
                            if iszero(shr(64, path)) { break }
                        }
                    }

                    // The seal: size and tier land in bytes 32 to 36.
                    mstore(0x05, or(shl(8, size), tier))
                    mstore(0x00, leaf)
                    leaf := keccak256(0x00, 0x25)

                    tier := add(tier, 1)
                    if iszero(lt(tier, levels)) {
                        let siblings := add(proof, calldataload(add(proof, 0x40)))
                        let allUsed := eq(shr(5, sub(cursor, siblings)), calldataload(siblings))
                        wellFormed := and(allUsed, lt(cursor, sub(calldatasize(), 0x1f)))
                        root := mul(leaf, wellFormed)
                        break
                    }
                }
            }
        }
    }
}
