// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {Anchor, IRootsealRegistry, Status} from "./IRootsealRegistry.sol";
import {Proof, RootsealProof} from "./RootsealProof.sol";

/// @title Rootseal registry
/// @notice One immutable contract for every publisher. `IRootsealRegistry` states the rules.
contract RootsealRegistry is IRootsealRegistry {
    /// @dev One slot, so that a signer publishes without another storage read.
    struct Account {
        address signer;
        uint64 anchorCount;
    }

    /// @dev One slot, written once.
    struct Stamp {
        uint64 sequence;
        uint64 timestamp;
        uint64 records;
    }

    mapping(address publisher => Account) private _accounts;
    mapping(address publisher => mapping(bytes32 root => Stamp)) private _stamps;
    mapping(address publisher => mapping(uint64 sequence => bool)) private _disowned;
    mapping(address publisher => mapping(bytes32 leaf => bool)) private _revoked;

    /// @inheritdoc IRootsealRegistry
    function publish(address publisher, uint64 sequence, bytes32 root, uint64 records) external {
        Account storage account = _accounts[publisher];
        if (msg.sender != publisher && msg.sender != account.signer) {
            revert NotAuthorized(publisher, msg.sender);
        }
        uint64 expected = account.anchorCount + 1;
        if (sequence != expected) revert WrongSequence(expected, sequence);
        Stamp storage stamp = _stamps[publisher][root];
        if (stamp.sequence != 0) revert RootAlreadyAnchored(stamp.sequence);

        account.anchorCount = sequence;
        stamp.sequence = sequence;
        stamp.timestamp = uint64(block.timestamp);
        stamp.records = records;
        emit Published(publisher, sequence, root, records);
    }

    /// @inheritdoc IRootsealRegistry
    function setSigner(address signer) external {
        _accounts[msg.sender].signer = signer;
        emit SignerSet(msg.sender, signer);
    }

    /// @inheritdoc IRootsealRegistry
    function revoke(bytes32 leaf) external {
        _revoked[msg.sender][leaf] = true;
        emit Revoked(msg.sender, leaf);
    }

    /// @inheritdoc IRootsealRegistry
    function disown(uint64 sequence) external {
        if (sequence == 0 || sequence > _accounts[msg.sender].anchorCount) {
            revert NoSuchAnchor(sequence);
        }
        _disowned[msg.sender][sequence] = true;
        emit Disowned(msg.sender, sequence);
    }

    /// @inheritdoc IRootsealRegistry
    function verify(address publisher, bytes32 leaf, Proof calldata proof)
        public
        view
        returns (bool)
    {
        (Status status,) = _check(publisher, leaf, proof);
        return status == Status.Valid;
    }

    /// @inheritdoc IRootsealRegistry
    function verifyRecord(
        address publisher,
        bytes32 stream,
        bytes32 digest,
        bytes16 salt,
        Proof calldata proof
    ) external view returns (bool) {
        return verify(publisher, RootsealProof.leafOf(stream, digest, salt), proof);
    }

    /// @inheritdoc IRootsealRegistry
    function check(address publisher, bytes32 leaf, Proof calldata proof)
        external
        view
        returns (Status status, Anchor memory anchor)
    {
        bytes32 root;
        (status, root) = _check(publisher, leaf, proof);
        if (status != Status.Unknown) anchor = anchorOf(publisher, root);
    }

    /// @inheritdoc IRootsealRegistry
    function anchorOf(address publisher, bytes32 root) public view returns (Anchor memory anchor) {
        Stamp storage stamp = _stamps[publisher][root];
        anchor.sequence = stamp.sequence;
        anchor.timestamp = stamp.timestamp;
        anchor.records = stamp.records;
        anchor.disowned = _disowned[publisher][anchor.sequence];
    }

    /// @inheritdoc IRootsealRegistry
    function anchorCount(address publisher) external view returns (uint64) {
        return _accounts[publisher].anchorCount;
    }

    /// @inheritdoc IRootsealRegistry
    function isDisowned(address publisher, uint64 sequence) external view returns (bool) {
        return _disowned[publisher][sequence];
    }

    /// @inheritdoc IRootsealRegistry
    function signerOf(address publisher) external view returns (address) {
        return _accounts[publisher].signer;
    }

    function _check(address publisher, bytes32 leaf, Proof calldata proof)
        private
        view
        returns (Status, bytes32)
    {
        (bool wellFormed, bytes32 root) = RootsealProof.rootOf(proof, leaf);
        uint64 sequence = wellFormed ? _stamps[publisher][root].sequence : 0;
        if (sequence == 0) return (Status.Unknown, root);
        if (_disowned[publisher][sequence]) return (Status.Disowned, root);
        return (_revoked[publisher][leaf] ? Status.Revoked : Status.Valid, root);
    }
}
