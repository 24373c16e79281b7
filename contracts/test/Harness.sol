// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

import {IRootsealRegistry, Status} from "../src/IRootsealRegistry.sol";
import {Rootseal} from "../src/Rootseal.sol";
import {RootsealDecimal} from "../src/RootsealDecimal.sol";
import {Field, FieldStream, RootsealFields} from "../src/RootsealFields.sol";
import {RootsealJson} from "../src/RootsealJson.sol";
import {Proof, RootsealProof} from "../src/RootsealProof.sol";

/// @dev The libraries behind external functions, for the tests here and in tests/contract.
contract Harness {
    /// @dev What the contract fixes, where the others come from a receipt.
    struct Expected {
        address publisher;
        string stream;
        string path;
    }

    function checkField(
        Expected memory expected,
        bytes16 salt,
        Proof calldata proof,
        Field calldata field
    ) external view returns (Status status) {
        FieldStream stream = RootsealFields.streamOf(expected.stream);
        (status,) = RootsealFields.check(
            Rootseal.REGISTRY, expected.publisher, stream, expected.path, salt, proof, field
        );
    }

    function checkFieldMemory(
        Expected memory expected,
        bytes16 salt,
        Proof memory proof,
        Field memory field
    ) external view returns (Status status) {
        FieldStream stream = RootsealFields.streamOf(expected.stream);
        (status,) = RootsealFields.checkMemory(
            Rootseal.REGISTRY, expected.publisher, stream, expected.path, salt, proof, field
        );
    }

    function leafOf(string memory stream, bytes16 salt, Field calldata field)
        external
        pure
        returns (bytes32)
    {
        return
            RootsealFields.leafOf(RootsealFields.streamOf(stream), string(field.path), salt, field);
    }

    function leafOfMemory(string memory stream, bytes16 salt, Field memory field)
        external
        pure
        returns (bytes32)
    {
        return RootsealFields.leafOfMemory(
            RootsealFields.streamOf(stream), string(field.path), salt, field
        );
    }

    function toFixed(bytes calldata text, uint8 decimals) external pure returns (int256) {
        return RootsealDecimal.toFixed(text, decimals);
    }

    function tryToFixed(bytes calldata text, uint8 decimals, bytes calldata beyond)
        external
        pure
        returns (RootsealDecimal.Outcome outcome, int256 value)
    {
        return RootsealDecimal.tryToFixed(followedBy(text, beyond), decimals);
    }

    function valueOf(bytes calldata record, string calldata key)
        external
        pure
        returns (bytes memory)
    {
        return RootsealJson.valueOf(record, key);
    }

    function find(bytes calldata record, string memory key, bytes calldata beyond)
        external
        pure
        returns (bool found, bytes memory value)
    {
        return RootsealJson.find(followedBy(record, beyond), key);
    }

    /// @dev `text` in memory with `beyond` right after it, to mislead a reader that passes its end.
    function followedBy(bytes calldata text, bytes calldata beyond)
        private
        pure
        returns (bytes memory copy)
    {
        copy = bytes.concat(text, beyond);
        assembly ("memory-safe") {
            mstore(copy, text.length)
        }
    }
}

/// @dev Each function is one way for a dApp to use a reading. tests/contract measures their gas.
contract Meter {
    IRootsealRegistry private constant REGISTRY = Rootseal.REGISTRY;
    address private constant PUBLISHER = 0xB1B1B1B1b1B1b1b1b1B1B1B1B1b1b1B1b1b1B1B1;
    bytes32 private constant STREAM = keccak256("cold-chain");
    FieldStream private immutable FIELD_STREAM = RootsealFields.streamOf("cold-chain");

    function plain(bytes calldata record, bytes16 salt, Proof calldata proof) public view {
        bytes32 leaf = RootsealProof.leafOf(STREAM, keccak256(record), salt);
        (Status status,) = Rootseal.check(REGISTRY, PUBLISHER, leaf, proof);
        require(status == Status.Valid);
    }

    function plainMemory(bytes memory record, bytes16 salt, Proof memory proof) external view {
        bytes32 leaf = RootsealProof.leafOf(STREAM, keccak256(record), salt);
        (Status status,) = Rootseal.checkMemory(REGISTRY, PUBLISHER, leaf, proof);
        require(status == Status.Valid);
    }

    function plainKey(bytes calldata record, bytes16 salt, Proof calldata proof) external view {
        plain(record, salt, proof);
        RootsealJson.valueOf(record, "temp_c");
    }

    function plainDecimal(bytes calldata record, bytes16 salt, Proof calldata proof) external view {
        plain(record, salt, proof);
        RootsealDecimal.toFixed(RootsealJson.valueOf(record, "temp_c"), 2);
    }

    function field(bytes16 salt, Proof calldata proof, Field calldata reading) public view {
        (Status status,) = RootsealFields.check(
            REGISTRY, PUBLISHER, FIELD_STREAM, '["temp_c"]', salt, proof, reading
        );
        require(status == Status.Valid);
    }

    function fieldMemory(bytes16 salt, Proof memory proof, Field memory reading) external view {
        (Status status,) = RootsealFields.checkMemory(
            REGISTRY, PUBLISHER, FIELD_STREAM, '["temp_c"]', salt, proof, reading
        );
        require(status == Status.Valid);
    }

    function fieldDecimal(bytes16 salt, Proof calldata proof, Field calldata reading)
        external
        view
    {
        field(salt, proof, reading);
        RootsealDecimal.toFixed(reading.value, 2);
    }
}
