// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

import {Proof} from "./RootsealProof.sol";

/// @notice A root in the registry.
/// @param sequence Its place among the publisher's anchors, from 1. Zero: there is no such anchor.
/// @param timestamp The time of the block that holds it, in Unix seconds.
/// @param records The log's total so far, as the publisher asserts it.
/// @param disowned Whether the publisher has disowned it.
struct Anchor {
    uint64 sequence;
    uint64 timestamp;
    uint64 records;
    bool disowned;
}

/// @notice The first that applies of Unknown (not anchored, or a malformed proof), Disowned,
/// Revoked and Valid.
enum Status {
    Unknown,
    Valid,
    Revoked,
    Disowned
}

/// @title Rootseal registry
/// @notice Timestamps the roots of each publisher's log. A publisher is any address. There is no
/// owner, upgrade or fee, and nobody can change or erase an anchor's timestamp.
/// @dev The registry proves inclusion. It does not check that a snapshot extends the one before,
/// or that `records` is true: an audit does. Trust a registry by its address, not by its code, as
/// a constructor can plant anchors and then return the same code.
interface IRootsealRegistry {
    /// @notice `root` became the publisher's anchor number `sequence`.
    event Published(
        address indexed publisher, uint64 indexed sequence, bytes32 indexed root, uint64 records
    );

    /// @notice The publisher named its signer, or removed it if `signer` is zero.
    event SignerSet(address indexed publisher, address indexed signer);

    /// @notice The publisher withdrew a leaf. Repeating the call repeats the event.
    event Revoked(address indexed publisher, bytes32 indexed leaf);

    /// @notice The publisher withdrew an anchor. Repeating the call repeats the event.
    event Disowned(address indexed publisher, uint64 indexed sequence);

    /// @notice The sender is neither the publisher nor its signer.
    error NotAuthorized(address publisher, address sender);

    /// @notice The sequence is not one more than the publisher's anchor count.
    error WrongSequence(uint64 expected, uint64 actual);

    /// @notice The publisher has anchored this root before, as `sequence`.
    error RootAlreadyAnchored(uint64 sequence);

    /// @notice The sender has no anchor with this sequence.
    error NoSuchAnchor(uint64 sequence);

    /// @notice Anchors a root at the current block's time. By the publisher or its signer.
    /// @param publisher Whose log this is.
    /// @param sequence Must be `anchorCount(publisher) + 1`, so that a stale attempt reverts.
    /// @param root Must be new for this publisher, even if the earlier anchor is disowned.
    /// @param records The log's total so far. Not checked.
    function publish(address publisher, uint64 sequence, bytes32 root, uint64 records) external;

    /// @notice Lets `signer` publish for the sender, in place of any earlier signer.
    /// @dev A signer can only add anchors, so a stolen one cannot harm history.
    /// @param signer The hot key's address, or zero for none.
    function setSigner(address signer) external;

    /// @notice Withdraws a leaf from all of the sender's anchors, past and future, for good.
    function revoke(bytes32 leaf) external;

    /// @notice Withdraws one of the sender's existing anchors, for good.
    /// @dev By sequence, as the root that a thief published may be unknown.
    function disown(uint64 sequence) external;

    /// @notice Whether `check` gives `Status.Valid`. Only invalid ABI encoding reverts.
    /// @dev A leaf says nothing of its record unless the caller derives it: see `verifyRecord`.
    function verify(address publisher, bytes32 leaf, Proof calldata proof)
        external
        view
        returns (bool);

    /// @notice `verify` for the leaf `keccak256(stream, digest, salt)`.
    /// @param publisher Whose log to look in.
    /// @param stream The hash of the stream's name, in UTF-8.
    /// @param digest The hash of the record's bytes.
    /// @param salt The record's salt, from its receipt.
    /// @param proof The receipt's proof.
    function verifyRecord(
        address publisher,
        bytes32 stream,
        bytes32 digest,
        bytes16 salt,
        Proof calldata proof
    ) external view returns (bool);

    /// @notice A leaf's status, and the anchor that its proof leads to: all zero if Unknown.
    function check(address publisher, bytes32 leaf, Proof calldata proof)
        external
        view
        returns (Status, Anchor memory);

    /// @notice The publisher's anchor of `root`: all zero if there is none.
    function anchorOf(address publisher, bytes32 root) external view returns (Anchor memory);

    /// @notice How many anchors the publisher has, disowned ones included. They are 1 to this.
    function anchorCount(address publisher) external view returns (uint64);

    /// @notice Whether the publisher has disowned this anchor. False if there is no such anchor.
    function isDisowned(address publisher, uint64 sequence) external view returns (bool);

    /// @notice The publisher's signer, or zero.
    function signerOf(address publisher) external view returns (address);
}
