// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

import {IRootsealRegistry} from "../IRootsealRegistry.sol";
import {Field, FieldStream, RootsealFields} from "../RootsealFields.sol";
import {Proof, RootsealProof} from "../RootsealProof.sol";
import {RecordFields} from "./RecordFields.sol";
import {ROOTSEAL_VM as VM} from "./RootsealVm.sol";

/// @notice A receipt as a contract's arguments.
/// @param record Empty for a file, a bare digest or a partial receipt.
/// @param salt The record's salt. For a whole receipt with fields, it is derived from the seed.
/// @param fields All that the receipt discloses: none for a plain record.
/// @param sequence The anchor's number in the test's registry, which may not be the receipt's.
/// @param timestamp The anchor's time.
struct LoadedReceipt {
    IRootsealRegistry registry;
    address publisher;
    string stream;
    string record;
    bytes32 digest;
    bytes16 salt;
    Proof proof;
    Field[] fields;
    bytes32 leaf;
    bytes32 root;
    uint64 sequence;
    uint64 timestamp;
}

/// @dev Reads a receipt's JSON for `RootsealTesting`, and checks that it leads to its leaf.
library ReceiptJson {
    string private constant EDITED = "Rootseal: the receipt's record does not match its digest";

    // Each cast follows a test of the value's range.
    // forge-lint: disable-start(unsafe-typecast)

    /// @dev Leaves `sequence` zero, and `timestamp` too if the receipt has none.
    function parse(string memory json) internal view returns (LoadedReceipt memory receipt) {
        try VM.keyExistsJson(json, ".version") {}
        catch {
            revert("Rootseal: expected one receipt, as JSON in UTF-8 without a byte order mark");
        }
        require(
            VM.keyExistsJson(json, ".version") && VM.keyExistsJson(json, ".proof"),
            "Rootseal: this is not a receipt with a proof; is the record still pending?"
        );
        require(VM.parseJsonUint(json, ".version") == 1, "Rootseal: the receipt's version is not 1");
        receipt.registry = IRootsealRegistry(VM.parseJsonAddress(json, ".anchor.registry"));
        receipt.publisher = VM.parseJsonAddress(json, ".anchor.publisher");
        receipt.root = VM.parseJsonBytes32(json, ".anchor.root");
        if (VM.keyExistsJson(json, ".anchor.timestamp")) {
            uint256 timestamp = VM.parseJsonUint(json, ".anchor.timestamp");
            require(timestamp <= type(uint64).max, "Rootseal: the anchor's time is not a uint64");
            receipt.timestamp = uint64(timestamp);
        }
        receipt.stream = VM.parseJsonString(json, ".stream");
        receipt.digest = VM.parseJsonBytes32(json, ".digest");
        receipt.proof = _proof(json, ".proof");
        if (VM.keyExistsJson(json, ".record")) {
            receipt.record = VM.parseJsonString(json, ".record");
        }

        if (VM.keyExistsJson(json, ".kind")) _readFields(json, receipt);
        else _readPlain(json, receipt);
    }

    function _readPlain(string memory json, LoadedReceipt memory receipt) private pure {
        bytes memory record = bytes(receipt.record);
        require(record.length == 0 || keccak256(record) == receipt.digest, EDITED);
        receipt.salt = _bytes16(json, ".salt");
        bytes32 stream = keccak256(bytes(receipt.stream));
        receipt.leaf = RootsealProof.leafOf(stream, receipt.digest, receipt.salt);
    }

    function _readFields(string memory json, LoadedReceipt memory receipt) private view {
        require(
            keccak256(bytes(VM.parseJsonString(json, ".kind"))) == keccak256("fields"),
            "Rootseal: the receipt is of an unknown kind"
        );
        if (VM.keyExistsJson(json, ".seed")) {
            bytes16 seed = _bytes16(json, ".seed");
            receipt.salt = RecordFields.saltOf(seed, 0);
            (receipt.fields,) = RecordFields.split(receipt.record, seed);
        } else {
            require(bytes(receipt.record).length == 0, "Rootseal: the receipt has no seed");
            receipt.salt = _bytes16(json, ".salt");
            receipt.fields = _disclosed(json);
        }
        FieldStream stream = RootsealFields.streamOf(receipt.stream);
        receipt.leaf =
            RootsealProof.leafOf(FieldStream.unwrap(stream), receipt.digest, receipt.salt);
        for (uint256 i = 0; i < receipt.fields.length; i++) {
            Field memory field = receipt.fields[i];
            bytes32 leaf =
                RootsealFields.leafOfMemory(stream, string(field.path), receipt.salt, field);
            require(leaf == receipt.leaf, EDITED);
        }
    }

    function _disclosed(string memory json) private view returns (Field[] memory fields) {
        uint256 count = 0;
        while (VM.keyExistsJson(json, _entry(count))) count++;
        require(count > 0, "Rootseal: the receipt discloses no field");
        fields = new Field[](count);
        for (uint256 i = 0; i < count; i++) {
            fields[i] = _field(json, _entry(i));
        }
    }

    function _entry(uint256 position) private pure returns (string memory) {
        return string.concat(".fields[", VM.toString(position), "]");
    }

    function _field(string memory json, string memory key)
        private
        pure
        returns (Field memory field)
    {
        Proof memory proof = _proof(json, string.concat(key, ".proof"));
        if (proof.index.length != 1 || proof.sizes.length != 1) {
            revert RootsealFields.MalformedField();
        }
        field.path = bytes(VM.parseJsonString(json, string.concat(key, ".path")));
        field.value = bytes(VM.parseJsonString(json, string.concat(key, ".value")));
        field.salt = _bytes16(json, string.concat(key, ".salt"));
        field.index = proof.index[0];
        field.size = proof.sizes[0];
        field.siblings = proof.siblings;
    }

    function _proof(string memory json, string memory key)
        private
        pure
        returns (Proof memory proof)
    {
        proof.index = _uint32s(json, string.concat(key, ".index"));
        proof.sizes = _uint32s(json, string.concat(key, ".sizes"));
        proof.siblings = VM.parseJsonBytes32Array(json, string.concat(key, ".siblings"));
    }

    function _uint32s(string memory json, string memory key)
        private
        pure
        returns (uint32[] memory list)
    {
        uint256[] memory numbers = VM.parseJsonUintArray(json, key);
        list = new uint32[](numbers.length);
        for (uint256 i = 0; i < numbers.length; i++) {
            require(numbers[i] <= type(uint32).max, string.concat("Rootseal: not uint32s: ", key));
            list[i] = uint32(numbers[i]);
        }
    }

    function _bytes16(string memory json, string memory key) private pure returns (bytes16) {
        bytes memory value = VM.parseJsonBytes(json, key);
        require(value.length == 16, string.concat("Rootseal: not 16 bytes: ", key));
        return bytes16(value);
    }

    // forge-lint: disable-end(unsafe-typecast)
}
