// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

import {Anchor, IRootsealRegistry, Status} from "./IRootsealRegistry.sol";
import {Proof} from "./RootsealProof.sol";

/// @title Asking the registry
/// @notice A direct call to an address without code reverts with no reason. These calls give one.
library Rootseal {
    /// @notice The registry's address on every chain with the standard CREATE2 factory.
    IRootsealRegistry internal constant REGISTRY =
        IRootsealRegistry(0xF50b44B797AF2F6E6b2989E7A5AD50949759F069);

    /// @notice There is no contract at this address. On a chain, run `rootseal deploy`. In
    /// `forge test`, call `RootsealTesting.install()` or load a receipt.
    error NoRegistry(address registry);

    /// @notice A leaf's status, and the anchor that its proof leads to: all zero if Unknown.
    /// @dev A leaf says nothing of its record unless the caller derives it.
    function check(
        IRootsealRegistry registry,
        address publisher,
        bytes32 leaf,
        Proof calldata proof
    ) internal view returns (Status, Anchor memory) {
        requireDeployed(registry);
        return registry.check(publisher, leaf, proof);
    }

    /// @notice `check` for a proof in memory.
    function checkMemory(
        IRootsealRegistry registry,
        address publisher,
        bytes32 leaf,
        Proof memory proof
    ) internal view returns (Status, Anchor memory) {
        requireDeployed(registry);
        return registry.check(publisher, leaf, proof);
    }

    /// @notice Reverts with `NoRegistry` if the address has no code.
    function requireDeployed(IRootsealRegistry registry) internal view {
        if (address(registry).code.length == 0) revert NoRegistry(address(registry));
    }
}
