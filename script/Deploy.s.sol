// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {RootsealRegistry} from "../contracts/src/RootsealRegistry.sol";

interface Broadcaster {
    function broadcast() external;
}

/// @notice Deploys the registry: at its standard address if the chain has the CREATE2 factory,
/// and plainly if not. Sends nothing if the registry is at that address already.
contract Deploy {
    Broadcaster private constant VM =
        Broadcaster(address(uint160(uint256(keccak256("hevm cheat code")))));
    address private constant FACTORY = 0x4e59b44847b379578588920cA78FbF26c0B4956C;
    bytes32 private constant SALT = 0;

    /// @notice The factory did not create the registry.
    error FactoryFailed();

    /// @return registry The registry's address on this chain.
    function run() external returns (address registry) {
        bytes memory initCode = type(RootsealRegistry).creationCode;
        bytes32 hash = keccak256(abi.encodePacked(hex"ff", FACTORY, SALT, keccak256(initCode)));
        registry = address(uint160(uint256(hash)));
        if (registry.code.length != 0) return registry;

        bool hasFactory = FACTORY.code.length != 0;
        VM.broadcast();
        if (!hasFactory) return address(new RootsealRegistry());
        (bool called,) = FACTORY.call(bytes.concat(SALT, initCode));
        if (!called || registry.code.length == 0) revert FactoryFailed();
    }
}
