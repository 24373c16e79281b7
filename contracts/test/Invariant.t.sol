// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {Anchor, Status} from "../src/IRootsealRegistry.sol";
import {Proof} from "../src/RootsealProof.sol";
import {RootsealRegistry} from "../src/RootsealRegistry.sol";
import {Model} from "./Model.sol";
import {Test} from "./Test.sol";

/// @dev Makes allowed and forbidden calls, and keeps its own account of what they should change.
/// Actors and leaves are few, so that calls collide.
contract Handler is Test {
    struct Log {
        address signer;
        uint8[] leafBySequence;
        mapping(uint8 leaf => Anchor) anchors;
        mapping(uint8 leaf => bool) revoked;
    }

    uint8 private constant ACTORS = 3;
    uint8 private constant LEAVES = 6;

    RootsealRegistry private registry = new RootsealRegistry();
    mapping(address publisher => Log) private logs;
    uint64 private time;

    function publish(uint8 by, uint8 to, uint8 leaf, uint8 skew, uint64 records) external {
        leaf %= LEAVES;
        Log storage log = logs[actor(to)];
        uint64 next = uint64(log.leafBySequence.length) + 1;
        uint64 sequence = skew % 4 == 3 ? skew / 4 % LEAVES : next;
        bool allowed = (actor(by) == actor(to) || actor(by) == log.signer) && sequence == next
            && log.anchors[leaf].sequence == 0;

        VM.warp(++time);
        (, bytes32 root) = treeOf(leaf);
        send(by, abi.encodeCall(registry.publish, (actor(to), sequence, root, records)), allowed);
        if (allowed) {
            log.leafBySequence.push(leaf);
            log.anchors[leaf] = Anchor(sequence, time, records, false);
        }
    }

    function setSigner(uint8 by, uint8 signer) external {
        send(by, abi.encodeCall(registry.setSigner, (actor(signer))), true);
        logs[actor(by)].signer = actor(signer);
    }

    function revoke(uint8 by, uint8 leaf) external {
        send(by, abi.encodeCall(registry.revoke, (hashOf(leaf % LEAVES))), true);
        logs[actor(by)].revoked[leaf % LEAVES] = true;
    }

    function disown(uint8 by, uint8 sequence) external {
        sequence %= LEAVES;
        Log storage log = logs[actor(by)];
        bool allowed = sequence >= 1 && sequence <= log.leafBySequence.length;
        send(by, abi.encodeCall(registry.disown, (sequence)), allowed);
        if (allowed) log.anchors[log.leafBySequence[sequence - 1]].disowned = true;
    }

    function assertViewsMatch() external view {
        for (uint8 n; n < ACTORS; n++) {
            Log storage log = logs[actor(n)];
            VM.assertEq(registry.signerOf(actor(n)), log.signer);
            VM.assertEq(registry.anchorCount(actor(n)), log.leafBySequence.length);
            for (uint8 leaf; leaf < LEAVES; leaf++) {
                assertLeafMatches(actor(n), leaf);
            }
        }
    }

    function assertLeafMatches(address publisher, uint8 leaf) private view {
        Anchor memory anchor = logs[publisher].anchors[leaf];
        Status status = logs[publisher].revoked[leaf] ? Status.Revoked : Status.Valid;
        if (anchor.disowned) status = Status.Disowned;
        if (anchor.sequence == 0) status = Status.Unknown;

        (Proof memory proof, bytes32 root) = treeOf(leaf);
        (Status checked, Anchor memory found) = registry.check(publisher, hashOf(leaf), proof);
        VM.assertEq(abi.encode(checked, found), abi.encode(status, anchor));
        VM.assertEq(abi.encode(registry.anchorOf(publisher, root)), abi.encode(anchor));
        VM.assertEq(registry.isDisowned(publisher, anchor.sequence), anchor.disowned);
        VM.assertEq(registry.verify(publisher, hashOf(leaf), proof), status == Status.Valid);
    }

    function send(uint8 by, bytes memory data, bool allowed) private {
        VM.prank(actor(by));
        (bool succeeded,) = address(registry).call(data);
        VM.assertEq(succeeded, allowed);
    }

    function actor(uint8 n) private pure returns (address) {
        return address(uint160(n % ACTORS) + 0xa0);
    }

    function hashOf(uint8 leaf) private pure returns (bytes32) {
        return keccak256(abi.encode(leaf));
    }

    function treeOf(uint8 leaf) private pure returns (Proof memory proof, bytes32 root) {
        uint32[] memory sizes = new uint32[](1);
        sizes[0] = 2;
        proof = Model.proofThrough(sizes, 0);
        (, root) = Model.rootOf(proof, hashOf(leaf));
    }
}

contract InvariantTest {
    Handler private handler;

    function setUp() public {
        handler = new Handler();
    }

    /// @dev Read by forge, which then calls only these contracts.
    function targetContracts() external view returns (address[] memory targets) {
        targets = new address[](1);
        targets[0] = address(handler);
    }

    /// @dev So sequences have no gap, no timestamp changes, and only a publisher withdraws.
    function invariant_ViewsMatchTheAllowedCalls() public view {
        handler.assertViewsMatch();
    }
}
