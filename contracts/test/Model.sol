// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {Proof} from "../src/RootsealProof.sol";

/// @dev The proof rules in plain Solidity, as the oracle for the assembly.
library Model {
    function rootOf(Proof memory proof, bytes32 node) internal pure returns (bool, bytes32) {
        uint256 levels = proof.index.length;
        if (levels != proof.sizes.length || levels == 0 || levels > 8) return (false, 0);
        uint256 used;
        for (uint8 tier; tier < levels; tier++) {
            uint32 index = proof.index[levels - 1 - tier];
            uint32 size = proof.sizes[levels - 1 - tier];
            uint32 position = index / 2;
            if (index % 2 == 0 || position >= size || size > 2 ** 31) return (false, 0);
            for (uint32 width = size; width > 1; width = (width + 1) / 2) {
                if (used == proof.siblings.length) return (false, 0);
                bytes32 sibling = proof.siblings[used++];
                node = position % 2 == 0
                    ? keccak256(abi.encodePacked(node, sibling))
                    : keccak256(abi.encodePacked(sibling, node));
                position /= 2;
            }
            node = keccak256(abi.encodePacked(node, size, tier));
        }
        if (used != proof.siblings.length) return (false, 0);
        return (true, node);
    }

    /// @dev A well-formed proof through trees of these sizes, with made-up indexes and siblings.
    function proofThrough(uint32[] memory sizes, bytes32 seed)
        internal
        pure
        returns (Proof memory proof)
    {
        proof.sizes = sizes;
        proof.index = new uint32[](sizes.length);
        uint256 count;
        for (uint256 level; level < sizes.length; level++) {
            proof.index[level] = draw(seed, "index", level) % sizes[level] * 2 + 1;
            for (uint256 reach = 1; reach < sizes[level]; reach *= 2) {
                count++;
            }
        }
        proof.siblings = new bytes32[](count);
        for (uint256 i; i < count; i++) {
            proof.siblings[i] = keccak256(abi.encode(seed, i));
        }
    }

    /// @dev A well-formed proof of 1 to 8 levels, with sizes of every magnitude.
    function randomProof(bytes32 seed) internal pure returns (Proof memory) {
        uint32[] memory sizes = new uint32[](draw(seed, "levels", 0) % 8 + 1);
        for (uint256 level; level < sizes.length; level++) {
            uint32 shift = draw(seed, "shift", level) % 32 + 1;
            sizes[level] = (draw(seed, "size", level) >> shift) + 1;
        }
        return proofThrough(sizes, seed);
    }

    /// @dev A random proof and the root that it leads to from `leaf`.
    function prove(bytes32 leaf, bytes32 seed)
        internal
        pure
        returns (Proof memory proof, bytes32 root)
    {
        proof = randomProof(seed);
        (, root) = rootOf(proof, leaf);
    }

    function draw(bytes32 seed, string memory topic, uint256 n) private pure returns (uint32) {
        return uint32(bytes4(keccak256(abi.encode(seed, topic, n))));
    }
}
