// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

import {IRootsealRegistry, Status} from "../IRootsealRegistry.sol";
import {Rootseal} from "../Rootseal.sol";
import {Field} from "../RootsealFields.sol";
import {LoadedReceipt, ReceiptJson} from "./ReceiptJson.sol";
import {REGISTRY_CODE} from "./RegistryCode.sol";
import {ROOTSEAL_VM as VM} from "./RootsealVm.sol";

/// @title The registry and real receipts in `forge test`
/// @notice It needs no forge-std and no base contract, and leaves a running prank alone.
library RootsealTesting {
    // The registry's mappings, by slot.
    uint256 private constant ACCOUNTS = 0;
    uint256 private constant STAMPS = 1;

    /// @notice Puts the registry at its standard address, unless it is there, as on a fork.
    function install() internal returns (IRootsealRegistry) {
        _installAt(Rootseal.REGISTRY);
        return Rootseal.REGISTRY;
    }

    /// @notice Reads a file with one receipt, installs the registry, and anchors the receipt's
    /// root there at the receipt's time. If the block's time is earlier, it moves up to that.
    /// @param path From the project's root. `fs_permissions` in foundry.toml must allow reading it.
    function load(string memory path) internal returns (LoadedReceipt memory) {
        // forge-lint: disable-next-line(unsafe-cheatcode)
        return loadJson(VM.readFile(path));
    }

    /// @notice `load` for a receipt's text.
    function loadJson(string memory json) internal returns (LoadedReceipt memory receipt) {
        receipt = ReceiptJson.parse(json);
        IRootsealRegistry registry = receipt.registry;
        _installAt(registry);
        if (registry.anchorOf(receipt.publisher, receipt.root).sequence == 0) _anchor(receipt);
        receipt.sequence = registry.anchorOf(receipt.publisher, receipt.root).sequence;
        receipt.timestamp = registry.anchorOf(receipt.publisher, receipt.root).timestamp;

        // What the test has revoked or disowned stays so.
        (Status status,) = registry.check(receipt.publisher, receipt.leaf, receipt.proof);
        require(status != Status.Unknown, "Rootseal: the receipt's proof does not lead to its root");
    }

    /// @notice The disclosed field at a path such as `'["temp_c"]'`.
    function field(LoadedReceipt memory receipt, string memory path)
        internal
        pure
        returns (Field memory)
    {
        string memory shown;
        for (uint256 i = 0; i < receipt.fields.length; i++) {
            if (keccak256(receipt.fields[i].path) == keccak256(bytes(path))) {
                return receipt.fields[i];
            }
        }
        for (uint256 i = 0; i < receipt.fields.length; i++) {
            shown = string.concat(shown, " ", string(receipt.fields[i].path));
        }
        if (receipt.fields.length == 0) shown = " none, as the record was added without --fields";
        revert(string.concat("Rootseal: the receipt has no field ", path, "; it has", shown));
    }

    function _installAt(IRootsealRegistry registry) private {
        if (address(registry).code.length != 0) return;
        VM.etch(address(registry), REGISTRY_CODE);
        VM.label(address(registry), "RootsealRegistry");
    }

    /// @dev Writes what `publish` would, with a record count of zero, as a receipt has none.
    /// Calling it would take a prank, and turning back the clock for an old receipt.
    function _anchor(LoadedReceipt memory receipt) private {
        uint256 time = receipt.timestamp == 0 ? block.timestamp : receipt.timestamp;
        // forge-lint: disable-next-line(block-timestamp)
        if (time > block.timestamp) VM.warp(time);
        address registry = address(receipt.registry);
        uint256 sequence = receipt.registry.anchorCount(receipt.publisher) + 1;
        uint256 signer = uint160(receipt.registry.signerOf(receipt.publisher));

        bytes32 account = keccak256(abi.encode(receipt.publisher, ACCOUNTS));
        VM.store(registry, account, bytes32(signer | (sequence << 160)));
        bytes32 stamps = keccak256(abi.encode(receipt.publisher, STAMPS));
        VM.store(
            registry, keccak256(abi.encode(receipt.root, stamps)), bytes32(sequence | (time << 64))
        );
    }
}
