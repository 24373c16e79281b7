// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

import {Anchor, IRootsealRegistry, Status} from "./IRootsealRegistry.sol";
import {Rootseal} from "./Rootseal.sol";
import {Proof, RootsealProof} from "./RootsealProof.sol";

/// @notice One disclosed field of a record that was added with `--fields`.
/// @param path The canonical text of the keys and positions down to it, such as `["temp_c"]`.
/// @param value Its canonical text. A string has its quotes, and every CSV cell is a string.
/// @param salt The field's own salt.
/// @param index Its odd index (1, 3, 5...) among the record's fields.
/// @param size How many fields the record has.
/// @param siblings From the field upward: ceil(log2(size)) of them.
struct Field {
    bytes path;
    bytes value;
    bytes16 salt;
    uint32 index;
    uint32 size;
    bytes32[] siblings;
}

/// @notice A stream's name as `RootsealFields.streamOf` hashes it. Plain records hash the name
/// differently, so this is a type of its own and mixing the two does not compile.
type FieldStream is bytes32;

/// @title Single fields of a record
/// @notice Every function takes the path that the contract expects, so that nobody can pass off
/// the price as the temperature.
library RootsealFields {
    /// @notice The most fields that a record can have.
    uint256 internal constant MAX_FIELDS = 4096;

    /// @notice The field is not the one that the contract asked for.
    error WrongPath(string expected, string actual);

    /// @notice The index is even or past the size, the size is over 4,096, or siblings are missing
    /// or left over.
    error MalformedField();

    /// @notice The hash that stands for a stream in the leaves of its records with fields.
    function streamOf(string memory name) internal pure returns (FieldStream) {
        return FieldStream.wrap(keccak256(abi.encodePacked(bytes1(0), name)));
    }

    /// @notice The status of the record that has `field` at `path`, and its anchor.
    /// @dev Trust `field.value` only if the status is Valid. The contract must fix the first four
    /// arguments. The last three come from a receipt.
    /// @param path Such as `'["temp_c"]'` or `'["sensor",0,"temp"]'`, without spaces.
    /// @param salt The record's salt, which is not the field's.
    function check(
        IRootsealRegistry registry,
        address publisher,
        FieldStream stream,
        string memory path,
        bytes16 salt,
        Proof calldata proof,
        Field calldata field
    ) internal view returns (Status, Anchor memory) {
        bytes32 leaf = leafOf(stream, path, salt, field);
        return Rootseal.check(registry, publisher, leaf, proof);
    }

    /// @notice `check` for a proof and a field in memory.
    function checkMemory(
        IRootsealRegistry registry,
        address publisher,
        FieldStream stream,
        string memory path,
        bytes16 salt,
        Proof memory proof,
        Field memory field
    ) internal view returns (Status, Anchor memory) {
        bytes32 leaf = leafOfMemory(stream, path, salt, field);
        return Rootseal.checkMemory(registry, publisher, leaf, proof);
    }

    /// @notice The leaf of the record that has `field` at `path`. The registry is not asked.
    /// @dev Two fields belong to one record if they give the same leaf.
    function leafOf(FieldStream stream, string memory path, bytes16 salt, Field calldata field)
        internal
        pure
        returns (bytes32)
    {
        bytes32 node = _hash(path, field.path, keccak256(field.value), field.salt);
        bytes32 digest = _digestOf(node, field.index, field.size, field.siblings);
        return RootsealProof.leafOf(FieldStream.unwrap(stream), digest, salt);
    }

    /// @notice `leafOf` for a field in memory.
    function leafOfMemory(FieldStream stream, string memory path, bytes16 salt, Field memory field)
        internal
        pure
        returns (bytes32)
    {
        bytes32 node = _hash(path, field.path, keccak256(field.value), field.salt);
        bytes32 digest = _digestOf(node, field.index, field.size, field.siblings);
        return RootsealProof.leafOf(FieldStream.unwrap(stream), digest, salt);
    }

    /// @dev A field is hashed like a record, with its path in place of the stream.
    function _hash(string memory expected, bytes memory path, bytes32 valueHash, bytes16 salt)
        private
        pure
        returns (bytes32)
    {
        bytes32 pathHash = keccak256(path);
        if (pathHash != keccak256(bytes(expected))) revert WrongPath(expected, string(path));
        return RootsealProof.leafOf(pathHash, valueHash, salt);
    }

    /// @dev Follows a one-level proof to its seal, which is the record's digest.
    function _digestOf(bytes32 node, uint256 index, uint256 size, bytes32[] memory siblings)
        private
        pure
        returns (bytes32 digest)
    {
        if (index & 1 == 0 || index >> 1 >= size || size > MAX_FIELDS) {
            revert MalformedField();
        }
        uint256 needed;
        assembly ("memory-safe") {
            // `size - 1` is as many bits long as there are siblings.
            for { let rest := sub(size, 1) } rest { rest := shr(1, rest) } {
                needed := add(needed, 1)
                // May pass the last sibling; the count below then refuses the field.
                let sibling := mload(add(siblings, shl(5, needed)))
                // Bit `needed` of the index says whether the running hash is on the right.
                let side := shl(5, and(shr(needed, index), 1))
                mstore(side, node)
                mstore(xor(side, 0x20), sibling)
                node := keccak256(0x00, 0x40)
            }
            // The seal: the size and tier 0 land in bytes 32 to 36.
            mstore(0x05, shl(8, size))
            mstore(0x00, node)
            digest := keccak256(0x00, 0x25)
        }
        if (needed != siblings.length) revert MalformedField();
    }
}
