// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

/// @dev The cheatcodes of Foundry that these checks use.
interface Vm {
    function assume(bool condition) external pure;
    function prank(address sender) external;
    function warp(uint256 timestamp) external;
    function load(address target, bytes32 slot) external view returns (bytes32);
}

/// @dev The cheatcodes of halmos that these checks use.
interface Svm {
    function createUint(uint256 bits, string calldata name) external pure returns (uint256);
    function createBytes32(string calldata name) external pure returns (bytes32);
    function createCalldata(string calldata contractName) external pure returns (bytes memory);
    function enableSymbolicStorage(address target) external;
}

/// @dev `script/halmos` proves each `check_` function for all values of its arguments.
abstract contract Symbolic {
    Vm internal constant VM = Vm(address(uint160(uint256(keccak256("hevm cheat code")))));
    Svm internal constant SVM = Svm(address(uint160(uint256(keccak256("svm cheat code")))));
}
