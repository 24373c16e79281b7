// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

import {IRootsealRegistry, Status} from "rootseal/IRootsealRegistry.sol";
import {Proof, RootsealProof} from "rootseal/RootsealProof.sol";

/// @title One badge for each certified check-in
/// @notice Anyone may send a claim, and the badge goes to the address in the record. So copying a
/// pending claim only pays its gas. Badges cannot be transferred.
/// @dev The registry is asked once, at the claim. A later revocation does not take a badge back.
contract AttendanceBadge {
    bytes14 private constant PREFIX = '{"address":"0x';
    uint256 private constant DIGITS_START = 14;
    uint256 private constant DIGITS_END = DIGITS_START + 40;

    IRootsealRegistry public immutable REGISTRY;
    address public immutable PUBLISHER;
    /// @notice The hash of the event's title.
    bytes32 public immutable STREAM;

    /// @notice Who has the badge for a check-in's leaf, or zero.
    /// @dev By leaf, not by proof or root: every later anchor gives the same leaf a new proof.
    mapping(bytes32 => address) public holderOf;
    /// @notice How many badges an address has.
    mapping(address => uint256) public balanceOf;

    event Claimed(address indexed holder, bytes32 indexed leaf);

    /// @notice The record does not start with a non-zero address in lower case.
    error NoAddress();
    /// @notice The record is not valid in this publisher's stream.
    error NotCertified(Status status);
    /// @notice This check-in has had its badge.
    error AlreadyClaimed(address holder);

    constructor(IRootsealRegistry registry, address publisher, string memory stream) {
        REGISTRY = registry;
        PUBLISHER = publisher;
        STREAM = keccak256(bytes(stream));
    }

    /// @notice Gives the badge for a check-in. The arguments are the receipt's fields.
    function claim(string calldata record, bytes16 salt, Proof calldata proof) external {
        address holder = _addressIn(bytes(record));
        bytes32 leaf = RootsealProof.leafOf(STREAM, keccak256(bytes(record)), salt);
        (Status status,) = REGISTRY.check(PUBLISHER, leaf, proof);
        if (status != Status.Valid) revert NotCertified(status);
        if (holderOf[leaf] != address(0)) revert AlreadyClaimed(holderOf[leaf]);

        holderOf[leaf] = holder;
        balanceOf[holder] += 1;
        emit Claimed(holder, leaf);
    }

    /// @dev Reads at a fixed place and never searches, as the visitor writes the name.
    function _addressIn(bytes calldata record) private pure returns (address) {
        if (record.length <= DIGITS_END || record[DIGITS_END] != '"') revert NoAddress();
        if (bytes14(record[:DIGITS_START]) != PREFIX) revert NoAddress();
        uint160 value = 0;
        for (uint256 i = DIGITS_START; i < DIGITS_END; i++) {
            value = (value << 4) | _digit(record[i]);
        }
        // Zero stands for "unclaimed" in `holderOf`, so it could claim again and again.
        if (value == 0) revert NoAddress();
        return address(value);
    }

    function _digit(bytes1 character) private pure returns (uint8) {
        if (character >= "0" && character <= "9") return uint8(character) - 0x30;
        if (character >= "a" && character <= "f") return uint8(character) - 0x61 + 10;
        revert NoAddress();
    }
}
